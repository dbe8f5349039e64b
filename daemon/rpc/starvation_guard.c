#include "daemon/rpc/starvation_guard.h"

#include <event2/event.h>
#include <stdlib.h>

#include "daemon/rpc/call.h"
#include "proto/util/clock.h"
#include "proto/util/xalloc.h"

struct gate {
    const struct call *holder;
    TAILQ_HEAD(, call) waiting;
    struct event *timer;
};

static void
gate_open(evutil_socket_t fd UNUSED, short what UNUSED, void *gate_)
{
    struct gate *gate = gate_;

    gate->holder = NULL;
    for (struct call *call;
         !gate->holder && (call = TAILQ_FIRST(&gate->waiting));) {
        gate_leave(gate, call);
        call_resume(call);
    }
}

struct gate *
gate_create(struct event_base *base)
{
    struct gate *gate = xcalloc(1, sizeof *gate);
    TAILQ_INIT(&gate->waiting);
    gate->timer = xcheck(evtimer_new(base, gate_open, gate));
    return gate;
}

void
gate_destroy(struct gate *gate)
{
    if (gate) {
        event_free(gate->timer);
        free(gate);
    }
}

static void
open_after(struct gate *gate, int64_t ms)
{
    struct timeval delay = clock_delay(ms);
    evtimer_add(gate->timer, &delay);
}

void
gate_hold(struct gate *gate, const struct call *call)
{
    if (!gate->holder && TAILQ_EMPTY(&gate->waiting)) {
        gate->holder = call;
        open_after(gate, GATE_MS);
    }
}

bool
gate_stops(struct gate *gate, struct call *call)
{
    call->at_gate = gate->holder && gate->holder != call;
    if (call->at_gate) {
        TAILQ_INSERT_TAIL(&gate->waiting, call, in_gate);
    }
    return call->at_gate;
}

void
gate_leave(struct gate *gate, struct call *call)
{
    if (call->at_gate) {
        TAILQ_REMOVE(&gate->waiting, call, in_gate);
        call->at_gate = false;
    } else if (gate->holder == call) {
        gate->holder = NULL;
        open_after(gate, 0);
    }
}

#include "daemon/rpc/starvation_guard.h"

#include <event2/event.h>
#include <stdlib.h>

#include "daemon/rpc/call.h"
#include "proto/util/clock.h"
#include "proto/util/xalloc.h"

struct starvation_guard {
    const struct call *holder;
    TAILQ_HEAD(, call) waiting;
    struct event *timer;
};

static void
starvation_guard_open(evutil_socket_t fd UNUSED, short what UNUSED, void *gate_)
{
    struct starvation_guard *gate = gate_;

    gate->holder = NULL;
    for (struct call *call;
         !gate->holder && (call = TAILQ_FIRST(&gate->waiting));) {
        starvation_guard_leave(gate, call);
        call_resume(call);
    }
}

struct starvation_guard *
starvation_guard_create(struct event_base *base)
{
    struct starvation_guard *gate = xcalloc(1, sizeof *gate);
    TAILQ_INIT(&gate->waiting);
    gate->timer = xcheck(evtimer_new(base, starvation_guard_open, gate));
    return gate;
}

void
starvation_guard_destroy(struct starvation_guard *gate)
{
    if (gate) {
        event_free(gate->timer);
        free(gate);
    }
}

static void
open_after(struct starvation_guard *gate, int64_t ms)
{
    struct timeval delay = clock_delay(ms);
    evtimer_add(gate->timer, &delay);
}

void
starvation_guard_hold(struct starvation_guard *gate, const struct call *call)
{
    if (!gate->holder && TAILQ_EMPTY(&gate->waiting)) {
        gate->holder = call;
        open_after(gate, GATE_MS);
    }
}

bool
starvation_guard_stops(struct starvation_guard *gate, struct call *call)
{
    call->at_gate = gate->holder && gate->holder != call;
    if (call->at_gate) {
        TAILQ_INSERT_TAIL(&gate->waiting, call, in_gate);
    }
    return call->at_gate;
}

void
starvation_guard_leave(struct starvation_guard *gate, struct call *call)
{
    if (call->at_gate) {
        TAILQ_REMOVE(&gate->waiting, call, in_gate);
        call->at_gate = false;
    } else if (gate->holder == call) {
        gate->holder = NULL;
        open_after(gate, 0);
    }
}

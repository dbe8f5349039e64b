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
starvation_guard_open(evutil_socket_t fd UNUSED, short what UNUSED,
                      void *guard_)
{
    struct starvation_guard *guard = guard_;

    guard->holder = NULL;
    for (struct call *call;
         !guard->holder && (call = TAILQ_FIRST(&guard->waiting));) {
        starvation_guard_leave(guard, call);
        call_resume(call);
    }
}

struct starvation_guard *
starvation_guard_create(struct event_base *base)
{
    struct starvation_guard *guard = xcalloc(1, sizeof *guard);
    TAILQ_INIT(&guard->waiting);
    guard->timer = xcheck(evtimer_new(base, starvation_guard_open, guard));
    return guard;
}

void
starvation_guard_destroy(struct starvation_guard *guard)
{
    if (guard) {
        event_free(guard->timer);
        free(guard);
    }
}

static void
open_after(struct starvation_guard *guard, int64_t ms)
{
    struct timeval delay = clock_delay(ms);
    evtimer_add(guard->timer, &delay);
}

void
starvation_guard_hold(struct starvation_guard *guard, const struct call *call)
{
    if (!guard->holder && TAILQ_EMPTY(&guard->waiting)) {
        guard->holder = call;
        open_after(guard, STARVATION_GUARD_MS);
    }
}

bool
starvation_guard_stops(struct starvation_guard *guard, struct call *call)
{
    call->at_guard = guard->holder && guard->holder != call;
    if (call->at_guard) {
        TAILQ_INSERT_TAIL(&guard->waiting, call, in_guard);
    }
    return call->at_guard;
}

void
starvation_guard_leave(struct starvation_guard *guard, struct call *call)
{
    if (call->at_guard) {
        TAILQ_REMOVE(&guard->waiting, call, in_guard);
        call->at_guard = false;
    } else if (guard->holder == call) {
        guard->holder = NULL;
        open_after(guard, 0);
    }
}

#include "daemon/rpc/starvation_guard.h"

#include <event2/event.h>
#include <stdlib.h>

#include "proto/util/clock.h"
#include "proto/util/xalloc.h"

struct starvation_guard {
    const struct guard_waiter *holder;
    TAILQ_HEAD(, guard_waiter) waiting;
    struct event *timer;
};

static void
starvation_guard_open(evutil_socket_t fd UNUSED, short what UNUSED,
                      void *guard_)
{
    struct starvation_guard *guard = guard_;

    guard->holder = NULL;
    for (struct guard_waiter *waiter;
         !guard->holder && (waiter = TAILQ_FIRST(&guard->waiting));) {
        starvation_guard_leave(guard, waiter);
        waiter->resume(waiter->aux);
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
starvation_guard_hold(struct starvation_guard *guard,
                      const struct guard_waiter *waiter)
{
    if (!guard->holder && TAILQ_EMPTY(&guard->waiting)) {
        guard->holder = waiter;
        open_after(guard, STARVATION_GUARD_MS);
    }
}

bool
starvation_guard_stops(struct starvation_guard *guard,
                       struct guard_waiter *waiter)
{
    waiter->waiting = guard->holder && guard->holder != waiter;
    if (waiter->waiting) {
        TAILQ_INSERT_TAIL(&guard->waiting, waiter, in_queue);
    }
    return waiter->waiting;
}

void
starvation_guard_leave(struct starvation_guard *guard,
                       struct guard_waiter *waiter)
{
    if (waiter->waiting) {
        TAILQ_REMOVE(&guard->waiting, waiter, in_queue);
        waiter->waiting = false;
    } else if (guard->holder == waiter) {
        guard->holder = NULL;
        open_after(guard, 0);
    }
}

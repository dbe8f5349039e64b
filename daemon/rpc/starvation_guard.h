/* The starvation guard, which lets a slow search finish among quick ones.
 *
 * A worker solves on a snapshot, so quicker calls can take the colours that it
 * chose, again and again.  A call that this keeps happening to holds the guard
 * while it solves once more.  Other calls that take colours wait meanwhile, but
 * never for more than STARVATION_GUARD_MS.  Event-loop thread only. */
#ifndef DAEMON_RPC_STARVATION_GUARD_H
#define DAEMON_RPC_STARVATION_GUARD_H

#include <stdbool.h>
#include <sys/queue.h>

#define STARVATION_GUARD_MS 250

struct event_base;
struct starvation_guard;

/* One that may hold the guard or wait at it.  Its owner sets the first two
 * members, and zeroes the rest. */
struct guard_waiter {
    void (*resume)(void *aux); /* Called when its wait is over. */
    void *aux;
    bool waiting;
    TAILQ_ENTRY(guard_waiter) in_queue;
};

struct starvation_guard *starvation_guard_create(struct event_base *);
void starvation_guard_destroy(struct starvation_guard *);

/* Makes the waiter the holder, unless there is one or others still wait. */
void starvation_guard_hold(struct starvation_guard *,
                           const struct guard_waiter *);

/* Returns true if another holds the guard.  The waiter is then queued. */
bool starvation_guard_stops(struct starvation_guard *, struct guard_waiter *);

/* Ends whatever the waiter does at the guard, holding or waiting. */
void starvation_guard_leave(struct starvation_guard *, struct guard_waiter *);

#endif

/* The threads that finish the plans which the event loop cannot afford.
 *
 * There are three queues, so that no kind of work waits behind a slower kind.
 * The quick queue gives each client's plan a few milliseconds, which is enough
 * for most.  The long queue takes the rest, at a low priority, and keeps half
 * of its threads from any one client.  The urgent queue is for fibre cuts. */
#ifndef DAEMON_COMPUTE_WORKERS_H
#define DAEMON_COMPUTE_WORKERS_H

#include "daemon/compute/plan.h"

struct event_base;
struct workers;

enum queue_id {
    QUEUE_QUICK,
    QUEUE_LONG,
    QUEUE_URGENT,
    N_QUEUES
};

/* One client may use 'per_client' threads of the long queue at once. */
struct error *workers_create(struct event_base *, unsigned per_client,
                             struct workers **) MUST_CHECK;

/* Every plan must have been handed back or cancelled. */
void workers_destroy(struct workers *);

/* Takes 'plan', which has begun, and later passes it, complete, to 'done' on
 * the event loop.  One that begins in the quick queue waits for the long queue
 * no longer than its time limit, and then comes back with the best that it has.
 */
void workers_submit(struct workers *, struct plan *plan, enum queue_id,
                    const char *client, void (*done)(void *aux, struct plan *),
                    void *aux);

/* Stops work on a submitted plan and destroys it; 'done' is not called. */
void workers_cancel(struct workers *, struct plan *);

/* Cuts short every search, from now on.  Each plan comes back with the best
 * that it has found. */
void workers_hurry(struct workers *);

/* Returns how many of the plans of 'client' are submitted and not done. */
size_t workers_count(const struct workers *, const char *client);

#endif

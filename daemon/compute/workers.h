/* The threads that finish the plans which the event loop cannot afford.
 *
 * There are three lanes, so that no kind of work waits behind a slower kind.
 * The quick lane gives each client's plan a few milliseconds, which is enough
 * for most.  The long lane takes the rest, at a low priority, and keeps half of
 * its threads from any one client.  The urgent lane is for fibre cuts. */
#ifndef DAEMON_COMPUTE_WORKERS_H
#define DAEMON_COMPUTE_WORKERS_H

#include "daemon/compute/plan.h"

struct event_base;
struct workers;

enum lane {
    LANE_QUICK,
    LANE_LONG,
    LANE_URGENT,
    N_LANES
};

/* One client may use 'per_client' threads of the long lane at once. */
struct error *workers_create(struct event_base *, unsigned per_client,
                             struct workers **) MUST_CHECK;

/* Every plan must have been handed back or cancelled. */
void workers_destroy(struct workers *);

/* Takes 'plan', which has begun, and later passes it, complete, to 'done' on
 * the event loop.  One that begins in the quick lane waits for the long lane no
 * longer than its time limit, and then comes back with the best that it has. */
void workers_submit(struct workers *, struct plan *plan, enum lane,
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

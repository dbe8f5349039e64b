/* A plan: steps that are solved in order, each seeing those before it.
 *
 * A plan changes nothing.  It starts on the event loop and, if that is not
 * enough, goes on with a snapshot on a worker; its owner then confirms the
 * steps against the live ledger and books them. */
#ifndef DAEMON_COMPUTE_PLAN_H
#define DAEMON_COMPUTE_PLAN_H

#include "daemon/compute/step.h"
#include "daemon/state/journal.h"

struct plan {
    struct network *network;
    struct step *steps;
    size_t n_steps;
    bool all_or_none;      /* Stop at the first step that finds nothing. */
    int64_t time_limit_ms; /* For all the steps together. */
    size_t memory_bytes;

    /* The journal's, when the plan was made. */
    uint64_t revision, epoch, link_changes;

    atomic_bool cancelled;

    /* Private. */
    struct occupancy *snapshot;
    size_t next;
};

/* Makes a plan on the journal's ledger, with room for 'max_steps'. */
struct plan *plan_create(const struct journal *, const struct config *,
                         size_t max_steps);
void plan_destroy(struct plan *);

/* Adds a step, as step_init() does. */
struct step *plan_add(struct plan *, struct request *, struct lightpath *old);

/* Returns the plan's own copy of the ledger's occupancy, to change at will. */
struct occupancy *plan_snapshot(struct plan *, const struct ledger *);

/* Solves what the event loop can afford.  Returns true if the plan is complete;
 * if not, it has a snapshot for plan_continue(). */
bool plan_begin(struct plan *, const struct ledger *, struct solver *);

/* Returns how long the steps that are not yet solved may take. */
int64_t plan_time_left_ms(const struct plan *);

/* Solves on for 'slice_us', or to the end if that is 0, and returns true if the
 * plan is complete.  A step that a slice cuts short starts afresh, and
 * until then has the best answer of that slice. */
bool plan_continue(struct plan *, struct solver *, int64_t slice_us);

#endif

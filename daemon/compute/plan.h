/* A plan: the steps of one request, or of one restoration.
 *
 * The steps are solved in order, each seeing those before it.  If that leaves
 * some without paths, the plan then tries to place them jointly; see
 * rearrange.h.  Steps that allow it may have others moved; see moves.h.
 *
 * A plan changes nothing.  It starts on the event loop and, if that is not
 * enough, goes on with a snapshot on a worker.  Its owner then confirms the
 * steps against the live ledger and books them. */
#ifndef DAEMON_COMPUTE_PLAN_H
#define DAEMON_COMPUTE_PLAN_H

#include "daemon/compute/moves.h"
#include "daemon/compute/step_solve.h"
#include "daemon/state/journal.h"

/* How long a plan may hold up the event loop. */
struct inline_budget {
    uint64_t step_work; /* For each step. */

    /* It starts no further step once it has spent both of these. */
    size_t n_steps;
    int64_t ns;

    uint64_t joint_work; /* For placing the steps jointly. */

    /* No worker will follow, so a step that needs more keeps OUTCOME_LIMIT and
     * the plan goes on to the next. */
    bool is_final;
};

struct plan {
    struct network *network;
    struct step *steps;
    size_t n_steps;

    /* The steps are of use only if all have paths.  Otherwise they restore
     * lightpaths, and are in the order of their priorities. */
    bool all_or_none;

    struct inline_budget budget;
    int64_t time_limit_ms;  /* For all the steps together. */
    int64_t joint_limit_ms; /* For placing them jointly, within that. */
    size_t memory_bytes;

    /* The journal's, when the plan was made. */
    uint64_t revision, epoch, link_changes;

    atomic_bool cancelled;

    size_t n_solved; /* How many steps have been solved in order. */

    /* The occupancy with the answers so far, or NULL. */
    struct occupancy *snapshot;

    /* Taken with the snapshot if a step has max_moves; or NULL. */
    struct movables *movables;
    struct request_rules rules; /* For their requests. */
};

/* Makes a plan on the journal's ledger, with room for 'max_steps', and with the
 * budget and the limits of a client's request. */
struct plan *plan_create(const struct journal *, const struct config *,
                         size_t max_steps);
void plan_destroy(struct plan *);

/* Adds a step, as step_init() does. */
struct step *plan_add(struct plan *, struct request *, struct lightpath *old);

/* Gives the plan its own copy of the ledger's occupancy, if it has none, so
 * that later changes do not bear on it. */
void plan_snapshot(struct plan *, const struct ledger *);

/* Solves what the event loop can afford.  Returns true if the plan is complete;
 * if not, it has a snapshot for plan_continue(). */
bool plan_begin(struct plan *, const struct ledger *, struct solver *);

/* Returns how long the rest of the plan may take. */
int64_t plan_time_left_ms(const struct plan *);

/* Solves on for 'slice_us', or to the end if that is 0, and returns true if the
 * plan is complete.  A search that a slice cuts short starts afresh, and until
 * then the plan has the best answer of that slice. */
bool plan_continue(struct plan *, struct solver *, int64_t slice_us);

#endif

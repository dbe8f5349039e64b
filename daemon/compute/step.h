/* A step: the search for one lightpath's paths, new or in place of old ones.
 *
 * It is set up and cleared on the event loop, and solved on any thread. */
#ifndef DAEMON_COMPUTE_STEP_H
#define DAEMON_COMPUTE_STEP_H

#include "daemon/state/ledger.h"
#include "daemon/state/stored_request.h"
#include "solver/diversity.h"
#include "solver/solver.h"

/* What the event loop may spend on one solve: about 200 us. */
#define STEP_INLINE_WORK 20000

/* An entry of diverse_from: an existing lightpath, or an earlier step of the
 * same plan.  Exactly one is not NULL. */
struct diversity_ref {
    struct lightpath *lightpath;
    const struct step *step;
};

struct step {
    struct request request;
    struct stored_request stored; /* To book, unless those of 'old' stand. */
    struct lightpath *old; /* The one to replace, whose colours it may use. */
    struct diversity_ref *refs;
    size_t n_refs;
    size_t index; /* Its owner's to use. */

    /* Paths that stay; the search is for the rest. */
    struct path kept[PATHS_MAX];
    unsigned n_kept;
    bool kept_is_optional; /* If the rest is blocked, search for all. */

    struct answer answer; /* The kept paths come first. */
    int64_t elapsed_ns;

    /* Private. */
    void *kept_block, *answer_block, *refusal_block;
};

/* Takes the contents of 'request' and a new reference to 'old', or NULL. */
void step_init(struct step *, struct request *request, struct lightpath *old);
void step_clear(struct step *);

/* Keeps a copy of 'paths', which must leave at least one path and one colour to
 * be found. */
void step_keep(struct step *, const struct graph *, const struct path *paths,
               unsigned n_paths);

/* Looks up the request's diverse_from in 'ledger', and then in the 'n_earlier'
 * steps before this one.  Returns a name that it did not find, or NULL. */
const char *step_find_diversity_refs(struct step *, const struct ledger *,
                                     size_t n_earlier);

/* Sets up 'diverse' as the whole problem, with the paths of diverse_from
 * avoided. */
void step_problem(const struct step *, const struct graph *,
                  struct diversity *);

/* Sets the answer, leaving 'occupancy' as it was. */
void step_solve(struct step *, struct occupancy *, struct solver *,
                const struct solve_limits *);

/* Makes 'occupancy' what it would be with the step's paths booked. */
void step_occupy(const struct step *, struct occupancy *);

/* Returns true if 'old' still stands in 'ledger' with the same request and
 * paths, and makes it the one that does: its lease may have been renewed. */
bool step_follow_old(struct step *, const struct ledger *) MUST_CHECK;

/* Checks paths that were found on a snapshot against the live 'ledger', in
 * which 'old' must still stand, and changes their colours if it has to.
 * Returns false if they no longer fit. */
bool step_confirm(struct step *, const struct ledger *) MUST_CHECK;

/* Solves on the live 'ledger' within 'work'.  Returns false if that was too
 * little. */
bool step_solve_live(struct step *, const struct ledger *, struct solver *,
                     uint64_t work) MUST_CHECK;

/* Sets what the request and the answer say in 'data', which borrows it. */
void step_book(const struct step *, const struct network *,
               struct lightpath_data *);

#endif

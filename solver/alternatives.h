/* The next best answers to a problem for one path, each on another route.
 *
 * It is Lawler's (1972) partition, as in Yen's K shortest paths (1971), but
 * with the exact search in place of Dijkstra's.  So every alternative really
 * fits, under all of the problem's constraints, and they come in the order by
 * which the best answer was chosen.
 *
 * The routes not yet listed are split into branches: those that follow an
 * earlier answer for some arcs and then leave it.  A branch waits under a lower
 * bound and is solved only if it comes first.  That is at worst one solve for
 * each link of each answer, and on a backbone two or three for each answer. */
#ifndef SOLVER_ALTERNATIVES_H
#define SOLVER_ALTERNATIVES_H

#include "solver/arena.h"
#include "solver/solver.h"

#define ALTERNATIVES_MAX 100

struct alternative {
    struct path path; /* It has passed check_paths(). */
    int64_t cost;
};

/* Start from {0}. */
struct alternatives {
    struct alternative *items; /* Best first. */
    unsigned n;

    /* What stopped the search before it had enough.  The items are then still
     * the next best, but there may be more. */
    enum limit limit;
    bool failed; /* A solve ended in OUTCOME_FAILED. */

    struct arena arena; /* Holds the items and their paths. */
};

/* Replaces 'result' with up to 'n' answers that follow 'best', the optimal path
 * of 'problem'.  'limits' are for all of them together.  'best' must not point
 * into the solver. */
void alternatives_find(struct alternatives *result, struct solver *,
                       const struct occupancy *, const struct problem *,
                       const struct path *best, unsigned n,
                       const struct solve_limits *limits);

void alternatives_clear(struct alternatives *);

#endif

/* The incumbent: the best answer that the exact search has found so far.
 * All its methods offer their answers here, and prune by its cost. */
#ifndef SOLVER_EXACT_INCUMBENT_H
#define SOLVER_EXACT_INCUMBENT_H

#include "solver/exact/assign.h"
#include "solver/exact/prices.h"
#include "solver/exact/segments.h"

/* Costs stop growing here, just short of "no answer". */
#define COST_OVERFLOW (UNREACHED - 1)

/* Start with all zero but the first four, and a cost of UNREACHED. */
struct incumbent {
    struct search *search;
    const struct prices *prices;
    struct path_search *path_search;
    struct conflicts *conflicts;

    int64_t cost;
    unsigned n_paths;
    const struct route *routes[PATHS_MAX];
    path_set overlapping[PATHS_MAX];
    uint64_t *colours; /* For each path n_words, or SEGMENTS_MAX times that. */
    uint64_t *spare;   /* As much again. */
};

/* Returns the most that an answer of 'n_paths' may cost and be better.  Of two
 * that cost the same, the one with fewer paths is. */
static inline int64_t
incumbent_to_beat(const struct incumbent *incumbent, unsigned n_paths)
{
    return incumbent->cost - (n_paths >= incumbent->n_paths);
}

/* Returns 'total' plus what a path of 'cost' with 'n_colours' adds to it. */
static inline int64_t
incumbent_add_path(const struct incumbent *incumbent, int64_t total,
                   int64_t cost, unsigned n_colours)
{
    if (incumbent->prices->per_colour
        && __builtin_mul_overflow(cost, (int64_t) n_colours, &cost)) {
        return COST_OVERFLOW;
    }
    return cost > COST_OVERFLOW - total ? COST_OVERFLOW : total + cost;
}

/* Colours routes that do not conflict, and keeps them if they are better.
 * Returns false if they cannot be coloured, or at a limit. */
bool incumbent_offer(struct incumbent *, const struct assignment *);

/* The same for a problem with regenerators, and routes that overdraw no pool.
 * If it returns false other than at a limit, it has set 'conflict'. */
bool incumbent_offer_segments(struct incumbent *, const struct assignment *,
                              struct colour_conflict *conflict);

/* Offers 'routes', if they happen to be an answer.  They have no loops, keep
 * off the mask's arcs, pass 'via' and keep the additive bounds.  If 'counts' is
 * NULL, it shares out the colours. */
void incumbent_try(struct incumbent *, const struct route *const *routes,
                   unsigned n, const unsigned *counts);

/* Sets the paths of the search's answer, cheapest first.  There must be some.
 */
void incumbent_report(struct incumbent *);

#endif

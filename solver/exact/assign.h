/* Spectrum assignment: chooses the colours of routes that are settled.
 * Routes that overlap may not share a colour, so this is graph colouring on
 * at most PATHS_MAX vertices.  It is exact, and for two routes linear in the
 * colours. */
#ifndef SOLVER_EXACT_ASSIGN_H
#define SOLVER_EXACT_ASSIGN_H

#include "solver/exact/conflict.h"

struct assignment {
    const struct route *const *routes;
    const path_set
        *overlapping; /* By route: those that it shares no colour with. */
    unsigned n_routes;

    /* By route: how many colours it takes, no more than its width.  NULL for
     * any counts of at least 1 that add up to the problem's; not with adjacent
     * colours. */
    const unsigned *counts;
};

/* Stores in 'chosen', n_words for each route, the lowest colours that fit.
 * Returns false if none do, or at a limit. */
bool assign_colours(struct search *, const struct assignment *,
                    uint64_t *chosen);

/* Returns the most colours that the routes could take between them, were none
 * bound to a count or to adjacent colours. */
unsigned assign_supply(struct search *, const struct assignment *);

/* Shares 'total' among 'n' counts, each from least[i] to most[i]: to the lowest
 * 'costs' first, or evenly if that is NULL.  Returns false if it cannot. */
bool assign_counts(unsigned total, unsigned n, const unsigned *least,
                   const unsigned *most, const int64_t *costs,
                   unsigned *counts);

#endif

/* How an objective steers the exact search. */
#ifndef SOLVER_EXACT_PRICES_H
#define SOLVER_EXACT_PRICES_H

#include "solver/search.h"

/* What an objective asks of the search. */
struct prices {
    /* By arc, 0 to WEIGHT_MAX; NULL for WEIGHT_SCALE on each. */
    const int64_t *arc_cost;

    /* A path costs its arcs once for each of its colours. */
    bool per_colour;

    /* If not NULL, picks the colours of each path once the routes are settled:
     * stores in 'chosen' 'k' of 'candidates', adjacent ones if the problem says
     * so.  Such a choice exists, and any will do. */
    void (*choose)(struct search *, const struct path *route,
                   const uint64_t *candidates, unsigned k, uint64_t *chosen);
};

#endif

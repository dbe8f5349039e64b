/* The capacity objective: serve a request where it is least in the way of
 * those to come.  docs/capacity.md gives the reasons and the results.
 *
 * There are two searches.  A request for one block (one path without 'via', of
 * contiguous colours or of one) is priced by block_cost.h, and blocks.h
 * searches its route and its colours together.
 *
 * Any other request is routed by the exact search under the arc prices of
 * headroom.h, and so is a single colour while recent requests have been for
 * many scattered ones.  Its paths then take the lowest colours, or the cheapest
 * block if they must be contiguous.
 *
 * Prices only rank answers, so whatever fits is found. */
#ifndef SOLVER_CAPACITY_CAPACITY_H
#define SOLVER_CAPACITY_CAPACITY_H

#include "solver/search.h"

void capacity_solve(struct search *);

/* Returns the cost of 'paths', in which an idle hop is about WEIGHT_SCALE. */
int64_t capacity_cost(const struct occupancy *, const struct problem *,
                      const struct path *paths, unsigned n_paths);

#endif

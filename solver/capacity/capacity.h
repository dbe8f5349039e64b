/* The capacity objective: serve a request where it is least in the way of
 * those to come.  docs/capacity.md gives the reasons and the results.
 *
 * A request for one block (one path without 'via', of contiguous colours or of
 * one) pays the tariff of tariff.h, and its route and colours are searched
 * together.  Any other pays the arc prices of headroom.h, as does one colour
 * among wide requests for scattered colours.  Its paths then take the lowest
 * colours, or the cheapest block by the tariff if they are contiguous.
 * Prices only rank answers, so whatever fits is found. */
#ifndef SOLVER_CAPACITY_CAPACITY_H
#define SOLVER_CAPACITY_CAPACITY_H

#include "solver/search.h"

void capacity_solve(struct search *);

/* Returns the cost of 'paths', in which an idle hop is about WEIGHT_SCALE. */
int64_t capacity_cost(const struct occupancy *, const struct problem *,
                      const struct path *paths, unsigned n_paths);

#endif

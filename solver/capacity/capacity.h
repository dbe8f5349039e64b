/* The capacity objective: serve a request where it is least in the way of
 * those to come.  docs/capacity.md gives the reasons and the results.
 *
 * A request for one block (one path without 'via', of one colour or contiguous
 * ones) pays the tariff of tariff.h, and its route and colours are searched
 * together.  Any other pays each colour's congestion price on each arc; of the
 * colours that its routes leave open, it takes the cheapest by the tariff.
 * Prices only rank answers, so whatever fits is found. */
#ifndef SOLVER_CAPACITY_CAPACITY_H
#define SOLVER_CAPACITY_CAPACITY_H

#include "solver/search.h"

void capacity_solve(struct search *);

/* Returns the cost of 'paths', in which an idle hop is about WEIGHT_SCALE. */
int64_t capacity_cost(const struct occupancy *, const struct problem *,
                      const struct path *paths, unsigned n_paths);

#endif

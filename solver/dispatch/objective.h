/* Chooses, by the objective of a problem, which exact search solves it and
 * how its answer is costed. */
#ifndef SOLVER_DISPATCH_OBJECTIVE_H
#define SOLVER_DISPATCH_OBJECTIVE_H

#include "solver/search.h"

/* Finds the best answer to the search's problem under its objective. */
void objective_solve(struct search *);

/* Returns the cost of 'paths', or INT64_MAX if it is too large to count. */
int64_t objective_cost(const struct occupancy *, const struct problem *,
                       const struct path *paths, unsigned n_paths);

#endif

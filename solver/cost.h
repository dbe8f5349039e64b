/* The cost of an answer under the objectives that depend only on the graph:
 * weight, hops and spectrum. */
#ifndef SOLVER_COST_H
#define SOLVER_COST_H

#include "solver/problem.h"

/* Returns the cost of 'paths', or INT64_MAX if it is too large to count. */
int64_t cost_of_paths(const struct graph *, enum objective,
                      const struct path *paths, unsigned n_paths);

#endif

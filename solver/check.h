/* The answer checker.  It shares no code with the searches. */
#ifndef SOLVER_CHECK_H
#define SOLVER_CHECK_H

#include "solver/occupancy.h"
#include "solver/problem.h"

/* Returns NULL if 'paths' meet every demand of 'problem' with colours that are
 * free, else a static sentence that names the first fault.  Takes time in the
 * size of the paths and the problem, not of the graph. */
const char *check_paths(const struct occupancy *, const struct problem *,
                        const struct path *paths, unsigned n_paths);

/* Returns the cost of 'paths' under the problem's objective. */
int64_t check_cost(const struct occupancy *, const struct problem *,
                   const struct path *paths, unsigned n_paths);

#endif

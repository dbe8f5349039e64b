/* The checker, which every answer must pass before it is used.  It reads the
 * same problem and tables as the searches, but shares none of their logic,
 * so that a fault in a search cannot book a wrong path. */
#ifndef SOLVER_CHECK_H
#define SOLVER_CHECK_H

#include "solver/occupancy.h"
#include "solver/problem.h"

/* Returns NULL if 'paths' meet every rule of 'problem' with colours and
 * regenerators that are free, else a static sentence that names the first
 * fault.  Takes time in the size of the paths and the problem, not of the
 * graph. */
const char *check_paths(const struct occupancy *, const struct problem *,
                        const struct path *paths, unsigned n_paths);

#endif

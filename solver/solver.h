/* The way into the solver.
 *
 * A solver is a workspace that grows to fit and is then reused, so an ordinary
 * solve allocates nothing.  It serves one thread, and any graph. */
#ifndef SOLVER_SOLVER_H
#define SOLVER_SOLVER_H

#include "solver/algorithm.h"
#include "solver/occupancy.h"

struct solver;

/* Returns NULL if memory runs out. */
struct solver *solver_create(void);
void solver_destroy(struct solver *);

/* Solves 'problem', which 'algorithm' must not refuse.  Paths that it returns
 * have passed check_paths().  The answer points into the solver and lasts until
 * the next call on it. */
void solver_solve(struct solver *, const struct algorithm *,
                  const struct occupancy *, const struct problem *,
                  const struct solve_limits *, struct answer *);

/* Returns the cost of 'paths' under the problem's objective, or INT64_MAX if
 * that is too large to count. */
int64_t solver_cost(const struct occupancy *, const struct problem *,
                    const struct path *paths, unsigned n_paths);

/* Gives back the memory that a hard solve left in the workspace. */
void solver_trim(struct solver *);

#endif

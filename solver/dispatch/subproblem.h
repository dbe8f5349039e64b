/* Solves another problem in the middle of a search, within that search's
 * limits. */
#ifndef SOLVER_DISPATCH_SUBPROBLEM_H
#define SOLVER_DISPATCH_SUBPROBLEM_H

#include "solver/search.h"

typedef void solve_func(struct search *);

/* Runs 'solve' on 'problem' and 'occupancy', and leaves its answer in 'answer'.
 * Returns true if it found paths, and otherwise gives back its memory.  Nothing
 * is checked, costed or explained. */
bool subproblem_solve(struct search *, solve_func *solve,
                      const struct occupancy *, const struct problem *problem,
                      struct answer *answer);

#endif

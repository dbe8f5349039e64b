/* The exact search: finds the cheapest answer to any problem, or proves that
 * there is none.  docs/exact.md describes it.
 *
 * One path is found by labels.h, an A* search.  Several are tied together by
 * the branch and bound of tree.h.  The problem is NP-hard, so the worst case
 * is exponential; at a limit the search answers with the best that it has. */
#ifndef SOLVER_EXACT_EXACT_H
#define SOLVER_EXACT_EXACT_H

#include "solver/exact/prices.h"

/* Solves the search's problem under 'prices', whatever its objective. */
void exact_solve_priced(struct search *, const struct prices *);

/* Looks for any answer, trying those of low weight first. */
void exact_solve_any(struct search *);

#endif

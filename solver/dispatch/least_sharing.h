/* 'allow_shared': finds the answer that shares the fewest resources, and
 * among those the best.
 *
 * It first looks for one that shares nothing, which costs what it would
 * without the field.  Failing that it finds what no path can avoid, such as
 * the link of a spur, and allows that.  It then allows one more resource of
 * the search's choice, then two, and so on, until there is an answer. */
#ifndef SOLVER_DISPATCH_LEAST_SHARING_H
#define SOLVER_DISPATCH_LEAST_SHARING_H

#include "solver/dispatch/subproblem.h"

/* Solves the search's problem, which need not have 'allow_shared', by 'solve'.
 */
void least_sharing_solve(struct search *, solve_func *solve);

/* Returns the problem with no rule against sharing left in it.  It has an
 * answer whenever a problem with 'allow_shared' has. */
struct problem least_sharing_loosen(const struct problem *);

#endif

/* The algorithm "ksp-ff", which most other controllers use: first fit on the
 * K shortest routes.  For n nodes and m arcs it takes O(K n m log m). */
#ifndef SOLVER_KSP_FF_H
#define SOLVER_KSP_FF_H

#include "solver/search.h"

#define KSP_DEFAULT_CANDIDATES 5

void ksp_ff_solve(struct search *);

#endif

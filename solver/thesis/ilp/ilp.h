/* The integer linear programs of section 5.2, for another solver. */
#ifndef SOLVER_THESIS_ILP_ILP_H
#define SOLVER_THESIS_ILP_ILP_H

#include <stdio.h>

#include "solver/compiler.h"
#include "solver/occupancy.h"
#include "solver/problem.h"

/* Writes, in the CPLEX LP format, the model that "ilp" would give to cbc, or
 * "ilp-original" if 'original'.  That algorithm must not refuse 'problem'.
 * Returns false, with errno set, if memory runs out or the stream fails. */
bool ilp_write(FILE *, bool original, const struct occupancy *,
               const struct problem *) MUST_CHECK;

#endif

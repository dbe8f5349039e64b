/* ILP.1 to ILP.4 as text in the CPLEX LP format.
 *
 * Among the variables, yP_A says that path P takes arc A and cP_X that it has
 * colour X.  Paths and colours count from 1 there. */
#ifndef SOLVER_THESIS_ILP_MODEL_H
#define SOLVER_THESIS_ILP_MODEL_H

#include <stdio.h>

#include "solver/thesis/instance.h"

/* Writes ILP.1 if 'original', else the model for the instance's problem.  The
 * text counts against the memory limit.  Returns false at a limit; the caller
 * checks the stream for errors. */
bool ilp_model_write(FILE *, const struct instance *, bool original);

#endif

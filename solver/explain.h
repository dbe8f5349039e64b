/* Why a request was refused. */
#ifndef SOLVER_EXPLAIN_H
#define SOLVER_EXPLAIN_H

#include "solver/search.h"

/* Sets the answer's cause and, if the problem asks, its explanation. */
void explain_refusal(struct search *);

#endif

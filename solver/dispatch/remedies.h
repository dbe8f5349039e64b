/* What would mend a refusal for want of signal or of regenerators. */
#ifndef SOLVER_DISPATCH_REMEDIES_H
#define SOLVER_DISPATCH_REMEDIES_H

#include "solver/search.h"

/* Fills the remedies of the search's answer, whose cause is one of those two.
 * It takes a few dozen searches. */
void remedies_find(struct search *);

#endif

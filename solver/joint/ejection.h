/* The search for positions at which more of the active demands fit.
 *
 * It works by ejection chains.  One demand that is left out takes its cheapest
 * place on the grid and ejects those in its way.  Each of them takes a free
 * place if there is one and else, for a few steps, ejects others in turn. Those
 * that remain are left out; one that has a home goes back to it, and ejects
 * whoever has moved in.  The chain is kept unless the result is worse, judged
 * by the numbers left out in order of priority, and is undone otherwise.
 *
 * So the positions are a valid plan after every chain, and never get worse. */
#ifndef SOLVER_JOINT_EJECTION_H
#define SOLVER_JOINT_EJECTION_H

#include "solver/joint/engine.h"

struct ejection;

/* Returns a search in the engine's memory, or NULL at a limit. */
struct ejection *ejection_create(struct engine *);

/* Starts from the active demands' positions, which 'trial' must hold, and which
 * only this search may change from now on.  Returns false at a limit. */
bool ejection_start(struct ejection *) MUST_CHECK;

/* Tries chains until one leaves less out, and returns true; or until 'patience'
 * of them have not, or none is left out, or at a limit. */
bool ejection_improve(struct ejection *, uint64_t patience);

/* Returns how many demands that might fit are left out. */
uint32_t ejection_n_left_out(const struct ejection *);

/* Gives each placed demand the free place that is best by its own objective,
 * where that is better, since the chains go by the grid's costs. */
void ejection_polish(struct ejection *);

#endif

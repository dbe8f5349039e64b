/* Making room for one demand by moving others.
 *
 * The search is by iterative deepening on the number of moves.  It picks a
 * place for the demand among its candidates, and those that are in the way must
 * then move first: to a place that the solver finds free or, while moves are
 * left, to one from which others move in turn.  A move is make-before-break, so
 * it may use colours that earlier moves have left, but not its own old ones.
 * Among the chains with the fewest moves it prefers the cheapest by the
 * capacity objective.
 *
 * The cost is exponential in the number of moves; the limits bound it. */
#ifndef SOLVER_JOINT_MOVES_H
#define SOLVER_JOINT_MOVES_H

#include "solver/joint/engine.h"

/* Runs a stage that books 'demand', after the moves that it takes, and returns
 * true; or books nothing.  It gives up once the engine's work has risen by
 * 'work', unless that is 0. */
bool moves_make_room(struct engine *, uint32_t demand, uint64_t work);

#endif

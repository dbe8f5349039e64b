/* Placing the active demands one at a time, each by the solver and for its own
 * objective.  Planning and restoration start from this. */
#ifndef SOLVER_JOINT_IN_ORDER_H
#define SOLVER_JOINT_IN_ORDER_H

#include "solver/joint/engine.h"

/* Places those that fit, by priority and then in order, and notes in the result
 * why the others do not.  With 'all_or_none' it ends at the first that could
 * not fit in any plan.  Returns the number that are not placed. */
uint32_t in_order_place(struct engine *, bool all_or_none);

/* Places the 'n' demands afresh, by priority and then those that take the least
 * spectrum first.  They have no homes, and no other active demand has a
 * position. Returns true if that leaves less out than their best positions do.
 */
bool in_order_place_smallest(struct engine *, const uint32_t *demands,
                             uint32_t n);

/* Returns true if 'demand' may fit in some arrangement of the active demands,
 * as far as in_order_place() could tell. */
bool in_order_is_possible(const struct engine *, uint32_t demand);

/* Settles the refusals of the demands that the result leaves out. */
void in_order_explain(struct engine *);

#endif

/* Entering positions in the result of a joint call.  Nothing gets there but
 * through these functions, and so through the checker. */
#ifndef SOLVER_JOINT_BOOKING_H
#define SOLVER_JOINT_BOOKING_H

#include "solver/joint/engine.h"

/* Books 'position' for 'demand' in place of its home, if it passes the checker
 * there.  Every demand must be at home. */
bool booking_add(struct engine *, uint32_t demand, struct position *,
                 uint32_t moved_for) MUST_CHECK;

/* Ends a stage: books the best positions, each as soon as it passes. */
void booking_add_best(struct engine *);

#endif

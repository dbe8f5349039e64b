/* The search for a plan that fits all the demands below a ceiling.
 *
 * It is a weighted min-conflicts search, after Morris's breakout method.  Every
 * demand has a position, and positions may overlap.  A step draws an overfull
 * cell and one of its occupants, and moves that one to its cheapest place on
 * the grid.  If that gains nothing, the cell's weight rises, which in time
 * drives someone out of it.  The search has succeeded when no cell is overfull;
 * until then its positions are no plan. */
#ifndef SOLVER_JOINT_PACKING_H
#define SOLVER_JOINT_PACKING_H

#include "solver/joint/engine.h"

struct packing {
    struct engine *engine;
    const uint32_t *demands;
    uint32_t n_demands;

    double unevenness;
    uint32_t raise;    /* Of a weight, after a step that gains nothing. */
    uint64_t n_raises; /* Of weights, since they were last relaxed. */

    /* Since the ceiling was set. */
    uint64_t n_steps, n_stalls;
    uint32_t fewest_overfull;
    uint64_t last_gain; /* The step at which that last fell. */
};

/* Starts from the positions of 'demands', which it borrows; the other active
 * demands must have none.  'scarcity' is as in flow_bound.h.  Returns false at
 * a limit. */
bool packing_start(struct packing *, struct engine *, const uint32_t *demands,
                   uint32_t n, const double *scarcity) MUST_CHECK;

/* Sets the engine's ceiling, and gives a place below it to each demand that has
 * none there.  Returns NO_ID, or a demand for which it found no such place. */
uint32_t packing_set_ceiling(struct packing *, unsigned ceiling);

/* Takes up to 'n_steps'.  Returns true if no cell is overfull.  It does not
 * update the engine's 'trial'. */
bool packing_run(struct packing *, uint64_t n_steps);

#endif

/* What the searches need to know about a graph's modes, worked out once when
 * it gets them, and the searches' own test of whether a segment lights. */
#ifndef SOLVER_MODE_INDEX_H
#define SOLVER_MODE_INDEX_H

#include "solver/modes.h"
#include "solver/problem.h"

struct indexed_mode {
    struct arc_measure noise; /* Unset if the mode has no required OSNR. */
    bool has_penalties;

    /* No arc can lower a penalty.  One can where a fibre compensates for
     * dispersion, or where a curve falls. */
    bool monotone;
};

struct mode_index {
    struct arc_measure length; /* With a table, if some mode has a reach. */

    /* Of each arc together with the ROADM that it enters. */
    struct arc_measure impairments[N_IMPAIRMENTS];

    bool roadms_differ; /* In what they do to a signal that they add or drop. */
    uint32_t quietest_add, quietest_drop; /* Nodes. */

    unsigned n_modes;
    struct indexed_mode modes[];
};

/* Returns NULL if memory runs out. */
struct mode_index *mode_index_create(const struct graph *);
void mode_index_destroy(struct mode_index *);

/* Returns true if the problem's chosen mode, which has a required OSNR, lights
 * over a segment of these arcs, in each direction that the problem needs.  It
 * rounds to the safe side of mode_signal_quality(). */
bool mode_index_lights(const struct graph *, const struct problem *,
                       const uint32_t *arcs, uint32_t n_arcs);

#endif

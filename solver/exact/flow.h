/* Flows from source to target, which relax a problem of several paths by
 * forgetting that a path keeps its colours from arc to arc.  The terrain must
 * have one stage. */
#ifndef SOLVER_EXACT_FLOW_H
#define SOLVER_EXACT_FLOW_H

#include "solver/exact/terrain.h"

/* Sets the arcs of 'paths' to the cheapest 'n_paths' loop-free paths that share
 * no arc, nor a link or node if the problem says so.  Returns false if there
 * are none, or at a limit. */
bool flow_disjoint(const struct terrain *, unsigned n_paths,
                   struct path *paths);

/* Returns false if some cut has fewer than 'n_colours' free colours on its
 * arcs, or at a limit. */
bool flow_carries(const struct terrain *, unsigned n_colours);

#endif

/* Dijkstra's search with one partial path for each node. */
#ifndef SOLVER_THESIS_DIJKSTRA_QTX_H
#define SOLVER_THESIS_DIJKSTRA_QTX_H

#include "solver/thesis/partial.h"

/* Visits the nearest node first, over arcs that keep the instance's 'need' of
 * 'colours' (NULL for all) in common.  Returns the path that reaches the
 * target, or NULL if none does or at a limit. */
const struct partial *one_label_nearest(const struct instance *,
                                        const uint64_t *colours);

#endif

/* Dijkstra's search with one partial path for each node, as DijkstraQ, T and X
 * use it (section 6.1 of the thesis).  MMPMin and Intersection route with it
 * too.  It is a heuristic: the shortest way to a node may lack colours that a
 * longer one has.  O(arcs log arcs). */
#ifndef SOLVER_THESIS_DIJKSTRA_QTX_H
#define SOLVER_THESIS_DIJKSTRA_QTX_H

#include "solver/thesis/partial.h"

/* Visits the nearest node first, over arcs that keep the instance's 'need' of
 * 'colours' (NULL for all) in common.  Returns the path that reaches the
 * target, or NULL if none does or at a limit. */
const struct partial *dijkstra_qtx_nearest(const struct instance *,
                                           const uint64_t *colours);

#endif

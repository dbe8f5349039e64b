/* Shortest distances that ignore colours.  The searches use them as lower
 * bounds on what is left of a path.
 *
 * A cost is given by arc, or is NULL for WEIGHT_SCALE on each.  A table has
 * the distance from node v to node t at [t * n_nodes + v], or UNREACHED. */
#ifndef SOLVER_DISTANCES_H
#define SOLVER_DISTANCES_H

#include "solver/search.h"

/* More than any loop-free path can cost, and safe to add to itself. */
#define COST_BEYOND (INT64_C(1) << 61)

/* Returns true if the graph is small enough for 'n_tables' tables.  For one,
 * that is up to about 700 nodes of a backbone's degree. */
bool distances_affordable(const struct graph *, unsigned n_tables);

/* Returns a table that the caller frees, or NULL if memory runs out.  It runs
 * Dijkstra's algorithm from every node. */
int64_t *distances_tabulate(const struct graph *, const int64_t *cost);

/* Sets '*reversed' to an array, which the caller frees, of the cost of each
 * arc's reverse arc; or to NULL if that is always its own.  Returns false if
 * memory runs out. */
bool distances_reverse(const struct graph *, const int64_t *cost,
                       int64_t **reversed);

/* The arcs that a distance may use: those for which 'usable' is true. */
struct arc_filter {
    bool (*usable)(const void *context, uint32_t arc);
    const void *context;
};

/* Returns the distances to the problem's target by way of 'stops', in order.
 * Those of a path that has passed i stops start at [i * n_nodes].  They come
 * from 'table' if it is not NULL, which ignores the filter.  They are at least
 * COST_BEYOND where there is no way.  Returns NULL at a limit. */
const int64_t *distances_to_target(struct search *, const int64_t *cost,
                                   const int64_t *table, struct ids stops,
                                   struct arc_filter);

#endif

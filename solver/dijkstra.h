/* Dijkstra's shortest paths, in O(arcs log arcs). */
#ifndef SOLVER_DIJKSTRA_H
#define SOLVER_DIJKSTRA_H

#include "solver/heap.h"

struct dijkstra {
    /* Set by the caller, who may change them between runs. */
    const struct graph *graph; /* NULL for the search's; the same nodes. */
    const int64_t *cost;       /* By arc; NULL for WEIGHT_SCALE on each. */
    bool backward;             /* Finds the paths to the root, not from it. */
    bool (*usable)(const void *context, uint32_t arc); /* NULL for all. */
    const void *context;

    /* By node.  The first run allocates them, so start with all zero. */
    int64_t *distance; /* Or UNREACHED. */
    uint32_t *arc;     /* The first arc on the way to the root. */
    struct heap heap;
};

/* Settles nodes outward from 'root' up to 'goal', or all if that is NO_ID.
 * Returns false at a limit. */
bool dijkstra_run(struct dijkstra *, struct search *, uint32_t root,
                  uint32_t goal);

/* Sets the arcs of 'path', in order of travel, to those between the root and
 * 'node', which the last run settled.  Returns false at a limit. */
bool dijkstra_path(const struct dijkstra *, struct search *, uint32_t node,
                   struct path *path);

#endif

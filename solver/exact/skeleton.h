/* The skeleton of a graph, for one path through 'via' nodes: a smaller graph
 * that has the same cheapest such path.  A backbone shrinks to about a third.
 *
 * It lacks the arcs that the problem cannot use, and many nodes of up to three
 * neighbours.  Each way through such a node becomes an arc of its own (the
 * series and star-triangle reductions), unless a parallel arc is as cheap and
 * has all its colours.
 *
 * Two arcs that replace one node x share an end, so a loop-free path can use
 * both only in a row: a-x-b, and then b-x-c.  The arc a-x-c is cheaper,
 * provided that b need not be passed and that x-b costs something; otherwise x
 * is kept. So a cheapest path, but no other, is sure to pass no node twice. */
#ifndef SOLVER_EXACT_SKELETON_H
#define SOLVER_EXACT_SKELETON_H

#include "solver/exact/bounds.h"

struct skeleton_way;

struct skeleton {
    /* Nodes keep their numbers, and there are no links.  An arc's 'weight' is
     * its cost, and 'usable' has the colours that the path may take on it: for
     * adjacent colours, the starts of runs. */
    struct graph graph;
    unsigned needed; /* How many of those a path needs. */

    /* For skeleton_expand(). */
    const struct skeleton_way *ways;
    uint32_t *way_of_arc;
};

/* Returns true if a skeleton of 'graph' takes at most 64 MiB. */
bool skeleton_is_affordable(const struct graph *graph);

/* The problem has nodes to pass.  Returns NULL at a limit. */
const struct skeleton *skeleton_create(const struct bounds *);

/* Sets the arcs of 'path', from those of the skeleton to the arcs of the
 * search's graph that they stand for.  These may make a loop unless the path is
 * a cheapest one.  Returns false at a limit. */
bool skeleton_expand(const struct skeleton *, struct search *,
                     struct path *path);

#endif

/* The skeleton of a graph, for one path through 'via' nodes: a smaller graph
 * that has the same cheapest such path.  A backbone shrinks to about a third.
 *
 * It lacks the arcs that the problem cannot use, and many nodes of up to three
 * neighbours.  Each way through such a node becomes an arc of its own (the
 * series and star-triangle reductions), unless a parallel arc is as cheap and
 * has all its colours.  Any two arcs that replace one node share an end, so a
 * loop-free path can have both only in a row.  A third arc is then cheaper, and
 * so the cheapest path passes no node of the graph twice. */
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

/* The problem has nodes to pass.  Returns NULL at a limit. */
const struct skeleton *skeleton_create(const struct bounds *);

/* Sets the arcs of 'path', from those of the skeleton to the arcs of the
 * search's graph that they stand for.  Returns false at a limit. */
bool skeleton_expand(const struct skeleton *, struct search *,
                     struct path *path);

#endif

/* Looks for the cut that the demands load most heavily.
 *
 * A cut is the arcs that leave, or that enter, a set of nodes.  Its load is the
 * width of the demands that must cross it, divided by its capacity.  The sets
 * that are tried are the balls round a node: the nodes nearest to it under some
 * distance. */
#ifndef SOLVER_JOINT_CUTS_H
#define SOLVER_JOINT_CUTS_H

#include "solver/search.h"

/* A demand without its colours and constraints. */
struct commodity {
    const struct problem *problem;
    double width; /* The fewest colours on all its paths together. */
};

struct cuts;

/* Borrows the commodities, and 'capacity', which is by arc.  Returns NULL at a
 * limit. */
struct cuts *cuts_create(struct search *, const struct commodity *, size_t n,
                         const double *capacity);

/* Tries the balls under 'distance', which is by node.
 * O(nodes log nodes + arcs + commodities). */
void cuts_try_balls(struct cuts *, const int64_t *distance);

/* Stores 1 for each arc of the heaviest cut tried since the last call, and 0
 * for the others. */
void cuts_take_heaviest(struct cuts *, double *lengths);

#endif

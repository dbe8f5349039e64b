/* A lower bound on the highest colour of any plan, from the fractional
 * multicommodity flow that is left when colours and constraints are dropped.
 *
 * Give each arc any length.  A demand then uses at least its width times the
 * distance between its ends, and the first K colours offer the sum of each
 * arc's length times its free colours among them.  If the demands use more than
 * is on offer, K colours are too few.  That holds for all lengths, so the bound
 * is true however they were found.
 *
 * Good lengths come from multiplicative weights, in the manner of Garg and
 * Koenemann's algorithm for maximum concurrent flow: route each source's
 * demands on shortest paths, and lengthen the arcs by their load.  A round
 * takes one run of Dijkstra's search for each source.  Lengths of 1 on a cut
 * and 0 elsewhere are tried too; see cuts.h. */
#ifndef SOLVER_JOINT_FLOW_BOUND_H
#define SOLVER_JOINT_FLOW_BOUND_H

#include "solver/search.h"

struct flow_bound;

/* Starts on 'n' problems that must all fit in 'occupancy'.  It borrows both,
 * and lives in the search's memory.  Returns NULL at a limit. */
struct flow_bound *flow_bound_create(struct search *, const struct occupancy *,
                                     const struct problem *const *, size_t n);

/* Runs one round.  Returns false at a limit, or if more would not help. */
bool flow_bound_improve(struct flow_bound *);

/* Returns the bound, which is one more than the network's colours if the
 * problems cannot all fit. */
unsigned flow_bound_colours(const struct flow_bound *);

/* Returns a number of problems such that no more can fit together. */
size_t flow_bound_most_placed(const struct flow_bound *);

/* Returns how scarce each arc is: its length, where the mean is 1. */
const double *flow_bound_scarcity(const struct flow_bound *);

#endif

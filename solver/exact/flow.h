/* Disjoint paths by minimum-cost flow, at the price of one shortest-path
 * search for each.  A flow ignores the additive bounds, and that a path
 * needs the same colours on all its arcs.  So its cost is a lower bound, and
 * its paths are an answer only if they happen to keep those rules.
 *
 * The paths share no arc, nor a link or node if the problem says so, but for
 * its shareable ones.  They use arcs that have 'colour' or, if that is
 * FLOW_ANY_COLOUR, any usable arcs.  The problem must have no 'via'. */
#ifndef SOLVER_EXACT_FLOW_H
#define SOLVER_EXACT_FLOW_H

#include "solver/exact/bounds.h"

/* With 'same_colours' and 'contiguous', a colour stands for the run that starts
 * there. */
#define FLOW_ANY_COLOUR (-1)

/* Sets the arcs of 'paths' to the cheapest 'n_paths' such paths.  Returns false
 * if there are none, or at a limit. */
bool flow_paths(const struct bounds *, int colour, unsigned n_paths,
                struct path *paths);

/* Returns how many such paths there are, up to 'most', and stores in 'margins'
 * what each adds to the least cost.  Those never fall. */
unsigned flow_margins(const struct bounds *, int colour, unsigned most,
                      int64_t *margins);

#endif

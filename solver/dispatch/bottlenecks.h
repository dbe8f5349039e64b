/* Finds the links that stand in the way of a refused request, among those
 * that it could have used. */
#ifndef SOLVER_DISPATCH_BOTTLENECKS_H
#define SOLVER_DISPATCH_BOTTLENECKS_H

#include "solver/search.h"

#define BOTTLENECKS_MAX 100

/* Returns up to BOTTLENECKS_MAX links for the search's refusal, whose 'cause'
 * and 'max_colours' are set.  What 'paths' are depends on the cause:
 *
 *   unreachable, constraints   a route that would do if no link were closed,
 *                              if there is one;
 *   not_disjoint               as many routes as can be kept apart;
 *   no_colours                 an answer for 'max_colours' or, if that is 0,
 *                              routes that would do if colours never ran out.
 */
struct ids bottlenecks_find(struct search *, const struct path *paths,
                            unsigned n_paths);

#endif

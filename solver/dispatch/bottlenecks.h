/* The links that stand in the way of a request. */
#ifndef SOLVER_DISPATCH_BOTTLENECKS_H
#define SOLVER_DISPATCH_BOTTLENECKS_H

#include "solver/search.h"

#define BOTTLENECKS_MAX 100

/* Returns up to BOTTLENECKS_MAX links for the search's refusal, whose 'cause'
 * and 'max_colours' are set.  'paths' are an answer for 'max_colours' or, if
 * that is 0, as many of the paths as would fit if colours never ran out. */
struct ids bottlenecks_find(struct search *, const struct path *paths,
                            unsigned n_paths);

#endif

/* Colours for routes that must all have the same ones: see 'same_colours' in
 * struct problem.  The routes do not overlap. */
#ifndef SOLVER_EXACT_SAME_COLOURS_H
#define SOLVER_EXACT_SAME_COLOURS_H

#include "solver/exact/route.h"

/* Stores the colours that all the routes could take at 'end', and returns true
 * if they are enough for a path. */
bool same_colours_common(const struct search *,
                         const struct route *const *routes, unsigned n_routes,
                         enum path_end end, uint64_t *common);

/* Gives route i the lowest colours that fit, at chosen[i * stride].  Returns
 * false if there are none. */
bool same_colours_assign(const struct search *,
                         const struct route *const *routes, unsigned n_routes,
                         uint64_t *chosen, size_t stride);

#endif

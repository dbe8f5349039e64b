/* Fits regenerated routes together: finds a pool that they would overdraw,
 * and gives each segment its colours.  Every path takes one run of the
 * problem's number of colours. */
#ifndef SOLVER_EXACT_SEGMENTS_H
#define SOLVER_EXACT_SEGMENTS_H

#include "solver/exact/conflict.h"

/* Returns a node at which 'routes' need more regenerators than are free, and
 * stores the routes that are regenerated there; or returns NO_ID. */
uint32_t segments_find_overdraft(const struct search *,
                                 const struct route *const *routes,
                                 unsigned n_routes, path_set *users);

/* Stores the colours that segment 'i' of 'route' may take: those of its own
 * that the paths in 'others' do not have where they overlap it. */
void segments_room(const struct search *, const struct route *route, unsigned i,
                   const struct path *paths, path_set others, uint64_t *room);

/* Paths 'a' and 'b' both want 'colour' on 'arc', or on its link. */
struct colour_conflict {
    unsigned a, b;
    uint32_t arc;
    unsigned colour;
};

/* Gives each segment in turn the lowest run that the earlier paths leave it.
 * Path i gets the colours at chosen[i * SEGMENTS_MAX * n_words].  If that fails
 * it returns false, and stores where two segments' own lowest runs collide. */
bool segments_assign(struct search *, const struct route *const *routes,
                     unsigned n_routes, const path_set *overlapping,
                     uint64_t *chosen, struct colour_conflict *);

#endif

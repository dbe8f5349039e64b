/* A route: the arcs and the regeneration sites of a path whose colours are
 * still to be chosen. */
#ifndef SOLVER_EXACT_ROUTE_H
#define SOLVER_EXACT_ROUTE_H

#include "solver/exact/bounds.h"
#include "solver/exact/query.h"

struct route {
    int64_t cost;
    const uint32_t *arcs;
    uint32_t n_arcs;
    const uint32_t *regenerated_after; /* As in struct path. */
    unsigned n_regenerations;
    unsigned width; /* The most colours that every segment could take. */

    /* All that it could choose from: n_words for each segment. */
    uint64_t colours[];
};

/* Returns the route of 'path', whose arcs and sites it borrows, without the
 * colours that 'bans' rule out.  Returns NULL at a limit. */
const struct route *route_create(const struct bounds *, const struct path *path,
                                 const struct colour_ban *bans);

/* Returns the route as a path that has 'colours'. */
static inline struct path
route_path(const struct route *route, const uint64_t *colours)
{
    return (struct path){
        .arcs = route->arcs,
        .n_arcs = route->n_arcs,
        .colours = colours,
        .regenerated_after = route->regenerated_after,
        .n_regenerations = (uint16_t) route->n_regenerations,
    };
}

#endif

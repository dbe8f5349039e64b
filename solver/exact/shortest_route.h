/* The shortest route, read from the table of distances without a search.
 *
 * Most requests fit on it.  For the others, how badly it fails tells the search
 * what to expect: a few obstacles can be gone round, and many usually mean that
 * there is no path at all. */
#ifndef SOLVER_EXACT_SHORTEST_ROUTE_H
#define SOLVER_EXACT_SHORTEST_ROUTE_H

#include "solver/exact/bounds.h"

/* The most arcs that shortest_route_follow() reads. */
#define SHORTEST_ROUTE_MAX_ARCS 64

struct shortest_route {
    uint32_t arcs[SHORTEST_ROUTE_MAX_ARCS];
    uint32_t n_arcs;
    enum {
        SHORTEST_ROUTE_FITS,   /* It is whole, and may have the colours. */
        SHORTEST_ROUTE_FAILS,  /* It has too few, or could not be read. */
        SHORTEST_ROUTE_SCARCE, /* Its first 'n_arcs' have many obstacles. */
    } verdict;
};

/* Follows the table from the source, for a path of 'k' colours.  It looks only
 * at the colours that the arcs have free, so the caller has to check a route
 * that fits against the rest of the problem. */
void shortest_route_follow(struct shortest_route *, const struct bounds *,
                           unsigned k);

#endif

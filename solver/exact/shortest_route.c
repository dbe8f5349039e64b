#include "solver/exact/shortest_route.h"

#include <string.h>

#include "solver/compiler.h"
#include "solver/exact/instructions.h"

/* For each colour, count the arcs of a route that lack it, up to this many.
 * The route's obstacles are the sum of the k smallest counts. */
#define MOST_OBSTACLES 3

/* Colours are scarce once there is an obstacle for every so many arcs. */
#define ARCS_PER_OBSTACLE 3

/* Returns the arc from 'node' that is on a shortest way to the target and gets
 * nearest to it, as A* would choose; or NO_ID if none gets nearer. */
static ALWAYS_INLINE uint32_t
next_arc(const struct bounds *bounds, uint32_t node)
{
    const struct graph *graph = bounds->graph;
    const int64_t *left = bounds->cost_left;
    int64_t best_cost = 0;
    uint32_t best = NO_ID;

    for (uint32_t arc = graph->first_out[node];
         arc < graph->first_out[node + 1]; arc++) {
        int64_t cost = bounds_arc_cost(bounds, arc);
        if (left[graph->head[arc]] == left[node] - cost && cost > best_cost) {
            best_cost = cost;
            best = arc;
        }
    }
    return best;
}

/* Adds 'arc' to a route.  'within[i]' holds the colours that at most i of its
 * arcs lack.  Returns its obstacles for 'k' colours. */
static ALWAYS_INLINE unsigned
add_arc(const struct bounds *bounds, size_t n_words, uint32_t arc, unsigned k,
        uint64_t within[MOST_OBSTACLES][COLOURS_MAX_WORDS])
{
    const uint64_t *free = bounds->mask.occupancy->free + arc * n_words;
    unsigned n_obstacles = 0;

#pragma GCC unroll 4
    for (unsigned i = MOST_OBSTACLES; i--;) {
        colours_and(within[i], within[i], free, n_words);
        if (i) {
            colours_or(within[i], within[i], within[i - 1], n_words);
        }
        unsigned n = colours_count(within[i], n_words);
        n_obstacles += n < k ? k - n : 0;
    }
    return n_obstacles;
}

static ALWAYS_INLINE void
follow(struct shortest_route *route, const struct bounds *bounds, unsigned k,
       size_t n_words)
{
    const struct graph *graph = bounds->graph;
    const struct problem *problem = bounds->search->problem;
    uint64_t within[MOST_OBSTACLES][COLOURS_MAX_WORDS];
    unsigned n_obstacles = 0;

    for (unsigned i = 0; i < MOST_OBSTACLES; i++) {
        memset(within[i], 0xff, n_words * sizeof(uint64_t));
    }

    route->n_arcs = 0;
    for (uint32_t node = problem->source; node != problem->target;) {
        uint32_t arc = next_arc(bounds, node);
        if (arc == NO_ID || route->n_arcs == SHORTEST_ROUTE_MAX_ARCS) {
            route->verdict = SHORTEST_ROUTE_FAILS;
            return;
        }
        route->arcs[route->n_arcs++] = arc;
        n_obstacles = add_arc(bounds, n_words, arc, k, within);
        if (n_obstacles * ARCS_PER_OBSTACLE >= route->n_arcs) {
            route->verdict = SHORTEST_ROUTE_SCARCE;
            return;
        }
        node = graph->head[arc];
    }
    route->verdict = n_obstacles ? SHORTEST_ROUTE_FAILS : SHORTEST_ROUTE_FITS;
}

static WITH_AVX2 void
follow_two_words(struct shortest_route *route, const struct bounds *bounds,
                 unsigned k)
{
    follow(route, bounds, k, 2);
}

static WITH_AVX2 void
follow_any_width(struct shortest_route *route, const struct bounds *bounds,
                 unsigned k)
{
    follow(route, bounds, k, bounds->graph->n_words);
}

void
shortest_route_follow(struct shortest_route *route, const struct bounds *bounds,
                      unsigned k)
{
    if (!has_avx2()) {
        follow(route, bounds, k, bounds->graph->n_words);
    } else if (bounds->graph->n_words == 2) {
        follow_two_words(route, bounds, k);
    } else {
        follow_any_width(route, bounds, k);
    }
}

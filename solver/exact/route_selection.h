/* Chooses the cheapest routes from a list that carry the request's colours
 * between them.  route_enumeration.h makes the list, and says why two routes
 * count as overlapping only where they share a tracked resource.
 *
 * This is a depth-first branch and bound for a covering problem, exponential in
 * the number of paths.  It picks next the route that adds the most colours.  It
 * prunes by what the remaining routes could add, and by a Lagrangian bound that
 * puts a price on each colour that is still missing. */
#ifndef SOLVER_EXACT_ROUTE_SELECTION_H
#define SOLVER_EXACT_ROUTE_SELECTION_H

#include "solver/exact/coverage.h"
#include "solver/exact/incumbent.h"

struct route_list {
    struct listed_route *routes;
    uint32_t n, capacity;
    int64_t least_cost; /* Of any route, listed or not. */
    uint64_t exclusive; /* The tracked resources that no two paths may share. */

    /* By colour: the most paths that can take it.  NULL if that is not known.
     */
    const uint8_t *max_uses;
};

/* Start from a cost of UNREACHED. */
struct route_selection {
    int64_t cost;
    unsigned n;
    struct listed_route routes[PATHS_MAX];
    path_set overlapping[PATHS_MAX]; /* As far as the list shows. */
};

struct route_selector;

/* Returns NULL at a limit. */
struct route_selector *route_selector_create(struct incumbent *);

/* Lowers 'best' to the cheapest selection from 'list' that beats it and the
 * incumbent, and offers the incumbent each one that it improves to.  Returns
 * false if the search's work reaches 'stop_at' first, or at a limit. */
bool route_selector_run(struct route_selector *, const struct route_list *list,
                        uint64_t stop_at, struct route_selection *best);

/* Returns a lower bound on an answer of 'n_paths' paths, of which one costs
 * 'cost' and none less than the list's least. */
int64_t route_selection_bound(const struct incumbent *,
                              const struct route_list *, unsigned n_paths,
                              int64_t cost);

#endif

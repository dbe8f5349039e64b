#include "solver/exact/path_search.h"

#include "solver/exact/tuning.h"

/* Beyond these, try_shortest() leaves the route to the search. */
#define SHORTEST_MAX_ARCS 64
#define SHORTEST_MAX_DEGREE 16

bool
path_search_init(struct path_search *path_search, struct search *search,
                 const int64_t *cost)
{
    path_search->exact = (struct labels){.bounds = &path_search->bounds};
    path_search->beam.bounds = NULL;
    path_search->on_slow = NULL;
    path_search->off_route = NULL;
    path_search->colour_bound.final = false;
    if (!bounds_init(&path_search->bounds, search, cost)) {
        return false;
    }
    path_search->start = search->work;
    path_search->next_improvement = search->work + exact_tuning.improve_after;
    path_search->next_slow_call =
        search->work + exact_tuning.slow_after + search->graph->n_arcs;
    return true;
}

const struct route *
path_search_trace(struct path_search *path_search, const struct labels *labels)
{
    const struct label_store *store = &labels->store;
    const struct label *goal = label_get(store, labels->goal);
    uint32_t n_steps = 0, n_sites = 0;

    for (const struct label *at = goal; at->parent != NO_ID;
         at = label_get(store, at->parent)) {
        n_steps++;
        n_sites += at->arc == LABEL_REGENERATES;
    }
    uint32_t *arcs =
        search_alloc(path_search->bounds.search, n_steps, sizeof *arcs);
    if (!arcs) {
        return NULL;
    }

    uint32_t n_arcs = n_steps - n_sites, *sites = arcs + n_arcs;
    struct path path = {
        .arcs = arcs,
        .n_arcs = n_arcs,
        .regenerated_after = sites,
        .n_regenerations = (uint16_t) n_sites,
    };
    for (const struct label *at = goal; at->parent != NO_ID;
         at = label_get(store, at->parent)) {
        if (at->arc == LABEL_REGENERATES) {
            sites[--n_sites] = n_arcs;
        } else {
            arcs[--n_arcs] = at->arc;
        }
    }
    return route_create(&path_search->bounds, &path, labels->query.colour_bans);
}

/* Spends about 'work' on a closer lower bound.  Returns true if it changed. */
static bool
improve_bounds(struct path_search *path_search, uint64_t work)
{
    struct bounds *bounds = &path_search->bounds;
    const struct graph *graph = bounds->graph;
    const struct problem *problem = bounds->search->problem;
    uint64_t degree = graph->n_arcs / graph->n_nodes;
    bool colours_matter = problem->colours > 1 && !problem->contiguous;

    /* In a dense graph, all is near for a search that ignores colours, whereas
     * even a low colour bound cuts a search off half way. */
    if (colours_matter && bounds->least > 1
        && degree >= exact_tuning.dense_degree
        && degree * degree >= graph->n_nodes) {
        return work >= graph->n_nodes / 16
               && colour_bound_build(&path_search->colour_bound, bounds, work);
    }
    if (bounds->complete) {
        return colours_matter
               && work >= exact_tuning.colour_bound_per_slot * graph->n_arcs
                              * graph->n_colours
               && colour_bound_build(&path_search->colour_bound, bounds, work);
    }
    return bounds_improve(bounds, work);
}

/* Gives the bounds, and the beam searches, a share of the work done so far. */
static void
share_out_work(struct path_search *path_search)
{
    struct search *search = path_search->bounds.search;
    uint64_t spent = search->work - path_search->start;

    if (search->work >= path_search->next_improvement) {
        if (improve_bounds(path_search, spent / 2)) {
            labels_rebound(&path_search->exact);
        }
        path_search->next_improvement = search->work + spent;
    }
    if (search->work >= path_search->next_slow_call) {
        if (path_search->on_slow) {
            path_search->on_slow(path_search->context, spent / 4);
        }
        path_search->next_slow_call = search->work + spent;
    }
}

/* Returns the arc from 'node' that is on a shortest way to the target and gets
 * nearest to it, as A* would choose; or NO_ID if none gets nearer. */
static uint32_t
shortest_way_from(const struct bounds *bounds, uint32_t node)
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

/* Most requests fit on their shortest route, which the table of distances gives
 * without a search.  Returns that route if it meets 'query', else NULL. */
static const struct route *
try_shortest(struct path_search *path_search, const struct query *query)
{
    const struct bounds *bounds = &path_search->bounds;
    const struct graph *graph = bounds->graph;
    struct search *search = bounds->search;
    uint32_t node = search->problem->source;
    uint32_t arcs[SHORTEST_MAX_ARCS], n = 0;

    if (bounds->distance || bounds->stage_at || bounds->regeneration_cost
        || query->allowed || query->requirements || query->banned_arcs
        || graph->n_arcs > SHORTEST_MAX_DEGREE * graph->n_nodes
        || bounds->cost_left[node] > query->max_cost) {
        return NULL;
    }
    for (; node != search->problem->target; node = graph->head[arcs[n++]]) {
        uint32_t arc = shortest_way_from(bounds, node);
        if (arc == NO_ID || n == SHORTEST_MAX_ARCS
            || (bounds->mask.bidirectional && graph->reverse[arc] == NO_ID)) {
            return NULL;
        }
        /* A request that is far too wide already shows it on the first arc. */
        if (!n && query->k > 1
            && colours_count(occupancy_free(search->occupancy, arc),
                             graph->n_words)
                   < query->k) {
            return NULL;
        }
        arcs[n] = arc;
    }

    uint32_t *kept = search_alloc(search, n, sizeof *kept);
    if (!kept || !search_spend(search, n)) {
        return NULL;
    }
    struct path path = {.arcs = memcpy(kept, arcs, n * sizeof *arcs),
                        .n_arcs = n};
    const struct route *route = path_search_along(path_search, &path);
    return route && route->width >= query->k ? route : NULL;
}

static const struct route *
find_cheapest(struct path_search *path_search, const struct query *query)
{
    for (;; query = NULL) {
        uint64_t pause_at =
            path_search->next_improvement < path_search->next_slow_call
                ? path_search->next_improvement
                : path_search->next_slow_call;
        enum progress progress =
            labels_run(&path_search->exact, query, pause_at);
        if (progress != PROGRESS_PAUSED) {
            return progress == PROGRESS_FOUND
                       ? path_search_trace(path_search, &path_search->exact)
                       : NULL;
        }
        share_out_work(path_search);
        if (path_search->bounds.search->limit) {
            return NULL;
        }
    }
}

/* Watches the nodes that 'route' enters twice.  Returns false if there are
 * none, or at a limit. */
static bool
watch_loops(struct bounds *bounds, const struct route *route)
{
    const uint32_t *head = bounds->graph->head;
    uint32_t n_before = bounds->n_watched;

    if (!bounds->watched) {
        bounds->watched = search_alloc(bounds->search, bounds->graph->n_nodes,
                                       sizeof *bounds->watched);
    }
    for (uint32_t i = 0;
         i < route->n_arcs && search_spend(bounds->search, i / 8); i++) {
        uint32_t node = head[route->arcs[i]];
        unsigned n_visits = 0;
        for (uint32_t j = 0; j <= i; j++) {
            n_visits += head[route->arcs[j]] == node;
        }
        if (n_visits == 2) {
            bounds->watched[bounds->n_watched++] = node;
        }
    }
    return bounds->n_watched > n_before && !bounds->search->limit;
}

const struct route *
path_search_find(struct path_search *path_search, const struct query *query)
{
    struct bounds *bounds = &path_search->bounds;
    const struct route *route = try_shortest(path_search, query);

    if (route) {
        return route;
    }
    route = find_cheapest(path_search, query);
    if (!bounds->regeneration_cost) {
        return route;
    }
    while (route && watch_loops(bounds, route)) {
        route = find_cheapest(path_search, query);
    }
    return bounds->search->limit ? NULL : route;
}

const struct route *
path_search_along(struct path_search *path_search, const struct path *path)
{
    struct bounds *bounds = &path_search->bounds;
    struct search *search = bounds->search;
    size_t bytes = colours_words(bounds->graph->n_arcs) * sizeof(uint64_t);

    if (!bounds->regeneration_cost) {
        return additive_allows(&bounds->additive, search, path->arcs,
                               path->n_arcs)
                   ? route_create(bounds, path, NULL)
                   : NULL;
    }

    if (!path_search->off_route) {
        path_search->off_route = search_alloc(search, 1, bytes);
    }
    if (!path_search->off_route
        || !search_fill(search, path_search->off_route, bytes, 0xff)) {
        return NULL;
    }
    for (uint32_t i = 0; i < path->n_arcs; i++) {
        colours_remove(path_search->off_route, path->arcs[i]);
    }
    struct query query = {
        .k = bounds->least,
        .max_cost = COST_BEYOND - 1,
        .banned_arcs = path_search->off_route,
    };
    if (labels_run(&path_search->exact, &query, UINT64_MAX) != PROGRESS_FOUND) {
        return NULL;
    }
    return path_search_trace(path_search, &path_search->exact);
}

const struct route *
path_search_beam(struct path_search *path_search, const struct query *query,
                 uint64_t stop_at)
{
    if (!path_search->beam.bounds) {
        path_search->beam = (struct labels){.bounds = &path_search->bounds};
    }
    return labels_run(&path_search->beam, query, stop_at) == PROGRESS_FOUND
               ? path_search_trace(path_search, &path_search->beam)
               : NULL;
}

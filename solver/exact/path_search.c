#include "solver/exact/path_search.h"

#include "solver/exact/shortest_route.h"
#include "solver/exact/tuning.h"

/* Beyond this, try_shortest() leaves the route to the search. */
#define SHORTEST_MAX_DEGREE 16

bool
path_search_init(struct path_search *path_search, struct search *search,
                 const int64_t *cost)
{
    path_search->exact = (struct labels){.bounds = &path_search->bounds};
    path_search->beam.bounds = NULL;
    path_search->on_slow = NULL;
    path_search->off_route = NULL;
    path_search->two_ended.on_route = NULL;
    path_search->two_ended.forward = &path_search->exact;
    path_search->two_ended.backward = NULL;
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

/* Gives the bounds, and the beam searches, a share of the work done so far.
 * Returns false at a limit. */
static bool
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
        /* For one path, the search from both ends finds early answers too. */
        bool finds_early_answers =
            path_search->two_ended.backward && search->problem->max_paths == 1;
        if (path_search->on_slow) {
            path_search->on_slow(path_search->context,
                                 finds_early_answers ? spent / 16 : spent / 4);
        }
        path_search->next_slow_call = search->work + spent;
    }
    return !search->limit;
}

/* Returns the shortest route if it meets 'query', else NULL.  Sets
 * '*scarce_after' as two_ended_start() takes it. */
static const struct route *
try_shortest(struct path_search *path_search, const struct query *query,
             uint32_t *scarce_after)
{
    const struct bounds *bounds = &path_search->bounds;
    const struct graph *graph = bounds->graph;
    struct search *search = bounds->search;
    struct shortest_route shortest;

    *scarce_after = 0;
    if (bounds->distance || bounds->stage_at || bounds->regeneration_cost
        || query->allowed || query->requirements || query->banned_arcs
        || graph->n_arcs > SHORTEST_MAX_DEGREE * graph->n_nodes
        || bounds->cost_left[search->problem->source] > query->max_cost) {
        return NULL;
    }
    shortest_route_follow(&shortest, bounds, query->k);
    if (!search_spend(search, shortest.n_arcs)
        || shortest.verdict != SHORTEST_ROUTE_FITS) {
        if (shortest.verdict == SHORTEST_ROUTE_SCARCE) {
            *scarce_after = shortest.n_arcs;
        }
        return NULL;
    }

    uint32_t *arcs = search_alloc(search, shortest.n_arcs, sizeof *arcs);
    if (!arcs) {
        return NULL;
    }
    for (uint32_t i = 0; i < shortest.n_arcs; i++) {
        arcs[i] = shortest.arcs[i];
        if (bounds->mask.bidirectional && graph->reverse[arcs[i]] == NO_ID) {
            return NULL;
        }
    }
    struct path path = {.arcs = arcs, .n_arcs = shortest.n_arcs};
    const struct route *route = path_search_along(path_search, &path);
    return route && route->width >= query->k ? route : NULL;
}

static const struct route *
find_cheapest(struct path_search *path_search, const struct query *query,
              uint32_t scarce_after)
{
    struct two_ended *two_ended = &path_search->two_ended;
    enum progress progress;

    if (!two_ended_start(two_ended, query, scarce_after)) {
        return NULL;
    }
    do {
        uint64_t pause_at =
            path_search->next_improvement < path_search->next_slow_call
                ? path_search->next_improvement
                : path_search->next_slow_call;
        progress = two_ended_run(two_ended, pause_at);
    } while (progress == PROGRESS_PAUSED && share_out_work(path_search));

    if (progress == PROGRESS_FOUND) {
        return path_search_trace(path_search, &path_search->exact);
    }

    /* If a callback has lowered 'max_cost' further, the routes between that and
     * the best one were not searched. */
    const struct route *best = two_ended->best;
    bool is_cheapest = progress == PROGRESS_NONE && best
                       && best->cost - 1 == path_search->exact.query.max_cost;
    return is_cheapest ? best : NULL;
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
    uint32_t scarce_after;
    const struct route *route = try_shortest(path_search, query, &scarce_after);

    if (route) {
        return route;
    }
    route = find_cheapest(path_search, query, scarce_after);
    if (!bounds->regeneration_cost) {
        return route;
    }
    while (route && watch_loops(bounds, route)) {
        route = find_cheapest(path_search, query, scarce_after);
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
    if (!labels_start(&path_search->exact, &query)
        || labels_run(&path_search->exact, UINT64_MAX) != PROGRESS_FOUND) {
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
    if (!labels_start(&path_search->beam, query)
        || labels_run(&path_search->beam, stop_at) != PROGRESS_FOUND) {
        return NULL;
    }
    return path_search_trace(path_search, &path_search->beam);
}

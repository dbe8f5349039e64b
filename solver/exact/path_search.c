#include "solver/exact/path_search.h"

#include "solver/exact/tuning.h"

bool
path_search_init(struct path_search *path_search, struct search *search,
                 const int64_t *cost)
{
    path_search->exact = (struct labels){.bounds = &path_search->bounds};
    path_search->beam.bounds = NULL;
    path_search->on_slow = NULL;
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
path_search_route(struct path_search *path_search, const uint32_t *arcs,
                  uint32_t n_arcs)
{
    const struct bounds *bounds = &path_search->bounds;
    const struct occupancy *occupancy = bounds->mask.occupancy;
    size_t n_words = bounds->graph->n_words;
    struct route *route = search_alloc(
        bounds->search, 1, sizeof *route + n_words * sizeof(uint64_t));
    if (!route) {
        return NULL;
    }

    *route = (struct route){.arcs = arcs, .n_arcs = n_arcs};
    colours_fill(route->colours, bounds->graph->n_colours);
    if (bounds->mask.allowed) {
        colours_and(route->colours, route->colours, bounds->mask.allowed,
                    n_words);
    }
    for (uint32_t i = 0; i < n_arcs; i++) {
        route->cost += bounds_arc_cost(bounds, arcs[i]);
        colours_and(route->colours, route->colours,
                    occupancy_free(occupancy, arcs[i]), n_words);
        if (bounds->mask.bidirectional) {
            colours_and(
                route->colours, route->colours,
                occupancy_free(occupancy, bounds->graph->reverse[arcs[i]]),
                n_words);
        }
    }
    route->width = mask_width(bounds->search, route->colours);
    bounds->search->work += 2 + n_arcs * (1 + n_words) / 4;
    return route;
}

const struct route *
path_search_trace(struct path_search *path_search, const struct labels *labels)
{
    const struct label *goal = labels_get(labels, labels->goal);
    uint32_t n = 0;

    for (const struct label *at = goal; at->parent != NO_ID;
         at = labels_get(labels, at->parent)) {
        n++;
    }
    uint32_t *arcs = search_alloc(path_search->bounds.search, n, sizeof *arcs);
    if (!arcs) {
        return NULL;
    }
    const struct label *at = goal;
    for (uint32_t i = n; i--; at = labels_get(labels, at->parent)) {
        arcs[i] = at->arc;
    }
    return path_search_route(path_search, arcs, n);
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

const struct route *
path_search_find(struct path_search *path_search, const struct query *query)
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

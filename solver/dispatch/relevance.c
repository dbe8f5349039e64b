#include "solver/dispatch/relevance.h"

#include "solver/additive.h"
#include "solver/dijkstra.h"
#include "solver/mask.h"

struct relevance {
    struct search *search;
    struct ids stops;
    uint64_t *map;      /* The arcs that are not ruled out yet. */
    uint64_t *is_fixed; /* A map of the nodes that are ends or stops. */

    uint32_t from, to; /* The ends of the stage in question. */
    struct dijkstra forward, backward;
};

static bool
is_in_stage(const void *r_, uint32_t arc)
{
    const struct relevance *r = r_;
    uint32_t tail = r->search->graph->tail[arc];
    uint32_t head = r->search->graph->head[arc];

    return colours_has(r->map, arc)
           && (tail == r->from || !colours_has(r->is_fixed, tail))
           && (head == r->to || !colours_has(r->is_fixed, head));
}

/* Turns to 'stage' and measures it from its start.  Returns its least sum, at
 * most COST_BEYOND. */
static int64_t
enter_stage(struct relevance *r, size_t stage)
{
    const struct problem *problem = r->search->problem;

    r->from = stage ? r->stops.ids[stage - 1] : problem->source;
    r->to = stage < r->stops.n ? r->stops.ids[stage] : problem->target;
    if (!dijkstra_run(&r->forward, r->search, r->from, NO_ID)
        || r->forward.distance[r->to] == UNREACHED) {
        return COST_BEYOND;
    }
    return r->forward.distance[r->to];
}

/* Keeps the arcs on some way that keeps 'bound'.  Returns false at a limit. */
static bool
keep_within(struct relevance *r, const struct additive_bound *bound)
{
    const struct graph *graph = r->search->graph;
    uint64_t *kept = search_alloc_filled(
        r->search, colours_words(graph->n_arcs), sizeof *kept, 0);
    int64_t slack = bound->max;

    r->forward.cost = r->backward.cost = bound->per_arc;
    for (size_t stage = 0; stage <= r->stops.n && slack >= 0; stage++) {
        slack -= enter_stage(r, stage);
    }
    for (size_t stage = 0; stage <= r->stops.n && slack >= 0; stage++) {
        int64_t most = enter_stage(r, stage) + slack;
        if (!dijkstra_run(&r->backward, r->search, r->to, NO_ID)
            || !search_spend(r->search, graph->n_arcs / 2)) {
            return false;
        }
        for (uint32_t arc = 0; arc < graph->n_arcs; arc++) {
            int64_t before = r->forward.distance[graph->tail[arc]];
            int64_t after = r->backward.distance[graph->head[arc]];
            if (before != UNREACHED && after != UNREACHED && is_in_stage(r, arc)
                && before + additive_on_arc(bound, arc) + after <= most) {
                colours_add(kept, arc);
            }
        }
    }
    r->map = kept;
    return !r->search->limit;
}

static bool
find(struct relevance *r, bool closed_too)
{
    struct search *search = r->search;
    const struct graph *graph = search->graph;
    const struct problem *problem = search->problem;
    struct additive_bounds bounds;
    struct mask mask;

    r->map = search_alloc_filled(search, colours_words(graph->n_arcs),
                                 sizeof *r->map, 0);
    r->is_fixed = search_alloc_filled(search, colours_words(graph->n_nodes),
                                      sizeof *r->is_fixed, 0);
    if (!mask_init(&mask, search) || !search_spend(search, graph->n_arcs / 4)) {
        return false;
    }
    for (uint32_t arc = 0; arc < graph->n_arcs; arc++) {
        if (!mask_excludes(&mask, arc)
            && (closed_too || !search->occupancy->closed[graph->link[arc]])) {
            colours_add(r->map, arc);
        }
    }
    colours_add(r->is_fixed, problem->source);
    colours_add(r->is_fixed, problem->target);
    for (size_t i = 0; i < r->stops.n; i++) {
        colours_add(r->is_fixed, r->stops.ids[i]);
    }

    /* A bound that no path can reach only asks that there be a way. */
    bool ok = keep_within(r, &(struct additive_bound){.max = COST_BEYOND - 1});
    additive_list(&bounds, graph, problem);
    for (unsigned i = 0; ok && i < bounds.n; i++) {
        struct additive_bound *bound = &bounds.rows[i];
        if (bound->max != ADDITIVE_NO_MAX) {
            bound->max *=
                bound->per_segment ? problem->max_regenerators + 1 : 1;
            ok = keep_within(r, bound);
        }
    }
    return ok;
}

const uint64_t *
relevance_find(struct search *search, const struct problem *problem,
               bool closed_too)
{
    const struct problem *own = search->problem;
    struct relevance r = {
        .search = search,
        .stops = problem_stops(problem),
        .forward = {.usable = is_in_stage, .context = &r},
        .backward = {.backward = true, .usable = is_in_stage, .context = &r},
    };

    search->problem = problem;
    bool ok = find(&r, closed_too);
    search->problem = own;
    return ok ? r.map : NULL;
}

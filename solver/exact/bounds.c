/* The bounds come from the cheapest source that serves.  A small graph has a
 * table of distances, which ignores the colours.  Failing that, or once a
 * search proves slow, Dijkstra's algorithm runs back from the target over the
 * arcs that have enough colours, a little at a time: a node that it has not
 * settled is at least 'radius' away.  Last comes colour_bound.h. */
#include "solver/exact/bounds.h"

#include <string.h>

#include "solver/dijkstra.h"
#include "solver/exact/tuning.h"

bool
bounds_usable(const struct bounds *bounds, uint32_t arc)
{
    const struct mask *mask = &bounds->mask;
    size_t n_words = bounds->graph->n_words;
    const uint64_t *colours = occupancy_free(mask->occupancy, arc);
    uint64_t masked[COLOURS_MAX_WORDS];

    for (unsigned i = 0; i < bounds->additive.n; i++) {
        const struct additive_bound *bound = &bounds->additive.rows[i];
        if (additive_on_arc(bound, arc) > bound->max) {
            return false;
        }
    }
    if (mask->has_lists || mask->allowed || mask->ports_of
        || mask->bidirectional) {
        mask_colours(mask, arc, masked);
        colours = masked;
    }
    if (bounds->least == 1) {
        return colours_any(colours, n_words);
    }
    if (!bounds->search->problem->contiguous) {
        return colours_count(colours, n_words) >= bounds->least;
    }
    colours_copy(masked, colours, n_words);
    colours_keep_run_starts(masked, n_words, bounds->least);
    return colours_any(masked, n_words);
}

bool
bounds_map_excluded(const struct bounds *bounds, uint64_t *map)
{
    size_t n_words = colours_words(bounds->graph->n_arcs);

    if (!bounds->mask.excluded) {
        return search_fill(bounds->search, map, n_words * sizeof *map, 0);
    }
    colours_copy(map, bounds->mask.excluded, n_words);
    return search_spend(bounds->search, n_words / 16);
}

/* Relaxes a batch of the arcs into 'node', from in_arcs[at] on. */
static bool
relax_batch(struct bounds *bounds, uint32_t node, uint32_t at)
{
    const struct graph *graph = bounds->graph;
    uint32_t end = graph->first_in[node + 1];
    uint32_t pause = bounds_batch_end(bounds, graph->first_in[node], at, end);
    int64_t base = bounds->distance[node];

    if (!search_spend(bounds->search,
                      3 + bounds_backward_work(bounds, pause - at))) {
        return false;
    }
    for (; at < pause; at++) {
        uint32_t arc = graph->in_arcs[at];
        uint32_t tail = graph->tail[arc];
        int64_t distance = base + bounds_arc_cost(bounds, arc);
        if (distance < bounds->distance[tail] && bounds_usable(bounds, arc)) {
            bounds->distance[tail] = distance;
            heap_push(bounds->search, &bounds->frontier,
                      (struct heap_item){distance, 0, tail});
        }
    }
    if (pause < end) {
        int64_t key = base + bounds->cost[graph->in_arcs[pause]];
        heap_push(bounds->search, &bounds->frontier,
                  (struct heap_item){key, pause, node});
    }
    return !bounds->search->limit;
}

/* Runs Dijkstra's algorithm for about 'work', or until it settles 'goal'.  An
 * entry's 'tie' is where to resume in in_arcs, or 0 for a node to settle. */
static bool
widen(struct bounds *bounds, uint64_t work, uint32_t goal)
{
    struct search *search = bounds->search;
    uint64_t stop_at = search->work + work;

    if (!bounds->distance) {
        uint32_t target = search->problem->target;
        bounds->distance = search_alloc_filled(search, bounds->graph->n_nodes,
                                               sizeof *bounds->distance, 0x7f);
        if (!bounds->distance
            || !heap_push(search, &bounds->frontier,
                          (struct heap_item){.id = target})) {
            return false;
        }
        bounds->distance[target] = 0;
    }

    while (bounds->frontier.n && search->work < stop_at
           && bounds->frontier.items[0].id != goal) {
        struct heap_item item = heap_pop(&bounds->frontier);
        if ((item.tie || item.key == bounds->distance[item.id])
            && !relax_batch(bounds, item.id,
                            item.tie ? item.tie
                                     : bounds->graph->first_in[item.id])) {
            return false;
        }
    }
    bounds->complete = !bounds->frontier.n;
    bounds->cost_left = bounds->distance;
    bounds->radius =
        bounds->complete ? COST_BEYOND : bounds->frontier.items[0].key;
    return true;
}

bool
bounds_improve(struct bounds *bounds, uint64_t work)
{
    const struct graph *graph = bounds->graph;
    const struct problem *problem = bounds->search->problem;

    if (bounds->distance) {
        /* Until the source is settled, a search has little to steer by. */
        return bounds->distance[problem->source] > bounds->radius
                   ? widen(bounds, 8 * work, problem->source)
                   : widen(bounds, work, NO_ID);
    }
    /* Only a whole run is sure to be no worse than the table. */
    return work >= exact_tuning.dijkstra_per_arc * graph->n_arcs
           && widen(bounds, UINT32_MAX, NO_ID);
}

static bool
is_usable(const void *bounds, uint32_t arc)
{
    return bounds_usable(bounds, arc);
}

const int64_t *
bounds_measure(const struct bounds *bounds, uint32_t root, bool backward)
{
    struct dijkstra dijkstra = {
        .cost = bounds->cost,
        .backward = backward,
        .usable = is_usable,
        .context = bounds,
    };
    return dijkstra_run(&dijkstra, bounds->search, root, NO_ID)
               ? dijkstra.distance
               : NULL;
}

static const int64_t *
table_for(const struct graph *graph, const int64_t *cost)
{
    if (cost == graph->weight) {
        return graph->least_weight;
    }
    return cost ? NULL : graph->least_hops;
}

/* Sets up the stages.  Returns false at a limit, or if a node comes twice. */
static bool
plan_stages(struct bounds *bounds, struct ids stops)
{
    const struct problem *problem = bounds->search->problem;
    uint32_t n_nodes = bounds->graph->n_nodes;

    if (stops.n >= NO_ID / n_nodes) {
        search_stop(bounds->search, LIMIT_MEMORY);
        return false;
    }
    bounds->n_stages = (uint32_t) stops.n + 1;
    bounds->n_states = bounds->n_stages * n_nodes;
    bounds->stage_at = search_alloc_filled(bounds->search, n_nodes,
                                           sizeof *bounds->stage_at, 0xff);
    if (!bounds->stage_at) {
        return false;
    }
    bounds->stage_at[problem->source] = bounds->n_stages;
    bounds->stage_at[problem->target] = bounds->n_stages - 1;
    for (uint32_t stage = 0; stage < stops.n; stage++) {
        if (bounds->stage_at[stops.ids[stage]] != NO_ID) {
            return false;
        }
        bounds->stage_at[stops.ids[stage]] = stage;
    }
    return true;
}

/* Sets the cost of a regeneration.  Returns false at a limit, or having failed
 * the solve if costs could overflow. */
static bool
price_regenerations(struct bounds *bounds)
{
    struct search *search = bounds->search;
    const struct problem *problem = search->problem;
    const struct graph *graph = bounds->graph;
    int64_t dearest = bounds->sorted ? graph->max_weight : 0;

    for (uint32_t arc = 0; !bounds->sorted && arc < graph->n_arcs; arc++) {
        int64_t cost = bounds_arc_cost(bounds, arc);
        dearest = cost > dearest ? cost : dearest;
    }
    bounds->regeneration_cost =
        dearest * graph->n_nodes * problem->max_paths + 1;

    int64_t most_segments = (int64_t) problem->max_paths * SEGMENTS_MAX;
    if (bounds->regeneration_cost
        > COST_BEYOND / most_segments / problem->colours) {
        search->answer->outcome = OUTCOME_FAILED;
        search->answer->failure = "the weights are too large for regenerators";
        return false;
    }
    return search_spend(search, graph->n_arcs / 16);
}

bool
bounds_init(struct bounds *bounds, struct search *search, const int64_t *cost)
{
    const struct problem *problem = search->problem;
    const struct graph *graph = search->graph;
    const int64_t *table = table_for(graph, cost);
    struct ids stops = problem_stops(problem);

    /* The list of additive bounds is large, and additive_list() sets it. */
    memset(bounds, 0, offsetof(struct bounds, additive));
    bounds->search = search;
    bounds->graph = graph;
    bounds->cost = cost;
    bounds->table = table;
    bounds->sorted = cost == graph->weight;
    bounds->least =
        problem->protect || problem->max_paths == 1 ? problem->colours : 1;
    bounds->n_stages = 1;
    bounds->n_states = graph->n_nodes;
    bounds->radius = COST_BEYOND;
    if (!mask_init(&bounds->mask, search)
        || (stops.n && !plan_stages(bounds, stops))) {
        return false;
    }

    if (problem->max_regenerators && !price_regenerations(bounds)) {
        return false;
    }
    struct arc_filter filter = {is_usable, bounds};
    additive_list(&bounds->additive, graph, problem);
    if (!additive_measure(&bounds->additive, search, stops, filter)) {
        return false;
    }
    if (stops.n || table) {
        bounds->cost_left =
            distances_to_target(search, cost, table, stops, filter);
        bounds->complete = stops.n > 0;
    } else {
        widen(bounds, exact_tuning.first_bounds, problem->source);
    }
    return !search->limit;
}

/* The bounds come from the cheapest source that serves.  A small graph has a
 * table of distances, which ignores the colours.  Failing that, or once a
 * search proves slow, Dijkstra's algorithm runs back from the target over the
 * arcs that have enough colours, a little at a time: a node that it has not
 * settled is at least 'radius' away.  Last come the stairs. */
#include "solver/exact/bounds.h"

#include "solver/dijkstra.h"
#include "solver/exact/tuning.h"

bool
terrain_usable(const struct terrain *terrain, uint32_t arc)
{
    const struct mask *mask = &terrain->mask;
    size_t n_words = terrain->graph->n_words;
    const uint64_t *colours = occupancy_free(mask->occupancy, arc);
    uint64_t masked[COLOURS_MAX_WORDS];

    if (mask->has_lists || mask->allowed || mask->bidirectional) {
        mask_colours(mask, arc, masked);
        colours = masked;
    }
    if (terrain->least == 1) {
        return colours_any(colours, n_words);
    }
    if (!terrain->search->problem->contiguous) {
        return colours_count(colours, n_words) >= terrain->least;
    }
    colours_copy(masked, colours, n_words);
    colours_keep_run_starts(masked, n_words, terrain->least);
    return colours_any(masked, n_words);
}

bool
terrain_map_excluded(const struct terrain *t, uint64_t *map)
{
    size_t n_words = colours_words(t->graph->n_arcs);

    if (!t->mask.excluded) {
        return search_fill(t->search, map, n_words * sizeof *map, 0);
    }
    colours_copy(map, t->mask.excluded, n_words);
    return search_spend(t->search, n_words / 16);
}

/* Relaxes a batch of the arcs into 'node', from in_arcs[at] on. */
static bool
relax_batch(struct terrain *t, uint32_t node, uint32_t at)
{
    const struct graph *graph = t->graph;
    uint32_t end = graph->first_in[node + 1];
    uint32_t pause = terrain_batch_end(t, graph->first_in[node], at, end);
    int64_t base = t->distance[node];

    if (!search_spend(t->search, 3 + terrain_backward_work(t, pause - at))) {
        return false;
    }
    for (; at < pause; at++) {
        uint32_t arc = graph->in_arcs[at];
        uint32_t tail = graph->tail[arc];
        int64_t distance = base + terrain_arc_cost(t, arc);
        if (distance < t->distance[tail] && terrain_usable(t, arc)) {
            t->distance[tail] = distance;
            heap_push(t->search, &t->frontier,
                      (struct heap_item){distance, 0, tail});
        }
    }
    if (pause < end) {
        int64_t key = base + t->cost[graph->in_arcs[pause]];
        heap_push(t->search, &t->frontier,
                  (struct heap_item){key, pause, node});
    }
    return !t->search->limit;
}

/* Runs Dijkstra's algorithm for about 'work', or until it settles 'goal'.  An
 * entry's 'tie' is where to resume in in_arcs, or 0 for a node to settle. */
static bool
widen(struct terrain *t, uint64_t work, uint32_t goal)
{
    struct search *search = t->search;
    uint64_t stop_at = search->work + work;

    if (!t->distance) {
        uint32_t target = search->problem->target;
        t->distance = search_alloc_filled(search, t->graph->n_nodes,
                                          sizeof *t->distance, 0x7f);
        if (!t->distance
            || !heap_push(search, &t->frontier,
                          (struct heap_item){.id = target})) {
            return false;
        }
        t->distance[target] = 0;
    }

    while (t->frontier.n && search->work < stop_at
           && t->frontier.items[0].id != goal) {
        struct heap_item item = heap_pop(&t->frontier);
        if ((item.tie || item.key == t->distance[item.id])
            && !relax_batch(t, item.id,
                            item.tie ? item.tie
                                     : t->graph->first_in[item.id])) {
            return false;
        }
    }
    t->complete = !t->frontier.n;
    t->cost_left = t->distance;
    t->radius = t->complete ? COST_BEYOND : t->frontier.items[0].key;
    return true;
}

bool
terrain_improve(struct terrain *t, uint64_t work)
{
    const struct graph *graph = t->graph;
    const struct problem *problem = t->search->problem;
    uint64_t degree = graph->n_arcs / graph->n_nodes;
    bool colours_matter = problem->colours > 1 && !problem->contiguous;

    /* In a dense graph, all is near for a search that ignores colours, whereas
     * low stairs cut a search off half way. */
    if (colours_matter && t->least > 1 && degree >= exact_tuning.dense_degree
        && degree * degree >= graph->n_nodes) {
        return work >= graph->n_nodes / 16 && stairs_build(&t->stairs, t, work);
    }
    if (t->complete) {
        return colours_matter
               && work >= exact_tuning.stairs_per_slot * graph->n_arcs
                              * graph->n_colours
               && stairs_build(&t->stairs, t, work);
    }
    if (t->distance) {
        /* Until the source is settled, a search has little to steer by. */
        return t->distance[problem->source] > t->radius
                   ? widen(t, 8 * work, problem->source)
                   : widen(t, work, NO_ID);
    }
    /* Only a whole run is sure to be no worse than the table. */
    return work >= exact_tuning.dijkstra_per_arc * graph->n_arcs
           && widen(t, UINT32_MAX, NO_ID);
}

static bool
is_usable(const void *terrain, uint32_t arc)
{
    return terrain_usable(terrain, arc);
}

static const int64_t *
table_for(const struct graph *graph, const int64_t *cost)
{
    if (cost == graph->weight) {
        return graph->least_weight;
    }
    return cost ? NULL : graph->least_hops;
}

/* Returns, by state, the least 'cost' to the target through the nodes still to
 * pass, or NULL at a limit. */
static const int64_t *
staged_distances(struct terrain *t, const uint32_t *stops, const int64_t *cost)
{
    struct search *search = t->search;
    size_t n = t->graph->n_nodes;
    const int64_t *table = table_for(t->graph, cost);
    int64_t *left = search_alloc(search, t->n_states, sizeof *left);
    struct dijkstra dijkstra = {
        .cost = cost,
        .backward = true,
        .usable = is_usable,
        .context = t,
    };

    for (uint32_t stage = t->n_stages; left && stage--;) {
        bool last = stage == t->n_stages - 1;
        uint32_t stop = last ? search->problem->target : stops[stage];
        int64_t rest = last ? 0 : left[(stage + 1) * n + stop];

        if (!search_spend(search, n / 8)
            || (!table && !dijkstra_run(&dijkstra, search, stop, NO_ID))) {
            return NULL;
        }
        const int64_t *to_stop = table ? table + stop * n : dijkstra.distance;
        for (size_t node = 0; node < n; node++) {
            left[stage * n + node] = to_stop[node] < COST_BEYOND - rest
                                         ? to_stop[node] + rest
                                         : COST_BEYOND;
        }
    }
    return left;
}

/* Sets up the stages.  Returns false at a limit, or if a node comes twice. */
static bool
plan_stages(struct terrain *t, struct ids stops)
{
    const struct problem *problem = t->search->problem;
    uint32_t n_nodes = t->graph->n_nodes;

    if (stops.n >= NO_ID / n_nodes) {
        search_stop(t->search, LIMIT_MEMORY);
        return false;
    }
    t->n_stages = (uint32_t) stops.n + 1;
    t->n_states = t->n_stages * n_nodes;
    t->stage_at =
        search_alloc_filled(t->search, n_nodes, sizeof *t->stage_at, 0xff);
    if (!t->stage_at) {
        return false;
    }
    t->stage_at[problem->source] = t->n_stages;
    t->stage_at[problem->target] = t->n_stages - 1;
    for (uint32_t stage = 0; stage < stops.n; stage++) {
        if (t->stage_at[stops.ids[stage]] != NO_ID) {
            return false;
        }
        t->stage_at[stops.ids[stage]] = stage;
    }
    return true;
}

/* Returns the nodes to pass, less the ends, which every path passes. */
static struct ids
inner_stops(const struct problem *problem)
{
    struct ids stops = problem->via;
    if (stops.n && stops.ids[0] == problem->source) {
        stops = (struct ids){stops.ids + 1, stops.n - 1};
    }
    stops.n -= stops.n && stops.ids[stops.n - 1] == problem->target;
    return stops;
}

bool
terrain_init(struct terrain *t, struct search *search, const int64_t *cost)
{
    const struct problem *problem = search->problem;
    const struct graph *graph = search->graph;
    const int64_t *table = table_for(graph, cost);
    struct ids stops = inner_stops(problem);

    *t = (struct terrain){
        .search = search,
        .graph = graph,
        .cost = cost,
        .sorted = cost == graph->weight,
        .least =
            problem->protect || problem->max_paths == 1 ? problem->colours : 1,
        .n_stages = 1,
        .n_states = graph->n_nodes,
        .radius = COST_BEYOND,
    };
    if (!mask_init(&t->mask, search) || (stops.n && !plan_stages(t, stops))) {
        return false;
    }

    if (problem->max_length_m) {
        t->length_left = staged_distances(t, stops.ids, graph->length_m);
    }
    if (problem->max_hops) {
        t->hops_left = staged_distances(t, stops.ids, NULL);
    }
    if (stops.n) {
        t->cost_left = staged_distances(t, stops.ids, cost);
        t->complete = true;
    } else if (table) {
        t->cost_left = table + (size_t) problem->target * graph->n_nodes;
    } else {
        widen(t, exact_tuning.first_bounds, problem->source);
    }
    return !search->limit;
}

#include "solver/exact/regeneration_bound.h"

bool
regeneration_is_site(const struct bounds *bounds, const struct query *query,
                     uint32_t node)
{
    const struct problem *problem = bounds->search->problem;

    return occupancy_free_regenerators(bounds->search->occupancy, node)
               >= problem->chosen->carriers
           && node != problem->source && node != problem->target
           && !(query->banned_sites && colours_has(query->banned_sites, node));
}

/* Returns the bound on a segment that the whole path exceeds the most. */
static unsigned
tightest_row(const struct bounds *bounds)
{
    uint32_t source = bounds->search->problem->source;
    unsigned tightest = 0;
    double most = -1;

    for (unsigned i = 0; i < bounds->additive.n; i++) {
        const struct additive_bound *bound = &bounds->additive.rows[i];
        if (bound->per_segment && bound->left) {
            double share =
                (double) bound->left[source] / ((double) bound->max + 2);
            tightest = share > most ? i : tightest;
            most = share > most ? share : most;
        }
    }
    return tightest;
}

static bool
may_cross(struct regeneration_bound *rb, const struct bounds *bounds,
          const struct query *query, uint32_t arc)
{
    if (query->banned_arcs && colours_has(query->banned_arcs, arc)) {
        return false;
    }
    if (!rb->usable[arc]) {
        rb->usable[arc] = bounds_usable(bounds, arc) ? 2 : 1;
        bounds->search->work += 1 + bounds->graph->n_words / 2;
    }
    return rb->usable[arc] == 2;
}

/* Runs Dijkstra's search until the heap is empty. */
static bool
spread(struct regeneration_bound *rb, const struct bounds *bounds,
       const struct query *query)
{
    const struct graph *graph = bounds->graph;
    const struct additive_bound *bound = &bounds->additive.rows[rb->row];

    while (rb->heap.n) {
        struct heap_item item = heap_pop(&rb->heap);
        const uint32_t *first = &graph->first_in[item.id];
        if (item.key != rb->distance[item.id]
            || item.id == bounds->search->problem->source) {
            continue;
        }
        for (uint32_t i = first[0]; i < first[1]; i++) {
            uint32_t arc = graph->in_arcs[i], tail = graph->tail[arc];
            int64_t distance = item.key + additive_on_arc(bound, arc);
            if (distance <= rb->max && distance < rb->distance[tail]
                && may_cross(rb, bounds, query, arc)) {
                rb->distance[tail] = distance;
                heap_push(bounds->search, &rb->heap,
                          (struct heap_item){.key = distance, .id = tail});
            }
        }
        if (!search_spend(bounds->search, 3 + (first[1] - first[0]) / 2)) {
            return false;
        }
    }
    return true;
}

static void
end_segments_at(struct regeneration_bound *rb, struct search *search,
                uint32_t node)
{
    rb->distance[node] = 0;
    heap_push(search, &rb->heap, (struct heap_item){.id = node});
}

bool
regeneration_bound_build(struct regeneration_bound *rb,
                         const struct bounds *bounds, const struct query *query)
{
    struct search *search = bounds->search;
    size_t n_nodes = bounds->graph->n_nodes;

    if (!rb->levels) {
        rb->row = tightest_row(bounds);
        rb->max = bounds->additive.rows[rb->row].max;
        rb->n_levels = search->problem->max_regenerators + 1;
        rb->levels =
            search_alloc(search, n_nodes, rb->n_levels * sizeof *rb->levels);
        rb->distance = search_alloc(search, n_nodes, sizeof *rb->distance);
        rb->usable = search_alloc_filled(search, bounds->graph->n_arcs, 1, 0);
    }
    if (search->limit) {
        return false;
    }

    for (size_t node = 0; node < n_nodes; node++) {
        rb->distance[node] = UNREACHED;
    }
    rb->heap.n = 0;
    end_segments_at(rb, search, search->problem->target);
    for (unsigned r = 0; r < rb->n_levels; r++) {
        if (!search_spend(search, n_nodes / 8) || !spread(rb, bounds, query)) {
            return false;
        }
        for (uint32_t node = 0; node < n_nodes; node++) {
            int64_t distance = rb->distance[node];
            rb->levels[(size_t) node * rb->n_levels + r] = distance;
            if (distance && distance != UNREACHED
                && regeneration_is_site(bounds, query, node)) {
                end_segments_at(rb, search, node);
            }
        }
    }
    return !search->limit;
}

#include "solver/dijkstra.h"

static bool
reset(struct dijkstra *d, struct search *search)
{
    uint32_t n_nodes = search->graph->n_nodes;

    if (!d->distance) {
        d->distance = search_alloc(search, n_nodes, sizeof *d->distance);
        d->arc = search_alloc(search, n_nodes, sizeof *d->arc);
    }
    if (!search_spend(search, n_nodes / 16)) {
        return false;
    }
    for (uint32_t node = 0; node < n_nodes; node++) {
        d->distance[node] = UNREACHED;
    }
    d->heap.n = 0;
    return true;
}

static bool
relax_arcs(struct dijkstra *d, struct search *search, uint32_t node)
{
    const struct graph *graph = d->graph ? d->graph : search->graph;
    const uint32_t *first = d->backward ? graph->first_in : graph->first_out;
    const uint32_t *far_end = d->backward ? graph->tail : graph->head;

    for (uint32_t i = first[node]; i < first[node + 1]; i++) {
        uint32_t arc = d->backward ? graph->in_arcs[i] : i;
        uint32_t next = far_end[arc];
        int64_t distance =
            d->distance[node] + (d->cost ? d->cost[arc] : WEIGHT_SCALE);

        if (distance < d->distance[next]
            && (!d->usable || d->usable(d->context, arc))) {
            d->distance[next] = distance;
            d->arc[next] = arc;
            if (!heap_push(search, &d->heap,
                           (struct heap_item){.key = distance, .id = next})) {
                return false;
            }
        }
    }
    return search_spend(search, 4 + (first[node + 1] - first[node]) / 2);
}

bool
dijkstra_run(struct dijkstra *d, struct search *search, uint32_t root,
             uint32_t goal)
{
    if (!reset(d, search)
        || !heap_push(search, &d->heap, (struct heap_item){.id = root})) {
        return false;
    }
    d->distance[root] = 0;
    d->arc[root] = NO_ID;

    while (d->heap.n) {
        struct heap_item item = heap_pop(&d->heap);
        if (item.id == goal) {
            break;
        }
        if (item.key == d->distance[item.id]
            && !relax_arcs(d, search, item.id)) {
            return false;
        }
    }
    return true;
}

bool
dijkstra_path(const struct dijkstra *d, struct search *search, uint32_t node,
              struct path *path)
{
    const struct graph *graph = d->graph ? d->graph : search->graph;
    const uint32_t *near_end = d->backward ? graph->head : graph->tail;
    uint32_t n = 0;

    for (uint32_t v = node; d->arc[v] != NO_ID; v = near_end[d->arc[v]]) {
        n++;
    }
    uint32_t *arcs = search_alloc(search, n, sizeof *arcs);
    if (!arcs) {
        return false;
    }
    for (uint32_t i = 0; i < n; i++) {
        arcs[d->backward ? i : n - 1 - i] = d->arc[node];
        node = near_end[d->arc[node]];
    }
    path->arcs = arcs;
    path->n_arcs = n;
    return true;
}

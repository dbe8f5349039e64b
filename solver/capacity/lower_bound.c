#include "solver/capacity/lower_bound.h"

#include "solver/heap.h"

/* Dijkstra's search, backward from the target. */
struct sweep {
    struct ahead *ahead;
    struct search *search;
    struct heap heap;
    bool (*usable)(const void *context, uint32_t arc);
    const void *context;
};

static bool
settle(struct sweep *s, uint32_t node)
{
    const struct tariff *tariff = s->ahead->tariff;
    const struct graph *graph = s->search->graph;
    const uint32_t *first = &graph->first_in[node];
    struct ahead_node *nodes = s->ahead->nodes;
    int64_t share =
        node == s->ahead->target ? 0 : ahead_share(tariff, node, true);

    for (uint32_t i = first[0]; i < first[1]; i++) {
        uint32_t arc = graph->in_arcs[i], tail = graph->tail[arc];
        if (s->usable && !s->usable(s->context, arc)) {
            continue;
        }

        int64_t price = tariff->occupancy->price[arc];
        int64_t left = nodes[node].through + price * TARIFF_ONE
                       + ahead_behind(tariff, arc) * share;
        int64_t through = tail == s->search->problem->source
                              ? left
                              : left + price * ahead_share(tariff, tail, false);

        nodes[tail].left = left < nodes[tail].left ? left : nodes[tail].left;
        if (through < nodes[tail].through) {
            nodes[tail].through = through;
            if (!heap_push(s->search, &s->heap,
                           (struct heap_item){.key = through, .id = tail})) {
                return false;
            }
        }
    }
    return search_spend(s->search, 4 + first[1] - first[0]);
}

bool
ahead_measure(struct ahead *a, struct search *search,
              const struct tariff *tariff,
              bool (*usable)(const void *context, uint32_t arc),
              const void *context)
{
    const struct problem *p = search->problem;
    uint32_t n_nodes = search->graph->n_nodes;
    struct sweep s = {a, search, {0}, usable, context};

    *a = (struct ahead){
        .tariff = tariff,
        .target = p->target,
        .nodes = search_alloc(search, n_nodes, sizeof *a->nodes),
    };
    if (!search_spend(search, n_nodes / 8)
        || !heap_push(search, &s.heap, (struct heap_item){.id = p->target})) {
        return false;
    }
    for (uint32_t node = 0; node < n_nodes; node++) {
        a->nodes[node] = (struct ahead_node){UNREACHED, UNREACHED};
    }
    a->nodes[p->target] = (struct ahead_node){0, 0};

    while (s.heap.n) {
        struct heap_item item = heap_pop(&s.heap);
        if (item.id == p->source) {
            a->total = item.key;
            return true;
        }
        if (item.key == a->nodes[item.id].through && !settle(&s, item.id)) {
            return false;
        }
    }
    return false;
}

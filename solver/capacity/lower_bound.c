#include "solver/capacity/lower_bound.h"

#include "solver/heap.h"

/* Dijkstra's search, backward from the target. */
struct sweep {
    struct lower_bound *bound;
    struct search *search;
    struct heap heap;
    bool (*usable)(const void *context, uint32_t arc);
    const void *context;
};

static bool
relax_entering_arcs(struct sweep *s, uint32_t node)
{
    const struct block_cost *cost = s->bound->cost;
    const struct graph *graph = s->search->graph;
    const uint32_t *first = &graph->first_in[node];
    struct lower_bound_node *nodes = s->bound->nodes;
    int64_t share =
        node == s->bound->target ? 0 : lower_bound_share(cost, node, true);

    for (uint32_t i = first[0]; i < first[1]; i++) {
        uint32_t arc = graph->in_arcs[i], tail = graph->tail[arc];
        if (s->usable && !s->usable(s->context, arc)) {
            continue;
        }

        int64_t price = cost->occupancy->price[arc];
        int64_t left = nodes[node].through + price * BLOCK_COST_ONE
                       + lower_bound_link_price(cost, arc) * share;
        int64_t through = left;
        if (tail != s->search->problem->source) {
            through += price * lower_bound_share(cost, tail, false);
        }

        if (left < nodes[tail].remaining) {
            nodes[tail].remaining = left;
        }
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
lower_bound_measure(struct lower_bound *bound, struct search *search,
                    const struct block_cost *cost,
                    bool (*usable)(const void *context, uint32_t arc),
                    const void *context)
{
    const struct problem *p = search->problem;
    uint32_t n_nodes = search->graph->n_nodes;
    struct sweep s = {bound, search, {0}, usable, context};

    *bound = (struct lower_bound){
        .cost = cost,
        .target = p->target,
        .nodes = search_alloc(search, n_nodes, sizeof *bound->nodes),
    };
    if (!search_spend(search, n_nodes / 8)
        || !heap_push(search, &s.heap, (struct heap_item){.id = p->target})) {
        return false;
    }
    for (uint32_t node = 0; node < n_nodes; node++) {
        bound->nodes[node] = (struct lower_bound_node){UNREACHED, UNREACHED};
    }
    bound->nodes[p->target] = (struct lower_bound_node){0, 0};

    while (s.heap.n) {
        struct heap_item item = heap_pop(&s.heap);
        if (item.id == p->source) {
            bound->total = item.key;
            return true;
        }
        if (item.key == bound->nodes[item.id].through
            && !relax_entering_arcs(&s, item.id)) {
            return false;
        }
    }
    return false;
}

#include "solver/exact/exact.h"

#include <string.h>

#include "solver/capacity/capacity.h"
#include "solver/heap.h"

struct label {
    uint32_t parent, arc, next;
    uint64_t *colours;
};

static void
report(struct search *search, const struct prices *prices,
       const struct label *labels, uint32_t last, uint32_t n_arcs)
{
    const struct problem *problem = search->problem;
    size_t n_words = search->graph->n_words;
    uint32_t *arcs = search_alloc(search, n_arcs, sizeof *arcs);
    uint64_t *chosen = search_alloc(search, n_words, sizeof *chosen);
    if (!arcs || !chosen) {
        return;
    }
    for (uint32_t i = n_arcs, at = last; i--; at = labels[at].parent) {
        arcs[i] = labels[at].arc;
    }

    struct path path = {arcs, n_arcs, chosen};
    memcpy(chosen, labels[last].colours, n_words * sizeof *chosen);
    if (prices->choose) {
        prices->choose(search, &path, labels[last].colours, problem->colours,
                       chosen);
    } else {
        if (problem->contiguous) {
            colours_keep_run_starts(chosen, n_words, problem->colours);
            colours_set_run(chosen, n_words,
                            (size_t) colours_next(chosen, n_words, 0),
                            problem->colours);
        }
        colours_keep_lowest(chosen, n_words, problem->colours);
    }
    search->answer->paths[0] = path;
    search->answer->n_paths = 1;
    search->answer->outcome = OUTCOME_FOUND;
    search->answer->proved = true;
}

static bool
enough(const struct search *search, const uint64_t *colours)
{
    size_t n_words = search->graph->n_words;
    uint64_t starts[COLOURS_MAX_WORDS];

    if (!search->problem->contiguous) {
        return colours_count(colours, n_words) >= search->problem->colours;
    }
    memcpy(starts, colours, n_words * sizeof *starts);
    colours_keep_run_starts(starts, n_words, search->problem->colours);
    return colours_next(starts, n_words, 0) >= 0;
}

void
exact_solve_priced(struct search *search, const struct prices *prices)
{
    const struct graph *g = search->graph;
    const struct problem *p = search->problem;
    if (p->min_paths > 1 || p->via.n || p->max_hops || p->max_length_m) {
        search->answer->outcome = OUTCOME_FAILED;
        search->answer->failure = "exact finds only one unconstrained path";
        return;
    }

    const uint64_t *sets = search_colours(search);
    uint32_t *settled = search_alloc_filled(search, g->n_nodes, 4, 0xff);
    uint64_t all[COLOURS_MAX_WORDS];
    uint32_t n = 1, room = 0;
    struct label *labels = search_grow(search, NULL, &room, sizeof *labels);
    struct heap heap = {0};
    if (!sets || !settled || !labels
        || !heap_push(search, &heap, (struct heap_item){0})) {
        return;
    }
    colours_fill(all, g->n_colours);
    labels[0] = (struct label){NO_ID, NO_ID, NO_ID, all};

    while (heap.n && search_spend(search, 10)) {
        struct heap_item item = heap_pop(&heap);
        const uint64_t *have = labels[item.id].colours;
        uint32_t node = item.id ? g->head[labels[item.id].arc] : p->source;
        if (node == p->target) {
            report(search, prices, labels, item.id, item.tie);
            return;
        }
        uint32_t rival = settled[node];
        while (rival != NO_ID
               && !colours_subset(have, labels[rival].colours, g->n_words)) {
            rival = labels[rival].next;
            search->work++;
        }
        if (rival != NO_ID) {
            continue;
        }
        labels[item.id].next = settled[node];
        settled[node] = item.id;
        for (uint32_t a = g->first_out[node]; a < g->first_out[node + 1]; a++) {
            uint64_t *both = search_alloc(search, g->n_words, sizeof *both);
            if (n == room) {
                labels = search_grow(search, labels, &room, sizeof *labels);
            }
            if (!both || !labels || !search_spend(search, 2)) {
                return;
            }
            colours_and(both, have, sets + (size_t) a * g->n_words, g->n_words);
            if (enough(search, both)) {
                int64_t cost =
                    prices->arc_cost ? prices->arc_cost[a] : WEIGHT_SCALE;
                labels[n] = (struct label){item.id, a, NO_ID, both};
                heap_push(
                    search, &heap,
                    (struct heap_item){item.key + cost, item.tie + 1, n++});
            }
        }
    }
    search->answer->proved = !search->limit;
}

void
exact_solve(struct search *search)
{
    enum objective objective = search->problem->objective;
    struct prices prices = {.per_colour = objective == OBJECTIVE_SPECTRUM};

    if (objective == OBJECTIVE_CAPACITY) {
        capacity_solve(search);
        return;
    }
    if (objective == OBJECTIVE_WEIGHT || objective == OBJECTIVE_SPECTRUM) {
        prices.arc_cost = search->graph->weight;
    }
    exact_solve_priced(search, &prices);
}

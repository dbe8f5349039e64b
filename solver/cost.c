#include "solver/cost.h"

int64_t
cost_of_paths(const struct graph *graph, enum objective objective,
              const struct path *paths, unsigned n_paths)
{
    bool by_weight =
        objective == OBJECTIVE_WEIGHT || objective == OBJECTIVE_SPECTRUM;
    int64_t total = 0;

    for (unsigned i = 0; i < n_paths; i++) {
        int64_t cost = 0;
        for (uint32_t j = 0; j < paths[i].n_arcs; j++) {
            cost += by_weight ? graph->weight[paths[i].arcs[j]] : WEIGHT_SCALE;
        }
        int64_t times = objective == OBJECTIVE_SPECTRUM
                            ? colours_count(paths[i].colours, graph->n_words)
                            : 1;
        if (__builtin_mul_overflow(cost, times, &cost)
            || __builtin_add_overflow(total, cost, &total)) {
            return INT64_MAX;
        }
    }
    return total;
}

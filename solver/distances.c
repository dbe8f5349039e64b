#include "solver/distances.h"

#include <stdlib.h>
#include <string.h>

#include "solver/dijkstra.h"

/* The most nodes and arcs to visit in filling tables. */
#define TABLE_MAX_STEPS 2500000

bool
distances_affordable(const struct graph *graph, unsigned n_tables)
{
    uint64_t steps =
        (uint64_t) graph->n_nodes * (graph->n_nodes + graph->n_arcs);
    return steps <= TABLE_MAX_STEPS / n_tables;
}

int64_t *
distances_tabulate(const struct graph *graph, const int64_t *cost)
{
    static const struct solve_limits no_limits;
    size_t n = graph->n_nodes;
    int64_t *table = calloc(n * n + 1, sizeof *table);
    struct dijkstra dijkstra = {.cost = cost, .backward = true};
    struct search search = {.graph = graph};
    struct arena arena = {0};

    search_start(&search, &arena, &no_limits);
    for (uint32_t target = 0; table && target < n; target++) {
        if (dijkstra_run(&dijkstra, &search, target, NO_ID)) {
            memcpy(table + target * n, dijkstra.distance, n * sizeof *table);
        } else {
            free(table);
            table = NULL;
        }
    }
    arena_trim(&arena, 0);
    return table;
}

bool
distances_reverse(const struct graph *graph, const int64_t *cost,
                  int64_t **reversed)
{
    const uint32_t *reverse = graph->reverse;
    bool differs = false;

    for (uint32_t arc = 0; arc < graph->n_arcs && !differs; arc++) {
        differs = reverse[arc] != NO_ID && cost[reverse[arc]] != cost[arc];
    }
    *reversed = differs ? calloc(graph->n_arcs, sizeof **reversed) : NULL;
    for (uint32_t arc = 0; *reversed && arc < graph->n_arcs; arc++) {
        (*reversed)[arc] = cost[reverse[arc] == NO_ID ? arc : reverse[arc]];
    }
    return *reversed || !differs;
}

const int64_t *
distances_to_target(struct search *search, const int64_t *cost,
                    const int64_t *table, struct ids stops,
                    struct arc_filter filter)
{
    size_t n = search->graph->n_nodes;
    uint32_t target = search->problem->target;

    if (table && !stops.n) {
        return table + target * n;
    }

    int64_t *left = search_alloc(search, stops.n + 1, n * sizeof *left);
    struct dijkstra dijkstra = {
        .cost = cost,
        .backward = true,
        .usable = filter.usable,
        .context = filter.context,
    };
    for (size_t stage = stops.n + 1; left && stage--;) {
        bool last = stage == stops.n;
        uint32_t stop = last ? target : stops.ids[stage];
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

#include "solver/capacity/capacity.h"

#include <string.h>

#include "solver/capacity/blocks.h"
#include "solver/capacity/headroom.h"
#include "solver/exact/exact.h"

#define COST_OF_PRICE (WEIGHT_SCALE / PRICE_HOP)

static bool
is_one_block(const struct occupancy *o, const struct problem *problem)
{
    bool among_scattered =
        occupancy_widest(o, false) > occupancy_widest(o, true);

    return problem->max_paths <= 1 && !problem->via.n
           && (problem->colours == 1 ? !among_scattered : problem->contiguous)
           && o->graph->n_nodes <= BLOCKS_MAX_NODES;
}

/* Adds up, over 'route', the prices of the blocks that start in 'word'. */
static void
price_route(const struct tariff *tariff, const struct path *route, size_t word,
            struct span span, struct lanes *total)
{
    const struct graph *graph = tariff->occupancy->graph;
    struct lanes at_tail, at_head, prices;

    *total = (struct lanes){0};
    for (uint32_t i = 0; i < route->n_arcs && i < BLOCKS_MAX_NODES; i++) {
        uint32_t arc = route->arcs[i];
        tariff_stranded(tariff, graph->tail[arc], true, word, span, &at_tail);
        tariff_stranded(tariff, graph->head[arc], false, word, span, &at_head);
        tariff_prices(tariff, arc, word, span, &at_tail, &at_head, &prices);
        for (unsigned q = span.first; q < span.end; q++) {
            total->quads[q] += prices.quads[q];
        }
    }
}

static void
choose_block(struct search *search, const struct path *route,
             const uint64_t *candidates, unsigned k, uint64_t *chosen)
{
    size_t n_words = search->graph->n_words, best_start = 0;
    struct tariff tariff =
        tariff_make(search->occupancy, k, search->problem->bidirectional);
    uint64_t starts[COLOURS_MAX_WORDS];
    int32_t best = INT32_MAX;

    memcpy(starts, candidates, n_words * sizeof *starts);
    colours_keep_run_starts(starts, n_words, k);
    for (size_t word = 0; word < n_words; word++) {
        if (!starts[word]) {
            continue;
        }

        struct lanes total;
        price_route(&tariff, route, word, span_of(starts[word]), &total);
        search->work += 8 * (uint64_t) route->n_arcs;
        for (uint64_t rest = starts[word]; rest; rest &= rest - 1) {
            unsigned lane = (unsigned) __builtin_ctzll(rest);
            if (lanes_get(&total, lane) < best) {
                best = lanes_get(&total, lane);
                best_start = 64 * word + lane;
            }
        }
    }
    colours_set_run(chosen, n_words, best_start, k);
}

void
capacity_solve(struct search *search)
{
    const struct problem *problem = search->problem;
    int64_t scale = COST_OF_PRICE;

    if (is_one_block(search->occupancy, problem)) {
        blocks_solve(search);
        scale *= problem->colours;
    } else {
        struct prices prices = {
            .arc_cost = headroom_prices(search),
            .per_colour = true,
            .choose = problem->contiguous ? choose_block : NULL,
        };
        if (prices.arc_cost) {
            exact_solve_priced(search, &prices);
        }
    }
    if (search->answer->lower_bound > 0) {
        search->answer->lower_bound *= scale;
    }
}

int64_t
capacity_cost(const struct occupancy *occupancy, const struct problem *problem,
              const struct path *paths, unsigned n_paths)
{
    size_t n_words = occupancy->graph->n_words;
    bool one_block = is_one_block(occupancy, problem);
    struct tariff tariff =
        tariff_make(occupancy, problem->colours, problem->bidirectional);
    int64_t total = 0;

    for (const struct path *path = paths; path < paths + n_paths; path++) {
        unsigned start = (unsigned) colours_next(path->colours, n_words, 0);
        int64_t price = 0;

        for (uint32_t i = 0; i < path->n_arcs; i++) {
            uint32_t arc = path->arcs[i];
            price += one_block ? tariff_price(&tariff, arc, start)
                               : headroom_price(occupancy, problem, arc);
        }
        total += price * colours_count(path->colours, n_words);
    }
    return total * COST_OF_PRICE;
}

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

/* Adds up, over 'route', the prices of the blocks that start in 'group'. */
static void
price_route(const struct tariff *tariff, const struct path *route, size_t group,
            struct lanes *restrict total)
{
    const struct graph *graph = tariff->occupancy->graph;
    struct lanes at_tail, at_head, prices;

    *total = (struct lanes){0};
    for (uint32_t j = 0; j < route->n_arcs && j < BLOCKS_MAX_NODES; j++) {
        uint32_t arc = route->arcs[j];
        struct junction tail = tariff_junction(tariff, graph->tail[arc], true);
        struct junction head = tariff_junction(tariff, graph->head[arc], false);

        tariff_stranded(tariff, &tail, group, &at_tail);
        tariff_stranded(tariff, &head, group, &at_head);
        tariff_prices(tariff, arc, group,
                      (struct tariff_end){&at_tail, tail.share},
                      (struct tariff_end){&at_head, head.share}, &prices);
        for (int i = 0; i < LANES; i++) {
            total->at[i] += prices.at[i];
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
    for (size_t group = 0; group * LANES < search->graph->n_colours; group++) {
        uint32_t rest = lanes_group(starts, group);
        if (!rest) {
            continue;
        }

        struct lanes total;
        price_route(&tariff, route, group, &total);
        search->work += 4 * (uint64_t) route->n_arcs;
        for (; rest; rest &= rest - 1) {
            unsigned lane = (unsigned) __builtin_ctz(rest);
            if (total.at[lane] < best) {
                best = total.at[lane];
                best_start = group * LANES + lane;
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

    /* A proof makes the cost the bound, or leaves nothing to bound. */
    struct answer *answer = search->answer;
    bool open = answer->outcome == OUTCOME_FOUND && !answer->proved;
    answer->lower_bound =
        open && answer->lower_bound >= 0 ? answer->lower_bound * scale : -1;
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

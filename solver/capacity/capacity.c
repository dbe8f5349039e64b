#include "solver/capacity/capacity.h"

#include <string.h>

#include "solver/capacity/blocks.h"
#include "solver/capacity/headroom.h"
#include "solver/exact/exact.h"
#include "solver/mode_index.h"

#define COST_OF_PRICE (WEIGHT_SCALE / PRICE_HOP)

/* Returns true if additive bounds alone decide whether a path lights, in every
 * mode that the problem offers. */
static bool
signal_is_additive(const struct graph *graph, const struct problem *problem)
{
    for (unsigned i = 0; i < problem->n_choices; i++) {
        if (graph->mode_index->modes[problem->choices[i].mode].has_penalties) {
            return false;
        }
    }
    return !problem->max_regenerators;
}

static bool
is_one_block(const struct occupancy *o, const struct problem *problem)
{
    bool among_scattered =
        occupancy_widest(o, false) > occupancy_widest(o, true);

    return problem->max_paths <= 1 && !problem->via.n && !problem->allow_shared
           && (problem->colours == 1 ? !among_scattered : problem->contiguous)
           && o->graph->n_nodes <= BLOCKS_MAX_NODES
           && signal_is_additive(o->graph, problem);
}

/* Adds up, over 'route', the prices of the blocks of 'span' that 'fit'. */
static void
price_route(const struct block_cost *cost, const struct path *route,
            struct span span, struct span_bits fit,
            struct simd total[SPAN_GROUPS])
{
    const struct graph *graph = cost->occupancy->graph;

    memset(total, 0, SPAN_GROUPS * sizeof *total);
    for (uint32_t j = 0; j < route->n_arcs && j < BLOCKS_MAX_NODES; j++) {
        uint32_t arc = route->arcs[j];
        struct misalignment tail, head;
        struct simd before[SPAN_GROUPS];

        block_cost_misalignment(
            cost, block_cost_junction(cost, graph->tail[arc], true), span,
            &tail);
        block_cost_misalignment(
            cost, block_cost_junction(cost, graph->head[arc], false), span,
            &head);
        memcpy(before, total, sizeof before);
        block_cost_add_prices(cost, arc, span, &tail, &head, fit, 0, before,
                              total);
    }
}

static void
choose_block(struct search *search, const struct path *route,
             const uint64_t *candidates, unsigned k, uint64_t *chosen)
{
    size_t n_words = search->graph->n_words, best_start = 0;
    struct block_cost cost =
        block_cost_make(search->occupancy, k, search->problem->bidirectional);
    uint64_t starts[COLOURS_MAX_WORDS];
    int32_t best = INT32_MAX;

    memcpy(starts, candidates, n_words * sizeof *starts);
    colours_keep_run_starts(starts, n_words, k);
    for (int start = colours_next(starts, n_words, 0); start >= 0;) {
        size_t first = (size_t) start / SPAN_COLOURS * SPAN_COLOURS;
        struct span span = span_at(first, search->graph->n_colours);
        struct simd total[SPAN_GROUPS];

        price_route(&cost, route, span,
                    span_bits(starts, n_words, (ptrdiff_t) first), total);
        search->work += 2 * span.n_groups * route->n_arcs;
        for (; start >= 0 && (size_t) start < first + SPAN_COLOURS;
             start = colours_next(starts, n_words, (size_t) start + 1)) {
            size_t at = (size_t) start - first;
            if (total[at / SIMD_WIDTH].at[at % SIMD_WIDTH] < best) {
                best = total[at / SIMD_WIDTH].at[at % SIMD_WIDTH];
                best_start = (size_t) start;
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
    struct block_cost cost =
        block_cost_make(occupancy, problem->colours, problem->bidirectional);
    int64_t total = 0;

    for (const struct path *path = paths; path < paths + n_paths; path++) {
        unsigned start = (unsigned) colours_next(path->colours, n_words, 0);
        int64_t price = 0;

        for (uint32_t i = 0; i < path->n_arcs; i++) {
            uint32_t arc = path->arcs[i];
            price += one_block ? block_cost_on_arc(&cost, arc, start)
                               : headroom_price(occupancy, problem, arc);
        }
        total += price * colours_count(path->colours, n_words);
    }
    return total * COST_OF_PRICE;
}

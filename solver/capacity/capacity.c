#include "solver/capacity/capacity.h"

#include <string.h>

#include "solver/capacity/blocks.h"
#include "solver/exact/exact.h"

#define COST_OF_PRICE (WEIGHT_SCALE / PRICE_HOP)

static bool
is_one_block(const struct graph *graph, const struct problem *problem)
{
    return problem->max_paths <= 1 && !problem->via.n
           && (problem->contiguous || problem->colours == 1)
           && graph->n_nodes <= BLOCKS_MAX_NODES;
}

/* The cheapest few of a route's blocks, in rising order. */
struct shortlist {
    int64_t keys[COLOURS_MAX]; /* price * COLOURS_MAX + start */
    unsigned n, wanted;
};

static void
shortlist_offer(struct shortlist *list, int64_t key)
{
    if (list->n == list->wanted && key > list->keys[list->n - 1]) {
        return;
    }

    unsigned at = list->n < list->wanted ? list->n++ : list->n - 1;
    for (; at && key < list->keys[at - 1]; at--) {
        list->keys[at] = list->keys[at - 1];
    }
    list->keys[at] = key;
}

/* Offers the blocks that start at the bits of 'starts', in 'word'. */
static void
offer_word(const struct tariff *tariff, const struct path *route, size_t word,
           uint64_t starts, struct shortlist *list)
{
    const struct graph *graph = tariff->occupancy->graph;
    struct span span = span_of(starts);
    struct lanes total = {0}, at_tail, at_head, prices;

    for (uint32_t i = 0; i < route->n_arcs && i < BLOCKS_MAX_NODES; i++) {
        uint32_t arc = route->arcs[i];
        tariff_stranded(tariff, graph->tail[arc], true, word, span, &at_tail);
        tariff_stranded(tariff, graph->head[arc], false, word, span, &at_head);
        tariff_prices(tariff, arc, word, span, &at_tail, &at_head, &prices);
        for (unsigned q = span.first; q < span.end; q++) {
            total.quads[q] += prices.quads[q];
        }
    }
    for (; starts; starts &= starts - 1) {
        unsigned lane = (unsigned) __builtin_ctzll(starts);
        shortlist_offer(list, (int64_t) lanes_get(&total, lane) * COLOURS_MAX
                                  + (int64_t) (64 * word + lane));
    }
}

static void
choose_colours(struct search *search, const struct path *route,
               const uint64_t *candidates, unsigned k, uint64_t *chosen)
{
    size_t n_words = search->graph->n_words;
    unsigned width = search->problem->contiguous ? k : 1;
    struct tariff tariff =
        tariff_make(search->occupancy, width, search->problem->bidirectional);
    uint64_t starts[COLOURS_MAX_WORDS];
    struct shortlist list;

    list.n = 0;
    list.wanted = k / width;
    memcpy(starts, candidates, n_words * sizeof *starts);
    colours_keep_run_starts(starts, n_words, width);
    for (size_t word = 0; word < n_words; word++) {
        if (starts[word]) {
            offer_word(&tariff, route, word, starts[word], &list);
            search->work += 8 * (uint64_t) route->n_arcs;
        }
    }

    memset(chosen, 0, n_words * sizeof *chosen);
    for (unsigned i = 0; i < list.n * width; i++) {
        colours_add(chosen,
                    (size_t) (list.keys[i / width] % COLOURS_MAX) + i % width);
    }
}

void
capacity_solve(struct search *search)
{
    struct answer *answer = search->answer;
    int64_t scale = COST_OF_PRICE;

    if (is_one_block(search->graph, search->problem)) {
        blocks_solve(search);
        scale *= search->problem->colours;
    } else {
        exact_solve_priced(search, &(struct prices){
                                       .arc_cost = search->occupancy->price,
                                       .per_colour = true,
                                       .choose = choose_colours,
                                   });
    }
    if (answer->lower_bound > 0) {
        answer->lower_bound *= scale;
    }
}

int64_t
capacity_cost(const struct occupancy *occupancy, const struct problem *problem,
              const struct path *paths, unsigned n_paths)
{
    size_t n_words = occupancy->graph->n_words;
    bool one_block = is_one_block(occupancy->graph, problem);
    struct tariff tariff =
        tariff_make(occupancy, problem->colours, problem->bidirectional);
    int64_t total = 0;

    for (const struct path *path = paths; path < paths + n_paths; path++) {
        unsigned start = (unsigned) colours_next(path->colours, n_words, 0);
        int64_t price = 0;

        for (uint32_t i = 0; i < path->n_arcs; i++) {
            price += one_block ? tariff_price(&tariff, path->arcs[i], start)
                               : occupancy->price[path->arcs[i]];
        }
        total += price * colours_count(path->colours, n_words);
    }
    return total * COST_OF_PRICE;
}

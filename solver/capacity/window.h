/* The inner search of blocks.h: finds the cheapest route and block among the
 * blocks that start in one window of up to 128 colours. */
#ifndef SOLVER_CAPACITY_WINDOW_H
#define SOLVER_CAPACITY_WINDOW_H

#include "solver/additive.h"
#include "solver/capacity/lower_bound.h"
#include "solver/mask.h"

/* Above the price of any route on a graph of at most BLOCKS_MAX_NODES. */
#define BLOCKS_NO_PRICE (INT32_C(1) << 30)
#define BLOCKS_MAX_NODES (BLOCKS_NO_PRICE / BLOCK_COST_MAX)

/* What the windows of one solve share. */
struct blocks {
    struct search *search;
    const struct graph *graph;
    const struct problem *problem;
    struct block_cost cost;
    struct mask mask;

    /* By arc: where a block may start, worked out when first needed. */
    uint64_t *starts;
    bool *has_starts;

    struct lower_bound bound; /* On the price that is left to the target. */

    /* The search keeps the first 'n_kept' bounds: at first none, then all. */
    struct additive_bounds additive;
    unsigned n_kept;

    /* The cheapest answer so far. */
    int32_t incumbent; /* Its cost, or BLOCKS_NO_PRICE. */
    uint32_t *arcs; /* One for each node; the route fills the last 'n_arcs'. */
    uint32_t n_arcs;
    unsigned start;
};

/* Returns the colours at which the request's block may start on 'arc'. */
static inline const uint64_t *
blocks_starts(const struct blocks *b, uint32_t arc)
{
    uint64_t *starts = b->starts + (size_t) arc * b->graph->n_words;

    if (!b->has_starts[arc]) {
        b->has_starts[arc] = true;
        mask_colours(&b->mask, arc, starts);
        colours_keep_run_starts(starts, b->graph->n_words, b->cost.width);
    }
    return starts;
}

/* Replaces the incumbent if a cheaper block starts in the span. */
void window_search(struct blocks *, struct span);

/* The widest vectors to use, in bits, if the processor has them.  Tests lower
 * it to reach the code for other processors. */
extern unsigned window_vector_bits;

#endif

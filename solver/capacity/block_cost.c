#include "solver/capacity/block_cost.h"

#define PERCENT(n) ((n) *BLOCK_COST_ONE / 100)

#define FIRST_FIT_BIAS_NARROW PERCENT(57)
#define FIRST_FIT_BIAS_WIDE PERCENT(32)
#define FRAGMENTATION_NARROW PERCENT(18)
#define FRAGMENTATION_WIDE PERCENT(45)

_Static_assert(FIRST_FIT_BIAS_NARROW + 2 * FRAGMENTATION_NARROW
                           + 2 * BLOCK_COST_MISALIGNMENT
                       < PERCENT(199)
                   && FIRST_FIT_BIAS_WIDE + FRAGMENTATION_WIDE
                              + 2 * BLOCK_COST_MISALIGNMENT
                          < PERCENT(199),
               "BLOCK_COST_MAX is a bound");
_Static_assert(BLOCK_COST_MAX <= INT32_MAX >> BLOCK_COST_SHIFT,
               "the terms fit 32 bits");

struct block_cost
block_cost_make(const struct occupancy *occupancy, unsigned width,
                bool bidirectional)
{
    struct block_cost cost = {occupancy, width, bidirectional, 0, 0};
    int32_t n_colours = (int32_t) occupancy->graph->n_colours;

    /* A vector may reach past the last colour.  Those elements are priced too,
     * and must not overflow. */
    n_colours = n_colours < SIMD_WIDTH ? SIMD_WIDTH : n_colours;
    if (width > 1) {
        cost.first_fit_bias = FIRST_FIT_BIAS_WIDE / n_colours;
        cost.fragmentation = FRAGMENTATION_WIDE / (int32_t) width;
    } else if (occupancy_widest(occupancy, true) > 1) {
        cost.first_fit_bias = FIRST_FIT_BIAS_NARROW / n_colours;
        cost.fragmentation = FRAGMENTATION_NARROW;
    }
    return cost;
}

/* Returns 1 if the colour exists and is free on 'arc', and else 0. */
static int
is_free(const struct occupancy *occupancy, uint32_t arc, unsigned colour)
{
    return colour < occupancy->graph->n_colours
           && colours_has(occupancy_free(occupancy, arc), colour);
}

static int64_t
misalignment_at(const struct block_cost *cost, uint32_t own, bool at_tail,
                unsigned start)
{
    const struct occupancy *o = cost->occupancy;
    const struct graph *graph = o->graph;
    struct junction junction = block_cost_junction(
        cost, at_tail ? graph->tail[own] : graph->head[own], at_tail);
    int64_t sum = 0;

    for (uint32_t i = junction.first; i < junction.end; i++) {
        uint32_t arc = junction.arcs ? junction.arcs[i] : i;
        if (graph->link[arc] != graph->link[own]) {
            int n_free_ends = is_free(o, arc, start)
                              + is_free(o, arc, start + cost->width - 1);
            sum += o->price[arc] * n_free_ends;
        }
    }
    return sum * junction.share;
}

int32_t
block_cost_on_arc(const struct block_cost *cost, uint32_t arc, unsigned start)
{
    const struct occupancy *o = cost->occupancy;
    int n_free_sides = is_free(o, arc, start + cost->width);
    if (start > 0) {
        n_free_sides += is_free(o, arc, start - 1);
    }

    int64_t factor = BLOCK_COST_ONE + (int64_t) cost->first_fit_bias * start
                     + cost->fragmentation * n_free_sides;
    int64_t sum = o->price[arc] * factor
                  + misalignment_at(cost, arc, true, start)
                  + misalignment_at(cost, arc, false, start);

    return (int32_t) ((sum + BLOCK_COST_ONE - 1) >> BLOCK_COST_SHIFT);
}

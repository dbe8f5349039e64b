#include "solver/capacity/block_cost.h"

#define PERCENT(n) ((n) *TARIFF_ONE / 100)

#define PULL_NARROW PERCENT(57)
#define PULL_WIDE PERCENT(32)
#define CUT_NARROW PERCENT(18)
#define CUT_WIDE PERCENT(45)

_Static_assert(PULL_NARROW + 2 * CUT_NARROW + 2 * TARIFF_STRANDED < PERCENT(199)
                   && PULL_WIDE + CUT_WIDE + 2 * TARIFF_STRANDED < PERCENT(199),
               "TARIFF_MAX is a bound");
_Static_assert(TARIFF_MAX <= INT32_MAX >> TARIFF_SHIFT, "the terms fit a lane");

struct tariff
tariff_make(const struct occupancy *occupancy, unsigned width,
            bool bidirectional)
{
    struct tariff tariff = {occupancy, width, bidirectional, 0, 0};
    int32_t n_colours = (int32_t) occupancy->graph->n_colours;

    /* The lanes past the last colour are priced too, and must not overflow. */
    n_colours = n_colours < LANES ? LANES : n_colours;
    if (width > 1) {
        tariff.pull = PULL_WIDE / n_colours;
        tariff.cut = CUT_WIDE / (int32_t) width;
    } else if (occupancy_widest(occupancy, true) > 1) {
        tariff.pull = PULL_NARROW / n_colours;
        tariff.cut = CUT_NARROW;
    }
    return tariff;
}

static int
is_free(const struct occupancy *occupancy, uint32_t arc, unsigned colour)
{
    return colour < occupancy->graph->n_colours
           && colours_has(occupancy_free(occupancy, arc), colour);
}

static int64_t
stranded_at(const struct tariff *tariff, uint32_t own, bool at_tail,
            unsigned start)
{
    const struct occupancy *o = tariff->occupancy;
    const struct graph *graph = o->graph;
    struct junction junction = tariff_junction(
        tariff, at_tail ? graph->tail[own] : graph->head[own], at_tail);
    int64_t sum = 0;

    for (uint32_t i = junction.first; i < junction.end; i++) {
        uint32_t arc = junction.arcs ? junction.arcs[i] : i;
        sum += o->price[arc] * (graph->link[arc] != graph->link[own])
               * (is_free(o, arc, start)
                  + is_free(o, arc, start + tariff->width - 1));
    }
    return sum * junction.share;
}

int32_t
tariff_price(const struct tariff *tariff, uint32_t arc, unsigned start)
{
    const struct occupancy *o = tariff->occupancy;
    int cuts = (start && is_free(o, arc, start - 1))
               + is_free(o, arc, start + tariff->width);
    int64_t factor =
        TARIFF_ONE + (int64_t) tariff->pull * start + tariff->cut * cuts;
    int64_t sum = o->price[arc] * factor + stranded_at(tariff, arc, true, start)
                  + stranded_at(tariff, arc, false, start);

    return (int32_t) ((sum + TARIFF_ONE - 1) >> TARIFF_SHIFT);
}

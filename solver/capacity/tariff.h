/* The price of a block of k adjacent colours on an arc: congestion, plus the
 * fragmentation that the block leaves behind.  With c() the congestion price,
 * each colour of the block that starts at colour x of n costs
 *
 *     c(arc) (1 + pull x / n + cut (free colours beside the block) / k)
 *         + stranded(tail) + stranded(head)
 *
 * stranded() sums c() over the arcs of other links by which a path could have
 * come to the tail, or gone on from the head, times a share that falls with the
 * node's degree.  It counts an arc in full if the block's first and last
 * colours are free there, and by half for one of them.  So a block goes where
 * it is of least use to longer paths.
 *
 * 'pull' and 'cut' keep long runs free.  They are 0 unless this or a recent
 * request is for a block wider than one colour, as they otherwise do harm. */
#ifndef SOLVER_CAPACITY_TARIFF_H
#define SOLVER_CAPACITY_TARIFF_H

#include "solver/capacity/congestion.h"
#include "solver/capacity/lanes.h"

/* No colour of a block costs more on one arc. */
#define TARIFF_MAX (3 * CONGESTION_MAX)

/* The terms are added in fixed point, and rounded up once. */
#define TARIFF_SHIFT 18
#define TARIFF_ONE (1 << TARIFF_SHIFT)
#define TARIFF_STRANDED (TARIFF_ONE * 40 / 100)

struct tariff {
    const struct occupancy *occupancy;
    unsigned width; /* k */
    bool bidirectional;
    int32_t pull, cut; /* Divided by n and by k. */
};

struct tariff tariff_make(const struct occupancy *, unsigned width,
                          bool bidirectional);

/* Returns the price of each colour of the block at 'start', which fits. */
int32_t tariff_price(const struct tariff *, uint32_t arc, unsigned start);

/* The rest gives the same prices for 32 starts at once. */

/* The arcs that a block may strand at one end of an arc, its own among them.
 * A bidirectional block looks at those that leave, at both ends. */
struct junction {
    const uint32_t *arcs; /* Or NULL if they are 'first' to 'end' - 1. */
    uint32_t first, end;
    int32_t share; /* For each arc and each end of the block. */
};

static inline struct junction
tariff_junction(const struct tariff *tariff, uint32_t node, bool at_tail)
{
    const struct graph *graph = tariff->occupancy->graph;
    bool entering = at_tail && !tariff->bidirectional;
    const uint32_t *first = entering ? graph->first_in : graph->first_out;
    uint32_t n = first[node + 1] - first[node];

    return (struct junction){entering ? graph->in_arcs : NULL, first[node],
                             first[node + 1],
                             n ? (int32_t) (TARIFF_STRANDED / 2 / n) : 0};
}

/* Adds 'x' for each end of a block that is free on 'arc'. */
static inline void
tariff_add_ends(const struct tariff *tariff, uint32_t arc, size_t group,
                int32_t x, struct lanes *restrict sum)
{
    const uint64_t *set = occupancy_free(tariff->occupancy, arc);
    uint32_t first = lanes_group(set, group);
    uint32_t last = lanes_from(set, tariff->occupancy->graph->n_words,
                               group * LANES + tariff->width - 1);

    for (int i = 0; i < LANES; i++) {
        sum->at[i] += lane_if(first, i, x) + lane_if(last, i, x);
    }
}

/* Sums over all the arcs of a junction, so that its arcs can share the work. */
static inline void
tariff_stranded(const struct tariff *tariff, const struct junction *junction,
                size_t group, struct lanes *restrict stranded)
{
    for (int i = 0; i < LANES; i++) {
        stranded->at[i] = 0;
    }
    for (uint32_t i = junction->first; i < junction->end; i++) {
        uint32_t arc = junction->arcs ? junction->arcs[i] : i;
        int32_t price = (int32_t) tariff->occupancy->price[arc];
        tariff_add_ends(tariff, arc, group, price * junction->share, stranded);
    }
}

/* What tariff_stranded() gave at one end of an arc. */
struct tariff_end {
    const struct lanes *stranded;
    int32_t share;
};

/* Only the lanes of the blocks that fit on 'arc' mean anything. */
static inline void
tariff_prices(const struct tariff *tariff, uint32_t arc, size_t group,
              struct tariff_end tail, struct tariff_end head,
              struct lanes *restrict prices)
{
    const struct occupancy *o = tariff->occupancy;
    const uint64_t *set = occupancy_free(o, arc);
    size_t n_words = o->graph->n_words, start = group * LANES;
    uint32_t reverse = o->graph->reverse[arc];

    uint32_t below =
        start ? lanes_from(set, n_words, start - 1) : lanes_group(set, 0) << 1;
    uint32_t above = lanes_from(set, n_words, start + tariff->width);
    int32_t price = (int32_t) o->price[arc], cut = price * tariff->cut;
    int32_t slope = price * tariff->pull;
    int32_t base = slope * (int32_t) start + TARIFF_ONE - 1;

    /* The block's own link is no neighbour. */
    int32_t back = reverse == NO_ID ? 0 : (int32_t) o->price[reverse];
    if (tariff->bidirectional) {
        base -= 2 * (price * tail.share + back * head.share);
    }
    for (int i = 0; i < LANES; i++) {
        prices->at[i] = base + slope * i + lane_if(below, i, cut)
                        + lane_if(above, i, cut) + tail.stranded->at[i]
                        + head.stranded->at[i];
    }
    if (back && !tariff->bidirectional) {
        tariff_add_ends(tariff, reverse, group,
                        -back * (tail.share + head.share), prices);
    }
    for (int i = 0; i < LANES; i++) {
        prices->at[i] = price + (prices->at[i] >> TARIFF_SHIFT);
    }
}

#endif

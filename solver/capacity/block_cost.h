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
#ifndef SOLVER_CAPACITY_BLOCK_COST_H
#define SOLVER_CAPACITY_BLOCK_COST_H

#include <string.h>

#include "solver/capacity/congestion.h"
#include "solver/capacity/simd.h"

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

/* The rest gives the same prices for a span of starts at once. */

/* The arcs that a block may strand at one end of an arc, its own among them.
 * A bidirectional block looks at those that leave, at both ends. */
struct junction {
    const uint32_t *arcs; /* Or NULL if they are 'first' to 'end' - 1. */
    uint32_t first, end;
    int32_t share; /* For each arc and each end of the block. */
};

/* The table spares the search a division at most nodes. */
static inline int32_t
tariff_share(uint32_t n_arcs)
{
#define SHARE(n) (TARIFF_STRANDED / 2 / (n))
    static const int32_t shares[] = {0,        SHARE(1), SHARE(2),
                                     SHARE(3), SHARE(4), SHARE(5),
                                     SHARE(6), SHARE(7), SHARE(8)};
    return n_arcs <= 8 ? shares[n_arcs] : (int32_t) SHARE(n_arcs);
#undef SHARE
}

static inline struct junction
tariff_junction(const struct tariff *tariff, uint32_t node, bool at_tail)
{
    const struct graph *graph = tariff->occupancy->graph;
    bool entering = at_tail && !tariff->bidirectional;
    const uint32_t *first = entering ? graph->first_in : graph->first_out;

    return (struct junction){entering ? graph->in_arcs : NULL, first[node],
                             first[node + 1],
                             tariff_share(first[node + 1] - first[node])};
}

/* Returns span_bits() of the colours free on 'arc', 'shift' into the span. */
static inline struct span_bits
tariff_free(const struct tariff *tariff, uint32_t arc, struct span span,
            ptrdiff_t shift)
{
    const struct occupancy *o = tariff->occupancy;
    return span_bits(occupancy_free(o, arc), o->graph->n_words,
                     (ptrdiff_t) span.start + shift);
}

/* Adds 'x' for each end of a block that is free on 'arc'. */
static inline void
tariff_add_ends(const struct tariff *tariff, uint32_t arc, struct span span,
                int32_t x, struct lanes *restrict sum)
{
    if (tariff->width == 1) {
        span_add(span, tariff_free(tariff, arc, span, 0), 2 * x, sum);
    } else {
        span_add(span, tariff_free(tariff, arc, span, 0), x, sum);
        span_add(span, tariff_free(tariff, arc, span, tariff->width - 1), x,
                 sum);
    }
}

/* The stranded() terms at one end of an arc.  They are summed over all the arcs
 * of its junction, so that those can share the work. */
struct crossing {
    struct lanes stranded[SPAN_GROUPS];
    int32_t share;
};

static inline void
tariff_cross(const struct tariff *tariff, struct junction junction,
             struct span span, struct crossing *restrict crossing)
{
    crossing->share = junction.share;
    for (size_t g = 0; g < span.n_groups; g++) {
        for (int i = 0; i < LANES; i++) {
            crossing->stranded[g].at[i] = 0;
        }
    }
    for (uint32_t i = junction.first; i < junction.end; i++) {
        uint32_t arc = junction.arcs ? junction.arcs[i] : i;
        int32_t price = (int32_t) tariff->occupancy->price[arc];
        tariff_add_ends(tariff, arc, span, price * junction.share,
                        crossing->stranded);
    }
}

/* Stores in 'after' the prices on 'arc' plus those in 'before', for the blocks
 * that 'fit' on it, and 'otherwise' for the rest. */
static inline void
tariff_add_prices(const struct tariff *tariff, uint32_t arc, struct span span,
                  const struct crossing *tail, const struct crossing *head,
                  struct span_bits fit, int32_t otherwise,
                  const struct lanes *restrict before,
                  struct lanes *restrict after)
{
    const struct occupancy *o = tariff->occupancy;
    uint32_t reverse = o->graph->reverse[arc];
    struct span_bits below = tariff_free(tariff, arc, span, -1);
    struct span_bits above = tariff_free(tariff, arc, span, tariff->width);
    int32_t price = (int32_t) o->price[arc], cut = price * tariff->cut;
    int32_t slope = price * tariff->pull;
    int32_t base = slope * (int32_t) span.start + TARIFF_ONE - 1;

    /* The block's own link is no neighbour. */
    int32_t back = reverse == NO_ID ? 0 : (int32_t) o->price[reverse];
    const struct lanes *at_head = head->stranded;
    struct lanes others[SPAN_GROUPS];
    if (tariff->bidirectional) {
        base -= 2 * (price * tail->share + back * head->share);
    } else if (back) {
        memcpy(others, at_head, sizeof others);
        tariff_add_ends(tariff, reverse, span,
                        -back * (tail->share + head->share), others);
        at_head = others;
    }

    for (size_t g = 0; g < span.n_groups; g++) {
        int32_t at_start = base + slope * (int32_t) g * LANES;
        for (int i = 0; i < LANES; i++) {
            int32_t terms = at_start + slope * i
                            + lane_if(span_group(&below, g), i, cut)
                            + lane_if(span_group(&above, g), i, cut)
                            + tail->stranded[g].at[i] + at_head[g].at[i];
            int32_t sum = before[g].at[i] + price + (terms >> TARIFF_SHIFT);
            after[g].at[i] =
                otherwise + lane_if(span_group(&fit, g), i, sum - otherwise);
        }
    }
}

#endif

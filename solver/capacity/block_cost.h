/* What the capacity objective charges for a block: k adjacent colours on an
 * arc.  The charge is the arc's congestion plus the harm that the block does to
 * the spectrum around it.  With c() the congestion price, each colour of the
 * block that starts at colour x of n costs
 *
 *     c(arc) (1 + first_fit_bias x / n
 *               + fragmentation (free colours beside the block) / k)
 *         + misalignment(tail) + misalignment(head)
 *
 * The first-fit bias packs blocks at the low end of the spectrum.  The
 * fragmentation term charges for splitting a run of free colours.  Both are 0
 * unless this or a recent request is for a block wider than one colour, as they
 * otherwise do harm.
 *
 * Misalignment arises because a path needs the same colours on all its arcs:
 * taking a block here makes it less useful on the neighbouring arcs where it is
 * still free.  misalignment() sums c() over the arcs of other links by which a
 * path could have come to the tail, or gone on from the head, times a share
 * that falls with the node's degree.  It counts an arc in full if the block's
 * first and last colours are free there, and by half for one of them. */
#ifndef SOLVER_CAPACITY_BLOCK_COST_H
#define SOLVER_CAPACITY_BLOCK_COST_H

#include <string.h>

#include "solver/capacity/simd.h"
#include "solver/occupancy.h"

/* No colour of a block costs more on one arc. */
#define BLOCK_COST_MAX (3 * CONGESTION_MAX)

/* The terms are added in fixed point, and rounded up once. */
#define BLOCK_COST_SHIFT 18
#define BLOCK_COST_ONE (1 << BLOCK_COST_SHIFT)
#define BLOCK_COST_MISALIGNMENT (BLOCK_COST_ONE * 40 / 100)

/* The constants of the formula, for one request. */
struct block_cost {
    const struct occupancy *occupancy;
    unsigned width; /* k */
    bool bidirectional;
    int32_t first_fit_bias; /* Divided by n. */
    int32_t fragmentation;  /* Divided by k. */
};

struct block_cost block_cost_make(const struct occupancy *, unsigned width,
                                  bool bidirectional);

/* Returns the price of each colour of the block at 'start', which fits. */
int32_t block_cost_on_arc(const struct block_cost *, uint32_t arc,
                          unsigned start);

/* The rest gives the same prices for a span of starts at once. */

/* The arcs that meet an arc at one of its ends, and so count towards its
 * misalignment.  The arc's own link is among them, and is subtracted later. For
 * a bidirectional block they are the arcs that leave, at both ends. */
struct junction {
    const uint32_t *arcs; /* Or NULL if they are 'first' to 'end' - 1. */
    uint32_t first, end;
    int32_t share; /* For each arc and each end of the block. */
};

/* The table spares the search a division at most nodes. */
static inline int32_t
block_cost_share(uint32_t n_arcs)
{
#define SHARE(n) (BLOCK_COST_MISALIGNMENT / 2 / (n))
    static const int32_t shares[] = {0,        SHARE(1), SHARE(2),
                                     SHARE(3), SHARE(4), SHARE(5),
                                     SHARE(6), SHARE(7), SHARE(8)};
    return n_arcs <= 8 ? shares[n_arcs] : (int32_t) SHARE(n_arcs);
#undef SHARE
}

static inline struct junction
block_cost_junction(const struct block_cost *cost, uint32_t node, bool at_tail)
{
    const struct graph *graph = cost->occupancy->graph;
    bool entering = at_tail && !cost->bidirectional;
    const uint32_t *first = entering ? graph->first_in : graph->first_out;

    return (struct junction){entering ? graph->in_arcs : NULL, first[node],
                             first[node + 1],
                             block_cost_share(first[node + 1] - first[node])};
}

/* Returns span_bits() of the colours free on 'arc', 'shift' into the span. */
static inline struct span_bits
block_cost_free(const struct block_cost *cost, uint32_t arc, struct span span,
                ptrdiff_t shift)
{
    const struct occupancy *o = cost->occupancy;
    return span_bits(occupancy_free(o, arc), o->graph->n_words,
                     (ptrdiff_t) span.start + shift);
}

/* Adds 'x' for each end of a block that is free on 'arc'. */
static inline void
block_cost_add_ends(const struct block_cost *cost, uint32_t arc,
                    struct span span, int32_t x, struct simd *restrict sum)
{
    if (cost->width == 1) {
        span_add(span, block_cost_free(cost, arc, span, 0), 2 * x, sum);
    } else {
        span_add(span, block_cost_free(cost, arc, span, 0), x, sum);
        span_add(span, block_cost_free(cost, arc, span, cost->width - 1), x,
                 sum);
    }
}

/* The misalignment() terms at one end of an arc.  They are summed over all the
 * arcs of its junction, so that those can share the work. */
struct misalignment {
    struct simd sum[SPAN_GROUPS];
    int32_t share;
};

static inline void
block_cost_misalignment(const struct block_cost *cost, struct junction junction,
                        struct span span,
                        struct misalignment *restrict misalignment)
{
    misalignment->share = junction.share;
    for (size_t g = 0; g < span.n_groups; g++) {
        for (int i = 0; i < SIMD_WIDTH; i++) {
            misalignment->sum[g].at[i] = 0;
        }
    }
    for (uint32_t i = junction.first; i < junction.end; i++) {
        uint32_t arc = junction.arcs ? junction.arcs[i] : i;
        int32_t price = (int32_t) cost->occupancy->price[arc];
        block_cost_add_ends(cost, arc, span, price * junction.share,
                            misalignment->sum);
    }
}

/* Stores in 'after' the prices on 'arc' plus those in 'before', for the blocks
 * that 'fit' on it, and 'otherwise' for the rest. */
static inline void
block_cost_add_prices(const struct block_cost *cost, uint32_t arc,
                      struct span span, const struct misalignment *tail,
                      const struct misalignment *head, struct span_bits fit,
                      int32_t otherwise, const struct simd *restrict before,
                      struct simd *restrict after)
{
    const struct occupancy *o = cost->occupancy;
    uint32_t reverse = o->graph->reverse[arc];
    struct span_bits below = block_cost_free(cost, arc, span, -1);
    struct span_bits above = block_cost_free(cost, arc, span, cost->width);
    int32_t price = (int32_t) o->price[arc];
    int32_t per_free_side = price * cost->fragmentation;
    int32_t slope = price * cost->first_fit_bias;
    int32_t base = slope * (int32_t) span.start + BLOCK_COST_ONE - 1;

    /* The block's own link is no neighbour. */
    int32_t back = reverse == NO_ID ? 0 : (int32_t) o->price[reverse];
    const struct simd *at_head = head->sum;
    struct simd others[SPAN_GROUPS];
    if (cost->bidirectional) {
        base -= 2 * (price * tail->share + back * head->share);
    } else if (back) {
        memcpy(others, at_head, sizeof others);
        block_cost_add_ends(cost, reverse, span,
                            -back * (tail->share + head->share), others);
        at_head = others;
    }

    for (size_t g = 0; g < span.n_groups; g++) {
        int32_t at_start = base + slope * (int32_t) g * SIMD_WIDTH;
        for (int i = 0; i < SIMD_WIDTH; i++) {
            int32_t terms = at_start + slope * i
                            + simd_if(span_group(&below, g), i, per_free_side)
                            + simd_if(span_group(&above, g), i, per_free_side)
                            + tail->sum[g].at[i] + at_head[g].at[i];
            int32_t sum = before[g].at[i] + price + (terms >> BLOCK_COST_SHIFT);
            after[g].at[i] =
                otherwise + simd_if(span_group(&fit, g), i, sum - otherwise);
        }
    }
}

#endif

/* The price of a block of k adjacent colours on an arc: congestion, plus the
 * fragmentation that the block leaves behind.  With c() the congestion price,
 * each colour of the block that starts at colour x of n costs
 *
 *     c(arc) (1 + pull x / n + cut (free colours beside the block) / k)
 *         + stranded(tail) + stranded(head)
 *
 * stranded() is a share of the mean c() of the arcs by which a path could have
 * come to the tail, or gone on from the head.  It counts an arc in full if the
 * block's first and last colours are free there, and by half for one of them.
 * So a block goes where it is of least use to longer paths.
 *
 * 'pull' and 'cut' keep long runs free.  They are 0 unless this or a recent
 * request is for a block wider than one colour, as they then only do harm. */
#ifndef SOLVER_CAPACITY_TARIFF_H
#define SOLVER_CAPACITY_TARIFF_H

#include "solver/capacity/congestion.h"
#include "solver/capacity/lanes.h"

/* No colour of a block costs more on one arc. */
#define TARIFF_MAX (3 * CONGESTION_MAX)

struct tariff {
    const struct occupancy *occupancy;
    unsigned width; /* k */
    bool bidirectional;
    int32_t pull, cut; /* Divided by n and by k. */
};

struct tariff tariff_make(const struct occupancy *, unsigned width,
                          bool bidirectional);

/* Returns the price of each colour of the block at 'start' on 'arc'. */
int32_t tariff_price(const struct tariff *, uint32_t arc, unsigned start);

/* The same for the blocks that start in one word of colours, in two steps, so
 * that the arcs at a node can share the first.  'at_tail' makes no difference
 * to a bidirectional block.  Both fill in only the lanes of the span. */
void tariff_stranded(const struct tariff *, uint32_t node, bool at_tail,
                     size_t word, struct span, struct lanes *stranded);
void tariff_prices(const struct tariff *, uint32_t arc, size_t word,
                   struct span, const struct lanes *at_tail,
                   const struct lanes *at_head, struct lanes *prices);

#endif

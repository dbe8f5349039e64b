/* A lower bound on the price of the way from each node to the target, for any
 * block.
 *
 * Besides congestion, a route always pays for stranding itself: at each node on
 * the way, the arc that comes in and the arc that goes on are neighbours on
 * which the block is free.  On a sparse network that is most of what stranding
 * costs, so counting it keeps the search close to the best route. */
#ifndef SOLVER_CAPACITY_LOWER_BOUND_H
#define SOLVER_CAPACITY_LOWER_BOUND_H

#include "solver/capacity/block_cost.h"
#include "solver/search.h"

/* In the tariff's fixed point, and UNREACHED where not known. */
struct ahead_node {
    int64_t left;    /* For a route that has paid its way to the node. */
    int64_t through; /* With what it paid there for stranding the next arc. */
};

struct ahead {
    const struct tariff *tariff;
    uint32_t target;
    struct ahead_node *nodes;
    int64_t total; /* From the source.  What lies further counts as this. */
};

/* Uses the arcs that are 'usable', or all if that is NULL.  Returns false at a
 * limit, or if they do not lead to the target.  O(arcs log arcs). */
bool ahead_measure(struct ahead *, struct search *, const struct tariff *,
                   bool (*usable)(const void *context, uint32_t arc),
                   const void *context);

/* Returns the share of an arc's price that is paid for stranding it at 'node',
 * but no more than at a node of two links. */
static inline int64_t
ahead_share(const struct tariff *tariff, uint32_t node, bool at_tail)
{
    int32_t share = 2 * tariff_junction(tariff, node, at_tail).share;
    return share < TARIFF_STRANDED / 2 ? share : TARIFF_STRANDED / 2;
}

/* Returns the least price of the arc that the next one strands of this link. */
static inline int64_t
ahead_behind(const struct tariff *tariff, uint32_t arc)
{
    const struct occupancy *o = tariff->occupancy;
    uint32_t back = tariff->bidirectional ? o->graph->reverse[arc] : NO_ID;
    int64_t other = o->price[back == NO_ID ? arc : back];
    return other < o->price[arc] ? other : o->price[arc];
}

/* Returns what the arc after 'arc' will pay for stranding it. */
static inline int64_t
ahead_owed(const struct ahead *a, uint32_t arc)
{
    uint32_t head = a->tariff->occupancy->graph->head[arc];
    return head == a->target ? 0
                             : ahead_behind(a->tariff, arc)
                                   * ahead_share(a->tariff, head, true);
}

static inline int64_t
ahead_left(const struct ahead *a, uint32_t node)
{
    return a->nodes[node].left < a->total ? a->nodes[node].left : a->total;
}

/* Returns what ahead_left() would be at the tail of 'arc' if it were the only
 * way on. */
static inline int64_t
ahead_over(const struct ahead *a, uint32_t arc)
{
    const struct occupancy *o = a->tariff->occupancy;
    int64_t through = a->nodes[o->graph->head[arc]].through;
    return o->price[arc] * TARIFF_ONE + ahead_owed(a, arc)
           + (through < a->total ? through : a->total);
}

/* Returns the least congestion, in whole prices, of a way that costs 'left'. */
static inline int64_t
ahead_congestion(int64_t left)
{
    return left / (TARIFF_ONE + TARIFF_STRANDED);
}

#endif

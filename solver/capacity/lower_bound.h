/* The A* heuristic of the block search: a lower bound on the cost from each
 * node to the target that holds for every block.
 *
 * It counts congestion, and the part of the misalignment that no route can
 * avoid: at each node on the way, the arc that comes in and the arc that goes
 * on are neighbours on which the block is free.  On a sparse network that is
 * most of the misalignment, so counting it keeps the search close to the
 * cheapest route. */
#ifndef SOLVER_CAPACITY_LOWER_BOUND_H
#define SOLVER_CAPACITY_LOWER_BOUND_H

#include "solver/capacity/block_cost.h"
#include "solver/search.h"

/* In the fixed point of block_cost.h, and UNREACHED where not known. */
struct lower_bound_node {
    int64_t remaining; /* From the node on. */
    int64_t through; /* Plus the next arc's part in the misalignment of the arc
                        that enters the node. */
};

struct lower_bound {
    const struct block_cost *cost;
    uint32_t target;
    struct lower_bound_node *nodes;
    int64_t total; /* From the source.  Also the bound of any node that is
                      farther away. */
};

/* Uses the arcs that are 'usable', or all if that is NULL.  Returns false at a
 * limit, or if they do not lead to the target.  O(arcs log arcs). */
bool lower_bound_measure(struct lower_bound *, struct search *,
                         const struct block_cost *,
                         bool (*usable)(const void *context, uint32_t arc),
                         const void *context);

/* Returns the share of an arc's price that counts as misalignment at 'node',
 * but no more than at a node of two links. */
static inline int64_t
lower_bound_share(const struct block_cost *cost, uint32_t node, bool at_tail)
{
    int32_t share = 2 * block_cost_junction(cost, node, at_tail).share;
    return share < BLOCK_COST_MISALIGNMENT / 2 ? share
                                               : BLOCK_COST_MISALIGNMENT / 2;
}

/* Returns the least price at which the link of 'arc' counts in the misalignment
 * of the arc after it. */
static inline int64_t
lower_bound_link_price(const struct block_cost *cost, uint32_t arc)
{
    const struct occupancy *o = cost->occupancy;
    uint32_t back = cost->bidirectional ? o->graph->reverse[arc] : NO_ID;
    int64_t other = o->price[back == NO_ID ? arc : back];
    return other < o->price[arc] ? other : o->price[arc];
}

/* Returns the least that 'arc' adds to the misalignment of the arc after it. */
static inline int64_t
lower_bound_next_term(const struct lower_bound *bound, uint32_t arc)
{
    uint32_t head = bound->cost->occupancy->graph->head[arc];
    if (head == bound->target) {
        return 0;
    }
    return lower_bound_link_price(bound->cost, arc)
           * lower_bound_share(bound->cost, head, true);
}

/* Returns the bound from 'node' to the target. */
static inline int64_t
lower_bound_remaining(const struct lower_bound *bound, uint32_t node)
{
    return bound->nodes[node].remaining < bound->total
               ? bound->nodes[node].remaining
               : bound->total;
}

/* Returns what lower_bound_remaining() would be at the tail of 'arc' if it were
 * the only way on. */
static inline int64_t
lower_bound_via_arc(const struct lower_bound *bound, uint32_t arc)
{
    const struct occupancy *o = bound->cost->occupancy;
    int64_t through = bound->nodes[o->graph->head[arc]].through;
    return o->price[arc] * BLOCK_COST_ONE + lower_bound_next_term(bound, arc)
           + (through < bound->total ? through : bound->total);
}

/* Returns the least congestion, in whole prices, of a way that costs 'left'. */
static inline int64_t
lower_bound_congestion(int64_t left)
{
    return left / (BLOCK_COST_ONE + BLOCK_COST_MISALIGNMENT);
}

#endif

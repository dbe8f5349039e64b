/* What all the searches for one problem share: the arcs that they may use,
 * the additive bounds, and lower bounds on the cost that is left to the
 * target.
 *
 * The nodes of 'via' cut a path into stages: stage i begins when it has
 * passed i of them.  A search moves between states, numbered stage * n_nodes
 * + node.  Without 'via', a state is a node. */
#ifndef SOLVER_EXACT_BOUNDS_H
#define SOLVER_EXACT_BOUNDS_H

#include "solver/additive.h"
#include "solver/heap.h"
#include "solver/mask.h"

struct colour_bound;

struct bounds {
    struct search *search;
    const struct graph *graph;
    struct mask mask;
    const int64_t *cost;  /* By arc, or NULL for WEIGHT_SCALE on each. */
    const int64_t *table; /* Of its distances, as in distances.h; or NULL. */
    bool sorted;          /* Each node's arcs are in order of cost. */
    unsigned least;       /* No path has fewer colours than this. */

    /* 'stage_at' gives, by node, the only stage in which it may be entered, or
     * NO_ID for any.  It is NULL if there is just one stage. */
    uint32_t n_stages, n_states;
    uint32_t *stage_at;

    /* What a regeneration adds to a path's cost: more than the arcs of any
     * answer, so that fewer always win.  0 if the problem has none. */
    int64_t regeneration_cost;

    /* Nodes that a path may enter only once; see label_rules.h. */
    uint32_t *watched;
    uint32_t n_watched;

    /* Read these through bounds_cost_left(). */
    const int64_t *cost_left; /* By state. */
    int64_t radius;
    const struct colour_bound *colour_bound; /* A closer one, or NULL. */

    /* Dijkstra's search back from the target, once it has begun. */
    int64_t *distance;
    struct heap frontier;
    bool complete; /* No distance can be improved. */

    struct additive_bounds additive; /* Measured by state. */
};

/* Returns false at a limit, or if the nodes to pass rule out every path. */
bool bounds_init(struct bounds *, struct search *, const int64_t *cost);

/* Spends about 'work' on Dijkstra's search.  Returns true if it ran. */
bool bounds_improve(struct bounds *, uint64_t work);

/* Returns true if 'arc' has the colours for some path of the problem, and does
 * not break an additive bound all alone. */
bool bounds_usable(const struct bounds *, uint32_t arc);

/* Returns, by node, the distances over usable arcs from 'root' or, if
 * 'backward', to it.  Returns NULL at a limit. */
const int64_t *bounds_measure(const struct bounds *, uint32_t root,
                              bool backward);

/* Makes 'map' hold the arcs that the mask excludes.  Returns false at a limit.
 */
bool bounds_map_excluded(const struct bounds *, uint64_t *map);

static inline int64_t
bounds_arc_cost(const struct bounds *bounds, uint32_t arc)
{
    return bounds->cost ? bounds->cost[arc] : WEIGHT_SCALE;
}

/* Returns a lower bound on the cost from 'state' to the target, which falls
 * along a usable arc by no more than its cost.  At most COST_BEYOND. */
static inline int64_t
bounds_cost_left(const struct bounds *bounds, uint32_t state)
{
    int64_t left = bounds->cost_left[state];
    return left < bounds->radius ? left : bounds->radius;
}

/* Returns the work of looking at 'n' arcs into a node.  They lie far apart, so
 * in a large graph each misses the cache. */
static inline uint64_t
bounds_backward_work(const struct bounds *bounds, uint64_t n)
{
    const struct graph *graph = bounds->graph;
    return n * ((graph->n_arcs > 100000 ? 3 : 1) + graph->n_words / 8);
}

/* Returns where to pause in a node's sorted arcs, which run from 'first' to
 * before 'end', having come as far as 'at'.  In a dense graph most of them are
 * too dear ever to matter. */
static inline uint32_t
bounds_batch_end(const struct bounds *bounds, uint32_t first, uint32_t at,
                 uint32_t end)
{
    uint32_t batch = 8 + (at - first) / 2;
    return end - at > 2 * batch && bounds->sorted ? at + batch : end;
}

#endif

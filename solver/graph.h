/* The fixed part of a network: nodes, links and arcs as dense ids.
 *
 * A link is one arc or a pair of opposite arcs.  Links may be parallel; none
 * joins a node to itself.  Nodes, links and SRLGs keep the numbers that the
 * caller gave them, and the graph numbers the arcs.  A graph never changes, so
 * threads may share it. */
#ifndef SOLVER_GRAPH_H
#define SOLVER_GRAPH_H

#include "solver/colours.h"

#define NO_ID UINT32_MAX
#define UNREACHED INT64_MAX /* A distance. */

/* Weights are kept in thousandths and lengths in metres. */
#define WEIGHT_SCALE 1000
#define WEIGHT_MAX INT64_C(1000000000000)
#define LENGTH_MAX_M INT64_C(1000000000)

/* A quantity that adds up along a path. */
struct arc_measure {
    const int64_t *per_arc; /* NULL for WEIGHT_SCALE on each. */
    /* By arc, the value of its reverse arc; NULL if that is always the same. */
    const int64_t *per_reverse_arc;

    const int64_t *table; /* Its least sums, as in distances.h; or NULL. */
};

struct mode_index;
struct mode_table;

struct graph {
    uint32_t n_nodes, n_links, n_arcs, n_srlgs;
    uint32_t n_colours, n_words;
    int64_t max_weight; /* Of any arc. */
    uint32_t max_in_degree;
    bool symmetric; /* Every arc has a reverse arc of the same weight. */

    /* Arcs first_out[v] to first_out[v + 1] - 1 leave node v.  The same range
     * of first_in indexes in_arcs, the arcs that enter it.  Both are in order
     * of weight, and then of link. */
    uint32_t *first_out, *first_in, *in_arcs;

    /* By arc. */
    uint32_t *tail, *head, *link;
    uint32_t *reverse; /* The link's other arc, or NO_ID. */
    int64_t *weight;
    int64_t *length_m; /* 0 where it is not known. */
    uint64_t *usable;  /* n_words each: the colours that the arc can carry. */

    /* By arc, the length of its reverse arc; NULL if that is always its own. */
    int64_t *reverse_length_m;

    /* By node.  Each is NULL if it would be all zero. */
    bool *no_transit;       /* Paths may only start or end there. */
    uint32_t *regenerators; /* The size of its pool. */

    /* NULL unless the network has transceiver modes. */
    struct mode_table *modes;
    struct mode_index *mode_index;

    /* By link. */
    uint32_t *forward; /* Its from-to arc. */

    /* Link l is in srlgs[first_srlg[l]] to srlgs[first_srlg[l + 1] - 1]. */
    uint32_t *first_srlg, *srlgs;

    /* In the same way, first_member and members list the links of an SRLG. */
    uint32_t *first_member, *members;

    /* From node v to node t, whatever the colours, at [t * n_nodes + v]: the
     * least weight, and WEIGHT_SCALE times the fewest hops, or UNREACHED.  NULL
     * in a graph that is too large for such tables. */
    int64_t *least_weight, *least_hops;
};

/* Frees what graph_builder.h made.  Accepts NULL. */
void graph_destroy(struct graph *);

static inline const uint64_t *
graph_usable(const struct graph *graph, uint32_t arc)
{
    return graph->usable + (size_t) arc * graph->n_words;
}

static inline bool
graph_allows_transit(const struct graph *graph, uint32_t node)
{
    return !graph->no_transit || !graph->no_transit[node];
}

#endif

/* Makes graphs.  Create a builder, add the links in order, and
 * finish it. */
#ifndef SOLVER_GRAPH_BUILDER_H
#define SOLVER_GRAPH_BUILDER_H

#include "solver/graph.h"

struct arc_spec {
    int64_t weight;          /* 0 to WEIGHT_MAX. */
    int64_t length_m;        /* 0 to LENGTH_MAX_M. */
    const uint64_t *colours; /* NULL for all. */
};

struct link_spec {
    uint32_t from, to;
    bool directed;
    struct arc_spec forward, reverse;
    const uint32_t *srlgs;
    uint32_t n_srlgs;
};

/* All zero is an ordinary node. */
struct node_spec {
    bool no_transit;
    uint32_t regenerators;
};

struct graph_builder;

/* Returns NULL if memory runs out. */
struct graph_builder *graph_builder_create(uint32_t n_nodes,
                                           uint32_t n_colours);

/* Copies in the next link.  Running out of memory is reported by
 * graph_builder_finish(). */
void graph_builder_add(struct graph_builder *, const struct link_spec *);

void graph_builder_set_node(struct graph_builder *, uint32_t node,
                            const struct node_spec *);

/* Frees the builder and returns the graph, or NULL if memory ran out. */
struct graph *graph_builder_finish(struct graph_builder *);

/* Gives a finished graph its modes, once, before any search.  The graph owns
 * 'modes' from now on, even if this returns false for want of memory.  On a
 * small graph it costs a table of distances for each mode. */
bool graph_set_modes(struct graph *, struct mode_table *modes);

#endif

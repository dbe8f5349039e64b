/* The random graphs and requests of section 7.1 of the thesis. */
#ifndef SOLVER_THESIS_RANDOM_GRAPH_H
#define SOLVER_THESIS_RANDOM_GRAPH_H

#include "solver/problem.h"

#define RANDOM_GRAPH_COLOURS 8
#define RANDOM_GRAPH_MAX_WEIGHT 100

struct density {
    unsigned arc_percent, colour_percent; /* 1 to 100. */
};

/* The pairs of table 7.1. */
#define N_THESIS_DENSITIES 18
extern const struct density thesis_densities[N_THESIS_DENSITIES];

/* Returns a graph in which each ordered pair of nodes has a one-way link with
 * the arcs' density, and each of its colours is usable with the colours'
 * density.  Weights are whole, from 1 to RANDOM_GRAPH_MAX_WEIGHT.  Returns NULL
 * if memory runs out.  O(nodes + arcs). */
struct graph *random_graph(uint32_t n_nodes, struct density, uint64_t seed);

/* Returns a request for one path of 2 to 5 colours between two of 'n_nodes'
 * nodes, all drawn uniformly. */
struct problem random_graph_request(uint32_t n_nodes, uint64_t seed);

#endif

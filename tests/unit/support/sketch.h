/* Small graphs written out as text, and solves on them. */
#ifndef TESTS_UNIT_SUPPORT_SKETCH_H
#define TESTS_UNIT_SUPPORT_SKETCH_H

#include "solver/solver.h"

struct sketch {
    struct graph *graph;
    struct occupancy *occupancy;
    struct solver *solver;
    struct solve_limits limits;
    struct answer answer;
    char text[256];
};

/* Makes a graph of 8 colours whose nodes are the letters from 'a' on.  'arcs'
 * is a list such as "ab3:124 bc1:4": a one-way link from a to b of weight 3
 * with colours 1, 2 and 4, and so on. */
struct sketch sketch_create(uint32_t n_nodes, const char *arcs);

/* Takes over 'graph'. */
struct sketch sketch_of_graph(struct graph *graph);

void sketch_clear(struct sketch *);

/* Returns a request from node a to node b. */
struct problem sketch_problem(unsigned colours, unsigned paths,
                              unsigned disjoint);

/* Solves and returns the answer as text that lasts until the next call: paths
 * such as "acb:12 ab:3", or else "blocked", "infeasible" if that is proved,
 * "limit", or the reason for a failure. */
const char *sketch_solve(struct sketch *, const char *algorithm,
                         struct problem);

#endif

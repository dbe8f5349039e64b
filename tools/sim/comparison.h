/* The experiment behind "lightpath-sim compare": it runs several algorithms on
 * the same random instances, as section 7.1 of the thesis does.  An instance is
 * a graph and one request. */
#ifndef TOOLS_SIM_COMPARISON_H
#define TOOLS_SIM_COMPARISON_H

#include "solver/algorithm.h"
#include "solver/thesis/random_graph.h"
#include "tools/sim/command.h"

#define COMPARISON_MAX_ALGORITHMS 32
#define COMPARISON_MAX_DENSITIES 100
#define COMPARISON_MAX_INSTANCES 1000000
#define COMPARISON_MAX_ARCS 12000000 /* About 1 GiB. */

/* One algorithm on one instance. */
struct attempt {
    enum outcome outcome;
    bool proved;
    int64_t cost;
    double cpu_ms;
};

/* One instance, and how each algorithm did on it. */
struct instance {
    uint32_t n_nodes;
    struct density density;
    unsigned number; /* From 1, among those of its size and density. */
    unsigned colours;
    int64_t best_cost; /* -1 if no algorithm found paths. */
    double best_ms;    /* The least time of those that found any. */
    struct attempt *attempts;
};

struct comparison {
    const char *name; /* Of the problem. */
    unsigned paths, disjoint;
    bool unit_weights;
    const struct algorithm *algorithms[COMPARISON_MAX_ALGORITHMS];
    size_t n_algorithms;
    struct numbers sizes;
    struct density densities[COMPARISON_MAX_DENSITIES];
    size_t n_densities;
    int64_t n_per_cell; /* For each size and density. */
    int64_t time_limit_ms;

    /* Set by comparison_run(). */
    struct instance *instances;
    size_t n_instances;
    struct attempt *attempts;
};

/* Returns the expected number of arcs in the largest graph. */
double comparison_most_arcs(const struct comparison *);

/* Returns a request of the comparison's kind. */
struct problem comparison_request(const struct comparison *, uint32_t n_nodes,
                                  uint64_t seed);

/* An instance depends only on the seed, its size, its density and its number.
 * Clear the comparison on failure too. */
struct error *comparison_run(struct comparison *, const struct common *)
    MUST_CHECK;
void comparison_clear(struct comparison *);

#endif

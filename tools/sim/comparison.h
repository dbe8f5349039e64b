/* A contest: several algorithms on the same random instances, as in section 7.1
 * of the thesis.  An instance is a graph and one request. */
#ifndef TOOLS_SIM_COMPARISON_H
#define TOOLS_SIM_COMPARISON_H

#include "solver/algorithm.h"
#include "solver/thesis/random_graph.h"
#include "tools/sim/command.h"

#define CONTEST_MAX_ALGORITHMS 32
#define CONTEST_MAX_DENSITIES 100
#define CONTEST_MAX_ROUNDS 1000000
#define CONTEST_MAX_ARCS 12000000 /* About 1 GiB. */

/* One algorithm on one instance. */
struct attempt {
    enum outcome outcome;
    bool proved;
    int64_t cost;
    double cpu_ms;
};

struct round {
    uint32_t n_nodes;
    struct density density;
    unsigned number; /* From 1, among those of its size and density. */
    unsigned colours;
    int64_t best_cost; /* -1 if no algorithm found paths. */
    double best_ms;    /* The least of those that did. */
    struct attempt *attempts;
};

struct contest {
    const char *name; /* Of the problem. */
    unsigned paths, disjoint;
    bool unit_weights;
    const struct algorithm *algorithms[CONTEST_MAX_ALGORITHMS];
    size_t n_algorithms;
    struct numbers sizes;
    struct density densities[CONTEST_MAX_DENSITIES];
    size_t n_densities;
    int64_t n_instances; /* For each size and density. */
    int64_t time_limit_ms;

    /* Set by contest_run(). */
    struct round *rounds;
    size_t n_rounds;
    struct attempt *attempts;
};

/* Returns the expected number of arcs in the largest graph. */
double contest_most_arcs(const struct contest *);

/* Returns a request of the contest's kind. */
struct problem contest_request(const struct contest *, uint32_t n_nodes,
                               uint64_t seed);

/* An instance depends only on the seed, its size, its density and its number.
 * Clear the contest on failure too. */
struct error *contest_run(struct contest *, const struct common *) MUST_CHECK;
void contest_clear(struct contest *);

#endif

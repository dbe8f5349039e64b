/* What the solver is asked and what it answers, in the graph's ids.
 * docs/protocol.md gives the meaning of each field. */
#ifndef SOLVER_PROBLEM_H
#define SOLVER_PROBLEM_H

#include "solver/graph.h"
#include "solver/limits.h"

#define PATHS_MAX 8

/* What two paths may not share.  Node and SRLG imply link, which implies arc;
 * whoever sets a bit also sets those that it implies. */
enum disjoint {
    DISJOINT_ARC = 1 << 0,
    DISJOINT_LINK = 1 << 1,
    DISJOINT_NODE = 1 << 2,
    DISJOINT_SRLG = 1 << 3,
};

enum objective {
    OBJECTIVE_WEIGHT,
    OBJECTIVE_HOPS,
    OBJECTIVE_SPECTRUM,
    OBJECTIVE_CAPACITY,
};

struct ids {
    const uint32_t *ids;
    size_t n;
};

/* All pointers are borrowed.  Zero means "not asked" unless noted. */
struct problem {
    uint32_t source, target;
    unsigned colours;              /* k, at least 1. */
    unsigned min_paths, max_paths; /* Equal, or min_paths is 1. */
    unsigned disjoint;             /* enum disjoint bits. */
    bool protect, contiguous, bidirectional;
    enum objective objective;
    int64_t max_length_m, max_hops; /* See additive.h. */
    struct ids avoid_nodes, avoid_links, avoid_srlgs;
    struct ids avoid_arcs; /* With 'bidirectional', their links. */
    const uint64_t *allowed_colours;
    struct ids via;   /* Nodes. */
    struct ids route; /* Arcs, a loop-free path from source to target. */
    bool explain;

    uint64_t seed;       /* Of an algorithm that draws at random. */
    unsigned candidates; /* K of ksp-ff; 0 for its default. */
    bool candidates_by_hops;
};

/* Returns true if any of the problem's avoid lists has an entry. */
bool problem_avoids(const struct problem *);

/* Returns the nodes of 'via' but for the ends, which every path passes. */
struct ids problem_stops(const struct problem *);

struct path {
    const uint32_t *arcs;
    uint32_t n_arcs;
    const uint64_t *colours; /* Those assigned. */
};

enum outcome {
    OUTCOME_FOUND,
    OUTCOME_BLOCKED,
    OUTCOME_LIMIT,  /* Nothing found and nothing proved. */
    OUTCOME_FAILED, /* The algorithm could not run, or its answer was wrong. */
};

enum cause {
    CAUSE_UNREACHABLE,
    CAUSE_NO_COLOURS,
    CAUSE_NOT_DISJOINT,
    CAUSE_CONSTRAINTS,
};

struct answer {
    enum outcome outcome;
    enum limit limit; /* What cut short any part of the solve. */
    bool proved;      /* Optimal if found, infeasible if blocked. */

    /* OUTCOME_FOUND.  Costs are in units of 1 / WEIGHT_SCALE under every
     * objective, so one hop costs WEIGHT_SCALE. */
    struct path paths[PATHS_MAX];
    unsigned n_paths;
    int64_t cost;
    int64_t lower_bound; /* -1 from an algorithm that has none. */

    /* OUTCOME_BLOCKED. */
    enum cause cause;
    bool explained;         /* The next two are set. */
    unsigned max_colours;   /* The largest k that fits; 0 if none. */
    struct ids bottlenecks; /* Links. */

    /* OUTCOME_FAILED: a sentence for a person. */
    const char *failure;
};

#endif

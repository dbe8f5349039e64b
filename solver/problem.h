/* What the solver is asked and what it answers, in the graph's ids.
 * docs/protocol.md gives the meaning of each field. */
#ifndef SOLVER_PROBLEM_H
#define SOLVER_PROBLEM_H

#include "solver/graph.h"
#include "solver/limits.h"
#include "solver/path.h"
#include "solver/ports.h"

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

struct resource; /* See resource.h. */

struct resources {
    const struct resource *items;
    size_t n;
};

/* A way to carry a request: a mode, on so many carriers side by side. */
struct mode_choice {
    unsigned mode; /* Indexes the graph's modes. */
    unsigned carriers;
    unsigned colours; /* That they take together on each path. */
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
    struct ports ports;

    /* With 'protect': the paths take the same colours, and so share no fibre.
     * If they are regenerated that holds of their first segments, and with
     * 'bidirectional' of their last ones too. */
    bool same_colours;

    /* By enum path_end: the only colours for the segment there, or NULL. */
    const uint64_t *end_colours[2];

    /* With 'allow_shared' the paths may break 'disjoint', and may use what is
     * 'shunned', but for as few resources as can be.  See sharing.h. */
    bool allow_shared;
    struct resources shunned;

    struct ids via;   /* Nodes. */
    struct ids route; /* Arcs, a loop-free path from source to target. */
    bool explain;
    bool skip_cause; /* The caller does not want the cause of a refusal. */

    /* The modes to choose from, in the graph's order.  A problem that has any
     * is 'contiguous', and is for one path or is 'protect'.  The choice then
     * decides the number of colours. */
    const struct mode_choice *choices;
    unsigned n_choices;
    double margin_db;          /* On top of the system margin. */
    unsigned max_regenerators; /* Sites on a path, up to REGENERATIONS_MAX. */

    /* With 'explain': a choice for each mode of the graph, of which a refusal
     * for want of signal names the fastest that would fit. */
    const struct mode_choice *fallbacks;
    unsigned n_fallbacks;

    /* Set only within the solver: the choice that a search is to use; and a
     * number that the regenerations on all the paths must stay below, if the
     * answer is to be better than one in another mode. */
    const struct mode_choice *chosen;
    unsigned regenerations_below;

    /* Likewise: a search may share these, and so many more of its choice. */
    struct resources shareable;
    unsigned n_more_shares;

    uint64_t seed;       /* Of an algorithm that draws at random. */
    unsigned candidates; /* K of ksp-ff; 0 for its default. */
    bool candidates_by_hops;
};

/* Returns true if any of the problem's avoid lists has an entry. */
bool problem_avoids(const struct problem *);

void problem_clear_avoids(struct problem *);

/* Returns true if a search for the problem may share anything. */
static inline bool
problem_may_share(const struct problem *problem)
{
    return problem->shareable.n || problem->n_more_shares;
}

/* Returns true if the problem's paths cannot all take one route. */
static inline bool
problem_needs_several_routes(const struct problem *problem)
{
    return problem->min_paths > 1
           && (problem->disjoint || problem->same_colours);
}

/* Returns true if the paths must have the same colours at 'end'. */
static inline bool
problem_ties_colours_at(const struct problem *problem, enum path_end end)
{
    return problem->same_colours
           && (end == END_SOURCE || problem->bidirectional);
}

/* Returns the choice whose mode and carriers 'path' has, or NULL. */
const struct mode_choice *problem_choice_of(const struct problem *,
                                            const struct path *path);

/* Returns the nodes of 'via' but for the ends, which every path passes. */
struct ids problem_stops(const struct problem *);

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
    CAUSE_NO_SIGNAL,
    CAUSE_NO_REGENERATOR,
};
#define N_CAUSES (CAUSE_NO_REGENERATOR + 1)

#define BLAMED_MAX 8

/* What would mend a refusal for want of signal or of regenerators.  Each member
 * is 0, or false, if it does not apply or if no value would do. */
struct remedies {
    /* The least margin, and the least reach, that one of the modes lacks. */
    double shortfall_db;
    int64_t shortfall_m;

    bool has_best_mode;
    unsigned best_mode; /* The fastest of the fallbacks that would fit. */

    unsigned regenerators_needed; /* Sites on a path. */
};

struct answer {
    enum outcome outcome;
    enum limit limit; /* What cut short any part of the solve. */
    uint64_t work;    /* That the solve spent. */
    bool proved;      /* Optimal if found, infeasible if blocked. */

    /* OUTCOME_FOUND.  Costs are in units of 1 / WEIGHT_SCALE under every
     * objective, so one hop costs WEIGHT_SCALE.  All paths have one mode. */
    struct path paths[PATHS_MAX];
    unsigned n_paths;
    int64_t cost;
    int64_t lower_bound; /* -1 from an algorithm that has none. */

    /* OUTCOME_BLOCKED. */
    enum cause cause;

    /* For CAUSE_NOT_DISJOINT: the request's fields, by their names in the
     * protocol, without which there would be enough routes. */
    const char *blamed[BLAMED_MAX];
    unsigned n_blamed;

    bool explained;         /* The next three are set. */
    unsigned max_colours;   /* The largest k that fits; 0 if none. */
    struct ids bottlenecks; /* Links. */
    struct remedies remedies;

    /* OUTCOME_FAILED: a sentence for a person. */
    const char *failure;
};

#endif

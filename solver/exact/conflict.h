/* Finds conflicts: an arc, link, node or SRLG that two routes share and may
 * not, or a node that one route enters twice.  Each call takes time in the
 * length of the routes. */
#ifndef SOLVER_EXACT_CONFLICT_H
#define SOLVER_EXACT_CONFLICT_H

#include "solver/exact/path_search.h"

/* A set of paths: a bit for each. */
typedef uint8_t path_set;

/* Start with all zero but 'bounds'. */
struct conflicts {
    const struct bounds *bounds;

    /* Scratch space by resource; those of a kind start at first[kind]. */
    path_set *users;         /* Empty between calls. */
    uint8_t *conflict_count; /* See conflict_count_add(). */
    uint8_t *marks;          /* What the problem says of it; NULL if nothing. */
    size_t first[RESOURCE_SRLG + 1];
};

/* Paths 'a' and 'b' share a resource that they may not. */
struct conflict {
    bool found;
    bool shunned; /* Or else path 'b' alone uses one that is shunned. */
    bool always;  /* No two paths may share it, apart or not. */
    struct resource resource;
    unsigned a, b;

    /* By path: the others that it meets, and so must differ from in colour. */
    path_set overlapping[PATHS_MAX];
};

/* A list of resources that the paths may share, beyond the problem's. */
struct share {
    const struct share *next;
    struct resource resource;
};

/* Finds the conflict that is best resolved first.  apart[i] has the paths that
 * path i may not meet, whatever the problem allows.  Returns false at a
 * limit. */
bool conflict_find(struct conflicts *, const struct route *const *routes,
                   unsigned n_routes, const path_set *apart, struct conflict *);

/* The same, but for the resources in 'shares'. */
bool conflict_find_beyond(struct conflicts *, const struct route *const *routes,
                          unsigned n_routes, const path_set *apart,
                          const struct share *shares, struct conflict *);

/* Notes that a path found no route without 'resource'.  Conflicts over such
 * resources are resolved first, as they soonest end a branch. */
void conflict_count_add(struct conflicts *, struct resource resource);

/* Returns a node that 'route' enters twice, and sets '*stage' to the stage of
 * its first visit.  Returns NO_ID if there is none, or at a limit. */
uint32_t conflict_find_loop(struct conflicts *, const struct route *route,
                            uint32_t *stage);

bool conflict_route_uses(const struct graph *, const struct route *,
                         struct resource);

/* Adds to 'map' the arcs that a path may not use if it is to be disjoint from
 * 'route' as the problem asks and, if 'apart', not to meet it at all. */
void conflict_mark(struct search *, uint64_t *map, const struct route *route,
                   bool apart);

/* Returns true if disjoint paths never contend for a colour. */
static inline bool
conflict_keeps_apart(const struct problem *problem)
{
    return problem->disjoint
               & (problem->bidirectional ? DISJOINT_LINK : DISJOINT_ARC)
           && !problem_may_share(problem);
}

#endif

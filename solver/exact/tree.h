/* The best-first branch and bound that ties paths together.  It has the
 * shape of conflict-based search in multi-agent path finding, and is
 * exponential in the number of conflicts that it must resolve.
 *
 * A node of the tree stands for the answers that keep its rules.  It holds
 * the cheapest route for each path, found without regard to the others, so
 * their costs add up to a lower bound.  If the routes do not fit together,
 * the node splits into children that between them keep all its answers, and
 * each of which rules out this misfit. */
#ifndef SOLVER_EXACT_TREE_H
#define SOLVER_EXACT_TREE_H

#include "solver/exact/flow_relaxation.h"
#include "solver/exact/route_enumeration.h"
#include "solver/exact/via_search.h"

enum ban_kind {
    BAN_USE,    /* A path may not use the resource. */
    BAN_STAGES, /* It may not enter the node in these stages. */
    BAN_SITE,   /* It may not be regenerated at the node. */
};

struct ban {
    const struct ban *next;
    enum ban_kind kind;
    struct resource resource;
    uint32_t first_stage, end_stage; /* The end is not included. */
};

/* The rules and the route of one path in a node.  Nodes share what it points
 * to, which never changes. */
struct path_state {
    const struct route *route; /* NULL if it must be found again. */
    int64_t cost;              /* Of the route, or a lower bound. */
    unsigned least, most;      /* Colours.  Earlier paths take no fewer. */
    const struct ban *bans;
    const struct colour_ban *colour_bans;
    const struct colour_requirement *requirements;
    const uint64_t *allowed; /* As in a query. */
};

struct node {
    int64_t bound;
    int64_t flow_bound; /* On the cost of its arcs alone, or 0. */
    uint32_t depth;
    unsigned n_paths;

    /* By path: those that it may not meet, and those that it does meet. */
    path_set apart[PATHS_MAX], meets[PATHS_MAX];

    const struct share *shares; /* What its paths have chosen to share. */
    unsigned n_shares;

    const uint64_t *allowed_last; /* As in a query, for every path. */

    struct path_state paths[];
};

struct tree {
    struct search *search;
    struct path_search path_search;
    struct conflicts conflicts;
    struct incumbent incumbent;
    bool any_will_do;

    struct heap open;
    struct node **nodes; /* By the heap's ids. */
    uint32_t n_nodes, capacity;

    /* The means for a slow solve, and the lower bound that they have given. */
    struct flow_relaxation relaxation;
    struct route_enumeration *enumeration; /* Or NULL. */
    struct via_search *via_search;         /* Or NULL. */
    int64_t lower_bound;

    struct node *current; /* Off the heap, and being solved. */
    unsigned current_path;

    /* By number of paths, less one: the least cost of disjoint ones, which is
     * known if the bit in 'flows_known' is set. */
    int64_t flow_bounds[PATHS_MAX];
    path_set flows_known;

    uint64_t *banned_arcs, *banned_states,
        *banned_sites;   /* Maps for the path being solved. */
    uint64_t *beam_maps; /* Scratch for beam_search.c. */
    unsigned n_beam_searches;
};

/* tree.c */

/* Solves the search's problem, and fills in its answer. */
void tree_solve(struct search *, const struct prices *, bool any_will_do);

/* Queues 'node', unless it is NULL or holds no better answer. */
void tree_add(struct tree *, struct node *node);

/* node.c */

/* Return a root, whose paths cost at least 'least_cost' each, and a copy of
 * 'node' to be its child; or NULL at a limit. */
struct node *node_create(struct tree *, unsigned n_paths, int64_t least_cost);
struct node *node_copy(struct tree *, const struct node *node);

/* Narrows the paths' ranges of colours to what they leave each other, and drops
 * routes that are then too narrow.  Returns false if no counts fit. */
bool node_narrow(const struct problem *, struct node *);

/* Shares out the colours for 'node', whose paths' costs need only be bounds.
 * If 'as_routed', no path takes more than its route has, which may fail. */
bool node_count(const struct tree *, const struct node *node, bool as_routed,
                unsigned *counts);

/* Returns true if the two paths are under the same bans. */
bool node_same_bans(const struct path_state *, const struct path_state *);

/* Raises the bound to what the paths' costs add up to. */
void node_raise_bound(const struct tree *, struct node *);

/* branch.c */

/* Offers the routes of 'node' as an answer, or else queues its children. */
void branch(struct tree *, struct node *node);

/* beam_search.c */

/* Spends about 'work' looking for a better answer by quick and greedy means. */
void beam_search_run(struct tree *, uint64_t work);

#endif

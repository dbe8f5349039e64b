/* Legs: the pieces of one path between the nodes that it must pass, and the
 * search for the cheapest route of one leg.  via_search.h ties them together.
 * All arcs here are those of the skeleton.
 *
 * Many subproblems ask for the same routes, so every route is kept, in a tree
 * for each pair of ends.  The root is the cheapest route, and a child is the
 * cheapest under its parent's rules and those more that the parent breaks: a
 * node to avoid, or stricter colours.  A leg goes down the tree until it comes
 * to a route that keeps all its rules.
 *
 * A missing route is found by A*, in O(arcs log arcs).  Its estimate is the
 * distance to the leg's end, which is worked out once for each such node. */
#ifndef SOLVER_EXACT_LEGS_H
#define SOLVER_EXACT_LEGS_H

#include "solver/exact/skeleton.h"

/* An arc must have all the 'required' colours, and enough 'allowed' ones. Such
 * rules are compared by their address, and never change. */
struct leg_colours {
    const uint64_t *allowed, *required;
};

struct leg_route {
    uint32_t from, to;

    /* COST_BEYOND if there is no route; only a bound while 'unfinished'. */
    int64_t cost;
    uint32_t n_arcs;
    const uint32_t *arcs;

    /* Only legs.c uses these. */
    bool unfinished; /* Its search has not run, or stopped early. */
    uint32_t avoids; /* The node that it adds to its parent's, or NO_ID. */
    const struct leg_colours *under; /* NULL for any colours. */
    struct leg_route *parent;
    struct leg_route *first_child, *next_sibling; /* Under the same colours. */
    struct leg_route *recoloured; /* Its latest child under others. */

    uint64_t colours[]; /* That all its arcs have. */
};

/* A list of nodes that a leg may not enter. */
struct leg_ban {
    const struct leg_ban *next;
    uint32_t node;
};

struct leg {
    struct leg_route *route; /* It may break rules that are new. */
    const struct leg_ban *bans;
};

/* What holds for all the legs of one path.  No leg enters the end of another.
 * A leg's rules may only get stricter. */
struct leg_rules {
    const struct leg_colours *colours;
    unsigned n_legs;
    struct leg *legs; /* In order of travel. */
};

struct legs;

/* Returns NULL at a limit. */
struct legs *legs_create(const struct bounds *, const struct skeleton *);

/* Returns the route that a new leg starts with, or NULL at a limit. */
struct leg_route *legs_first_route(struct legs *, uint32_t from, uint32_t to);

/* Gives each leg the cheapest route that keeps its rules.  Returns false if one
 * has none, or at a limit. */
bool legs_route(struct legs *, struct leg_rules *);

/* Returns what it costs more for 'leg', which has its cheapest route, to avoid
 * 'node'; COST_BEYOND if it cannot, or at a limit.  A result above 'enough' may
 * be only a lower bound. */
int64_t legs_detour(struct legs *, const struct leg_rules *,
                    const struct leg *leg, uint32_t node, int64_t enough);

/* Keeps those of 'colours' on which every leg can reach its end. */
void legs_keep_reaching(struct legs *, const struct leg_rules *,
                        uint64_t *colours);

#endif

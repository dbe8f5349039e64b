/* What is asked of the search for one path.  For adjacent colours, the
 * "colours" of 'allowed' are the starts of the runs that the path may take. */
#ifndef SOLVER_EXACT_QUERY_H
#define SOLVER_EXACT_QUERY_H

#include "solver/graph.h"

/* A path must have at least 'count' of 'colours'. */
struct colour_requirement {
    const struct colour_requirement *next;
    unsigned count;
    uint64_t colours[];
};

/* A path may not have 'colour' on 'arc', nor on its reverse if bidirectional.
 * Only for problems with regenerators. */
struct colour_ban {
    const struct colour_ban *next;
    uint32_t arc;
    unsigned colour;
};

/* What one path must meet, beyond the problem's own limits. */
struct query {
    unsigned k;
    int64_t max_cost;             /* Below COST_BEYOND. */
    const uint64_t *allowed;      /* Colours of its first segment, or NULL. */
    const uint64_t *allowed_last; /* Of its last, if it has regenerators. */
    const struct colour_requirement *requirements; /* A list. */
    const uint64_t *banned_arcs;          /* A map, with the mask's; or NULL. */
    const uint64_t *banned_states;        /* A map, or NULL. */
    const uint64_t *banned_sites;         /* A map of nodes, or NULL. */
    const struct colour_ban *colour_bans; /* A list. */

    /* If 'beam' is not 0 this is a beam search, which is quick and not exact:
     * it settles at most that many labels in a state.  The greater its
     * 'colour_weight', the more it prefers many colours to a low cost. */
    unsigned beam, colour_weight;

    /* If not NULL, the search lists loop-free paths, cheapest first: it can be
     * resumed after it finds one.  This has, by arc, a bit for each of some
     * resources.  A path is left out if another dominates it and uses no more
     * of those. */
    const uint64_t *tracked;
};

static inline bool
colour_ban_covers(const struct colour_ban *ban, const struct graph *graph,
                  bool bidirectional, uint32_t arc)
{
    return ban->arc == arc
           || (bidirectional && graph->reverse[ban->arc] == arc);
}

#endif

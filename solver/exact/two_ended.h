/* The search for one path, from the source and if need be from both ends.
 *
 * On a long route with barely enough scattered colours, few labels dominate
 * others, and A* alone would make millions.  So on a sparse graph two searches
 * then take turns, each turn longer than the last.  The search of labels.h goes
 * on from the source, but extends the labels with the most colours first.  That
 * of suffix_search.h comes from the target, and tests each of its paths against
 * all the open labels at once.  Either can finish alone, so where dominance
 * works well the first still does.
 *
 * Neither then goes in order of cost.  As in iterative deepening A* (Korf,
 * 1985), they keep to paths within a cap, which rises until one is found. */
#ifndef SOLVER_EXACT_TWO_ENDED_H
#define SOLVER_EXACT_TWO_ENDED_H

#include "solver/exact/suffix_search.h"

/* A search goes through these in order, and may start at the second. */
enum two_ended_stage {
    /* From both ends, without a cap.  If there is no path, each cap would only
     * repeat the work of the last.  This stage gives up when it finds a path,
     * or when it seems that it will. */
    TWO_ENDED_REFUTING,
    TWO_ENDED_FROM_SOURCE, /* A* alone, which is quickest for a short search. */
    TWO_ENDED_CAPPED,
};

/* Start with the first three members set, and 'backward' NULL.  Each search
 * reuses the last one's memory. */
struct two_ended {
    struct labels *forward;

    /* If not NULL, called with each new 'best', in case a limit comes first. */
    suffix_route_func *on_route;
    void *context;

    struct suffix_search *backward; /* NULL until a search has needed it. */

    /* The cheapest route that the search from the target has found, or NULL.
     * The forward query's 'max_cost' is then below its cost. */
    const struct route *best;

    /* Only two_ended.c uses the rest. */
    enum two_ended_stage stage;
    uint64_t stage_ends_at; /* A count of the search's work. */
    uint64_t turn;          /* The work of the next turn from the source. */
    struct suffix_pass pass;
};

/* Starts a search, and returns false at a limit.  'scarce_after' is 0, or the
 * number of arcs within which the shortest route met so many obstacles that
 * there may well be no path. */
bool two_ended_start(struct two_ended *, const struct query *,
                     uint32_t scarce_after);

/* Searches on: in TWO_ENDED_FROM_SOURCE until the work reaches 'pause_at', and
 * otherwise for one turn at each end, however long.
 *
 * PROGRESS_FOUND means that the forward search has the cheapest path.
 * PROGRESS_NONE means that no path is within its query's 'max_cost', which is
 * below the cost of 'best' if there is one. */
enum progress two_ended_run(struct two_ended *, uint64_t pause_at);

#endif

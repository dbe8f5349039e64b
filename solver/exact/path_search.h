/* Finds the cheapest route for one path: the shortest route if it fits, and
 * otherwise by the search of two_ended.h, which starts as A*.
 *
 * A* needs a lower bound on the remaining cost.  The search starts with the
 * cheapest of three, and spends part of its work on tighter ones the longer
 * it runs.  It decides by counted work, never by the clock, so its answers
 * are repeatable. */
#ifndef SOLVER_EXACT_PATH_SEARCH_H
#define SOLVER_EXACT_PATH_SEARCH_H

#include "solver/exact/colour_bound.h"
#include "solver/exact/two_ended.h"

struct path_search {
    struct bounds bounds;
    struct colour_bound colour_bound;
    struct labels exact, beam;
    struct two_ended two_ended;

    uint64_t *off_route; /* A map of arcs for path_search_along(). */

    /* If not NULL, called as the solve drags on, at ever longer intervals, with
     * the work that it may spend.  It may call path_search_beam(). */
    void (*on_slow)(void *context, uint64_t work);
    void *context;

    /* Counts of work: when the search began, and when it next pauses. */
    uint64_t start, next_improvement, next_slow_call;
};

/* Returns false at a limit, or if there is plainly no path. */
bool path_search_init(struct path_search *, struct search *,
                      const int64_t *cost);

/* Returns the cheapest route that meets 'query', which with 'via' and no
 * regenerators may have a loop.  Returns NULL if there is none, or at a limit;
 * 'exact.lower_bound' is then a lower bound. */
const struct route *path_search_find(struct path_search *,
                                     const struct query *);

/* Returns a loop-free route that meets 'query', which has a beam, or NULL if it
 * finds none before the search's work reaches 'stop_at'. */
const struct route *path_search_beam(struct path_search *, const struct query *,
                                     uint64_t stop_at);

/* Returns the route that 'labels' has just found, or NULL at a limit. */
const struct route *path_search_trace(struct path_search *,
                                      const struct labels *labels);

/* Returns the route along the arcs of 'path' with the fewest regenerations.
 * Returns NULL if it cannot keep the additive bounds, or at a limit.  With
 * regenerators it must not be called from 'on_slow'. */
const struct route *path_search_along(struct path_search *,
                                      const struct path *path);

#endif

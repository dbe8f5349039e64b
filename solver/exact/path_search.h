/* Finds single paths, and decides when closer bounds or a guess are worth their
 * price.  It decides by counted work, so its answers are repeatable. */
#ifndef SOLVER_EXACT_PATH_SEARCH_H
#define SOLVER_EXACT_PATH_SEARCH_H

#include "solver/exact/labels.h"

struct route {
    int64_t cost;
    const uint32_t *arcs;
    uint32_t n_arcs;
    unsigned width;     /* The most colours that it could take. */
    uint64_t colours[]; /* All that it could choose from. */
};

struct finder {
    struct terrain terrain;
    struct labels exact, rough;

    /* If not NULL, called as the solve drags on, at ever longer intervals, with
     * the work that it may spend.  It may call finder_guess(). */
    void (*on_slow)(void *context, uint64_t work);
    void *context;

    /* Private to finder.c. */
    uint64_t start, next_improvement, next_guess;
};

/* Returns false at a limit, or if there is plainly no path. */
bool finder_init(struct finder *, struct search *, const int64_t *cost);

/* Returns the cheapest route that meets 'query', which with nodes to pass may
 * have a loop.  Returns NULL if there is none, or at a limit; 'exact.floor' is
 * then a lower bound. */
const struct route *finder_find(struct finder *, const struct query *);

/* Returns a loop-free route that meets 'query', which has a beam, or NULL if it
 * finds none before the search's work reaches 'stop_at'. */
const struct route *finder_guess(struct finder *, const struct query *,
                                 uint64_t stop_at);

/* Returns the route that 'labels' has just found, or NULL at a limit. */
const struct route *finder_trace(struct finder *, const struct labels *labels);

/* Returns the route along 'arcs', which it borrows, or NULL at a limit. */
const struct route *finder_route(struct finder *, const uint32_t *arcs,
                                 uint32_t n_arcs);

#endif

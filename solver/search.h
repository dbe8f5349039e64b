/* The state of one solve, which every algorithm works with: the problem, the
 * answer, a count of the work done, and scratch memory.
 *
 * A search is either running or stopped.  It stops when it meets one of its
 * limits, and 'limit' then says which.  From then on search_spend() returns
 * false, so an algorithm only has to unwind.  "At a limit" in the solver's
 * comments means this state. */
#ifndef SOLVER_SEARCH_H
#define SOLVER_SEARCH_H

#include "solver/arena.h"
#include "solver/occupancy.h"
#include "solver/problem.h"

struct search {
    const struct graph *graph;
    const struct occupancy *occupancy;
    const struct problem *problem;

    /* Starts as OUTCOME_BLOCKED, unproved, with no lower bound.  The algorithm
     * sets the outcome, the paths, 'proved' and 'lower_bound'.  The solver then
     * checks the paths and adds the cost, the limit and the cause, and turns an
     * unproved refusal that hit a limit into OUTCOME_LIMIT. */
    struct answer *answer;

    /* Others may read these; only search.c and search_spend() write them. */
    struct arena *arena;
    const struct solve_limits *limits;
    int64_t deadline_ns;
    uint64_t work, next_poll;
    enum limit limit;
};

/* Starts the clock and empties the arena.  The caller has set 'graph',
 * 'occupancy', 'problem' and 'answer'. */
void search_start(struct search *, struct arena *, const struct solve_limits *);

/* Stops the search for 'limit', unless it has stopped already. */
void search_stop(struct search *, enum limit limit);

/* Allows only about 'work' more until search_uncap(), which takes what this
 * returns. 'capped' is room for the limits meanwhile. */
const struct solve_limits *search_cap(struct search *, uint64_t work,
                                      struct solve_limits *capped);

/* Lets the search go on, if only the cap has stopped it. */
void search_uncap(struct search *, const struct solve_limits *limits);

/* Returns the microseconds to the time limit, or INT64_MAX if there is none. */
int64_t search_time_left_us(const struct search *);

/* Returns uninitialised room for 'n' items that lasts until the next solve, or
 * NULL, having stopped the search, at the memory limit. */
void *search_alloc(struct search *, size_t n, size_t size);

/* The same, with every byte set to 'byte'.  NULL at any limit. */
void *search_alloc_filled(struct search *, size_t n, size_t size, int byte);

/* Returns a copy of the '*capacity' items at 'items' that has room for more,
 * and updates '*capacity'.  Returns NULL, changing nothing, at a limit. */
void *search_grow(struct search *, const void *items, uint32_t *capacity,
                  size_t size);

/* Does memset() and counts the work.  Returns false at a limit. */
bool search_fill(struct search *, void *start, size_t bytes, int byte);

/* Looks at every limit now.  Returns false if the search must stop. */
bool search_poll(struct search *);

/* Counts 'work' units.  Returns false if the search must stop. */
static inline bool
search_spend(struct search *search, uint64_t work)
{
    search->work += work;
    return search->work < search->next_poll || search_poll(search);
}

#endif

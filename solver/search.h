/* What an algorithm works with during one solve. */
#ifndef SOLVER_SEARCH_H
#define SOLVER_SEARCH_H

#include "solver/solver.h"

struct arena;

struct search {
    const struct graph *graph;
    const struct occupancy *occupancy;
    const struct problem *problem;

    /* Starts as OUTCOME_BLOCKED, unproved, with no lower bound.  The algorithm
     * sets the outcome, the paths, 'proved' and 'lower_bound'.  The solver then
     * checks the paths and adds the cost, the limit and the cause, and turns an
     * unproved refusal that hit a limit into OUTCOME_LIMIT. */
    struct answer *answer;

    /* Private to search.c. */
    struct arena *arena;
    const struct solve_limits *limits;
    int64_t deadline_ns;
    uint64_t work, next_poll;
    enum limit limit;
};

/* Returns uninitialised room for 'n' items that lasts until the next solve, or
 * NULL, having stopped the search, at the memory limit. */
void *search_alloc(struct search *, size_t n, size_t size);

/* Looks at every limit now.  Returns false if the search must stop. */
bool search_poll(struct search *);

/* Counts 'work' units.  Returns false if the search must stop. */
static inline bool
search_spend(struct search *search, uint64_t work)
{
    search->work += work;
    return search->work < search->next_poll || search_poll(search);
}

/* Returns the arcs' colours that this problem may take, n_words for each arc:
 * free, allowed, free on the reverse arc too if bidirectional, and none on an
 * arc that is avoided or off the fixed route.  It is the occupancy's own array
 * when the problem restricts nothing.  NULL at the memory limit. */
const uint64_t *search_colours(struct search *);

#endif

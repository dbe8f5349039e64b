/* An upper bound on the colours that some routes can take between them, and on
 * what one more route would add.
 *
 * A resource carries each colour once.  So if every use of a colour is charged
 * to one tracked resource of its route, the pairs of resource and colour that
 * are charged bound the total.  Another route adds only those of its colours
 * that are charged to none of its resources.  The charges are chosen greedily,
 * in O(routes x resources) for each resource charged. */
#ifndef SOLVER_EXACT_COVERAGE_H
#define SOLVER_EXACT_COVERAGE_H

#include "solver/exact/conflict.h"

#define TRACKED_MAX 64
#define COVERAGE_MAX_LIKELY 32

struct listed_route {
    const struct route *route;
    uint64_t tracked; /* A bit for each tracked resource that it uses. */
};

/* The fields are private.  Each is a set of colours, or an array of them. */
struct coverage {
    struct search *search;

    /* at_most[i] has the colours that no more than i + 1 paths can take. */
    uint64_t at_most[PATHS_MAX][COLOURS_MAX_WORDS];

    uint64_t charged[TRACKED_MAX][COLOURS_MAX_WORDS];
    uint64_t resources_charged; /* A bit for each valid row of 'charged'. */
    uint64_t used_up[COLOURS_MAX_WORDS];
};

/* 'max_uses' gives, by colour, the most paths that can take it; or is NULL. */
void coverage_init(struct coverage *, struct search *, const uint8_t *max_uses);

/* Returns the bound for the 'n' routes of 'picks'.  It chooses the charges so
 * that the 'likely' routes seem to add as little as they can. */
unsigned coverage_measure(struct coverage *, const struct listed_route *picks,
                          unsigned n, const struct listed_route *const *likely,
                          unsigned n_likely);

/* Returns the most that 'route' adds to the routes that were last measured,
 * whichever others are added too. */
unsigned coverage_gain(const struct coverage *, const struct listed_route *);

/* Sets, for each of 'picks', the others with which it surely shares no colour:
 * they share a tracked resource, or only colours that one path can take. */
void coverage_overlaps(const struct coverage *,
                       const struct listed_route *picks, unsigned n,
                       path_set *overlapping);

#endif

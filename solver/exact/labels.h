/* The search for one path: A* over labels.  A label is a path from the
 * source, with its cost, its sum for each additive bound, and the colours
 * that all its arcs share.  One that another label at its node dominates is
 * dropped.
 *
 * This is the label-setting method for shortest paths with resource
 * constraints, with the colour set as one of the resources.  If one colour
 * will do and nothing is bounded, each colour settles each node once.
 * Otherwise the number of labels can be exponential.
 *
 * For adjacent colours, a label holds the starts of the runs that it could
 * take, and needs just one. */
#ifndef SOLVER_EXACT_LABELS_H
#define SOLVER_EXACT_LABELS_H

#include "solver/exact/label_rules.h"
#include "solver/exact/pareto_front.h"

enum progress {
    PROGRESS_FOUND,
    PROGRESS_NONE,    /* There is no such path. */
    PROGRESS_PAUSED,  /* Call again. */
    PROGRESS_STOPPED, /* At a limit. */
};

/* Start with all zero but 'bounds'.  Each search reuses the last one's
 * memory. */
struct labels {
    struct bounds *bounds;
    int64_t lower_bound; /* No path that meets the query costs less. */
    uint32_t goal;       /* The label found. */

    /* Only labels.c changes the rest.  The search from both ends reads the
     * query, 'count', 'plain', and the labels in 'open' and 'store'. */
    struct query query;
    unsigned count, run; /* A label needs 'count' starts of such runs. */
    int64_t colours_first_within; /* The cap of labels_prefer_colours(). */
    bool one_will_do, plain, uses_dominance;
    struct label_store store;
    struct label_rules *rules; /* NULL until a search is not a plain one. */
    struct heap open;
    struct pareto_fronts fronts;
};

/* Starts a new search.  Returns false at a limit. */
bool labels_start(struct labels *, const struct query *);

/* Searches until it has an answer or the search's work reaches 'pause_at'. */
enum progress labels_run(struct labels *, uint64_t pause_at);

/* Takes up tighter lower bounds in a paused search. */
void labels_rebound(struct labels *);

/* Makes a paused search extend first, of the labels that could still cost at
 * most 'cap', those with the most colours.  It goes on with the others in order
 * of cost, so it still finds the cheapest path first.  A cap of LABELS_BY_COST
 * restores the usual order. */
void labels_prefer_colours(struct labels *, int64_t cap);
#define LABELS_BY_COST (-1)

static inline void
labels_raise_lower_bound(struct labels *labels, int64_t lower_bound)
{
    if (lower_bound > labels->lower_bound) {
        labels->lower_bound = lower_bound;
    }
}

/* Lowers the query's 'max_cost' in a paused search. */
static inline void
labels_lower_max_cost(struct labels *labels, int64_t max_cost)
{
    if (max_cost < labels->query.max_cost) {
        labels->query.max_cost = max_cost;
    }
}

/* Stores the colours of 'have' that can cross 'arc', and returns how many they
 * are.  None can cross an arc that the query bans.  'colours' may be 'have'. */
static ALWAYS_INLINE unsigned
labels_cross(const struct labels *l, size_t n_words, const uint64_t *have,
             uint32_t arc, uint64_t *colours)
{
    const struct mask *mask = &l->bounds->mask;
    const uint64_t *free = mask->occupancy->free;
    uint32_t back = mask->bidirectional ? l->bounds->graph->reverse[arc] : arc;
    uint64_t on_arc[COLOURS_MAX_WORDS];

    if (back == NO_ID
        || (l->query.banned_arcs && colours_has(l->query.banned_arcs, arc))) {
        memset(colours, 0, n_words * sizeof *colours);
        return 0;
    }
    colours_and(on_arc, free + arc * n_words, free + back * n_words, n_words);
    colours_keep_run_starts(on_arc, n_words, l->run);
    colours_and(colours, on_arc, have, n_words);
    return colours_count(colours, n_words);
}

#endif

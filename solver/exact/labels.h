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

    /* Only labels.c uses the rest.  It is here so that a search can live on the
     * stack. */
    struct query query;
    unsigned count, run; /* A label needs 'count' starts of such runs. */
    bool one_will_do, plain, uses_dominance;
    struct label_store store;
    struct label_rules *rules; /* NULL until a search is not a plain one. */
    struct heap open;
    struct pareto_fronts fronts;
};

/* Searches until it has an answer or the search's work reaches 'pause_at'.  A
 * query starts a new search, and NULL resumes a paused one. */
enum progress labels_run(struct labels *, const struct query *,
                         uint64_t pause_at);

/* Takes up tighter lower bounds in a paused search. */
void labels_rebound(struct labels *);

/* Lowers the query's 'max_cost' in a paused search. */
static inline void
labels_cap(struct labels *labels, int64_t max_cost)
{
    if (max_cost < labels->query.max_cost) {
        labels->query.max_cost = max_cost;
    }
}

#endif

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
 * take, and needs just one.  "Colours" in a query then means such starts. */
#ifndef SOLVER_EXACT_LABELS_H
#define SOLVER_EXACT_LABELS_H

#include "solver/exact/bounds.h"
#include "solver/exact/pareto_front.h"

/* A path must have at least 'count' of 'colours'. */
struct colour_requirement {
    const struct colour_requirement *next;
    unsigned count;
    uint64_t colours[];
};

/* What one path must meet, beyond the problem's own limits. */
struct query {
    unsigned k;
    int64_t max_cost;        /* Below COST_BEYOND. */
    const uint64_t *allowed; /* Colours, or NULL for all. */
    const struct colour_requirement *requirements; /* A list. */
    const uint64_t *banned_arcs;   /* A map, with the mask's; or NULL. */
    const uint64_t *banned_states; /* A map, or NULL. */

    /* If 'beam' is not 0 this is a beam search, which is quick and not exact:
     * it settles at most that many labels in a state.  The greater its
     * 'colour_weight', the more it prefers many colours to a low cost. */
    unsigned beam, colour_weight;

    /* Lists all loop-free paths, cheapest first: the search can be resumed
     * after it finds one. */
    bool every;
};

struct label {
    uint32_t parent, arc; /* NO_ID at the source. */
    uint32_t state;
    uint32_t resume; /* Once settled, the next arc to try; else NO_ID. */
    uint64_t row[];  /* As in pareto_front.h. */
};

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
    bool one_will_do;
    size_t stride;
    char *all;
    uint32_t n, capacity;
    struct heap open;
    struct pareto_fronts fronts;
};

/* Searches until it has an answer or the search's work reaches 'pause_at'.  A
 * query starts a new search, and NULL resumes a paused one. */
enum progress labels_run(struct labels *, const struct query *,
                         uint64_t pause_at);

/* Takes up the bounds' new bounds in a paused search. */
void labels_rebound(struct labels *);

/* Lowers the query's 'max_cost' in a paused search. */
static inline void
labels_cap(struct labels *labels, int64_t max_cost)
{
    if (max_cost < labels->query.max_cost) {
        labels->query.max_cost = max_cost;
    }
}

static inline const struct label *
labels_get(const struct labels *labels, uint32_t id)
{
    return (const struct label *) (labels->all + id * labels->stride);
}

#endif

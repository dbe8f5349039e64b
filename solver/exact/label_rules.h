/* Labels, and the rules that a path must keep as it grows, other than having
 * colours: 'via', the additive bounds, the signal, and regeneration.
 *
 * A regeneration is a label of its own, at the same node as its parent.  It
 * has all the colours again, and zero in each sum that is bounded by
 * segment.
 *
 * Dominance keeps loops out of a segment, but a path could still gain by a
 * detour to a site and back.  So the search watches the nodes at which an
 * earlier try made a loop, and enters each of those only once.  This is
 * known as decremental state-space relaxation. */
#ifndef SOLVER_EXACT_LABEL_RULES_H
#define SOLVER_EXACT_LABEL_RULES_H

#include "solver/exact/regeneration_bound.h"

/* The 'arc' of a label that regenerates. */
#define LABEL_REGENERATES (NO_ID - 1)

/* The figures of a label are its cost, and a sum for each additive bound.  With
 * regenerators there follow: its regenerations so far; if ROADMs differ, the
 * node where its segment began and minus that, so that only labels from the
 * same node compare; and for each watched node, 1 if it has been there.  If
 * the query tracks resources, the last figure is the set of those used. */
#define FIGURE_COST 0
#define FIGURE_SUMS 1

struct label {
    uint32_t parent, arc; /* NO_ID at the source. */
    uint32_t state;
    uint32_t resume; /* Once settled, the next arc to try; else NO_ID. */
    uint64_t row[];  /* Colours and then figures, as in pareto_front.h. */
};

/* The labels of a search, each of 'stride' bytes. */
struct label_store {
    char *all;
    size_t stride;
    uint32_t n, capacity;
};

static inline const struct label *
label_get(const struct label_store *store, uint32_t id)
{
    return (const struct label *) (store->all + id * store->stride);
}

/* Start with all zero. */
struct label_rules {
    const struct bounds *bounds;
    const struct query *query;
    const struct label_store *store;

    /* Places among the figures, and their number. */
    unsigned regenerations_at, began_at, watched_at, n_figures;

    struct regeneration_bound regeneration_bound;
    uint32_t *segment; /* Room for the arcs of one. */
};

/* Readies the rules for a new search.  Returns false at a limit. */
bool label_rules_prepare(struct label_rules *, const struct bounds *,
                         const struct query *, const struct label_store *);

/* Completes 'child', which has its parent, arc, cost and colours, and its node
 * as its state.  Returns false if it breaks a rule. */
bool label_rules_extend(const struct label_rules *, struct label *child);

/* Makes 'child' regenerate label 'parent', but for its colours.  Returns false
 * if it may not. */
bool label_rules_regenerate(const struct label_rules *, uint32_t parent,
                            struct label *child);

/* Returns a lower bound on what the regenerations still to come will cost, or
 * COST_BEYOND if too many are needed.  Only for problems with regenerators. */
int64_t label_rules_regeneration_cost(const struct label_rules *,
                                      const struct label *);

/* Returns true if the label's path was at its node before. */
bool label_rules_has_loop(const struct label_rules *, const struct label *);

#endif

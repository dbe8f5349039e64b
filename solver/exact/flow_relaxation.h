/* A lower bound for a problem of several paths, found by letting each colour
 * of a path take a route of its own: a "colour path".  The colour paths of
 * one colour must be disjoint, which is a minimum-cost flow, and colours do
 * not affect each other.  So it costs one flow for each colour, and is exact
 * where each path has one colour and no other rule applies. */
#ifndef SOLVER_EXACT_FLOW_RELAXATION_H
#define SOLVER_EXACT_FLOW_RELAXATION_H

#include "solver/exact/incumbent.h"

/* Start with all zero. */
struct flow_relaxation {
    /* No answer costs less.  UNREACHED if there is none. */
    int64_t lower_bound;

    /* By colour: the most paths that can take it, as far as is known.  NULL
     * before the first run. */
    uint8_t *max_uses;

    unsigned n_colours_done;
    struct heap margins; /* Of each colour path, with its colour as the id. */
};

/* Spends about 'work' on the relaxation.  When that is complete, sets
 * 'lower_bound' and offers the cheapest colour paths as an answer.  The problem
 * must have no 'via'. */
void flow_relaxation_run(struct flow_relaxation *, struct incumbent *,
                         uint64_t work);

/* The same for a problem with 'same_colours', which may have no regenerators.
 * All its paths must fit in the flow of one colour, so each such flow is
 * offered as an answer, and the cheapest gives the bound. */
void flow_relaxation_run_tied(struct flow_relaxation *, struct incumbent *,
                              uint64_t work);

#endif

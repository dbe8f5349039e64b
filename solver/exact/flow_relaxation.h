/* A relaxation of a problem of several paths that lets each colour of a path go
 * its own way.  The colour paths of one colour must be disjoint, which is a flow,
 * and colours do not affect each other.  So it takes polynomial time, and is
 * exact where each path has one colour and no other rule bites. */
#ifndef SOLVER_EXACT_FLOW_RELAXATION_H
#define SOLVER_EXACT_FLOW_RELAXATION_H

#include "solver/exact/incumbent.h"

/* Start with all zero. */
struct flow_relaxation {
    int64_t lower_bound; /* No answer costs less.  UNREACHED if there is none. */

    /* Private to colour paths.c. */
    unsigned n_colours_done;
    struct heap margins; /* Of each colour path, with its colour as the id. */
};

/* Spends about 'work' on the relaxation.  When that is complete, sets 'lower_bound'
 * and offers the cheapest colour paths as an answer.  The bounds must have one
 * stage. */
void flow_relaxation_run(struct flow_relaxation *, struct incumbent *, uint64_t work);

#endif

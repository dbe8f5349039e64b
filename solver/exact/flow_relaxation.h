/* A relaxation of a problem of several paths that lets each colour of a path go
 * its own way.  The strands of one colour must be disjoint, which is a flow,
 * and colours do not affect each other.  So it takes polynomial time, and is
 * exact where each path has one colour and no other rule bites. */
#ifndef SOLVER_EXACT_FLOW_RELAXATION_H
#define SOLVER_EXACT_FLOW_RELAXATION_H

#include "solver/exact/incumbent.h"

/* Start with all zero. */
struct strands {
    int64_t floor; /* No answer costs less.  UNREACHED if there is none. */

    /* Private to strands.c. */
    unsigned n_colours_done;
    struct heap margins; /* Of each strand, with its colour as the id. */
};

/* Spends about 'work' on the relaxation.  When that is complete, sets 'floor'
 * and offers the cheapest strands as an answer.  The terrain must have one
 * stage. */
void strands_run(struct strands *, struct best *, uint64_t work);

#endif

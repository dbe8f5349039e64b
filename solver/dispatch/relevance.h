/* Which arcs a request could have used, so that an explanation names no
 * other.  An arc is ruled out if the request's lists or a node without
 * transit exclude it, or if every way over it from the source through 'via'
 * to the target breaks an additive bound. */
#ifndef SOLVER_DISPATCH_RELEVANCE_H
#define SOLVER_DISPATCH_RELEVANCE_H

#include "solver/search.h"

/* Returns a map of the arcs that 'problem' could use, whatever their colours;
 * of open links only, unless 'closed_too'.  Returns NULL at a limit.  It takes
 * three runs of Dijkstra's algorithm for each bound and each stage of 'via'. */
const uint64_t *relevance_find(struct search *, const struct problem *problem,
                               bool closed_too);

#endif

/* A second exact search, for three paths or more, which takes turns with the
 * branch and bound.  It lists the routes in order of cost and tries each new
 * one with every choice of earlier ones, so r routes and p paths cost
 * O(r^p).
 *
 * The branch and bound copes with many routes, but searches answers again
 * that differ only in the order of their paths.  This does not, and so copes
 * with many paths if there are few routes. */
#ifndef SOLVER_EXACT_ROUTE_ENUMERATION_H
#define SOLVER_EXACT_ROUTE_ENUMERATION_H

#include "solver/exact/incumbent.h"

struct route_enumeration;

/* Returns NULL at a limit.  The problem must have no 'via'. */
struct route_enumeration *route_enumeration_create(struct incumbent *);

/* Offers answers for about 'work'.  Returns a lower bound on those
 * that it has still to try, or UNREACHED if there are none. */
int64_t route_enumeration_run(struct route_enumeration *, uint64_t work);

#endif

/* An exact search for three paths or more, which takes turns with the tree of
 * tree.h once a solve is slow.  It lists routes, cheapest first, and has
 * route_selection.h choose among them.
 *
 * There are far too many routes to list.  But a route is needless if a cheaper
 * one has all its colours and gets in the way of no more paths.  So the search
 * pretends that routes get in each other's way only on a few "tracked"
 * resources (arcs, links, nodes or SRLGs), and lists only the routes that no
 * other dominates in cost, colours and tracked resources: typically some
 * hundreds.  The cost of the best selection from that list is a lower bound.
 * If its routes really fit together, it is the answer.  If not, the search
 * tracks the resources that they contend for, and starts again.  This is known
 * as decremental state-space relaxation.  If that would take more than
 * TRACKED_MAX resources, it gives no more than the lower bound.
 *
 * The list can be exponential in the tracked resources and in the colours. */
#ifndef SOLVER_EXACT_ROUTE_ENUMERATION_H
#define SOLVER_EXACT_ROUTE_ENUMERATION_H

#include "solver/exact/incumbent.h"

struct route_enumeration;

/* The problem has no 'via', regenerators or 'same_colours', and nothing that it
 * may share.  Returns NULL at a limit. */
struct route_enumeration *route_enumeration_create(struct incumbent *);

/* Searches on for about 'work', and offers what it finds to the incumbent.
 * Returns a lower bound on any better answer, or UNREACHED if there is none.
 * 'max_uses' gives, by colour, the most paths that can take it; or is NULL. */
int64_t route_enumeration_run(struct route_enumeration *,
                              const uint8_t *max_uses, uint64_t work);

#endif

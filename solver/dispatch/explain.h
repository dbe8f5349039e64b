/* Why a request was refused.
 *
 * The cause is the first of these that holds:
 *   - unreachable: no route of open links, two-way ones if bidirectional,
 *     leads from source to target;
 *   - constraints: none of those meets the lists and limits of the request;
 *   - not_disjoint: too few of those are disjoint;
 *   - no_regenerator: it would fit if regenerators never ran out;
 *   - no_signal: none of the routes would light, even so;
 *   - no_colours: the request would fit if colours never ran out. */
#ifndef SOLVER_DISPATCH_EXPLAIN_H
#define SOLVER_DISPATCH_EXPLAIN_H

#include "solver/search.h"

/* Sets the answer's cause and, if the problem asks, its explanation.  At a
 * limit, the cause is the one that was in question, and there is no
 * explanation. */
void explain_refusal(struct search *);

/* True if the problem rules out some routes, whatever their colours. */
bool explain_is_constrained(const struct problem *);

#endif

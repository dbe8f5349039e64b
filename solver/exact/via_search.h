/* An exact search for one path through 'via' nodes, which takes turns with the
 * tree of tree.h once a solve is slow.
 *
 * The nodes to pass cut the path into legs, which may share no node.  This is a
 * best-first branch and bound, on the graph of skeleton.h, that routes each leg
 * alone.  Where two legs meet, one of them either avoids that node or passes
 * it, and in the second case is cut in two there.  No answer is in both
 * branches.  It branches where avoiding the node costs both legs most, and adds
 * those costs to its bound.  Where the legs have too few colours in common, it
 * requires a colour or forbids it.
 *
 * It is exponential in the number of nodes that the legs contend for, and in
 * the number of colours needed.  It ignores the additive bounds, so if its best
 * route breaks one it gives no more than a lower bound. */
#ifndef SOLVER_EXACT_VIA_SEARCH_H
#define SOLVER_EXACT_VIA_SEARCH_H

#include "solver/exact/incumbent.h"

struct via_search;

/* The problem is for one path, and has nodes to pass.  It has no regenerators,
 * and nothing that it may share.  Returns NULL at a limit. */
struct via_search *via_search_create(struct incumbent *);

/* Searches on for about 'work', and offers what it finds to the incumbent.
 * Returns a lower bound on any better answer, or UNREACHED if there is none. */
int64_t via_search_run(struct via_search *, uint64_t work);

#endif

/* Routing and spectrum assignment (RSA) for one block of adjacent colours:
 * finds the route and the block that together cost least under block_cost.h.
 *
 * The spectrum is searched in windows of 128 starting colours (window.h), from
 * the lowest up.  Each takes about one A* search, O(arcs log arcs), unless a
 * bound along the path rules out the cheapest route. */
#ifndef SOLVER_CAPACITY_BLOCKS_H
#define SOLVER_CAPACITY_BLOCKS_H

#include "solver/capacity/window.h"
#include "solver/search.h"

/* Solves a problem for one path, of one colour or contiguous ones, that has no
 * 'via'.  The lower bound is in the units of block_cost.h, for one colour. */
void blocks_solve(struct search *);

#endif

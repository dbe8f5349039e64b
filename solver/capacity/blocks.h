/* The cheapest route and block of adjacent colours, under a tariff. */
#ifndef SOLVER_CAPACITY_BLOCKS_H
#define SOLVER_CAPACITY_BLOCKS_H

#include "solver/capacity/block_cost.h"
#include "solver/search.h"

/* Above the price of any route on a graph of at most BLOCKS_MAX_NODES. */
#define BLOCKS_NO_PRICE (INT32_C(1) << 30)
#define BLOCKS_MAX_NODES (BLOCKS_NO_PRICE / TARIFF_MAX)

/* Solves a problem for one path, of one colour or contiguous ones, that has no
 * 'via'.  The lower bound is in the tariff's units, for one colour. */
void blocks_solve(struct search *);

#endif

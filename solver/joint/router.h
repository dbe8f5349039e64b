/* The fast path of the joint searches: the cheapest route and block of colours
 * on the grid, for a plain demand.
 *
 * Each node has a vector of 16-bit distances, one for each colour at which the
 * block may start, so that one instruction extends up to 32 of them over an
 * arc.  Nodes are swept from the farthest from the target to the nearest until
 * nothing changes, as in Bellman-Ford.  As in A*, a distance is dropped once it
 * cannot reach the target within the cheapest cost known, even at base prices.
 *
 * A sweep takes O(arcs x colours / 32), and most searches visit few arcs.  The
 * instructions are chosen at run time: AVX-512, AVX2 or portable C. */
#ifndef SOLVER_JOINT_ROUTER_H
#define SOLVER_JOINT_ROUTER_H

#include "solver/joint/grid.h"

struct router;

struct router_answer {
    const uint32_t *arcs; /* They last until the next search. */
    uint32_t n_arcs;
    unsigned first_colour;
};

/* Returns true if the problem is plain: it is for one path of one colour or of
 * adjacent ones, and nothing restricts its route. */
bool router_takes(const struct problem *);

/* Returns a router in the memory of the grid's search, or NULL at a limit. */
struct router *router_create(const struct grid *);

/* Tells the router that the grid's base prices have changed. */
void router_reprice(struct router *);

/* Finds the cheapest place below colour 'ceiling', breaking ties at random.
 * 'known_cost' is that of some such place, or 0.  Returns false at a limit, or
 * if every place is blocked or costs more than 15 bits can count. */
bool router_search(struct router *, const struct problem *, unsigned ceiling,
                   int64_t known_cost, struct random *, struct router_answer *);

/* The widest vectors to use, in bits, if the processor has them.  Tests lower
 * it to reach the code for other processors. */
extern unsigned router_vector_bits;

#endif

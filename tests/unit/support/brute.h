/* A brute force for small problems.  It tries every choice of routes and of
 * colours, and shares no code with the searches or the checker.
 *
 * The graph may have 16 nodes, 64 arcs and SRLGs, and 8 colours that are free
 * anywhere.  It aborts on more. */
#ifndef TESTS_UNIT_SUPPORT_BRUTE_H
#define TESTS_UNIT_SUPPORT_BRUTE_H

#include "solver/occupancy.h"
#include "solver/problem.h"

#define BRUTE_NONE (-1)     /* There is no answer. */
#define BRUTE_TOO_HARD (-2) /* It gave up, as it may with many paths. */

/* Returns what one path, with its colours, adds to the cost: at least 0. */
typedef int64_t brute_cost_func(const struct occupancy *,
                                const struct problem *, const struct path *);

/* Returns the least cost of an answer, or one of the values above.  With a NULL
 * 'cost' the problem's objective, which must not be "capacity", decides. */
int64_t brute_solve(const struct occupancy *, const struct problem *,
                    brute_cost_func *cost);

/* Returns true if 'n_paths' routes meet the problem, whatever their colours. */
bool brute_has_routes(const struct occupancy *, const struct problem *,
                      unsigned n_paths);

/* A loop-free route, and bit maps of what it uses. */
struct brute_route {
    uint32_t arcs[16], n_arcs;
    uint64_t arc_map, links, inner_nodes, srlgs;
};

/* Stores an array, which the caller frees, of all the routes that meet the
 * problem, whatever their colours.  Returns how many there are. */
size_t brute_list_routes(const struct occupancy *, const struct problem *,
                         struct brute_route **routes);

/* Returns true if the two share nothing that the problem's 'disjoint' forbids.
 */
bool brute_are_disjoint(const struct problem *, const struct brute_route *,
                        const struct brute_route *);

/* Returns how many resources the routes share, as 'allow_shared' counts them.
 */
unsigned brute_count_shared(const struct problem *,
                            const struct brute_route *const *routes,
                            unsigned n);

/* Like brute_solve(), for a problem with 'allow_shared'.  Stores how many
 * resources the best answer shares. */
int64_t brute_solve_sharing(const struct occupancy *, const struct problem *,
                            unsigned *n_shared);

#endif

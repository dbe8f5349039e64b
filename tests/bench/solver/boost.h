/* The baseline: Boost's r_c_shortest_paths(), with a cost and two words of
 * colours in each label.  Like the exact search, it is guided by a table of all
 * distances, which is made with the graph and not timed. */
#ifndef TESTS_BENCH_SOLVER_BOOST_H
#define TESTS_BENCH_SOLVER_BOOST_H

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define BOOST_NO_PATH (-1)
#define BOOST_CUT_OFF (-2)

struct boost_graph;

/* The arrays go by arc, with two words for each in 'colours'. */
struct boost_graph *boost_graph_create(uint32_t n_nodes, uint32_t n_arcs,
                                       const uint32_t *tail,
                                       const uint32_t *head,
                                       const int64_t *weight,
                                       const uint64_t *colours);
void boost_graph_destroy(struct boost_graph *);

/* Returns the cost of the cheapest path with 'k' colours, or a value above.  It
 * is cut off after 'cpu_ms' of the thread's CPU time. */
int64_t boost_solve(const struct boost_graph *, uint32_t source,
                    uint32_t target, unsigned k, int cpu_ms);

#ifdef __cplusplus
}
#endif

#endif

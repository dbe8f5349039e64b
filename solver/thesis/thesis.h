/* The algorithms of R. F. dos Santos, "Finding multicolour paths in graphs:
 * NP-hardness and algorithms" (University of Campinas, 2015).
 * docs/algorithms.md gives our reading of each.
 *
 * Costs are for n nodes, m arcs, c colours and p paths. */
#ifndef SOLVER_THESIS_THESIS_H
#define SOLVER_THESIS_THESIS_H

struct search;

/* Branch and bound: Algorithms 4 and 5.  Exponential. */
void bnb_solve(struct search *);

/* ILP.2, ILP.3 or ILP.4, by the problem, and ILP.1.  Exponential. */
void ilp_solve(struct search *);
void ilp_original_solve(struct search *);

/* Algorithm 6, in O(n^2 + m), and Algorithms 7 and 8, in O(m log m) for each
 * time that they reopen a node. */
void dijkstra_q_solve(struct search *);
void dijkstra_t_solve(struct search *);
void dijkstra_x_solve(struct search *);

/* Algorithm 9.  O(p m log m). */
void mmpmin_solve(struct search *);

/* Algorithm 10.  O(c m + m log m). */
void intersection_solve(struct search *);
void intersection_fast_solve(struct search *);

#endif

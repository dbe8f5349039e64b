/* A lower bound on the regenerations that a path still needs.
 *
 * It looks at one quantity that a segment may not exceed, the noise or the
 * length.  Level r holds, for each node, the least that a segment must still
 * gather before it ends at the target, or at a site from which r - 1 further
 * regenerations reach the target.  Each level is a Dijkstra search back from
 * the sites that the level before has reached.  It ignores loops, 'via', and
 * that a segment keeps its colours. */
#ifndef SOLVER_EXACT_REGENERATION_BOUND_H
#define SOLVER_EXACT_REGENERATION_BOUND_H

#include "solver/exact/bounds.h"
#include "solver/exact/query.h"

/* Start with all zero.  Each build reuses the last one's memory. */
struct regeneration_bound {
    unsigned row; /* Of the additive bound that it looks at. */
    int64_t max;
    unsigned n_levels;
    int64_t *levels; /* At [node * n_levels + r]. */

    int64_t *distance; /* By node. */
    uint8_t *usable;   /* By arc: 0 until known, then 1 for no and 2 for yes. */
    struct heap heap;
};

/* Returns true if a path for 'query' may be regenerated at 'node'. */
bool regeneration_is_site(const struct bounds *, const struct query *,
                          uint32_t node);

/* The problem must have regenerators and a mode.  Returns false at a limit. */
bool regeneration_bound_build(struct regeneration_bound *,
                              const struct bounds *, const struct query *);

/* Returns the bound for a path at 'node' whose present segment has these sums.
 * It is more than the problem allows if there is no way. */
static inline unsigned
regeneration_bound_at(const struct regeneration_bound *bound, uint32_t node,
                      const int64_t *sums)
{
    const int64_t *levels = bound->levels + (size_t) node * bound->n_levels;
    int64_t room = bound->max - sums[bound->row];
    unsigned r = 0;

    while (r < bound->n_levels && levels[r] > room) {
        r++;
    }
    return r;
}

#endif

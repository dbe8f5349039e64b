/* A lower bound on the cost to the target that knows about colours.
 *
 * Each node has a list of steps, in order of rising cost.  A step holds the
 * colours on which the target can be reached within its cost.  So a path
 * that has the colours S and needs k of them costs at least as much as the
 * first step with k of S.  Building it is Dijkstra's algorithm for all
 * colours at once, which settles a node at most once for each colour.  A
 * look-up is a binary search. */
#ifndef SOLVER_EXACT_COLOUR_BOUND_H
#define SOLVER_EXACT_COLOUR_BOUND_H

#include "solver/exact/bounds.h"

struct colour_bound {
    /* Node v has the steps first[v] to first[v + 1] - 1.  A step is its cost
     * and then n_words of colours. */
    const uint32_t *first;
    const uint64_t *steps;

    int64_t radius; /* Any further step would cost at least this. */
    bool final;     /* There is no use in building it again. */
};

/* Builds the bound afresh, to as high a cost as about 'work' pays for, and
 * points 'bounds' at it.  Returns true if it did.  'final' must start as
 * false.  The bound is of no use for adjacent colours. */
bool colour_bound_build(struct colour_bound *, struct bounds *bounds,
                        uint64_t work);

/* Returns the bound for 'k' of 'colours' at 'node', which may be UNREACHED.  It
 * may drop colours that cannot reach the target. */
static inline int64_t
colour_bound_lookup(const struct colour_bound *colour_bound, uint32_t node,
                    uint64_t *colours, unsigned k, size_t n_words)
{
    size_t stride = 1 + n_words;
    uint32_t n = colour_bound->first[node + 1] - colour_bound->first[node];
    const uint64_t *step =
        colour_bound->steps + colour_bound->first[node] * stride;

    if (!n) {
        return colour_bound->radius;
    }
    const uint64_t *top = step + (n - 1) * stride + 1;
    if (colours_count_common(colours, top, n_words) < k) {
        return colour_bound->radius;
    }
    if (colour_bound->radius == UNREACHED) {
        colours_and(colours, colours, top, n_words);
    }
    while (n > 1) {
        uint32_t half = n / 2;
        const uint64_t *below = step + (half - 1) * stride;
        bool enough = colours_count_common(colours, below + 1, n_words) >= k;
        step += enough ? 0 : half * stride;
        n -= half;
    }
    return (int64_t) step[0];
}

#endif

/* Detours: the form in which the search from the target tests costs.
 *
 * A way of cost c from node u to node v has two detours, which are what it
 * costs beyond the progress that it makes:
 *
 *     c - (to_target[u] - to_target[v])
 *     c - (from_source[v] - from_source[u])
 *
 * Neither is negative, and along a path each adds up to what the path costs
 * beyond the shortest route.  So a prefix and a suffix bound the cost of any
 * path that joins them, without a look at the way between.
 *
 * The two detours are scaled to 15 bits, rounding down, and share 32 bits.  So
 * does the "room" that is left for them, with the top bit of each half set.
 * Subtracting detours from a room clears such a bit if one does not fit. */
#ifndef SOLVER_EXACT_DETOURS_H
#define SOLVER_EXACT_DETOURS_H

#include "solver/compiler.h"
#include "solver/exact/bounds.h"

#define DETOUR_MAX 0x7fff
#define ROOM_BITS UINT32_C(0x80008000)

/* Start with all zero. */
struct detours {
    const int64_t *to_target, *from_source; /* By node; NULL until needed. */
    bool capped;                            /* If not, every detour is 0. */
    unsigned shift;                         /* From a cost to a detour. */
};

/* Chooses the scale for paths that cost at most 'max_cost', which may be
 * COST_BEYOND - 1 for any.  Returns false at a limit. */
bool detours_scale(struct detours *, const struct bounds *, int64_t max_cost);

/* Returns true if detours_scale() needs no run of Dijkstra's algorithm. */
bool detours_are_tabulated(const struct bounds *);

static ALWAYS_INLINE bool
room_is_left(uint32_t room)
{
    return (room & ROOM_BITS) == ROOM_BITS;
}

/* Returns true if 'node' is known to be on no path. */
static ALWAYS_INLINE bool
detours_rule_out(const struct detours *d, uint32_t node)
{
    return d->capped
           && (d->from_source[node] | d->to_target[node]) >= COST_BEYOND;
}

static ALWAYS_INLINE uint32_t
detour_of_cost(const struct detours *d, int64_t cost)
{
    int64_t detour = cost > 0 ? cost >> d->shift : 0;
    return detour < DETOUR_MAX ? (uint32_t) detour : DETOUR_MAX;
}

/* Returns the detours of a way of 'cost' between two nodes, or 0 if one of them
 * is ruled out. */
static ALWAYS_INLINE uint32_t
detours_of(const struct detours *d, uint32_t from, uint32_t to, int64_t cost)
{
    if (!d->capped || detours_rule_out(d, from) || detours_rule_out(d, to)) {
        return 0;
    }
    int64_t nearer = d->to_target[from] - d->to_target[to];
    int64_t farther = d->from_source[to] - d->from_source[from];
    return detour_of_cost(d, cost - nearer) << 16
           | detour_of_cost(d, cost - farther);
}

/* Returns the room for all the detours of a path of at most 'max_cost'. */
static ALWAYS_INLINE uint32_t
detours_room(const struct detours *d, const struct problem *problem,
             int64_t max_cost)
{
    return ROOM_BITS
           | detours_of(d, problem->source, problem->target, max_cost);
}

#endif

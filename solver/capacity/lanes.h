/* A number for each of 32 colours.
 *
 * Loops over the lanes are plain C with a fixed count and no branch, which the
 * compiler turns into whatever vector instructions it is allowed. */
#ifndef SOLVER_CAPACITY_LANES_H
#define SOLVER_CAPACITY_LANES_H

#include <stddef.h>
#include <stdint.h>

#define LANES 32

struct lanes {
    _Alignas(64) int32_t at[LANES]; /* No vector straddles a cache line. */
};

/* Returns 'x' if 'bits' has the lane's bit, and else 0.  The table is there
 * because older processors cannot shift each lane by its own amount. */
static inline int32_t
lane_if(uint32_t bits, int lane, int32_t x)
{
#define FOUR(n) 1U << (n), 2U << (n), 4U << (n), 8U << (n)
    static const uint32_t bit[LANES] = {FOUR(0),  FOUR(4),  FOUR(8),  FOUR(12),
                                        FOUR(16), FOUR(20), FOUR(24), FOUR(28)};
#undef FOUR
    return bits & bit[lane] ? x : 0;
}

/* Returns the bits of 'set' for group number 'group' of 32 colours. */
static inline uint32_t
lanes_group(const uint64_t *set, size_t group)
{
    return (uint32_t) (set[group / 2] >> group % 2 * LANES);
}

/* Returns the bits of 'set' from colour 'first' on; 0 past its end. */
static inline uint32_t
lanes_from(const uint64_t *set, size_t n_words, size_t first)
{
    size_t i = first / 64;
    uint64_t low = i < n_words ? set[i] : 0;
    uint64_t high = i + 1 < n_words ? set[i + 1] : 0;

    return (uint32_t) (low >> first % 64 | high << 1 << (63 - first % 64));
}

#endif

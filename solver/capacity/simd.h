/* A number for each of 16 colours.
 *
 * Loops over the lanes are plain C with a fixed count and no branch, which the
 * compiler turns into whatever vector instructions it is allowed. */
#ifndef SOLVER_CAPACITY_SIMD_H
#define SOLVER_CAPACITY_SIMD_H

#include <stddef.h>
#include <stdint.h>

#define LANES 16

/* Groups of lanes that are worked on together: enough for a whole fixed grid.
 */
#define SPAN_GROUPS 8
#define SPAN_COLOURS ((size_t) SPAN_GROUPS * LANES)

struct lanes {
    _Alignas(64) int32_t at[LANES]; /* No vector straddles a cache line. */
};

/* Returns 'x' if 'bits' has the lane's bit, and else 0.  The table is there
 * because older processors cannot shift each lane by its own amount. */
static inline int32_t
lane_if(uint32_t bits, int lane, int32_t x)
{
#define FOUR(n) 1U << (n), 2U << (n), 4U << (n), 8U << (n)
    static const uint32_t bit[LANES] = {FOUR(0), FOUR(4), FOUR(8), FOUR(12)};
#undef FOUR
    return bits & bit[lane] ? x : 0;
}

/* Up to SPAN_GROUPS groups of LANES colours, from a multiple of 64. */
struct span {
    size_t start, n_groups;
};

/* A bit for each lane of a span, by group. */
struct span_bits {
    uint64_t words[2];
};

/* Returns the span from colour 'start', of a network that has 'n_colours'. */
static inline struct span
span_at(size_t start, size_t n_colours)
{
    size_t n = (n_colours - start + LANES - 1) / LANES;
    return (struct span){start, n < SPAN_GROUPS ? n : SPAN_GROUPS};
}

/* Returns the bits of 'set' from colour 'first' on, which may be -1; 0 outside
 * the set. */
static inline struct span_bits
span_bits(const uint64_t *set, size_t n_words, ptrdiff_t first)
{
    size_t i = (size_t) (first + 64) / 64 - 1, shift = (size_t) first % 64;
    uint64_t a = i < n_words ? set[i] : 0;
    uint64_t b = i + 1 < n_words ? set[i + 1] : 0;
    uint64_t c = i + 2 < n_words ? set[i + 2] : 0;
    uint64_t low = a >> shift | b << 1 << (63 - shift);
    uint64_t high = b >> shift | c << 1 << (63 - shift);

    return (struct span_bits){{low, high}};
}

static inline uint32_t
span_group(const struct span_bits *bits, size_t g)
{
    return (uint32_t) (bits->words[g * LANES / 64] >> g * LANES % 64);
}

/* Adds 'x' to the lanes of 'sum' that have their bit. */
static inline void
span_add(struct span span, struct span_bits bits, int32_t x,
         struct lanes *restrict sum)
{
    for (size_t g = 0; g < span.n_groups; g++) {
        for (int i = 0; i < LANES; i++) {
            sum[g].at[i] += lane_if(span_group(&bits, g), i, x);
        }
    }
}

#endif

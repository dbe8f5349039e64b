/* Vectors that hold a 32-bit number for each of 16 colours, so that a search
 * can price many colours at once.
 *
 * Loops over the elements are plain C with a fixed count and no branch, which
 * the compiler turns into whatever SIMD instructions it is allowed. */
#ifndef SOLVER_CAPACITY_SIMD_H
#define SOLVER_CAPACITY_SIMD_H

#include <stddef.h>
#include <stdint.h>

#define SIMD_WIDTH 16

/* A span is the colours that are worked on together, in groups of one vector
 * each.  This many groups hold a whole fixed grid. */
#define SPAN_GROUPS 8
#define SPAN_COLOURS ((size_t) SPAN_GROUPS * SIMD_WIDTH)

struct simd {
    _Alignas(64) int32_t at[SIMD_WIDTH]; /* No vector straddles a cache line. */
};

/* Returns 'x' if 'bits' has the element's bit, and else 0.  The table is there
 * because older processors cannot shift each element by its own amount. */
static inline int32_t
simd_if(uint32_t bits, int element, int32_t x)
{
#define FOUR(n) 1U << (n), 2U << (n), 4U << (n), 8U << (n)
    static const uint32_t bit[SIMD_WIDTH] = {FOUR(0), FOUR(4), FOUR(8),
                                             FOUR(12)};
#undef FOUR
    return bits & bit[element] ? x : 0;
}

/* Up to SPAN_GROUPS groups of SIMD_WIDTH colours, from a multiple of 64. */
struct span {
    size_t start, n_groups;
};

/* A bit for each element of a span, by group. */
struct span_bits {
    uint64_t words[2];
};

/* Returns the span from colour 'start', of a network that has 'n_colours'. */
static inline struct span
span_at(size_t start, size_t n_colours)
{
    size_t n = (n_colours - start + SIMD_WIDTH - 1) / SIMD_WIDTH;
    return (struct span){start, n < SPAN_GROUPS ? n : SPAN_GROUPS};
}

/* Returns the bits of 'set' from colour 'first' on, which may be -1; 0 outside
 * the set. */
static inline struct span_bits
span_bits(const uint64_t *set, size_t n_words, ptrdiff_t first)
{
    /* For -1, 'i' wraps round, so that 'a' is 0 and 'b' is the first word.
     * Shifting left in two steps avoids an undefined shift by 64. */
    size_t i = (size_t) (first + 64) / 64 - 1;
    size_t shift = (size_t) first % 64;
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
    return (uint32_t) (bits->words[g * SIMD_WIDTH / 64] >> g * SIMD_WIDTH % 64);
}

/* Adds 'x' to the elements of 'sum' that have their bit. */
static inline void
span_add(struct span span, struct span_bits bits, int32_t x,
         struct simd *restrict sum)
{
    for (size_t g = 0; g < span.n_groups; g++) {
        for (int i = 0; i < SIMD_WIDTH; i++) {
            sum[g].at[i] += simd_if(span_group(&bits, g), i, x);
        }
    }
}

#endif

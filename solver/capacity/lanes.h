/* A number for each of the 64 colours of one word, in vectors of four: the
 * width that every 64-bit processor has. */
#ifndef SOLVER_CAPACITY_LANES_H
#define SOLVER_CAPACITY_LANES_H

#include <stdint.h>

#define QUADS 16

typedef int32_t quad __attribute__((vector_size(16)));

struct lanes {
    quad quads[QUADS];
};

/* Quads 'first' to 'end' - 1: those that are worth working on. */
struct span {
    unsigned first, end;
};

/* Returns the least span that covers 'bits', which is not 0. */
static inline struct span
span_of(uint64_t bits)
{
    return (struct span){(unsigned) __builtin_ctzll(bits) / 4,
                         QUADS - (unsigned) __builtin_clzll(bits) / 4};
}

static inline int32_t
lanes_get(const struct lanes *lanes, unsigned lane)
{
    return lanes->quads[lane / 4][lane % 4];
}

static inline quad
quad_of(int32_t x)
{
    return (quad){x, x, x, x};
}

/* Returns all ones in each lane whose bit is set among the lowest four. */
static inline quad
quad_mask(uint64_t bits)
{
#define ROW(n)                                                                 \
    {                                                                          \
        -((n) % 2), -((n) / 2 % 2), -((n) / 4 % 2), -((n) / 8)                 \
    }
    static const quad masks[] = {
        ROW(0), ROW(1), ROW(2),  ROW(3),  ROW(4),  ROW(5),  ROW(6),  ROW(7),
        ROW(8), ROW(9), ROW(10), ROW(11), ROW(12), ROW(13), ROW(14), ROW(15),
    };
#undef ROW
    return masks[bits % 16];
}

static inline quad
quad_select(quad mask, quad if_set, quad if_clear)
{
    return (mask & if_set) | (~mask & if_clear);
}

static inline quad
quad_min(quad a, quad b)
{
    return quad_select(a < b, a, b);
}

static inline int32_t
quad_least(quad q)
{
    q = quad_min(q, (quad){q[2], q[3], q[0], q[1]});
    return q[0] < q[1] ? q[0] : q[1];
}

#endif

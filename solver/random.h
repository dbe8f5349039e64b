/* Repeatable random numbers: SplitMix64, by Steele, Lea and Flood (2014). */
#ifndef SOLVER_RANDOM_H
#define SOLVER_RANDOM_H

#include <stdint.h>

/* Any state will do as a seed: struct random random = {seed}. */
struct random {
    uint64_t state;
};

static inline uint64_t
random_next(struct random *random)
{
    uint64_t z = random->state += UINT64_C(0x9e3779b97f4a7c15);
    z = (z ^ (z >> 30)) * UINT64_C(0xbf58476d1ce4e5b9);
    z = (z ^ (z >> 27)) * UINT64_C(0x94d049bb133111eb);
    return z ^ (z >> 31);
}

/* Returns a number from 0 to n - 1. */
static inline uint32_t
random_below(struct random *random, uint32_t n)
{
    return (uint32_t) ((random_next(random) >> 32) * n >> 32);
}

/* Returns a number that is at least 0 and less than 1. */
static inline double
random_unit(struct random *random)
{
    return (double) (random_next(random) >> 11) * 0x1p-53;
}

#endif

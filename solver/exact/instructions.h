/* The instruction sets for which the inner loops of the search are compiled.
 * Each gives the same results, and counts the same work. */
#ifndef SOLVER_EXACT_INSTRUCTIONS_H
#define SOLVER_EXACT_INSTRUCTIONS_H

#include "solver/exact/tuning.h"

/* WITH_AVX2 and WITH_AVX512 mark a function that may be called only if
 * has_avx2() or has_avx512() is true.  All that it calls is inlined. */
#ifdef __x86_64__

#define WITH_AVX2 __attribute__((target("avx2,bmi,bmi2,popcnt"), flatten))
#define WITH_AVX512                                                            \
    __attribute__((target("avx512f,avx512vpopcntdq,bmi,bmi2,popcnt"), flatten))

static inline bool
has_avx2(void)
{
    return exact_tuning.vector_bits >= 256 && __builtin_cpu_supports("avx2")
           && __builtin_cpu_supports("bmi") && __builtin_cpu_supports("bmi2")
           && __builtin_cpu_supports("popcnt");
}

static inline bool
has_avx512(void)
{
    return exact_tuning.vector_bits >= 512 && has_avx2()
           && __builtin_cpu_supports("avx512f")
           && __builtin_cpu_supports("avx512vpopcntdq");
}

#else

#define WITH_AVX2 __attribute__((flatten))

static inline bool
has_avx2(void)
{
    return exact_tuning.vector_bits >= 256;
}

#endif

#endif

/* Compiler annotations that every layer uses. */
#ifndef SOLVER_COMPILER_H
#define SOLVER_COMPILER_H

#define MUST_CHECK __attribute__((warn_unused_result))
#define UNUSED __attribute__((unused))
#define ALWAYS_INLINE inline __attribute__((always_inline))
#define RETURNS_NONNULL __attribute__((returns_nonnull))
#define PRINTF_FORMAT(format_, args_)                                          \
    __attribute__((format(printf, format_, args_)))

#define ARRAY_SIZE(array) (sizeof(array) / sizeof((array)[0]))

#endif

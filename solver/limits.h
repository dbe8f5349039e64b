/* What one solve may spend, and what can end it early. */
#ifndef SOLVER_LIMITS_H
#define SOLVER_LIMITS_H

#include <stdatomic.h>
#include <stddef.h>
#include <stdint.h>

/* Zero or NULL means no such limit. */
struct solve_limits {
    uint64_t work; /* Units of about 10 ns, counted and so repeatable. */
    int64_t time_us;
    size_t memory_bytes;
    const atomic_bool *cancel; /* Another thread sets it to stop the solve. */
};

enum limit {
    LIMIT_NONE,
    LIMIT_WORK,
    LIMIT_TIME,
    LIMIT_MEMORY,
    LIMIT_CANCELLED,
};

#endif

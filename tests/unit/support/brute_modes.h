/* A brute force for small problems with modes.  It tries every mode, route,
 * set of regeneration sites and run of colours, and works out the signal by
 * formulas of its own.  It shares no code with the searches or the checker,
 * but for the prices of the objective "capacity". */
#ifndef TESTS_UNIT_SUPPORT_BRUTE_MODES_H
#define TESTS_UNIT_SUPPORT_BRUTE_MODES_H

#include "solver/occupancy.h"
#include "solver/problem.h"

/* The best answer, by the members in this order. */
struct brute_best {
    bool found;
    unsigned n_shared;
    int64_t equipment;
    unsigned colours;
    int64_t cost;
    unsigned mode;
};

/* What the brute force is to pretend. */
enum brute_option {
    BRUTE_AMPLE_COLOURS = 1 << 0,
    BRUTE_AMPLE_REGENERATORS = 1 << 1,
};

struct brute_best brute_modes_solve(const struct occupancy *,
                                    const struct problem *, unsigned options);

#endif

/* Seeded sets of demands on tiny networks, and a brute force for them.
 *
 * The brute force shares nothing with the solver.  It lists every way to serve
 * each demand as a word with a bit for each colour of each arc and port. */
#ifndef TESTS_UNIT_SUPPORT_MATRIX_H
#define TESTS_UNIT_SUPPORT_MATRIX_H

#include "solver/joint/joint.h"

#define MATRIX_MAX_DEMANDS 10
#define MATRIX_MAX_WAYS 1024

struct way {
    uint64_t cells; /* Bit 4 * arc + colour. */
    unsigned links;
    unsigned top; /* One more than its highest colour. */
};

struct matrix {
    struct graph *graph;
    struct occupancy *occupancy;
    size_t n;
    struct joint_demand demands[MATRIX_MAX_DEMANDS];

    /* What the demands point to. */
    struct problem problems[MATRIX_MAX_DEMANDS];
    uint64_t allowed[MATRIX_MAX_DEMANDS];
    uint32_t references[MATRIX_MAX_DEMANDS];
    struct path paths[MATRIX_MAX_DEMANDS][PATHS_MAX];
    uint64_t blocks[MATRIX_MAX_DEMANDS][16];
};

/* Makes 'n' new demands.  Unless they are 'plain', they may be protected, for
 * scattered colours, bounded in hops, or diverse from an earlier one. */
struct matrix *matrix_create(uint64_t seed, size_t n, bool plain);
void matrix_destroy(struct matrix *);

/* Books demand 'i' where the solver puts it, and makes it movable.  Returns
 * false if it does not fit. */
bool matrix_book(struct matrix *, size_t i, struct solver *);

/* Lists the ways to serve demand 'i' on the open links, whatever is held. */
size_t matrix_ways(const struct matrix *, size_t i, struct way *ways);

uint64_t matrix_held_cells(const struct matrix *);
uint64_t matrix_present_cells(const struct matrix *, size_t i);

/* The best of all plans: the most demands, and then the lowest top. */
struct best_plan {
    size_t n_placed;
    unsigned top;
};
struct best_plan matrix_best_plan(const struct matrix *);

/* Books the result in order on a copy of the occupancy, and asserts that every
 * step passes the checker and that every move is make-before-break. */
void assert_bookable(const struct occupancy *, const struct joint_demand *,
                     size_t n, const struct joint_result *);

#endif

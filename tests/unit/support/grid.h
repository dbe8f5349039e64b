/* Seeded networks that are sparse and nearly flat, as backbones are, and larger
 * than those of cases.h.  Each comes with a problem for one path. */
#ifndef TESTS_UNIT_SUPPORT_GRID_H
#define TESTS_UNIT_SUPPORT_GRID_H

#include <inttypes.h>

#include "solver/occupancy.h"
#include "solver/problem.h"
#include "solver/random.h"

#define FEW_COLOURS 10

#define EXPECT(grid, condition)                                                \
    do {                                                                       \
        if (!(condition)) {                                                    \
            fail_msg("seed %" PRIu64 ": %s", (grid)->seed, #condition);        \
        }                                                                      \
    } while (0)

struct grid_spec {
    uint32_t side, n_colours;
    double free;             /* The chance for each colour of each arc. */
    int64_t least, greatest; /* Weights. */
    bool uneven;             /* Has one-way links and unequal directions. */
    uint32_t n_parallel;     /* More links between the last two nodes. */
};

struct grid {
    uint64_t seed;
    struct random random;
    struct graph *graph;
    struct occupancy *occupancy;
    struct problem problem;

    unsigned used[FEW_COLOURS]; /* If there are few, the colours in use. */
    uint32_t avoided;
};

/* Makes a square grid that lacks some links, and has some diagonal ones.  Only
 * the 'usable' colours are ever free.  'random' must be set. */
void grid_build(struct grid *, const struct grid_spec *,
                const uint64_t *usable);

/* Sets the problem: 'k' colours between two random nodes. */
void grid_ask(struct grid *, unsigned k);

/* Makes a grid of up to 'max_side' nodes a side, on which FEW_COLOURS lie
 * anywhere among many, and a problem that may have other fields too. */
void grid_with_few_colours(struct grid *, uint64_t seed, uint32_t max_side);

/* Returns a bit for each of the few colours that a path may take on 'arc'. */
unsigned grid_few_colours_on(const struct grid *, uint32_t arc);

void grid_clear(struct grid *);

#endif

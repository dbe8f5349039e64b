/* When the exact search turns to dearer means, in units of work.  No value here
 * affects the cost of an answer.  Only tests change them, so that small cases
 * reach the code that hard ones need. */
#ifndef SOLVER_EXACT_TUNING_H
#define SOLVER_EXACT_TUNING_H

#include <stdbool.h>
#include <stdint.h>

struct exact_tuning {
    uint64_t first_bounds;  /* Spent before searching, if there is no table. */
    uint64_t improve_after; /* Before the bounds are first improved. */

    /* What the bounds' share of the work must reach: for each arc, to replace
     * the table by a run of Dijkstra's algorithm; and for each colour of each
     * arc, to build the colour bound. */
    uint64_t dijkstra_per_arc, colour_bound_per_slot;

    uint64_t colour_bound_words; /* The most that its steps may fill. */

    /* The mean degree from which the colour bound is built at once, and no
     * search comes from the target. */
    uint64_t dense_degree;

    /* For two_ended.h. */
    uint64_t refuting_work;    /* After which no turn is without a cap. */
    uint64_t from_source_work; /* That A* gets alone. */
    uint64_t first_turn;       /* From the source; at least 1. */
    uint64_t dominance_work;   /* A shorter turn tests no suffix for it. */

    /* Before a solve counts as slow, with one more for each arc.  The beam
     * searches and the other means then start to take turns with the tree.  It
     * exceeds the budget under which the daemon first tries a solve, so that
     * such a try never pays for them. */
    uint64_t slow_after;

    /* In each turn, route_enumeration.h and via_search.h get this many times
     * the work of the beam searches. */
    uint64_t turn_ratio;

    unsigned vector_bits; /* The widest vectors to use: 512, 256 or 0. */
};

extern struct exact_tuning exact_tuning;

#endif

/* New colours for routes that are already chosen. */
#ifndef SOLVER_REASSIGN_H
#define SOLVER_REASSIGN_H

#include "solver/compiler.h"
#include "solver/occupancy.h"
#include "solver/problem.h"

/* Paths that hold their own colours; their arcs are borrowed. */
struct reassignment {
    struct path paths[PATHS_MAX];
    uint64_t colours[PATHS_MAX][SEGMENTS_MAX * COLOURS_MAX_WORDS];
};

/* Gives the routes of 'paths' the colours that 'problem' asks for, keeping as
 * many of their present ones as are free.  Returns true if the result passes
 * check_paths().  It is greedy: with several paths, false proves nothing.
 * O(colours + arcs^2).
 *
 * With modes the paths keep their regeneration sites, and their mode if the
 * problem has it as it is.  Otherwise they take the cheapest that fits. */
bool reassign_colours(const struct occupancy *, const struct problem *,
                      const struct path *paths, unsigned n_paths,
                      struct reassignment *) MUST_CHECK;

#endif

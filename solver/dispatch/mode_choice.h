/* Chooses a problem's transceiver mode, by solving it once for each mode
 * that could still give the best answer.
 *
 * To a search, a mode is a number of adjacent colours and some additive
 * bounds.  The modes are tried in order of the least equipment that they
 * could need, which a table of least noise gives at once.  So most are never
 * searched. */
#ifndef SOLVER_DISPATCH_MODE_CHOICE_H
#define SOLVER_DISPATCH_MODE_CHOICE_H

#include "solver/dispatch/subproblem.h"

/* What decides between two answers, in order of importance. */
struct rank {
    size_t n_shared;   /* See sharing.h. */
    int64_t equipment; /* The mode's cost x carriers x segments. */
    unsigned colours;  /* On a path. */
    int64_t cost;      /* Under the objective. */
    unsigned mode;
};

/* Returns the rank of 'paths'.  Without modes, what concerns them is 0. */
struct rank rank_of(const struct occupancy *, const struct problem *,
                    const struct path *paths, unsigned n_paths);

/* Returns true if 'a' is better than 'b'. */
bool rank_before(const struct rank *a, const struct rank *b);

/* Solves the search's problem, with or without modes, by 'solve', which need
 * only know about a chosen one. */
void mode_choice_solve(struct search *, solve_func *solve);

/* Looks for any answer to the search's problem, with or without modes. */
void mode_choice_solve_any(struct search *);

#endif

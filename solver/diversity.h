/* A problem that also keeps clear of given paths. */
#ifndef SOLVER_DETOUR_H
#define SOLVER_DETOUR_H

#include "solver/compiler.h"
#include "solver/problem.h"

struct detour {
    struct problem problem;

    /* Private: the avoid lists of 'problem', once they have grown. */
    uint32_t *nodes, *links, *arcs, *srlgs;
};

/* Starts as a copy of 'problem', whose lists it borrows. */
void detour_init(struct detour *, const struct problem *problem);
void detour_clear(struct detour *);

/* Avoids what 'disjoint' forbids sharing with 'paths', which hold their reverse
 * arcs too if 'bidirectional'.  The problem's own ends are never avoided.
 * Returns false if memory runs out. */
bool detour_avoid(struct detour *, const struct graph *,
                  const struct path *paths, unsigned n_paths,
                  bool bidirectional, unsigned disjoint) MUST_CHECK;

#endif

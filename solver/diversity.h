/* Turns 'diverse_from' into avoid lists: makes a copy of a problem that also
 * keeps clear of given paths. */
#ifndef SOLVER_DIVERSITY_H
#define SOLVER_DIVERSITY_H

#include "solver/compiler.h"
#include "solver/problem.h"

struct diversity {
    struct problem problem;

    /* Storage for the avoid lists of 'problem', once they have grown. */
    uint32_t *nodes, *links, *arcs, *srlgs;
    struct resource *shunned;
};

/* Starts as a copy of 'problem', whose lists it borrows. */
void diversity_init(struct diversity *, const struct problem *problem);
void diversity_clear(struct diversity *);

/* Avoids what 'disjoint' forbids sharing with 'paths', which hold their reverse
 * arcs too if 'bidirectional'.  The problem's own ends are never avoided.
 * A problem with 'allow_shared' only shuns those things.  Returns false if
 * memory runs out. */
bool diversity_avoid(struct diversity *, const struct graph *,
                     const struct path *paths, unsigned n_paths,
                     bool bidirectional, unsigned disjoint) MUST_CHECK;

/* The same, but the paths are avoided outright even with 'allow_shared'. */
bool diversity_forbid(struct diversity *, const struct graph *,
                      const struct path *paths, unsigned n_paths,
                      bool bidirectional, unsigned disjoint) MUST_CHECK;

#endif

/* The arcs and colours that a problem rules out, in a form that can be asked
 * about one arc at a time. */
#ifndef SOLVER_MASK_H
#define SOLVER_MASK_H

#include "solver/search.h"

struct mask {
    const struct occupancy *occupancy;
    const uint64_t *allowed; /* Colours, or NULL for all. */
    bool bidirectional;

    /* Bit maps, each NULL if the problem has no such list. */
    const uint64_t *nodes, *links, *srlgs, *arcs; /* Avoided. */
    const uint64_t *route;                        /* Arcs. */
    bool has_lists;
};

/* Fills 'mask' for the search's problem.  Returns false at a limit. */
bool mask_init(struct mask *, struct search *);

/* Returns true if the problem's lists rule out 'arc'. */
bool mask_excludes(const struct mask *, uint32_t arc);

/* Stores the colours that the problem may take on 'arc'. */
void mask_colours(const struct mask *, uint32_t arc, uint64_t *colours);

#endif

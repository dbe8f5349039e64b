/* The things that a path uses, and so can be kept from using or sharing:
 * arcs, links, nodes and SRLGs. */
#ifndef SOLVER_RESOURCE_H
#define SOLVER_RESOURCE_H

#include "solver/problem.h"

enum resource_kind {
    RESOURCE_ARC,
    RESOURCE_LINK,
    RESOURCE_NODE,
    RESOURCE_SRLG,
};

struct resource {
    enum resource_kind kind;
    uint32_t id;
};

/* O(n). */
static inline bool
resources_have(struct resources list, struct resource resource)
{
    for (size_t i = 0; i < list.n; i++) {
        if (list.items[i].kind == resource.kind
            && list.items[i].id == resource.id) {
            return true;
        }
    }
    return false;
}

#endif

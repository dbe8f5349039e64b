/* A triangle of nodes A, B and C with 8 colours, and lightpaths on it that are
 * written in a few characters. */
#ifndef TESTS_UNIT_SUPPORT_LIGHTPATHS_H
#define TESTS_UNIT_SUPPORT_LIGHTPATHS_H

#include "daemon/state/ledger.h"

/* The links of triangle(), in its order. */
enum {
    LINK_AB,
    LINK_BC,
    LINK_AC
};

/* Returns a new network.  Without 'closed' it lacks the link A-C. */
struct network *triangle(bool closed);

/* A lightpath's data, with the room that its paths point into. */
struct example {
    struct lightpath_data data;
    uint32_t arcs[2][2];
    uint64_t colours[2];
};

/* Fills 'example' from one or two 'routes', as in "ABC AC".  Each path takes
 * 'colours', of which bit 0 is colour 1. */
void example_init(struct example *, const struct network *, const char *name,
                  const char *routes, uint64_t colours);

/* Returns the colours that are held on 'arc', as in "AB". */
uint64_t held_on(const struct ledger *, const char *arc);

#endif

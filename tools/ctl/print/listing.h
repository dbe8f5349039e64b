/* Tables of lightpaths, links and nodes, filled a page of results at a time. */
#ifndef TOOLS_CTL_PRINT_LISTING_H
#define TOOLS_CTL_PRINT_LISTING_H

#include <jansson.h>

#include "tools/common/text_table.h"

struct listing {
    const char *key; /* Of the array in each page. */
    const char *headings;
    void (*add)(struct text_table *, const json_t *item, unsigned n_colours);
    void (*print)(struct text_table *, unsigned n_colours);
};

extern const struct listing lightpath_listing, link_listing, node_listing;

#endif

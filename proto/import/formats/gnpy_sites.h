/* The sites of GNPy's workbook, and the spans that join them: what its rows say
 * of each other, checked. */
#ifndef PROTO_IMPORT_FORMATS_GNPY_SITES_H
#define PROTO_IMPORT_FORMATS_GNPY_SITES_H

#include "proto/import/formats/gnpy_columns.h"

#define NO_ROW SIZE_MAX

enum site_kind {
    SITE_HUT, /* It has an amplifier for each direction. */
    SITE_SPLICE,
    SITE_ROADM
};

struct site {
    char *name;
    enum site_kind kind;
    size_t row; /* In "Nodes"; without that sheet, its first in "Links". */
    uint32_t degree;
    uint32_t first_end, last_end;
};

/* Ends 2n and 2n + 1 are the Node A and the Node Z of the nth span. */
struct span_end {
    uint32_t site;
    uint32_t next;   /* The site's next end, in the order of rows, or NO_ID. */
    uint32_t copy;   /* 1, or more for a further span between the two sites. */
    size_t row;      /* In "Links". */
    size_t eqpt_row; /* Its site's amplifiers that face it, or NO_ROW. */
    size_t roadms_row; /* Its site's power into it, or NO_ROW. */
    uint32_t onward;   /* At a hut or a splice: the end that continues it. */

    /* Of copy 1: how many of the copies have a row so far. */
    uint32_t n_eqpt_rows, n_roadms_rows;
};

/* Start from {0}. */
struct site_map {
    struct site *sites;
    struct span_end *ends;
    size_t n_sites, n_ends;

    size_t sites_allocated, ends_allocated;
    struct name_index names;
    json_t *pairs; /* By two sites' numbers: the list of ends that join them. */
};

/* The sheets have their columns.  The caller clears the map, on failure too. */
struct error *site_map_read(struct site_map *, struct draft *,
                            const struct gnpy_sheet sheets[N_GNPY_SHEETS])
    MUST_CHECK;
void site_map_clear(struct site_map *);

/* Returns a JSON object that gives, for each hut and splice, the number of the
 * first link of 'network' that it lies on.  A site is left out if the network
 * does not have as many links between its two ROADMs as the map does. */
json_t *site_map_links(const struct site_map *,
                       const struct network *) RETURNS_NONNULL;

#endif

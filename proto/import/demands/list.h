/* The list of demands that the reader of each format adds to. */
#ifndef PROTO_IMPORT_DEMANDS_LIST_H
#define PROTO_IMPORT_DEMANDS_LIST_H

#include "proto/import/demands.h"
#include "proto/import/draft.h"

struct demand_list {
    const struct demand_reading *reading;
    struct draft *draft; /* Only for its path, its notes and its errors. */
    struct demand_file *demands;
    size_t allocated, n_values;

    /* From GNPy's workbook, else NULL: see site_map_links(). */
    json_t *site_links;
};

/* Takes 'request', on failure too.  Fails past the limits. */
struct error *demand_list_add(struct demand_list *, json_t *request,
                              size_t line) MUST_CHECK;

/* Counts against the limit 'n' values that were added to a request later. */
struct error *demand_list_count(struct demand_list *, size_t n, size_t line)
    MUST_CHECK;

/* Returns 'value' as a JSON integer if it is whole, and else as a real. */
json_t *demand_number(double value);

/* Returns the items of 'text' between any of 'separators', as a JSON list of
 * strings without outer blanks. */
json_t *demand_split(const char *text, const char *separators);

#endif

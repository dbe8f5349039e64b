/* Finds what each column of a table holds, and the row where the data starts:
 * from the header if it is understood, and else from the cells. */
#ifndef PROTO_IMPORT_TABLE_COLUMNS_H
#define PROTO_IMPORT_TABLE_COLUMNS_H

#include "proto/import/table/tokenizer.h"

struct layout {
    struct {
        struct meaning meaning; /* Its role is none if there is no column. */
        size_t index;
        char name[64];
    } columns[N_ROLES];

    size_t header;    /* Its row, or the table's n_rows. */
    size_t first_row; /* Of the data. */
    size_t width;     /* No row may have more cells. */
    bool attributes;  /* The third cell is a Python dictionary. */

    bool numbered;         /* Every end is a whole number, perhaps as "7.0". */
    long n_nodes, n_links; /* What leading counts announce, or -1. */
};

struct error *layout_of_links(struct draft *, const struct tabular *,
                              struct layout *) MUST_CHECK;
struct error *layout_of_nodes(struct draft *, const struct tabular *,
                              struct layout *) MUST_CHECK;

/* Returns the cell of 'row' that has 'role', or "". */
const char *layout_cell(const struct layout *, const struct tabular *,
                        size_t row, enum role);

#endif

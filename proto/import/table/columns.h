/* Which column of a table holds which kind of value.  A kind has at most one
 * column, and a column at most one kind.  find_columns.h fills this in. */
#ifndef PROTO_IMPORT_TABLE_COLUMNS_H
#define PROTO_IMPORT_TABLE_COLUMNS_H

#include "proto/import/draft.h"
#include "proto/import/table/table.h"

struct columns {
    struct {
        struct field_meaning meaning; /* COLUMN_NONE if there is no column. */
        size_t index;
        char name[64]; /* Its heading, or such as "column 3". */
    } of[N_COLUMN_KINDS];

    size_t header;    /* Its row, or the table's n_rows. */
    size_t first_row; /* Of the data. */
    size_t width;     /* No row may have more cells. */
    bool attributes;  /* The third cell is a Python dictionary. */

    bool numbered;         /* Every end is a whole number, perhaps as "7.0". */
    long n_nodes, n_links; /* What counts above the table announce, or -1. */
};

bool columns_have(const struct columns *, enum column_kind);
enum column_kind columns_kind_at(const struct columns *, size_t column);

/* Returns the cell of 'row' that is of this kind, or "". */
const char *columns_cell(const struct columns *, const struct table *,
                         size_t row, enum column_kind);

/* Gives 'column' this kind, in place of any that it had. */
void columns_assign(struct columns *, const struct table *, size_t column,
                    enum column_kind);

/* Assigns the columns whose headings are known, for links or else for nodes. */
void columns_read_header(const struct draft *, const struct table *, bool links,
                         struct columns *);

/* Assigns those that --from-column, --to-column and --length-field name. */
struct error *columns_assign_by_flags(const struct draft *,
                                      const struct table *, struct columns *)
    MUST_CHECK;

/* Lists in a note the columns that have no kind. */
void columns_report_unused(struct draft *, const struct table *,
                           const struct columns *);

/* The error for a table in which the ends of links cannot be found. */
struct error *columns_no_ends_error(const struct draft *, const struct table *,
                                    size_t row) MUST_CHECK;

#endif

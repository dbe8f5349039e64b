/* Splits a table or an edge list into rows of cells, whatever its separator. */
#ifndef PROTO_IMPORT_SHEET_H
#define PROTO_IMPORT_SHEET_H

#include "proto/import/draft.h"

#define SHEET_MAX_COLUMNS 256

/* A header is looked for among this many rows. */
#define SHEET_HEAD_ROWS 50

struct sheet_row {
    uint32_t offset, line;
    uint32_t n_cells; /* At least 1; empty cells at the end do not count. */
};

/* Blank rows, rules and comments are left out, but for a comment that is the
 * header. */
struct sheet {
    char separator; /* ' ' for any run of blanks. */
    struct sheet_row *rows;
    size_t n_rows;
    size_t header; /* The row that is known to be one, or n_rows. */

    struct buffer cells; /* Each ends in a NUL. */
    size_t rows_room;
};

/* Reads 'text', a table of links or else of nodes.  The caller frees the table,
 * on failure too. */
struct error *sheet_read(struct draft *, const struct buffer *text, bool links,
                         struct sheet *) MUST_CHECK;
void sheet_free(struct sheet *);

/* Returns a cell without its outer blanks; "" past the end of the row. */
const char *sheet_cell(const struct sheet *, size_t row, size_t column);

/* True if 'text' begins with a spreadsheet's error value, such as #REF!. */
bool sheet_is_error(const char *text);

#endif

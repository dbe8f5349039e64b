/* Splits a table or an edge list into rows of cells, whatever its separator. */
#ifndef PROTO_IMPORT_TABLE_TOKENIZER_H
#define PROTO_IMPORT_TABLE_TOKENIZER_H

#include "proto/import/draft.h"

#define TABULAR_MAX_COLUMNS 256

/* A header is looked for among this many rows. */
#define TABULAR_HEAD_ROWS 50

struct tabular_row {
    uint32_t offset, line;
    uint32_t n_cells; /* At least 1; empty cells at the end do not count. */
};

/* Blank rows, rules and comments are left out, but for a comment that is the
 * header. */
struct tabular {
    char separator; /* ' ' for any run of blanks. */
    struct tabular_row *rows;
    size_t n_rows;
    size_t header;         /* The row that is known to be one, or n_rows. */
    size_t lookalike_line; /* Of the first comment that may be a row, or 0. */

    struct buffer cells; /* Each ends in a NUL. */
    size_t rows_room;
};

/* Reads 'text', a table of links or else of nodes.  The caller frees the table,
 * on failure too. */
struct error *tabular_read(struct draft *, const struct buffer *text,
                           bool links, struct tabular *) MUST_CHECK;
void tabular_free(struct tabular *);

/* Returns a cell without its outer blanks; "" past the end of the row. */
const char *tabular_cell(const struct tabular *, size_t row, size_t column);

/* True if 'text' begins with a spreadsheet's error value, such as #REF!. */
bool tabular_is_error(const char *text);

#endif

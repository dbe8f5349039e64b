/* A table: rows of cells, each a string, before anything is known about what
 * the columns hold. */
#ifndef PROTO_IMPORT_TABLE_TABLE_H
#define PROTO_IMPORT_TABLE_TABLE_H

#include "proto/util/buffer.h"

#define TABLE_MAX_COLUMNS 256

/* A header is looked for among this many rows. */
#define TABLE_HEAD_ROWS 50

/* What a column holds is judged from this many rows. */
#define TABLE_SAMPLE_ROWS 200

struct table_row {
    uint32_t offset;  /* Of its first cell, in the table's 'cells'. */
    uint32_t line;    /* In the file, from 1. */
    uint32_t n_cells; /* At least 1; empty cells at the end do not count. */
};

/* Start from {0}.  Blank rows, ruled lines and comments are left out, except
 * for a comment that is the header. */
struct table {
    char separator; /* ' ' for any run of blanks. */
    struct table_row *rows;
    size_t n_rows, rows_allocated;
    size_t header;         /* The row that is known to be one, or n_rows. */
    size_t lookalike_line; /* Of the first comment that may be a row, or 0. */
    struct buffer cells;   /* Row after row; each cell ends in a NUL. */
};

void table_free(struct table *);

/* Returns a cell without its outer blanks, or "" if the table has none there.
 * Takes time in proportion to the row's length. */
const char *table_cell(const struct table *, size_t row, size_t column);

/* True if at least half of the last rows have a number in 'column'. */
bool table_is_numeric(const struct table *, size_t column);

/* True if both rows are there and have the same cells. */
bool table_rows_equal(const struct table *, size_t a, size_t b);

/* The error value that stands for a formula with no stored value. */
#define TABLE_UNCALCULATED "#UNCALCULATED!"

/* True if 'text' begins with a spreadsheet's error value, such as #REF!. */
bool table_is_error(const char *text);

#endif

/* What the readers of .xlsx and .xls share: the list of sheets, and writing the
 * cells of one as CSV. */
#ifndef PROTO_IMPORT_WORKBOOK_SHEET_H
#define PROTO_IMPORT_WORKBOOK_SHEET_H

#include "proto/util/error.h"

#define WORKBOOK_MAX_SHEETS 256
#define WORKBOOK_MAX_ROWS 1048576 /* Excel's own limit. */

/* For all the XML of an .xlsx, and for the CSV of any one sheet. */
#define WORKBOOK_MAX_UNPACKED ((size_t) 256 << 20)

struct sheet {
    char *name;
    char *path; /* "FILE[NAME]", for messages. */
    bool hidden;
    char *content; /* In an .xlsx the name of its part; in an .xls its CSV. */
};

struct sheet_list {
    struct sheet sheets[WORKBOOK_MAX_SHEETS];
    size_t n;
};

/* Adds a sheet of the workbook 'path', with copies of the strings. */
struct error *sheet_list_add(struct sheet_list *, const char *path,
                             const char *name, bool hidden, const char *content)
    MUST_CHECK;
void sheet_list_clear(struct sheet_list *);

/* Set 'csv' and 'path', and zero the rest.  Rows and columns count from 0. */
struct sheet_writer {
    struct buffer *csv;
    const char *path;
    size_t row, column; /* Of the cell that the CSV ends in. */
    size_t n_rows;      /* Those so far that are not empty. */
};

/* Adds a cell, unless 'text' is empty.  Cells must come row by row, from left
 * to right. */
struct error *sheet_write(struct sheet_writer *, size_t row, size_t column,
                          const char *text) MUST_CHECK;

/* Returns an error that begins with the sheet and the cell, such as C5. */
struct error *sheet_error(const struct sheet_writer *, size_t row,
                          size_t column, const char *fault) MUST_CHECK;

/* Writes 'value' with the 15 digits that a spreadsheet shows. */
#define SHEET_NUMBER_SIZE 32
const char *sheet_number(double value, char space[SHEET_NUMBER_SIZE]);

/* Returns the error for a workbook that cannot be read, and why not. */
struct error *sheet_damaged(const char *path, const char *cause) MUST_CHECK;

#endif

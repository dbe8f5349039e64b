/* A table of results, shown on the terminal or written as CSV. */
#ifndef TOOLS_COMMON_TABLE_H
#define TOOLS_COMMON_TABLE_H

#include "proto/util/error.h"

/* A column is left out where its name is NULL. */
struct column {
    const char *heading; /* On the terminal. */
    const char *key;     /* In CSV. */
};

struct table;

/* 'columns' is borrowed.  Cells are then added row by row. */
struct table *table_create(const struct column *columns, size_t n_columns);
void table_destroy(struct table *);

/* Adds text, which may be a user's: it stays text in a terminal and in a
 * spreadsheet. */
void table_text(struct table *, const char *text);

/* Adds a number: with 'decimals' on the terminal, or as many as it needs if
 * that is negative, and with ten significant digits in CSV.  NAN is "-" on the
 * terminal and empty in CSV. */
void table_number(struct table *, double value, int decimals);

/* Adds a number that is unknown, with a remark in place of the "-". */
void table_unknown(struct table *, const char *format, ...) PRINTF_FORMAT(2, 3);

void table_print(const struct table *);
struct error *table_write_csv(const struct table *, const char *path)
    MUST_CHECK;

#endif

/* Aligned columns on stdout.  Cells are escaped as by terminal_say(). */
#ifndef TOOLS_CTL_TABLE_H
#define TOOLS_CTL_TABLE_H

#include <stddef.h>

#include "solver/compiler.h"

struct table;

/* 'headings' has a word for each column.  A word that begins with > heads a
 * column that is aligned on the right. */
struct table *table_create(const char *headings) RETURNS_NONNULL;
void table_destroy(struct table *);

/* Adds the next cell; rows fill from the left. */
void table_add(struct table *, const char *format, ...) PRINTF_FORMAT(2, 3);

size_t table_rows(const struct table *);

/* Leaves a column out of the output. */
void table_hide(struct table *, size_t column);

/* Returns the position on the screen at which 'column' starts. */
size_t table_indent(const struct table *, size_t column);

/* Returns a cell's text, which the caller may shorten in place if it is in the
 * last column. */
char *table_cell(struct table *, size_t row, size_t column);

void table_print(const struct table *);

#endif

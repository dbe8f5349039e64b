/* Aligned columns on stdout.  Cells are escaped by utf8_add_printable(). */
#ifndef TOOLS_COMMON_TEXT_TABLE_H
#define TOOLS_COMMON_TEXT_TABLE_H

#include <stddef.h>

#include "solver/compiler.h"

struct text_table;

/* 'headings' has a word for each column.  A word that begins with > heads a
 * column that is aligned on the right. */
struct text_table *text_table_create(const char *headings) RETURNS_NONNULL;

/* The same with no headings yet: the first cells added are those. */
struct text_table *text_table_create_blank(size_t n_columns) RETURNS_NONNULL;
void text_table_align_right(struct text_table *, size_t column);
void text_table_destroy(struct text_table *);

/* Adds the next cell; rows fill from the left. */
void text_table_add(struct text_table *, const char *format, ...)
    PRINTF_FORMAT(2, 3);

size_t text_table_rows(const struct text_table *);

/* Leaves a column out of the output. */
void text_table_hide(struct text_table *, size_t column);

/* Returns the position on the screen at which 'column' starts. */
size_t text_table_indent(const struct text_table *, size_t column);

/* Returns a cell's text, which the caller may shorten in place if it is in the
 * last column. */
char *text_table_cell(struct text_table *, size_t row, size_t column);

void text_table_print(const struct text_table *);

#endif

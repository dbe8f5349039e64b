/* Aligned columns on stdout.  Cells are escaped by utf8_add_printable(). */
#ifndef TOOLS_SHEET_H
#define TOOLS_SHEET_H

#include <stddef.h>

#include "solver/compiler.h"

struct sheet;

/* 'headings' has a word for each column.  A word that begins with > heads a
 * column that is aligned on the right. */
struct sheet *sheet_create(const char *headings) RETURNS_NONNULL;

/* The same with no headings yet: the first cells added are those. */
struct sheet *sheet_create_blank(size_t n_columns) RETURNS_NONNULL;
void sheet_align_right(struct sheet *, size_t column);
void sheet_destroy(struct sheet *);

/* Adds the next cell; rows fill from the left. */
void sheet_add(struct sheet *, const char *format, ...) PRINTF_FORMAT(2, 3);

size_t sheet_rows(const struct sheet *);

/* Leaves a column out of the output. */
void sheet_hide(struct sheet *, size_t column);

/* Returns the position on the screen at which 'column' starts. */
size_t sheet_indent(const struct sheet *, size_t column);

/* Returns a cell's text, which the caller may shorten in place if it is in the
 * last column. */
char *sheet_cell(struct sheet *, size_t row, size_t column);

void sheet_print(const struct sheet *);

#endif

#include "proto/import/workbook/sheet.h"

#include <stdio.h>
#include <stdlib.h>

#include "proto/import/table/table.h"
#include "proto/util/text.h"
#include "proto/util/xalloc.h"

struct error *
sheet_list_add(struct sheet_list *list, const char *path, const char *name,
               bool hidden, const char *content)
{
    if (list->n == WORKBOOK_MAX_SHEETS) {
        return error_new(REASON_TOO_LARGE,
                         "%s: more sheets than the limit of %d", path,
                         WORKBOOK_MAX_SHEETS);
    }
    list->sheets[list->n++] = (struct sheet){
        .name = xstrdup(TEXT_BRIEF(name)),
        .path = xasprintf("%s[%s]", path, TEXT_BRIEF(name)),
        .hidden = hidden,
        .content = xstrdup(content),
    };
    return NULL;
}

void
sheet_list_clear(struct sheet_list *list)
{
    for (size_t i = 0; i < list->n; i++) {
        free(list->sheets[i].name);
        free(list->sheets[i].path);
        free(list->sheets[i].content);
    }
    list->n = 0;
}

struct error *
sheet_error(const struct sheet_writer *w, size_t row, size_t column,
            const char *fault)
{
    /* Columns are A to Z, AA to AZ, and so on. */
    char letters[16] = "";
    char *first = &letters[sizeof letters - 1];
    for (size_t n = column + 1; n; n = (n - 1) / 26) {
        *--first = (char) ('A' + (n - 1) % 26);
    }
    return error_new(REASON_INVALID_PARAMS, "%s:%zu: cell %s%zu %s", w->path,
                     row + 1, first, row + 1, fault);
}

/* A line break becomes a space, so that lines and rows keep in step. */
static void
add_field(struct buffer *csv, const char *text)
{
    const char *quote = strpbrk(text, ",\"") ? "\"" : "";
    buffer_puts(csv, quote);
    while (*text) {
        size_t n = strcspn(text, "\"\r\n");
        buffer_add(csv, text, n);
        text += n;
        if (*text) {
            buffer_puts(csv, *text++ == '"' ? "\"\"" : " ");
        }
    }
    buffer_puts(csv, quote);
}

struct error *
sheet_write(struct sheet_writer *w, size_t row, size_t column, const char *text)
{
    if (!*text) {
        return NULL;
    }
    if (w->n_rows && (row < w->row || (row == w->row && column <= w->column))) {
        return sheet_error(w, row, column,
                           "is out of order, so the workbook is damaged");
    }
    if (row >= WORKBOOK_MAX_ROWS) {
        return sheet_error(w, row, column, "is past the last row of a sheet");
    }
    if (column >= TABLE_MAX_COLUMNS) {
        return sheet_error(w, row, column, "is past the limit of 256 columns");
    }
    if (w->csv->length + strlen(text) > WORKBOOK_MAX_UNPACKED) {
        return sheet_error(w, row, column,
                           "takes the sheet's text past the limit of 256 MiB");
    }

    if (!w->n_rows || row > w->row) {
        w->n_rows++;
        w->column = 0;
    }
    for (; w->row < row; w->row++) {
        buffer_add(w->csv, "\n", 1);
    }
    for (; w->column < column; w->column++) {
        buffer_add(w->csv, ",", 1);
    }
    add_field(w->csv, text);
    return NULL;
}

const char *
sheet_number(double value, char space[SHEET_NUMBER_SIZE])
{
    (void) snprintf(space, SHEET_NUMBER_SIZE, "%.15g", value);
    return space;
}

struct error *
sheet_damaged(const char *path, const char *cause)
{
    return error_new(REASON_INVALID_PARAMS,
                     "%s: the workbook is damaged or cut short: %s; save it "
                     "again, or save the sheet as CSV",
                     path, cause);
}

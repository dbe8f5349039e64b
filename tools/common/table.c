#include "tools/common/table.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "proto/util/utf8.h"
#include "proto/util/xalloc.h"
#include "tools/common/output.h"
#include "tools/common/text_table.h"

struct cell {
    char *shown; /* Printable. */
    bool is_text;
    double value;
};

struct table {
    const struct column *columns;
    size_t n_columns;
    struct cell *cells;
    size_t n_cells, allocated;
};

struct table *
table_create(const struct column *columns, size_t n_columns)
{
    struct table table = {.columns = columns, .n_columns = n_columns};
    return xmemdup(&table, sizeof table);
}

void
table_destroy(struct table *table)
{
    if (table) {
        for (size_t i = 0; i < table->n_cells; i++) {
            free(table->cells[i].shown);
        }
        free(table->cells);
        free(table);
    }
}

static void
add_cell(struct table *table, struct cell cell)
{
    table->cells =
        xgrow(table->cells, table->n_cells, &table->allocated, sizeof cell);
    table->cells[table->n_cells++] = cell;
}

void
table_text(struct table *table, const char *text)
{
    struct buffer shown = {0};
    utf8_add_printable(&shown, text);
    add_cell(table, (struct cell){buffer_steal(&shown), true, NAN});
}

void
table_number(struct table *table, double value, int decimals)
{
    if (isnan(value)) {
        table_unknown(table, "-");
        return;
    }
    char *shown = decimals < 0 ? xasprintf("%.10g", value)
                               : xasprintf("%.*f", decimals, value);
    add_cell(table, (struct cell){shown, false, value});
}

void
table_unknown(struct table *table, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    add_cell(table, (struct cell){xvasprintf(format, args), false, NAN});
    va_end(args);
}

void
table_print(const struct table *table)
{
    struct text_table *text = text_table_create_blank(table->n_columns);

    for (size_t i = 0; i < table->n_columns; i++) {
        const char *heading = table->columns[i].heading;
        text_table_add(text, "%s", heading ? heading : "");
        if (!heading) {
            text_table_hide(text, i);
        } else if (!table->n_cells || !table->cells[i].is_text) {
            text_table_align_right(text, i);
        }
    }
    for (size_t i = 0; i < table->n_cells; i++) {
        text_table_add(text, "%s", table->cells[i].shown);
    }
    text_table_print(text);
    text_table_destroy(text);
}

/* An apostrophe keeps a spreadsheet from taking the text for a formula. */
static void
add_csv_text(struct buffer *csv, const char *text)
{
    const char *quote = strpbrk(text, "\",;") ? "\"" : "";

    buffer_puts(csv, quote);
    if (strspn(text + strspn(text, " "), "=+-@")) {
        buffer_puts(csv, "'");
    }
    for (const char *p = text; *p; p++) {
        buffer_add(csv, *p == '"' ? "\"\"" : p, *p == '"' ? 2 : 1);
    }
    buffer_puts(csv, quote);
}

/* 'cells' is NULL for the row of keys. */
static void
add_csv_row(const struct table *table, const struct cell *cells,
            struct buffer *csv)
{
    const char *comma = "";
    for (size_t i = 0; i < table->n_columns; i++) {
        if (!table->columns[i].key) {
            continue;
        }
        buffer_puts(csv, comma);
        comma = ",";
        if (!cells || cells[i].is_text) {
            add_csv_text(csv, cells ? cells[i].shown : table->columns[i].key);
        } else if (!isnan(cells[i].value)) {
            buffer_printf(csv, "%.10g", cells[i].value);
        }
    }
    buffer_puts(csv, "\n");
}

struct error *
table_write_csv(const struct table *table, const char *path)
{
    struct buffer csv = {0};

    add_csv_row(table, NULL, &csv);
    for (size_t i = 0; i < table->n_cells; i += table->n_columns) {
        add_csv_row(table, &table->cells[i], &csv);
    }
    struct error *error = output_write(path, &csv);
    buffer_free(&csv);
    return error;
}

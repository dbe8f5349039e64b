#include "tools/common/text_table.h"

#include <assert.h>
#include <locale.h>
#include <stdio.h>
#include <stdlib.h>
#include <wchar.h>

#include "proto/util/utf8.h"
#include "proto/util/xalloc.h"

#define MAX_COLUMNS 32
#define GAP 2

struct column {
    size_t width;
    bool right, hidden;
};

struct text_table {
    struct column columns[MAX_COLUMNS];
    size_t n_columns;
    char **cells; /* The headings first. */
    size_t n_cells, allocated;
    locale_t utf8; /* For wcwidth(), whatever the user's locale. */
};

static size_t
screen_width(const struct text_table *table, const char *text)
{
    locale_t old = uselocale(table->utf8);
    size_t width = 0;
    while (*text) {
        uint32_t code;
        text += utf8_decode(text, &code);
        int cells = wcwidth((wchar_t) code);
        width += cells < 0 ? 1 : (size_t) cells;
    }
    uselocale(old);
    return width;
}

struct text_table *
text_table_create_blank(size_t n_columns)
{
    assert(n_columns && n_columns <= MAX_COLUMNS);

    struct text_table *table = xcalloc(1, sizeof *table);
    table->utf8 = newlocale(LC_CTYPE_MASK, "C.UTF-8", (locale_t) 0);
    table->n_columns = n_columns;
    return table;
}

void
text_table_align_right(struct text_table *table, size_t column)
{
    table->columns[column].right = true;
}

struct text_table *
text_table_create(const char *headings)
{
    size_t n_columns = 1;
    for (const char *s = headings; *s; s++) {
        n_columns += *s == ' ';
    }

    struct text_table *table = text_table_create_blank(n_columns);
    for (size_t i = 0; i < table->n_columns; i++) {
        table->columns[i].right = *headings == '>';
        headings += *headings == '>';
        int length = (int) strcspn(headings, " ");
        text_table_add(table, "%.*s", length, headings);
        headings += length + 1;
    }
    return table;
}

void
text_table_destroy(struct text_table *table)
{
    if (!table) {
        return;
    }
    for (size_t i = 0; i < table->n_cells; i++) {
        free(table->cells[i]);
    }
    if (table->utf8) {
        freelocale(table->utf8);
    }
    free(table->cells);
    free(table);
}

void
text_table_add(struct text_table *table, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    char *text = xvasprintf(format, args);
    va_end(args);

    struct buffer shown = {0};
    utf8_add_printable(&shown, text);
    free(text);
    char *cell = xstrdup(shown.data ? shown.data : "");
    buffer_free(&shown);

    struct column *column = &table->columns[table->n_cells % table->n_columns];
    size_t width = screen_width(table, cell);
    column->width = width > column->width ? width : column->width;

    table->cells = xgrow(table->cells, table->n_cells, &table->allocated,
                         sizeof *table->cells);
    table->cells[table->n_cells++] = cell;
}

size_t
text_table_rows(const struct text_table *table)
{
    return table->n_cells / table->n_columns - 1;
}

void
text_table_hide(struct text_table *table, size_t column)
{
    table->columns[column].hidden = true;
}

size_t
text_table_indent(const struct text_table *table, size_t column)
{
    size_t indent = 0;
    for (size_t i = 0; i < column; i++) {
        indent += table->columns[i].hidden ? 0 : table->columns[i].width + GAP;
    }
    return indent;
}

char *
text_table_cell(struct text_table *table, size_t row, size_t column)
{
    return table->cells[(row + 1) * table->n_columns + column];
}

void
text_table_print(const struct text_table *table)
{
    size_t owed = 0; /* Spaces, printed only if something follows them. */
    for (size_t i = 0; i < table->n_cells; i++) {
        const struct column *column = &table->columns[i % table->n_columns];
        const char *cell = table->cells[i];
        if (!column->hidden) {
            size_t slack = column->width - screen_width(table, cell);
            owed += column->right ? slack : 0;
            if (*cell) {
                printf("%*s%s", (int) owed, "", cell);
                owed = 0;
            }
            owed += GAP + (column->right ? 0 : slack);
        }
        if ((i + 1) % table->n_columns == 0) {
            putchar('\n');
            owed = 0;
        }
    }
}

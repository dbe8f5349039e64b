#include "proto/import/table/table.h"

#include <stdlib.h>

#include "proto/import/number.h"

void
table_free(struct table *table)
{
    free(table->rows);
    buffer_free(&table->cells);
    *table = (struct table){0};
}

const char *
table_cell(const struct table *table, size_t row, size_t column)
{
    if (row >= table->n_rows || column >= table->rows[row].n_cells) {
        return "";
    }
    const char *cell = table->cells.data + table->rows[row].offset;
    while (column--) {
        cell += strlen(cell) + 1;
    }
    return cell;
}

bool
table_is_error(const char *text)
{
    static const char *const errors[] = {
        "#N/A",  "#REF!",  "#DIV/0!", "#VALUE!", "#NAME?",
        "#NUM!", "#NULL!", "#SPILL!", "#CALC!",  TABLE_UNCALCULATED};
    for (size_t i = 0; *text == '#' && i < ARRAY_SIZE(errors); i++) {
        if (!strncmp(text, errors[i], strlen(errors[i]))) {
            return true;
        }
    }
    return false;
}

bool
table_is_numeric(const struct table *table, size_t column)
{
    size_t n = 0;
    size_t n_numbers = 0;
    for (size_t i = table->n_rows; i-- && n < TABLE_SAMPLE_ROWS;) {
        const char *cell = table_cell(table, i, column);
        n += table->rows[i].n_cells > 1 && *cell;
        n_numbers += table->rows[i].n_cells > 1 && number_is_valid(cell);
    }
    return n_numbers && 2 * n_numbers >= n;
}

bool
table_rows_equal(const struct table *table, size_t a, size_t b)
{
    bool same = a < table->n_rows && b < table->n_rows
                && table->rows[a].n_cells == table->rows[b].n_cells;
    for (size_t i = 0; same && i < table->rows[a].n_cells; i++) {
        same = !strcmp(table_cell(table, a, i), table_cell(table, b, i));
    }
    return same;
}

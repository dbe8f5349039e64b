#include "proto/import/table/header.h"

#include <strings.h>

#include "proto/import/number.h"

/* True if the cell is in another of the first rows, as the name of a node is.
 * A row that begins the same way is only a copy. */
static bool
recurs(const struct table *table, size_t row, size_t column)
{
    const char *cell = table_cell(table, row, column);
    for (size_t i = 0; i < table->n_rows && i < TABLE_HEAD_ROWS; i++) {
        bool copy = true;
        bool found = false;
        for (size_t j = 0; j < 2; j++) {
            copy &= !strcmp(table_cell(table, i, j), table_cell(table, row, j));
            found |= !strcmp(table_cell(table, i, j), cell);
        }
        if (found && !copy) {
            return true;
        }
    }
    return false;
}

static bool
has_number(const struct table *table, size_t row)
{
    size_t i = table->rows[row].n_cells;
    while (i && !number_is_valid(table_cell(table, row, i - 1))) {
        i--;
    }
    return i;
}

size_t
header_score(const struct draft *draft, const struct table *table, size_t row,
             bool links, bool only_known)
{
    const struct import_options *options = draft->options;
    bool has[N_COLUMN_KINDS] = {false};
    size_t n_known = 0;
    size_t n_strong = 0;
    size_t n_named = 0;

    if (has_number(table, row)) {
        return 0;
    }
    for (size_t i = 0; i < table->rows[row].n_cells; i++) {
        const char *cell = table_cell(table, row, i);
        struct field_meaning meaning = draft_meaning(draft, links, cell);
        if (links && options->from_column
            && !strcasecmp(cell, options->from_column)) {
            meaning = (struct field_meaning){.kind = COLUMN_FROM};
        } else if (links && options->to_column
                   && !strcasecmp(cell, options->to_column)) {
            meaning = (struct field_meaning){.kind = COLUMN_TO};
        }

        /* In "de, à" and "da, a", the second is where links end. */
        bool second =
            meaning.kind == COLUMN_FROM && has[COLUMN_FROM] && meaning.weak;
        has[second ? COLUMN_TO : meaning.kind] = true;
        n_named += *cell && strcmp(cell, "#") != 0;
        n_known += meaning.kind != COLUMN_NONE;
        n_strong += meaning.kind && !meaning.weak;
    }

    bool enough = links ? has[COLUMN_FROM] && has[COLUMN_TO] && n_strong
                        : has[COLUMN_ID] || has[COLUMN_LABEL];
    bool prose = table->separator == ' ' && n_named > 2 * n_known;
    return enough && !prose && (!only_known || n_known == n_named) ? n_known
                                                                   : 0;
}

void
header_find(const struct draft *draft, bool links, struct table *table)
{
    size_t best = 0;
    table->header = table->n_rows;
    for (size_t i = 0; i < table->n_rows && i < TABLE_HEAD_ROWS; i++) {
        size_t score = header_score(draft, table, i, links, false);

        /* "Site 1,Site 2" may as well be a link. */
        bool data = score == 2 && links && draft->options->header != CHOICE_YES
                    && *table_cell(table, i, 0)
                    && (recurs(table, i, 0) || recurs(table, i, 1));
        if (score > best && !data) {
            best = score;
            table->header = i;
        }
    }
}

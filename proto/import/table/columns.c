#include "proto/import/table/columns.h"

#include <stdio.h>
#include <strings.h>

#include "proto/import/number.h"
#include "proto/util/text.h"

#define MAX_LISTED_COLUMNS 8

const char *
columns_cell(const struct columns *columns, const struct table *table,
             size_t row, enum column_kind kind)
{
    return columns->of[kind].meaning.kind
               ? table_cell(table, row, columns->of[kind].index)
               : "";
}

bool
columns_have(const struct columns *columns, enum column_kind kind)
{
    return columns->of[kind].meaning.kind;
}

enum column_kind
columns_kind_at(const struct columns *columns, size_t column)
{
    for (enum column_kind kind = COLUMN_ID; kind < N_COLUMN_KINDS; kind++) {
        if (columns_have(columns, kind) && columns->of[kind].index == column) {
            return kind;
        }
    }
    return COLUMN_NONE;
}

static void
assign(struct columns *columns, const struct table *table, size_t column,
       struct field_meaning meaning)
{
    const char *name = table_cell(table, columns->header, column);
    char *to = columns->of[meaning.kind].name;
    size_t size = sizeof columns->of->name;

    columns->of[columns_kind_at(columns, column)].meaning.kind = COLUMN_NONE;
    columns->of[meaning.kind].meaning = meaning;
    columns->of[meaning.kind].index = column;
    if (*name && strlen(name) < size) {
        memcpy(to, name, strlen(name) + 1);
    } else {
        (void) snprintf(to, size, "column %zu", column + 1);
    }
}

void
columns_assign(struct columns *columns, const struct table *table,
               size_t column, enum column_kind kind)
{
    const char *name = table_cell(table, columns->header, column);
    assign(columns, table, column,
           (struct field_meaning){.kind = kind,
                                  .km_per_unit = field_names_unit_in(name)});
}

void
columns_read_header(const struct draft *draft, const struct table *table,
                    bool links, struct columns *columns)
{
    for (size_t i = 0; i < table->rows[columns->header].n_cells; i++) {
        struct field_meaning meaning =
            draft_meaning(draft, links, table_cell(table, columns->header, i));
        if (meaning.kind == COLUMN_FROM && meaning.weak
            && columns_have(columns, COLUMN_FROM)) {
            meaning.kind = COLUMN_TO;
        }
        if (meaning.kind
            && (!columns_have(columns, meaning.kind)
                || meaning.rank < columns->of[meaning.kind].meaning.rank)) {
            assign(columns, table, i, meaning);
        }
    }
}

/* Applies a flag that gives the column of 'kind' by name or number. */
static struct error *
assign_by_flag(const struct draft *draft, const struct table *table,
               const char *flag, const char *value, enum column_kind kind,
               struct columns *columns)
{
    if (!value || (kind == COLUMN_LENGTH && !strcasecmp(value, "none"))) {
        return NULL;
    }
    for (size_t i = 0; i < columns->width; i++) {
        if (number_whole(value) == (long) i + 1
            || !strcasecmp(value, table_cell(table, columns->header, i))) {
            columns_assign(columns, table, i, kind);
            return NULL;
        }
    }
    return draft_error(
        draft,
        table->rows[columns->header < table->n_rows ? columns->header : 0].line,
        "--%s: there is no column \"%s\"", flag, TEXT_BRIEF(value));
}

struct error *
columns_assign_by_flags(const struct draft *draft, const struct table *table,
                        struct columns *columns)
{
    const struct import_options *o = draft->options;
    struct error *error = assign_by_flag(draft, table, "from-column",
                                         o->from_column, COLUMN_FROM, columns);
    if (!error) {
        error = assign_by_flag(draft, table, "to-column", o->to_column,
                               COLUMN_TO, columns);
    }
    return error ? error
                 : assign_by_flag(draft, table, "length-field", o->length_field,
                                  COLUMN_LENGTH, columns);
}

struct error *
columns_no_ends_error(const struct draft *draft, const struct table *table,
                      size_t row)
{
    return draft_error(
        draft, row < table->n_rows ? table->rows[row].line : 1,
        "unknown format, or a table without two columns for the ends of its "
        "links, near \"%s\"; head them \"from\" and \"to\", or give "
        "--from-column and --to-column",
        TEXT_BRIEF(table_cell(table, row, 0)));
}

void
columns_report_unused(struct draft *draft, const struct table *table,
                      const struct columns *columns)
{
    struct buffer names = {0};
    size_t n = 0;
    bool numbers = false;
    for (size_t i = 0; i < columns->width && n < MAX_LISTED_COLUMNS; i++) {
        const char *name = table_cell(table, columns->header, i);
        if (columns_kind_at(columns, i)
            || (!*name && !*table_cell(table, columns->first_row, i))) {
            continue;
        }
        numbers |= table_is_numeric(table, i);
        buffer_puts(&names, n++ ? ", " : "");
        if (*name) {
            buffer_printf(&names, "\"%s\"", TEXT_BRIEF(name));
        } else {
            buffer_printf(&names, "%zu", i + 1);
        }
    }

    if (numbers && !columns_have(columns, COLUMN_LENGTH)
        && !columns_have(columns, COLUMN_WEIGHT)
        && columns_have(columns, COLUMN_FROM)) {
        draft_warn(draft,
                   "ignored column%s %s; for lengths, give --length-field",
                   plural(n), names.data);
    } else if (n && !columns->attributes) {
        draft_note(draft, "ignored column%s %s", plural(n), names.data);
    }
    buffer_free(&names);
}

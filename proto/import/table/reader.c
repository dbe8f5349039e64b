/* Tables of links and of nodes, and plain edge lists. */
#include "proto/import/table/reader.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "proto/import/formats/readers.h"
#include "proto/import/number.h"
#include "proto/import/table/decimal.h"
#include "proto/import/table/find_columns.h"
#include "proto/import/table/tokenizer.h"
#include "proto/util/text.h"
#include "proto/util/xalloc.h"

static struct error *
choose_decimal_mark(struct draft *draft, const struct table *table,
                    const struct columns *columns)
{
    size_t numbers[N_COLUMN_KINDS];
    size_t n = 0;
    for (enum column_kind kind = COLUMN_LENGTH; kind <= COLUMN_COST; kind++) {
        if (columns_have(columns, kind)) {
            numbers[n++] = columns->of[kind].index;
        }
    }
    return decimal_choose(draft, table, columns->first_row, numbers, n);
}

/* Returns the whole number that 'cell' holds, or -1.  Spreadsheets and NumPy
 * may write 7 as "7.0" or "7e+00", but "007" is a name. */
static long
node_number(const char *cell)
{
    double value;
    if (!strpbrk(cell, ".,") && !strchr(cell, '+')) {
        return cell[0] == '0' && cell[1] ? -1 : number_whole(cell);
    }
    bool read = number_parse(cell, strchr(cell, ',') ? ',' : '.', &value, NULL);
    return read && value >= 0 && value < 1e9 && value == floor(value)
               ? (long) value
               : -1;
}

/* Finds the least and the greatest number of a node, counting 1 among them.
 * The least is -1 if a node has a name. */
static void
span_numbers(const struct table *table, const struct columns *columns,
             long *least, long *most)
{
    *least = *most = 1;
    for (size_t row = columns->first_row; *least >= 0 && row < table->n_rows;
         row++) {
        for (enum column_kind kind = COLUMN_FROM; kind <= COLUMN_TO; kind++) {
            long id = node_number(columns_cell(columns, table, row, kind));
            *least = id < *least ? id : *least;
            *most = id > *most ? id : *most;
        }
    }
}

/* Skips a row under the header that holds just the unit of the lengths. */
static void
read_units(const struct table *table, struct columns *columns)
{
    size_t row = columns->first_row;
    if (!columns_have(columns, COLUMN_LENGTH)
        && field_names_unit(columns_cell(columns, table, row, COLUMN_WEIGHT))
               > 0) {
        columns_assign(columns, table, columns->of[COLUMN_WEIGHT].index,
                       COLUMN_LENGTH);
    }

    double unit =
        field_names_unit(columns_cell(columns, table, row, COLUMN_LENGTH));
    if (unit > 0) {
        columns->of[COLUMN_LENGTH].meaning.km_per_unit = unit;
        columns->first_row++;
    }
}

static bool
is_total(const struct table *table, const struct columns *columns, size_t row)
{
    const char *from = columns_cell(columns, table, row, COLUMN_FROM);
    const char *to = columns_cell(columns, table, row, COLUMN_TO);
    if (row + 1 < table->n_rows || (*from && *to && table->separator != ' ')) {
        return false;
    }
    return (!*from && !*to)
           || (table->rows[row].n_cells - !(*from && *to) < columns->width
               && field_names_is(*from ? from : to, FIELD_NAMES_TOTAL));
}

/* Reads NetworkX's "{'weight': 3, 'km': 80.5}". */
static void
put_attributes(struct draft *draft, const char *cell, size_t line)
{
    char *copy = xstrdup(cell);
    char *rest = copy;
    for (char *value; (value = strsep(&rest, ","));) {
        char *key = strsep(&value, ":");
        if (value) {
            key += strspn(key, "{ '\"");
            key[strcspn(key, "'\"")] = '\0';
            value += strspn(value, " '\"");
            value[strcspn(value, "'\"}")] = '\0';
            draft_attribute(draft, key, value, line);
        }
    }
    free(copy);
}

static struct error *
read_row(struct draft *draft, const struct table *table,
         const struct columns *columns, bool link, size_t row)
{
    size_t line = table->rows[row].line;
    size_t n_cells = table->rows[row].n_cells;
    if (n_cells > columns->width) {
        return draft_error(
            draft, line,
            "this row has %zu cells, not %zu: \"%s\" is one too many; put "
            "quotes around a name or number that holds the separator",
            n_cells, columns->width,
            TEXT_BRIEF(table_cell(table, row, n_cells - 1)));
    }

    draft_begin(draft, link, line);
    for (enum column_kind kind = COLUMN_ID; kind < N_COLUMN_KINDS; kind++) {
        const char *cell = columns_cell(columns, table, row, kind);
        bool end = kind == COLUMN_FROM || kind == COLUMN_TO;
        char number[24];
        if (end && (table_is_error(cell) || !strcmp(cell, "NaN"))) {
            return draft_error(
                draft, line, "%s \"%s\" stands for a missing value, not a node",
                columns->of[kind].name, TEXT_BRIEF(cell));
        }
        if (end && columns->numbered && number_whole(cell) < 0) {
            (void) snprintf(number, sizeof number, "%ld", node_number(cell));
            cell = number;
        }
        draft_put_field(draft, columns->of[kind].name,
                        &columns->of[kind].meaning, cell, line);
    }
    if (columns->attributes) {
        put_attributes(draft, table_cell(table, row, 2), line);
    }
    return draft_end(draft);
}

static struct error *
read_rows(struct draft *draft, const struct table *table,
          const struct columns *columns, bool links)
{
    struct error *error = NULL;
    for (size_t row = columns->first_row; !error && row < table->n_rows;
         row++) {
        if (links && is_total(table, columns, row)) {
            draft_note(draft, "skipped the totals on line %u",
                       table->rows[row].line);
        } else if (!table_rows_equal(table, row, columns->header)) {
            error = read_row(draft, table, columns, links, row);
        }
    }
    return error;
}

/* Adds the nodes that a count announces, so that isolated ones are kept.  They
 * are numbered from 0 if a link says so, and else from 1. */
static struct error *
add_counted_nodes(struct draft *draft, const struct table *table,
                  const struct columns *columns, long least, long most)
{
    /* A single count that matches the rows may be theirs. */
    bool of_links =
        columns->n_links < 0
        && (size_t) columns->n_nodes == table->n_rows - columns->first_row;
    if (least < 0 || most >= least + columns->n_nodes || of_links) {
        return NULL;
    }

    struct error *error = NULL;
    size_t line = table->rows[0].line;
    for (long i = least; !error && i < least + columns->n_nodes; i++) {
        char id[24];
        (void) snprintf(id, sizeof id, "%ld", i);
        draft_begin(draft, false, line);
        draft_put(draft, COLUMN_ID, id, line);
        error = draft_end(draft);
    }
    return error;
}

static struct error *
check_counts(struct draft *draft, const struct table *table,
             const struct columns *columns)
{
    size_t n = draft->n_links;
    if (columns->n_links > (long) n && (size_t) columns->n_links != 2 * n) {
        return draft_error(
            draft, table->rows[table->n_rows - 1].line,
            "the file ends after %zu links, but its count at the "
            "top is %ld",
            n, columns->n_links);
    }
    if (columns->n_links >= 0
        && ((size_t) columns->n_nodes != draft->n_nodes
            || ((size_t) columns->n_links < n
                && 2 * (size_t) columns->n_links != n))) {
        draft_warn(draft,
                   "the counts at the top are %ld nodes and %ld links, but the "
                   "file has %zu and %zu",
                   columns->n_nodes, columns->n_links, draft->n_nodes, n);
    }
    return NULL;
}

struct error *
table_read_links(struct draft *draft, const struct table *table)
{
    struct columns columns;
    draft->hand_typed = true;
    struct error *error = find_link_columns(draft, table, &columns);
    if (error) {
        return error;
    }

    long least;
    long most;
    read_units(table, &columns);
    span_numbers(table, &columns, &least, &most);
    columns.numbered = least >= 0 && !draft->nodes_listed;
    error = choose_decimal_mark(draft, table, &columns);
    if (!error && columns.n_nodes > 0 && !draft->nodes_listed) {
        error = add_counted_nodes(draft, table, &columns, least, most);
    }
    if (!error) {
        error = read_rows(draft, table, &columns, true);
    }
    return error ? error : check_counts(draft, table, &columns);
}

struct error *
read_link_table(struct draft *draft, struct buffer *text)
{
    struct table table;
    struct error *error = table_tokenize(draft, text, true, &table);
    if (!error) {
        error = table_read_links(draft, &table);
    }
    if (error && table.header >= table.n_rows) {
        error_append(error, " (the file is in no other known format, so it "
                            "was read as a list of links)");
    }
    table_free(&table);
    return error;
}

struct error *
table_read_nodes(struct draft *draft, const struct table *table)
{
    struct columns columns;
    draft->hand_typed = draft->nodes_listed = draft->by_label = true;
    struct error *error = find_node_columns(draft, table, &columns);
    return error ? error : read_rows(draft, table, &columns, false);
}

struct error *
read_node_table(struct draft *draft, struct buffer *text)
{
    struct table table;
    struct error *error = table_tokenize(draft, text, false, &table);
    if (!error) {
        error = table_read_nodes(draft, &table);
    }
    table_free(&table);
    return error;
}

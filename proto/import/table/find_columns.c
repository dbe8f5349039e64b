#include "proto/import/table/find_columns.h"

#include <ctype.h>

#include "proto/import/number.h"
#include "proto/import/table/guess.h"

/* The commonest number of cells, above 1; the larger one in a tie. */
static size_t
usual_width(const struct table *table)
{
    size_t counts[TABLE_MAX_COLUMNS + 1] = {0};
    size_t width = 0;
    for (size_t i = 0; i < table->n_rows; i++) {
        counts[table->rows[i].n_cells]++;
    }
    for (size_t n = 2; n <= TABLE_MAX_COLUMNS; n++) {
        width = counts[n] && counts[n] >= counts[width] ? n : width;
    }
    return width;
}

/* In a list of bare pairs, the first is "nodes links" only if it all fits. */
static bool
is_pair_of_counts(const struct table *table, size_t row, size_t width)
{
    long n_nodes = number_whole(table_cell(table, row, 0));
    long n_links = number_whole(table_cell(table, row, 1));
    bool fits = table->rows[row].n_cells == 2 && n_nodes > 1 && n_links > 0;
    if (!fits || width > 2) {
        return fits;
    }

    fits = (size_t) n_links == table->n_rows - row - 1;
    for (size_t i = row + 1; fits && i < table->n_rows; i++) {
        fits = number_whole(table_cell(table, i, 0)) <= n_nodes
               && number_whole(table_cell(table, i, 1)) <= n_nodes;
    }
    return fits;
}

/* Returns true if 'row' announces how many nodes or links follow. */
static bool
read_counts(struct draft *draft, const struct table *table, size_t row,
            struct columns *columns)
{
    long first = number_whole(table_cell(table, row, 0));
    if (table->rows[row].n_cells == 1 && first >= 0 && columns->n_links < 0) {
        *(columns->n_nodes < 0 ? &columns->n_nodes : &columns->n_links) = first;
        return true;
    }
    if (columns->n_nodes >= 0 || draft->options->header == CHOICE_NO
        || !is_pair_of_counts(table, row, columns->width)) {
        return false;
    }
    columns->n_nodes = first;
    columns->n_links = number_whole(table_cell(table, row, 1));
    draft_note(draft,
               "line %u is read as the counts of nodes and links (--header no "
               "overrides)",
               table->rows[row].line);
    return true;
}

/* True if one of the first two cells of 'row' comes again in those of a later
 * row that is not just a copy, as the name of a node does. */
static bool
names_a_node(const struct table *table, size_t row)
{
    const char *a = table_cell(table, row, 0);
    const char *b = table_cell(table, row, 1);
    for (size_t i = row + 1;
         *a && *b && i < table->n_rows && i < row + TABLE_SAMPLE_ROWS; i++) {
        const char *c = table_cell(table, i, 0);
        const char *d = table_cell(table, i, 1);
        if (!strcmp(a, c) != !strcmp(b, d) || !strcmp(a, d) || !strcmp(b, c)) {
            return true;
        }
    }
    return false;
}

/* A row of data has numbers where the rows at the end have them.  One that has
 * any such number is data, however faulty, and not a title to skip. */
static bool
is_data(const struct table *table, size_t row, const bool *numeric,
        size_t width)
{
    const char *first = table_cell(table, row, 0);
    if ((*first && first[strlen(first) - 1] == ':')
        || field_names_is(first, "nodes links edges arcs")) {
        return false;
    }

    size_t n_cells = table->rows[row].n_cells;
    bool any = false;
    for (size_t i = 0; i < width; i++) {
        if (numeric[i] && n_cells > 1
            && number_is_valid(table_cell(table, row, i))
            && (n_cells == width || !i)) {
            return true;
        }
        any |= numeric[i];
    }
    return (!any && n_cells == width)
           || (n_cells <= width && names_a_node(table, row));
}

/* Skips the titles, counts and header of a table whose header is not known. */
static void
find_data(struct draft *draft, const struct table *table, const bool *numeric,
          struct columns *columns)
{
    enum choice header = draft->options->header;
    size_t row = 0;
    for (; row < table->n_rows && row < TABLE_HEAD_ROWS; row++) {
        bool full = table->rows[row].n_cells == columns->width;
        if (read_counts(draft, table, row, columns)) {
            continue;
        }
        if (full && header == CHOICE_YES) {
            columns->header = row++;
            break;
        }
        if (is_data(table, row, numeric, columns->width)
            || (header == CHOICE_NO && table->rows[row].n_cells > 1)) {
            break;
        }
        columns->header = full ? row : columns->header;
        if (!full) {
            draft_note(draft, "skipped line %u as a title",
                       table->rows[row].line);
        }
    }
    columns->first_row = row;
}

/* Refuses what would split into links without being any. */
static struct error *
check_is_list(const struct draft *draft, const struct table *table,
              const struct columns *columns)
{
    size_t row = columns->first_row;
    size_t n_rows = table->n_rows - row;
    size_t labels = columns->width == n_rows + 1;
    bool matrix = n_rows >= 3 && columns->width == n_rows + labels;
    for (size_t i = 0; matrix && i < n_rows; i++) {
        double value;
        matrix = number_parse(table_cell(table, row + i, labels + i), '.',
                              &value, NULL)
                 && value == 0;
    }
    if (matrix) {
        return draft_error(draft, table->rows[row].line,
                           "this looks like an adjacency matrix; write a link "
                           "to a row, or give --from-column and --to-column");
    }

    /* A lone line such as "not found". */
    const char *second = table_cell(table, row, 1);
    bool words = table->n_rows == 1 && columns->width == 2
                 && table->separator == ' ' && strlen(second) > 2
                 && islower((unsigned char) *second)
                 && !strpbrk(second, "0123456789");
    return words ? columns_no_ends_error(draft, table, row) : NULL;
}

static void
report_guess(struct draft *draft, const struct table *table,
             const struct columns *columns)
{
    if (columns->header < table->n_rows) {
        draft_warn(
            draft,
            "line %u is taken as a header, with links from \"%s\" to "
            "\"%s\" (--header no, --from-column and --to-column override)",
            table->rows[columns->header].line, columns->of[COLUMN_FROM].name,
            columns->of[COLUMN_TO].name);
    } else {
        draft_note(draft,
                   "no header: links start on line %u and go from %s to %s "
                   "(--header yes, --from-column and --to-column override)",
                   columns->first_row < table->n_rows
                       ? table->rows[columns->first_row].line
                       : 1,
                   columns->of[COLUMN_FROM].name, columns->of[COLUMN_TO].name);
    }
}

static struct error *
infer_links(struct draft *draft, const struct table *table,
            struct columns *columns)
{
    bool numeric[TABLE_MAX_COLUMNS] = {false};
    columns->width = usual_width(table);
    if (!columns->width) {
        return columns_no_ends_error(draft, table, 0);
    }
    columns->attributes = *table_cell(table, table->n_rows - 1, 2) == '{';
    for (size_t i = 0; i < columns->width; i++) {
        numeric[i] = table_is_numeric(table, i);
    }
    find_data(draft, table, numeric, columns);
    if (columns->header < table->n_rows) {
        columns_read_header(draft, table, true, columns);
    }

    /* Half of a header may be a row of data, such as "A,B,?". */
    for (enum column_kind kind = COLUMN_FROM; kind <= COLUMN_TO; kind++) {
        if (columns->of[kind].meaning.weak) {
            columns->of[kind].meaning.kind = COLUMN_NONE;
        }
    }
    struct error *error = columns_assign_by_flags(draft, table, columns);
    if (error) {
        return error;
    }
    bool told =
        columns_have(columns, COLUMN_FROM) && columns_have(columns, COLUMN_TO);
    if (!told && (error = check_is_list(draft, table, columns))) {
        return error;
    }
    if (!guess_columns(draft, table, numeric, columns)) {
        return columns_no_ends_error(draft, table, 0);
    }
    if (!told) {
        report_guess(draft, table, columns);
    }
    return NULL;
}

static void
use_header(const struct draft *draft, const struct table *table, bool links,
           struct columns *columns)
{
    columns->header = table->header;
    columns->first_row = table->header + 1;
    columns->width = table->rows[table->header].n_cells;
    columns_read_header(draft, table, links, columns);
}

struct error *
find_link_columns(struct draft *draft, const struct table *table,
                  struct columns *columns)
{
    struct error *error;
    *columns =
        (struct columns){.header = table->n_rows, .n_nodes = -1, .n_links = -1};

    if (table->header == table->n_rows || draft->options->header == CHOICE_NO) {
        error = infer_links(draft, table, columns);
    } else {
        use_header(draft, table, true, columns);
        if (table->header) {
            draft_note(draft, "the table starts with the header on line %u",
                       table->rows[table->header].line);
        }
        error = columns_assign_by_flags(draft, table, columns);
        if (!error
            && (!columns_have(columns, COLUMN_FROM)
                || !columns_have(columns, COLUMN_TO))) {
            error = columns_no_ends_error(draft, table, table->header);
        }

        /* An edge list may have its counts on either side of a header. */
        for (size_t i = 0; i < table->n_rows && table->separator == ' '
                           && i <= columns->first_row;
             i++) {
            bool counts = table->rows[i].n_cells < columns->width
                          && read_counts(draft, table, i, columns);
            columns->first_row += counts && i == columns->first_row;
        }
    }
    if (!error) {
        columns_report_unused(draft, table, columns);
    }
    return error;
}

struct error *
find_node_columns(struct draft *draft, const struct table *table,
                  struct columns *columns)
{
    *columns = (struct columns){0};
    if (table->header == table->n_rows) {
        return draft_error(draft, table->n_rows ? table->rows[0].line : 1,
                           "a node table needs a header with \"id\" or "
                           "\"name\", and may have \"lat\" and \"lon\"");
    }
    use_header(draft, table, false, columns);
    columns_report_unused(draft, table, columns);
    return NULL;
}

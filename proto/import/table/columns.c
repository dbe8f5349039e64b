#include "proto/import/table/columns.h"

#include <ctype.h>
#include <stdio.h>
#include <strings.h>

#include "proto/import/number.h"
#include "proto/util/text.h"

#define SAMPLE_ROWS 200
#define MAX_LISTED_COLUMNS 8

const char *
layout_cell(const struct layout *layout, const struct tabular *table,
            size_t row, enum role role)
{
    return layout->columns[role].meaning.role
               ? tabular_cell(table, row, layout->columns[role].index)
               : "";
}

static bool
has(const struct layout *layout, enum role role)
{
    return layout->columns[role].meaning.role;
}

static enum role
role_of(const struct layout *layout, size_t column)
{
    for (enum role role = ROLE_ID; role < N_ROLES; role++) {
        if (has(layout, role) && layout->columns[role].index == column) {
            return role;
        }
    }
    return ROLE_NONE;
}

static void
assign(struct layout *layout, const struct tabular *table, size_t column,
       struct meaning meaning)
{
    const char *name = tabular_cell(table, layout->header, column);
    char *to = layout->columns[meaning.role].name;
    size_t size = sizeof layout->columns->name;

    layout->columns[role_of(layout, column)].meaning.role = ROLE_NONE;
    layout->columns[meaning.role].meaning = meaning;
    layout->columns[meaning.role].index = column;
    if (*name && strlen(name) < size) {
        memcpy(to, name, strlen(name) + 1);
    } else {
        (void) snprintf(to, size, "column %zu", column + 1);
    }
}

static void
assign_role(struct layout *layout, const struct tabular *table, size_t column,
            enum role role)
{
    const char *name = tabular_cell(table, layout->header, column);
    assign(layout, table, column,
           (struct meaning){.role = role,
                            .km_per_unit = field_names_unit_in(name)});
}

static void
read_header(const struct draft *draft, const struct tabular *table, bool links,
            struct layout *layout)
{
    for (size_t i = 0; i < table->rows[layout->header].n_cells; i++) {
        struct meaning meaning =
            draft_meaning(draft, links, tabular_cell(table, layout->header, i));
        if (meaning.role == ROLE_FROM && meaning.weak
            && has(layout, ROLE_FROM)) {
            meaning.role = ROLE_TO;
        }
        if (meaning.role
            && (!has(layout, meaning.role)
                || meaning.rank < layout->columns[meaning.role].meaning.rank)) {
            assign(layout, table, i, meaning);
        }
    }
}

/* The commonest number of cells, above 1; the larger one in a tie. */
static size_t
usual_width(const struct tabular *table)
{
    size_t counts[TABULAR_MAX_COLUMNS + 1] = {0};
    size_t width = 0;
    for (size_t i = 0; i < table->n_rows; i++) {
        counts[table->rows[i].n_cells]++;
    }
    for (size_t n = 2; n <= TABULAR_MAX_COLUMNS; n++) {
        width = counts[n] && counts[n] >= counts[width] ? n : width;
    }
    return width;
}

/* True if at least half of the last rows have a number in 'column'. */
static bool
is_numeric(const struct tabular *table, size_t column)
{
    size_t n = 0;
    size_t n_numbers = 0;
    for (size_t i = table->n_rows; i-- && n < SAMPLE_ROWS;) {
        const char *cell = tabular_cell(table, i, column);
        n += table->rows[i].n_cells > 1 && *cell;
        n_numbers += table->rows[i].n_cells > 1 && number_is_valid(cell);
    }
    return n_numbers && 2 * n_numbers >= n;
}

static bool
counts_up(const struct tabular *table, size_t first_row)
{
    long first = number_whole(tabular_cell(table, first_row, 0));
    bool rising = (first == 0 || first == 1) && table->n_rows - first_row > 1;
    for (size_t i = first_row; rising && i < table->n_rows; i++) {
        rising = number_whole(tabular_cell(table, i, 0))
                 == first + (long) (i - first_row);
    }
    return rising;
}

/* In a list of bare pairs, the first is "nodes links" only if it all fits. */
static bool
is_pair_of_counts(const struct tabular *table, size_t row, size_t width)
{
    long n_nodes = number_whole(tabular_cell(table, row, 0));
    long n_links = number_whole(tabular_cell(table, row, 1));
    bool fits = table->rows[row].n_cells == 2 && n_nodes > 1 && n_links > 0;
    if (!fits || width > 2) {
        return fits;
    }

    fits = (size_t) n_links == table->n_rows - row - 1;
    for (size_t i = row + 1; fits && i < table->n_rows; i++) {
        fits = number_whole(tabular_cell(table, i, 0)) <= n_nodes
               && number_whole(tabular_cell(table, i, 1)) <= n_nodes;
    }
    return fits;
}

/* Returns true if 'row' announces how many nodes or links follow. */
static bool
read_counts(struct draft *draft, const struct tabular *table, size_t row,
            struct layout *layout)
{
    long first = number_whole(tabular_cell(table, row, 0));
    if (table->rows[row].n_cells == 1 && first >= 0 && layout->n_links < 0) {
        *(layout->n_nodes < 0 ? &layout->n_nodes : &layout->n_links) = first;
        return true;
    }
    if (layout->n_nodes >= 0 || draft->options->header == CHOICE_NO
        || !is_pair_of_counts(table, row, layout->width)) {
        return false;
    }
    layout->n_nodes = first;
    layout->n_links = number_whole(tabular_cell(table, row, 1));
    draft_note(draft,
               "line %u is read as the counts of nodes and links (--header no "
               "overrides)",
               table->rows[row].line);
    return true;
}

/* True if one of the first two cells of 'row' comes again in those of a later
 * row that is not just a copy, as the name of a node does. */
static bool
names_a_node(const struct tabular *table, size_t row)
{
    const char *a = tabular_cell(table, row, 0);
    const char *b = tabular_cell(table, row, 1);
    for (size_t i = row + 1;
         *a && *b && i < table->n_rows && i < row + SAMPLE_ROWS; i++) {
        const char *c = tabular_cell(table, i, 0);
        const char *d = tabular_cell(table, i, 1);
        if (!strcmp(a, c) != !strcmp(b, d) || !strcmp(a, d) || !strcmp(b, c)) {
            return true;
        }
    }
    return false;
}

/* A row of data has numbers where the rows at the end have them.  One that has
 * any such number is data, however faulty, and not a title to skip. */
static bool
is_data(const struct tabular *table, size_t row, const bool *numeric,
        size_t width)
{
    const char *first = tabular_cell(table, row, 0);
    if ((*first && first[strlen(first) - 1] == ':')
        || field_names_is(first, "nodes links edges arcs")) {
        return false;
    }

    size_t n_cells = table->rows[row].n_cells;
    bool any = false;
    for (size_t i = 0; i < width; i++) {
        if (numeric[i] && n_cells > 1
            && number_is_valid(tabular_cell(table, row, i))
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
find_data(struct draft *draft, const struct tabular *table, const bool *numeric,
          struct layout *layout)
{
    enum choice header = draft->options->header;
    size_t row = 0;
    for (; row < table->n_rows && row < TABULAR_HEAD_ROWS; row++) {
        bool full = table->rows[row].n_cells == layout->width;
        if (read_counts(draft, table, row, layout)) {
            continue;
        }
        if (full && header == CHOICE_YES) {
            layout->header = row++;
            break;
        }
        if (is_data(table, row, numeric, layout->width)
            || (header == CHOICE_NO && table->rows[row].n_cells > 1)) {
            break;
        }
        layout->header = full ? row : layout->header;
        if (!full) {
            draft_note(draft, "skipped line %u as a title",
                       table->rows[row].line);
        }
    }
    layout->first_row = row;
}

/* Takes the columns that nothing else claims as from, to and length.  Names
 * tell the ends; among numbers alone they come first, but for a row number. */
static void
assign_by_place(const struct draft *draft, const struct tabular *table,
                const bool *numeric, struct layout *layout)
{
    size_t n_names = 0;
    for (size_t i = 0; i < layout->width; i++) {
        n_names += !numeric[i] && !role_of(layout, i);
    }
    bool by_name = n_names == 2 && !layout->attributes;
    size_t first = layout->width > 3 && counts_up(table, layout->first_row);

    for (size_t i = first; i < layout->width; i++) {
        if (role_of(layout, i)) {
            continue;
        }
        if (!(by_name && numeric[i]) && !has(layout, ROLE_FROM)) {
            assign_role(layout, table, i, ROLE_FROM);
        } else if (!(by_name && numeric[i]) && !has(layout, ROLE_TO)) {
            assign_role(layout, table, i, ROLE_TO);
        } else if (numeric[i] && !has(layout, ROLE_LENGTH)
                   && !has(layout, ROLE_WEIGHT)
                   && !draft->options->length_field) {
            assign_role(layout, table, i, ROLE_LENGTH);
        }
    }
}

/* Applies a flag that gives the column of 'role' by name or number. */
static struct error *
assign_by_flag(const struct draft *draft, const struct tabular *table,
               const char *flag, const char *value, enum role role,
               struct layout *layout)
{
    if (!value || (role == ROLE_LENGTH && !strcasecmp(value, "none"))) {
        return NULL;
    }
    for (size_t i = 0; i < layout->width; i++) {
        if (number_whole(value) == (long) i + 1
            || !strcasecmp(value, tabular_cell(table, layout->header, i))) {
            assign_role(layout, table, i, role);
            return NULL;
        }
    }
    return draft_error(
        draft,
        table->rows[layout->header < table->n_rows ? layout->header : 0].line,
        "--%s: there is no column \"%s\"", flag, TEXT_BRIEF(value));
}

static struct error *
assign_by_flags(const struct draft *draft, const struct tabular *table,
                struct layout *layout)
{
    const struct import_options *o = draft->options;
    struct error *error = assign_by_flag(draft, table, "from-column",
                                         o->from_column, ROLE_FROM, layout);
    if (!error) {
        error = assign_by_flag(draft, table, "to-column", o->to_column, ROLE_TO,
                               layout);
    }
    return error ? error
                 : assign_by_flag(draft, table, "length-field", o->length_field,
                                  ROLE_LENGTH, layout);
}

static void
report_unused(struct draft *draft, const struct tabular *table,
              const struct layout *layout)
{
    struct buffer names = {0};
    size_t n = 0;
    bool numbers = false;
    for (size_t i = 0; i < layout->width && n < MAX_LISTED_COLUMNS; i++) {
        const char *name = tabular_cell(table, layout->header, i);
        if (role_of(layout, i)
            || (!*name && !*tabular_cell(table, layout->first_row, i))) {
            continue;
        }
        numbers |= is_numeric(table, i);
        buffer_puts(&names, n++ ? ", " : "");
        if (*name) {
            buffer_printf(&names, "\"%s\"", TEXT_BRIEF(name));
        } else {
            buffer_printf(&names, "%zu", i + 1);
        }
    }

    if (numbers && !has(layout, ROLE_LENGTH) && !has(layout, ROLE_WEIGHT)
        && has(layout, ROLE_FROM)) {
        draft_warn(draft,
                   "ignored column%s %s; for lengths, give --length-field",
                   plural(n), names.data);
    } else if (n && !layout->attributes) {
        draft_note(draft, "ignored column%s %s", plural(n), names.data);
    }
    buffer_free(&names);
}

static struct error *
no_ends(const struct draft *draft, const struct tabular *table, size_t row)
{
    return draft_error(
        draft, row < table->n_rows ? table->rows[row].line : 1,
        "unknown format, or a table without two columns for the ends of its "
        "links, near \"%s\"; head them \"from\" and \"to\", or give "
        "--from-column and --to-column",
        TEXT_BRIEF(tabular_cell(table, row, 0)));
}

/* Refuses what would split into links without being any. */
static struct error *
check_is_list(const struct draft *draft, const struct tabular *table,
              const struct layout *layout)
{
    size_t row = layout->first_row;
    size_t n_rows = table->n_rows - row;
    size_t labels = layout->width == n_rows + 1;
    bool matrix = n_rows >= 3 && layout->width == n_rows + labels;
    for (size_t i = 0; matrix && i < n_rows; i++) {
        double value;
        matrix = number_parse(tabular_cell(table, row + i, labels + i), '.',
                              &value, NULL)
                 && value == 0;
    }
    if (matrix) {
        return draft_error(draft, table->rows[row].line,
                           "this looks like an adjacency matrix; write a link "
                           "to a row, or give --from-column and --to-column");
    }

    /* A lone line such as "not found". */
    const char *second = tabular_cell(table, row, 1);
    bool words = table->n_rows == 1 && layout->width == 2
                 && table->separator == ' ' && strlen(second) > 2
                 && islower((unsigned char) *second)
                 && !strpbrk(second, "0123456789");
    return words ? no_ends(draft, table, row) : NULL;
}

static void
report_guess(struct draft *draft, const struct tabular *table,
             const struct layout *layout)
{
    if (layout->header < table->n_rows) {
        draft_warn(
            draft,
            "line %u is taken as a header, with links from \"%s\" to "
            "\"%s\" (--header no, --from-column and --to-column override)",
            table->rows[layout->header].line, layout->columns[ROLE_FROM].name,
            layout->columns[ROLE_TO].name);
    } else {
        draft_note(draft,
                   "no header: links start on line %u and go from %s to %s "
                   "(--header yes, --from-column and --to-column override)",
                   layout->first_row < table->n_rows
                       ? table->rows[layout->first_row].line
                       : 1,
                   layout->columns[ROLE_FROM].name,
                   layout->columns[ROLE_TO].name);
    }
}

static struct error *
infer_links(struct draft *draft, const struct tabular *table,
            struct layout *layout)
{
    bool numeric[TABULAR_MAX_COLUMNS] = {false};
    layout->width = usual_width(table);
    if (!layout->width) {
        return no_ends(draft, table, 0);
    }
    layout->attributes = *tabular_cell(table, table->n_rows - 1, 2) == '{';
    for (size_t i = 0; i < layout->width; i++) {
        numeric[i] = is_numeric(table, i);
    }
    find_data(draft, table, numeric, layout);
    if (layout->header < table->n_rows) {
        read_header(draft, table, true, layout);
    }

    /* Half of a header may be a row of data, such as "A,B,?". */
    for (enum role role = ROLE_FROM; role <= ROLE_TO; role++) {
        if (layout->columns[role].meaning.weak) {
            layout->columns[role].meaning.role = ROLE_NONE;
        }
    }
    struct error *error = assign_by_flags(draft, table, layout);
    if (error) {
        return error;
    }
    bool told = has(layout, ROLE_FROM) && has(layout, ROLE_TO);
    if (!told && (error = check_is_list(draft, table, layout))) {
        return error;
    }
    assign_by_place(draft, table, numeric, layout);

    bool plain = layout->width == 2 || layout->attributes
                 || has(layout, ROLE_LENGTH) || has(layout, ROLE_WEIGHT)
                 || draft->options->length_field;
    if (!has(layout, ROLE_FROM) || !has(layout, ROLE_TO) || !(told || plain)) {
        return no_ends(draft, table, 0);
    }
    if (!told) {
        report_guess(draft, table, layout);
    }
    return NULL;
}

static void
use_header(const struct draft *draft, const struct tabular *table, bool links,
           struct layout *layout)
{
    layout->header = table->header;
    layout->first_row = table->header + 1;
    layout->width = table->rows[table->header].n_cells;
    read_header(draft, table, links, layout);
}

struct error *
layout_of_links(struct draft *draft, const struct tabular *table,
                struct layout *layout)
{
    struct error *error;
    *layout =
        (struct layout){.header = table->n_rows, .n_nodes = -1, .n_links = -1};

    if (table->header == table->n_rows || draft->options->header == CHOICE_NO) {
        error = infer_links(draft, table, layout);
    } else {
        use_header(draft, table, true, layout);
        if (table->header) {
            draft_note(draft, "the table starts with the header on line %u",
                       table->rows[table->header].line);
        }
        error = assign_by_flags(draft, table, layout);
        if (!error && (!has(layout, ROLE_FROM) || !has(layout, ROLE_TO))) {
            error = no_ends(draft, table, table->header);
        }

        /* An edge list may have its counts on either side of a header. */
        for (size_t i = 0; i < table->n_rows && table->separator == ' '
                           && i <= layout->first_row;
             i++) {
            bool counts = table->rows[i].n_cells < layout->width
                          && read_counts(draft, table, i, layout);
            layout->first_row += counts && i == layout->first_row;
        }
    }
    if (!error) {
        report_unused(draft, table, layout);
    }
    return error;
}

struct error *
layout_of_nodes(struct draft *draft, const struct tabular *table,
                struct layout *layout)
{
    *layout = (struct layout){0};
    if (table->header == table->n_rows) {
        return draft_error(draft, table->n_rows ? table->rows[0].line : 1,
                           "a node table needs a header with \"id\" or "
                           "\"name\", and may have \"lat\" and \"lon\"");
    }
    use_header(draft, table, false, layout);
    report_unused(draft, table, layout);
    return NULL;
}

/* A table of demands: a row is a request, and a column one of its fields. */
#include <math.h>
#include <stdlib.h>

#include "proto/import/demands/readers.h"
#include "proto/import/number.h"
#include "proto/import/table/decimal.h"
#include "proto/util/text.h"
#include "proto/util/xalloc.h"

struct column {
    char *field;  /* NULL if the column is ignored. */
    char *member; /* Of a field of DEMAND_LISTS, or NULL. */
    enum demand_type type;
};

struct reader {
    struct demand_list *list;
    const struct table *table;
    struct column columns[TABLE_MAX_COLUMNS];
    size_t width, first_row;
    struct buffer cell; /* The one that is being read, normalised. */
    size_t n_unknown, unknown_line; /* Cells such as "n/a". */
};

/* Other headings for some fields, as field_names_is() compares them. */
static const struct {
    const char *field, *headings;
} synonyms[] = {
    {"name", "id demand demandid demandname service serviceid servicename "
             "requestid lightpath nom nome nombre"},
    {"colours", "colors colour color slots wavelengths lambdas channels"},
    {"gbps", "gbs gbits rategbps rategbs rategbits bitrategbps bitrategbs "
             "bandwidthgbps bandwidthgbs bandwidthgbits capacitygbps "
             "capacitygbs trafficgbps trafficgbs demandgbps demandgbs"},
    {"protect", "protected protection"},
};

static bool
has_column(const struct reader *r, const char *field, const char *member)
{
    for (size_t i = 0; i < r->width; i++) {
        if (text_equal(r->columns[i].field, field)
            && text_equal(r->columns[i].member, member)) {
            return true;
        }
    }
    return false;
}

/* Returns the field that 'heading' spells, as "Max km" does max_km. */
static struct column
column_by_name(const struct reader *r, const char *heading)
{
    struct buffer words = {0};
    field_names_fold(heading, "_", &words);
    if (words.length) {
        words.data[--words.length] = '\0';
    }

    struct column column = {.type = r->list->reading->field_type(words.data)};
    char *gap = strchr(words.data, '_');
    if (!column.type && gap) {
        *gap = '\0';
        if (r->list->reading->field_type(words.data) == DEMAND_LISTS) {
            column.type = DEMAND_LISTS;
            column.member = xstrdup(gap + 1);
        }
    }
    if (column.type) {
        column.field = xstrdup(words.data);
    }
    buffer_free(&words);
    return column;
}

/* Returns the field for which 'heading' is another word, or NULL. */
static const char *
field_by_synonym(const struct reader *r, const char *heading)
{
    struct field_meaning meaning = field_names_link(heading);
    if (meaning.kind == COLUMN_FROM) {
        /* In "de, à" and "da, a", the second is the target. */
        return meaning.weak && has_column(r, "source", NULL) ? "target"
                                                             : "source";
    }
    if (meaning.kind == COLUMN_TO) {
        return "target";
    }
    for (size_t i = 0; i < ARRAY_SIZE(synonyms); i++) {
        if (field_names_is(heading, synonyms[i].headings)) {
            return synonyms[i].field;
        }
    }
    return NULL;
}

static void
assign(struct reader *r, size_t column, const char *field)
{
    r->columns[column] = (struct column){xstrdup(field), NULL,
                                         r->list->reading->field_type(field)};
}

static struct error *
read_header(struct reader *r)
{
    const struct table *table = r->table;
    r->width = table->rows[table->header].n_cells;
    r->first_row = table->header + 1;

    for (size_t i = 0; i < r->width; i++) {
        const char *heading = table_cell(table, table->header, i);
        struct column column = column_by_name(r, heading);
        bool repeated =
            column.field && has_column(r, column.field, column.member);
        r->columns[i] = column;
        if (repeated) {
            return draft_error(r->list->draft, table->rows[table->header].line,
                               "there are two columns \"%s\"",
                               TEXT_BRIEF(heading));
        }
    }

    struct buffer ignored = {0};
    for (size_t i = 0; i < r->width; i++) {
        const char *heading = table_cell(table, table->header, i);
        const char *field = field_by_synonym(r, heading);
        if (r->columns[i].field || !*heading) {
            continue;
        }
        if (field && !has_column(r, field, NULL)) {
            assign(r, i, field);
        } else {
            buffer_printf(&ignored, "%s\"%s\"", ignored.length ? ", " : "",
                          TEXT_BRIEF(heading));
        }
    }
    if (ignored.length) {
        draft_warn(r->list->draft,
                   "ignored the columns that are not fields of a request: %s",
                   ignored.data);
    }
    buffer_free(&ignored);
    return NULL;
}

/* Without a header, a row is a source, a target and perhaps its colours. */
static struct error *
assume_columns(struct reader *r)
{
    const struct table *table = r->table;
    const char *first = table_cell(table, 0, 0);
    const char *third = table_cell(table, 0, 2);
    size_t width = table->n_rows ? table->rows[0].n_cells : 0;
    const struct network *network = r->list->reading->network;

    if (width < 2 || width > 3 || (*third && !number_is_valid(third))
        || network_resolve_node(network, first) == NO_ID) {
        return draft_error(r->list->draft, width ? table->rows[0].line : 1,
                           "a table of demands needs a header with \"source\" "
                           "and \"target\", near \"%s\"",
                           TEXT_BRIEF(first));
    }
    r->width = 3;
    assign(r, 0, "source");
    assign(r, 1, "target");
    assign(r, 2, "colours");
    draft_note(
        r->list->draft,
        "no header: the columns are taken as source, target and colours");
    return NULL;
}

static struct error *
choose_decimal_mark(struct reader *r)
{
    size_t columns[TABLE_MAX_COLUMNS];
    size_t n = 0;
    for (size_t i = 0; i < r->width; i++) {
        if (r->columns[i].type == DEMAND_NUMBER
            || r->columns[i].type == DEMAND_INTEGER) {
            columns[n++] = i;
        }
    }
    return decimal_choose(r->list->draft, r->table, r->first_row, columns, n);
}

static json_t *
parse_list(const char *cell, bool numbers)
{
    json_t *list = demand_split(cell, strpbrk(cell, "|;") ? "|;" : ",");
    for (size_t i = 0; numbers && i < json_array_size(list); i++) {
        long number = number_whole(json_string_value(json_array_get(list, i)));
        if (number >= 0) {
            json_array_set_new(list, i, json_integer(number));
        }
    }
    return list;
}

/* Returns the value that 'cell' spells, or NULL and what it should be. */
static json_t *
parse_cell(const struct column *column, const char *cell, char decimal,
           const char **wanted)
{
    double number;
    if (column->type == DEMAND_STRING && strncmp(cell, "[\"", 2) != 0) {
        *wanted = "text";
        return json_string(cell);
    }
    if (*cell == '[' || *cell == '{' || column->type == DEMAND_JSON
        || (column->type == DEMAND_LISTS && !column->member)) {
        *wanted = "JSON";
        return json_loads(cell, JSON_DECODE_ANY | JSON_REJECT_DUPLICATES, NULL);
    }

    switch (column->type) {
    case DEMAND_BOOLEAN:
        *wanted = "true or false";
        if (field_names_is(cell, FIELD_NAMES_TRUE)) {
            return json_true();
        }
        return field_names_is(cell, FIELD_NAMES_FALSE) ? json_false() : NULL;
    case DEMAND_INTEGER:
    case DEMAND_NUMBER:
        *wanted =
            column->type == DEMAND_INTEGER ? "a whole number" : "a number";
        if (!number_parse(cell, decimal, &number, NULL)
            || (column->type == DEMAND_INTEGER && number != floor(number))) {
            return NULL;
        }
        return demand_number(number);
    default:
        return parse_list(cell, column->type == DEMAND_COLOURS);
    }
}

/* Turns "100G" and "100 Gb/s" into "100". */
static void
drop_unit_of_rate(char *cell)
{
    char *unit = strpbrk(cell, "Gg");
    if (unit && unit > cell
        && field_names_is(unit, "g gb gbs gbps gbit gbits")) {
        *unit = '\0';
    }
}

static struct error *
read_cell(struct reader *r, size_t row, size_t i, json_t *request)
{
    const struct column *column = &r->columns[i];
    if (!column->field) {
        return NULL;
    }
    draft_normalise(r->list->draft, table_cell(r->table, row, i), &r->cell);
    char *cell = r->cell.data;
    if (!*cell) {
        return NULL;
    }

    bool named =
        column->type == DEMAND_STRING || column->type == DEMAND_STRINGS;
    if (!named && !table_is_error(cell) && number_is_missing(cell)) {
        if (!r->n_unknown++) {
            r->unknown_line = r->table->rows[row].line;
        }
        return NULL;
    }
    if (!strcmp(column->field, "gbps")) {
        drop_unit_of_rate(cell);
    }

    const char *wanted = "a value";
    json_t *value =
        table_is_error(cell)
            ? NULL
            : parse_cell(column, cell, r->list->draft->decimal, &wanted);
    if (!value) {
        return draft_error(r->list->draft, r->table->rows[row].line,
                           "%s must be %s, not \"%s\"", column->field, wanted,
                           TEXT_BRIEF(cell));
    }

    if (!column->member) {
        json_object_set_new(request, column->field, value);
        return NULL;
    }
    if (!json_is_object(json_object_get(request, column->field))) {
        json_object_set_new(request, column->field, json_object());
    }
    json_object_set_new(json_object_get(request, column->field), column->member,
                        value);
    return NULL;
}

/* True for the last row if it sums up the others. */
static bool
is_total(const struct reader *r, size_t row, const json_t *request)
{
    const char *source = json_string_value(json_object_get(request, "source"));
    return row + 1 == r->table->n_rows && row > r->first_row
           && !json_object_get(request, "target")
           && (!source || field_names_is(source, FIELD_NAMES_TOTAL));
}

static struct error *
read_row(struct reader *r, size_t row)
{
    struct draft *draft = r->list->draft;
    size_t line = r->table->rows[row].line;
    if (r->table->rows[row].n_cells > r->width) {
        return draft_error(
            draft, line,
            "this row has %u cells, not %zu; put quotes around a "
            "name, list or number that holds the separator",
            r->table->rows[row].n_cells, r->width);
    }

    json_t *request = xcheck(json_object());
    struct error *error = NULL;
    for (size_t i = 0; !error && i < r->table->rows[row].n_cells; i++) {
        error = read_cell(r, row, i, request);
    }
    if (!error && !is_total(r, row, request)) {
        return demand_list_add(r->list, request, line);
    }
    if (!error) {
        draft_note(draft, "skipped the totals on line %zu", line);
    }
    json_decref(request);
    return error;
}

struct error *
read_demand_table(struct demand_list *list, const struct table *table)
{
    struct reader r = {.list = list, .table = table};
    struct error *error =
        table->header < table->n_rows ? read_header(&r) : assume_columns(&r);
    if (!error) {
        error = choose_decimal_mark(&r);
    }
    for (size_t row = r.first_row; !error && row < table->n_rows; row++) {
        if (!table_rows_equal(table, row, table->header)) {
            error = read_row(&r, row);
        }
    }
    if (r.n_unknown) {
        draft_warn(list->draft,
                   "%zu cell%s such as \"n/a\", the first on line %zu: the "
                   "field takes its default",
                   r.n_unknown, plural(r.n_unknown), r.unknown_line);
    }
    buffer_free(&r.cell);
    for (size_t i = 0; i < r.width; i++) {
        free(r.columns[i].field);
        free(r.columns[i].member);
    }
    return error;
}

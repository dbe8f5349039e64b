/* The Service sheet of GNPy's workbook.  Its lists have " | " between items. */
#include <math.h>

#include "proto/import/demands/gnpy_service.h"
#include "proto/import/demands/readers.h"
#include "proto/import/number.h"
#include "proto/import/table/decimal.h"
#include "proto/util/text.h"

enum heading {
    ID,
    SOURCE,
    TARGET,
    TYPE,
    MODE,
    SPACING,
    POWER,
    CHANNELS,
    DISJOINT,
    PATH,
    LOOSE,
    BANDWIDTH,
    N_HEADINGS
};

/* As field_names_is() compares them. */
static const char *const headings[N_HEADINGS] = {
    [ID] = "routeid",
    [SOURCE] = "source",
    [TARGET] = "destination",
    [TYPE] = "trxtype",
    [MODE] = "mode",
    [SPACING] = "systemspacing",
    [POWER] = "systeminputpowerdbm",
    [CHANNELS] = "systemnbofchannels",
    [DISJOINT] = "routingdisjointfrom",
    [PATH] = "routingpath",
    [LOOSE] = "routingisloose",
    [BANDWIDTH] = "pathbandwidth",
};

struct reader {
    struct gnpy_services services;
    const struct table *table;
    size_t columns[N_HEADINGS];
};

/* Returns TABLE_MAX_COLUMNS, where every cell is empty, if there is none. */
static size_t
find_column(const struct table *table, enum heading heading)
{
    size_t n =
        table->header < table->n_rows ? table->rows[table->header].n_cells : 0;
    for (size_t i = 0; i < n; i++) {
        if (field_names_is(table_cell(table, table->header, i),
                           headings[heading])) {
            return i;
        }
    }
    return TABLE_MAX_COLUMNS;
}

bool
is_service_sheet(const struct table *table)
{
    return find_column(table, ID) < TABLE_MAX_COLUMNS
           && find_column(table, TYPE) < TABLE_MAX_COLUMNS;
}

static const char *
cell(const struct reader *r, size_t row, enum heading heading)
{
    return table_cell(r->table, row, r->columns[heading]);
}

static struct error *
get_number(const struct reader *r, size_t row, enum heading heading,
           double *number)
{
    const struct draft *draft = r->services.list->draft;
    const char *text = cell(r, row, heading);
    *number = NAN;
    if (*text && !number_parse(text, draft->decimal, number, NULL)) {
        return draft_error(draft, r->table->rows[row].line,
                           "\"%s\" must be a number, not \"%s\"",
                           TEXT_BRIEF(cell(r, r->table->header, heading)),
                           TEXT_BRIEF(text));
    }
    return NULL;
}

static struct error *
read_service(struct reader *r, size_t row)
{
    json_t *path = demand_split(cell(r, row, PATH), "|");
    bool strict = field_names_is(cell(r, row, LOOSE), FIELD_NAMES_FALSE);
    struct gnpy_service s = {
        .line = r->table->rows[row].line,
        .id = cell(r, row, ID),
        .source = cell(r, row, SOURCE),
        .target = cell(r, row, TARGET),
        .type = cell(r, row, TYPE),
        .mode = cell(r, row, MODE),
        .sets_power = *cell(r, row, POWER) || *cell(r, row, CHANNELS),
        .include = path,
        .strict = strict ? path : NULL,
        .low_thz = NAN,
    };

    struct error *error = get_number(r, row, SPACING, &s.spacing_ghz);
    if (!error && !(error = get_number(r, row, BANDWIDTH, &s.gbps))) {
        error = gnpy_services_add(&r->services, &s);
    }
    json_decref(path);
    return error;
}

static struct error *
read_group(struct reader *r, size_t row)
{
    json_t *ids = demand_split(cell(r, row, DISJOINT), "|");
    struct error *error = NULL;
    if (json_array_size(ids)) {
        json_array_append_new(ids, json_string(cell(r, row, ID)));
        error = gnpy_services_separate(&r->services, ids, "",
                                       r->table->rows[row].line);
    }
    json_decref(ids);
    return error;
}

struct error *
read_service_sheet(struct demand_list *list, const struct table *table)
{
    struct reader r = {.services.list = list, .table = table};
    for (enum heading i = 0; i < N_HEADINGS; i++) {
        r.columns[i] = find_column(table, i);
    }

    size_t first = table->header + 1;
    const size_t numbers[] = {r.columns[SPACING], r.columns[BANDWIDTH]};
    struct error *error =
        decimal_choose(list->draft, table, first, numbers, ARRAY_SIZE(numbers));

    /* A row without any of these holds only a remark beside the table. */
    for (size_t row = first; !error && row < table->n_rows; row++) {
        if (*cell(&r, row, ID) || *cell(&r, row, SOURCE)
            || *cell(&r, row, TARGET)) {
            error = read_service(&r, row);
        }
    }
    for (size_t row = first; !error && row < table->n_rows; row++) {
        error = read_group(&r, row);
    }
    gnpy_services_finish(&r.services);
    return error;
}

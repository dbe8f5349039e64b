#include "proto/import/formats/gnpy_columns.h"

#include <strings.h>

#include "proto/import/number.h"
#include "proto/util/text.h"

const char *const gnpy_sheet_names[N_GNPY_SHEETS] = {
    [SHEET_NODES] = "Nodes",
    [SHEET_LINKS] = "Links",
    [SHEET_EQPT] = "Eqpt",
    [SHEET_ROADMS] = "Roadms",
};

static const char *const headings[N_GNPY_COLUMNS] = {
    [GNPY_CITY] = "City",
    [GNPY_LATITUDE] = "Latitude",
    [GNPY_LONGITUDE] = "Longitude",
    [GNPY_SITE_TYPE] = "Type",
    [GNPY_BOOSTERS] = "Booster_restriction",
    [GNPY_PREAMPLIFIERS] = "Preamp_restriction",
    [GNPY_NODE_A] = "Node A",
    [GNPY_NODE_Z] = "Node Z",
    [GNPY_DISTANCE] = "Distance",
    [GNPY_FIBRE_TYPE] = "Fiber type",
    [GNPY_LOSS] = "lineic att",
    [GNPY_CON_IN] = "Con_in",
    [GNPY_CON_OUT] = "Con_out",
    [GNPY_PMD] = "PMD",
    [GNPY_AMPLIFIER_TYPE] = "amp type",
    [GNPY_GAIN] = "amp gain",
    [GNPY_DELTA_P] = "delta p",
    [GNPY_TILT] = "tilt",
    [GNPY_ATT_IN] = "att_in",
    [GNPY_ATT_OUT] = "att_out",
    [GNPY_TARGET_POWER] = "per degree target power",
    [GNPY_ROADM_TYPE] = "type_variety",
    [GNPY_IMPAIRMENT_IDS] = "impairment id",
};

static void
match_headings(struct gnpy_sheet *sheet, size_t row)
{
    memset(sheet->columns, 0xff, sizeof sheet->columns);
    for (size_t i = 0; i < sheet->table.rows[row].n_cells; i++) {
        const char *cell = table_cell(&sheet->table, row, i);
        for (size_t j = 0; j < N_GNPY_COLUMNS; j++) {
            size_t *sides = sheet->columns[j];
            if (sides[WEST] == SIZE_MAX && strcasestr(cell, headings[j])) {
                sides[sides[EAST] == SIZE_MAX ? EAST : WEST] = i;
            }
        }
    }
}

static bool
has(const struct gnpy_sheet *sheet, enum gnpy_column column,
    enum gnpy_side side)
{
    return sheet->columns[column][side] != SIZE_MAX;
}

/* True if that heading is all that its cell holds, as no remark's is. */
static bool
has_exactly(const struct gnpy_sheet *sheet, enum gnpy_column column)
{
    return !strcasecmp(gnpy_cell(sheet, sheet->header, column, EAST),
                       headings[column]);
}

bool
gnpy_find_columns(struct gnpy_sheet *sheet, enum gnpy_sheet_kind kind)
{
    for (size_t row = 0; row < sheet->table.n_rows && row < TABLE_HEAD_ROWS;
         row++) {
        sheet->header = row;
        match_headings(sheet, row);
        if (kind == SHEET_NODES ? has_exactly(sheet, GNPY_CITY)
                                : has_exactly(sheet, GNPY_NODE_A)
                                      && has_exactly(sheet, GNPY_NODE_Z)) {
            return true;
        }
    }
    return false;
}

bool
gnpy_is_link_sheet(const struct draft *draft, const struct table *table)
{
    const struct import_options *options = draft->options;
    struct gnpy_sheet sheet = {.path = draft->path, .table = *table};

    if (options->from_column || options->to_column || options->length_field
        || options->directed || options->header == CHOICE_NO
        || !gnpy_find_columns(&sheet, SHEET_LINKS)
        || !has(&sheet, GNPY_DISTANCE, EAST)) {
        return false;
    }
    if (has(&sheet, GNPY_LOSS, EAST)) {
        return true;
    }

    /* Otherwise the row above the header must label its eastward columns. */
    const char *label =
        sheet.header ? gnpy_cell(&sheet, sheet.header - 1, GNPY_DISTANCE, EAST)
                     : "";
    return !strncasecmp(label, "east", strlen("east"));
}

const char *
gnpy_cell(const struct gnpy_sheet *sheet, size_t row, enum gnpy_column column,
          enum gnpy_side side)
{
    return sheet->path && has(sheet, column, side)
               ? table_cell(&sheet->table, row, sheet->columns[column][side])
               : "";
}

/* Returns the decimal mark of 'text'.  A lone comma is one, unless it may group
 * thousands in a file that commas divide. */
static char
decimal_mark(const struct draft *draft, const struct gnpy_sheet *sheet,
             const char *text)
{
    const char *comma = strrchr(text, ',');
    const char *point = strrchr(text, '.');
    double value;

    if (draft->options->decimal_comma) {
        return draft->options->decimal_comma == CHOICE_YES ? ',' : '.';
    }
    if (!comma || (point && point > comma)) {
        return '.';
    }
    return !point && sheet->table.separator == ',' && *text != '0'
                   && number_parse(text, '.', &value, NULL)
               ? '.'
               : ',';
}

struct error *
gnpy_cell_number(const struct draft *draft, const struct gnpy_sheet *sheet,
                 size_t row, enum gnpy_column column, enum gnpy_side side,
                 double *value)
{
    const char *text = gnpy_cell(sheet, row, column, side);
    if (!*text
        || number_parse(text, decimal_mark(draft, sheet, text), value, NULL)) {
        return NULL;
    }
    return gnpy_row_error(sheet, row,
                          error_new(REASON_INVALID_PARAMS,
                                    "%s\"%s\" must be a number, not \"%s\"",
                                    side == WEST ? "the west " : "",
                                    headings[column], TEXT_BRIEF(text)));
}

struct error *
gnpy_row_error(const struct gnpy_sheet *sheet, size_t row, struct error *error)
{
    return error_wrap(error, "%s:%u", sheet->path, sheet->table.rows[row].line);
}

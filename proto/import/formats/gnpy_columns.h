/* Finds the columns of GNPy's sheets, and reads their cells.
 *
 * A column is known by a word in its heading.  Many come twice: first for the
 * "east" direction, from Node A to Node Z, and then for the "west". */
#ifndef PROTO_IMPORT_FORMATS_GNPY_COLUMNS_H
#define PROTO_IMPORT_FORMATS_GNPY_COLUMNS_H

#include "proto/import/draft.h"
#include "proto/import/table/table.h"

enum gnpy_sheet_kind {
    SHEET_NODES,
    SHEET_LINKS,
    SHEET_EQPT,
    SHEET_ROADMS,
    N_GNPY_SHEETS
};

/* Their names in a workbook. */
extern const char *const gnpy_sheet_names[N_GNPY_SHEETS];

enum gnpy_column {
    GNPY_CITY,
    GNPY_LATITUDE,
    GNPY_LONGITUDE,
    GNPY_SITE_TYPE,
    GNPY_BOOSTERS,
    GNPY_PREAMPLIFIERS,

    GNPY_NODE_A,
    GNPY_NODE_Z,

    GNPY_DISTANCE,
    GNPY_FIBRE_TYPE,
    GNPY_LOSS,
    GNPY_CON_IN,
    GNPY_CON_OUT,
    GNPY_PMD,

    GNPY_AMPLIFIER_TYPE,
    GNPY_GAIN,
    GNPY_DELTA_P,
    GNPY_TILT,
    GNPY_ATT_IN,
    GNPY_ATT_OUT,

    GNPY_TARGET_POWER,
    GNPY_ROADM_TYPE,
    GNPY_IMPAIRMENT_IDS,
    N_GNPY_COLUMNS
};

enum gnpy_side {
    EAST,
    WEST
};

struct gnpy_sheet {
    const char *path; /* For messages.  NULL if there is no such sheet. */
    struct table table;

    /* Set by gnpy_find_columns(). */
    size_t header;
    size_t columns[N_GNPY_COLUMNS][2]; /* By side; SIZE_MAX if it has none. */
};

/* Returns false if the sheet has no header of its kind. */
bool gnpy_find_columns(struct gnpy_sheet *, enum gnpy_sheet_kind);

/* True if 'table' is GNPy's sheet of links, and not just any table with its
 * names for the ends, and no flag says how to read it otherwise. */
bool gnpy_is_link_sheet(const struct draft *, const struct table *);

/* Returns "" for a cell that is blank or is not there. */
const char *gnpy_cell(const struct gnpy_sheet *, size_t row, enum gnpy_column,
                      enum gnpy_side);

/* Sets '*value', unless the cell is blank.  The error says where. */
struct error *gnpy_cell_number(const struct draft *, const struct gnpy_sheet *,
                               size_t row, enum gnpy_column, enum gnpy_side,
                               double *value) MUST_CHECK;

/* Puts the sheet and the row before 'error', which may be NULL. */
struct error *gnpy_row_error(const struct gnpy_sheet *, size_t row,
                             struct error *error) MUST_CHECK;

#endif

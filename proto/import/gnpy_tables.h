/* Gathers GNPy's sheets: from a workbook, or from a table of links and the
 * files that --node-table, --eqpt-table and --roadms-table name. */
#ifndef PROTO_IMPORT_GNPY_TABLES_H
#define PROTO_IMPORT_GNPY_TABLES_H

#include "proto/import/formats/gnpy_columns.h"
#include "proto/import/input.h"

/* Start from {0}.  The draft points into it, so clear it after the draft's last
 * use. */
struct gnpy_tables {
    struct gnpy_sheet sheets[N_GNPY_SHEETS];
    struct input files[N_GNPY_SHEETS]; /* Those that flags name. */
};

/* If 'input' holds GNPy's sheet of links, reads it and those that go with it,
 * and finds their columns.  Otherwise leaves every sheet without a path. */
struct error *gnpy_tables_load(struct gnpy_tables *, struct draft *,
                               const struct input *) MUST_CHECK;
void gnpy_tables_clear(struct gnpy_tables *);

#endif

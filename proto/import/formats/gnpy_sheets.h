/* GNPy's workbook, or its sheets saved as tables.
 *
 * "Nodes" lists sites: ROADMs, amplifier huts (ILA) and splices (FUSED).
 * "Links" has the fibres between them, "Eqpt" their amplifiers and "Roadms"
 * their powers.  They become the elements and connections that GNPy itself
 * would make of them, so the result is that of its JSON. */
#ifndef PROTO_IMPORT_FORMATS_GNPY_SHEETS_H
#define PROTO_IMPORT_FORMATS_GNPY_SHEETS_H

#include "proto/import/formats/gnpy_columns.h"

/* The sheets have their columns.  Only that of links is needed.  Without that
 * of nodes, every site is a ROADM. */
struct error *read_gnpy_sheets(struct draft *,
                               const struct gnpy_sheet sheets[N_GNPY_SHEETS])
    MUST_CHECK;

#endif

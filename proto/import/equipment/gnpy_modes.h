/* The modes of the transceivers in GNPy's library. */
#ifndef PROTO_IMPORT_EQUIPMENT_GNPY_MODES_H
#define PROTO_IMPORT_EQUIPMENT_GNPY_MODES_H

#include "proto/import/equipment/gnpy_values.h"

/* One entry of "Transceiver". */
struct gnpy_transceiver {
    json_t *object;
    const char *name;
    size_t line;
    double usual_tx_osnr_db; /* For a mode that has none; may be NaN. */
};

/* Adds each of its modes, as "TYPE/FORMAT".  The error names the mode, but not
 * the transceiver or its place. */
struct error *gnpy_modes_read(const struct gnpy_transceiver *,
                              struct equipment *, struct gnpy_warnings *)
    MUST_CHECK;

#endif

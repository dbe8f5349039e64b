/* Reads the file that --equipment names, told by its content: GNPy's library, a
 * flex-net-sim bit-rate file, or our own "modes" and "optics", alone or in a
 * network file. */
#ifndef PROTO_IMPORT_EQUIPMENT_EQUIPMENT_FILE_H
#define PROTO_IMPORT_EQUIPMENT_EQUIPMENT_FILE_H

#include "proto/import/draft.h"

#define EQUIPMENT_MAX_BYTES ((size_t) 16 << 20)

/* Sets the draft's 'equipment' and 'equipment_grid' from 'text', which is the
 * draft's present file. */
struct error *equipment_file_read(struct draft *, const struct buffer *text)
    MUST_CHECK;

#endif

/* The amplifier types of GNPy's library, with their side files. */
#ifndef PROTO_IMPORT_EQUIPMENT_GNPY_AMPLIFIERS_H
#define PROTO_IMPORT_EQUIPMENT_GNPY_AMPLIFIERS_H

#include "proto/import/equipment/gnpy_values.h"

/* Adds the type 'object', which is on 'line', to the draft's equipment under
 * 'name' and its other names.  Sets '*omitted' to what the model leaves out of
 * it, or NULL.  If it is left out for want of its side file, sets '*lost' to
 * the reason, which the caller frees.  The error does not say where. */
struct error *gnpy_amplifier_read(struct draft *, const char *name,
                                  json_t *object, size_t line,
                                  const char **omitted, struct error **lost)
    MUST_CHECK;

#endif

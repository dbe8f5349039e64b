/* The fields of the network file that describe optical equipment, as tables for
 * schema.h.  The structs are those of solver/signal/optics.h. */
#ifndef PROTO_NETWORK_OPTICS_FIELDS_H
#define PROTO_NETWORK_OPTICS_FIELDS_H

#include "proto/network/schema.h"
#include "solver/signal/optics.h"

extern const struct schema_field mode_fields[];    /* struct mode_spec */
extern const struct schema_field penalty_fields[]; /* Its 'penalties'. */
extern const struct schema_field optics_fields[];
extern const struct schema_field fibre_type_fields[];
extern const struct schema_field amplifier_type_fields[];
extern const struct schema_field roadm_fields[];
extern const struct schema_field roadm_path_fields[];
extern const struct schema_field design_fields[];

/* For struct line_element, by its kind. */
extern const struct schema_field *const element_fields[N_ELEMENT_KINDS];

#endif

/* The values of the import flags (flags.h), for the readers and the rules.
 * Zero or NULL means that the flag was not given, so the file decides. */
#ifndef PROTO_IMPORT_OPTIONS_H
#define PROTO_IMPORT_OPTIONS_H

#include "proto/network/network.h"

/* Yes, no, or not said. */
enum choice {
    CHOICE_OPEN,
    CHOICE_YES,
    CHOICE_NO
};

struct import_options {
    uint32_t n_colours, default_colours;
    int64_t first_mhz, spacing_mhz;
    enum choice directed, degrees, header, decimal_comma;
    double km_per_unit;
    char *encoding, *length_field, *from_column, *to_column, *node_table;
    char *eqpt_table, *roadms_table;
    char *sheet;
    bool sheet_is_shared; /* See import_options_share_sheet(). */

    char *equipment;
    enum choice mixed_neighbours;
    bool sets_regenerators;
    uint32_t regenerators;
};

#endif

/* The optical figures of a GNPy network's elements.  gnpy.c follows the
 * connections, and uses this only if --equipment gave a library.
 *
 * A type that GNPy's library lacks is an error.  With a library of any other
 * kind it is a warning, and the design chooses in its place.  Errors do not say
 * where. */
#ifndef PROTO_IMPORT_FORMATS_GNPY_OPTICS_H
#define PROTO_IMPORT_FORMATS_GNPY_OPTICS_H

#include "proto/import/equipment/gnpy_values.h"

/* One entry of "elements". */
struct gnpy_element {
    struct draft *draft;
    struct gnpy_warnings *warnings;
    json_t *object;
    const char *uid, *type;
    size_t line;
};

/* Reads a fibre, which is 'km' long, an amplifier or a splice.  Names and lists
 * go in the draft's arena. */
struct error *gnpy_read_line_element(const struct gnpy_element *, double km,
                                     struct line_element *) MUST_CHECK;

/* Reads a ROADM.  Sets '*roadm' to NULL if it is the library's usual one.  Sets
 * '*degrees', which the caller frees, to the powers of its degrees. */
struct error *gnpy_read_roadm(const struct gnpy_element *,
                              const struct roadm_spec **roadm, json_t **degrees)
    MUST_CHECK;

/* Takes from 'degrees' the power into the line that begins with the element
 * 'first', and returns false if there is none.  GNPy knows a degree by its
 * first element, which is a booster of its own naming if 'first' is a fibre. */
bool gnpy_take_degree(json_t *degrees, const char *roadm, const char *first,
                      bool is_fibre, struct power_target *);

#endif

/* Checks the fields of one object of the network file.
 *
 * Each error names its field, in its message and as "field" in its data, from
 * which json_scan_locate() finds the line.  A NULL value is a field that the
 * object does not have. */
#ifndef PROTO_NETWORK_FIELDS_H
#define PROTO_NETWORK_FIELDS_H

#include "proto/util/error.h"

/* Sets values[i] to the member keys[i] of 'object', in any case, unless that is
 * null.  'keys' ends in NULL, and any other member is an error. */
struct error *fields_get(json_t *object, const char *const *keys,
                         json_t **values) MUST_CHECK;

/* Says that 'error', which may be NULL, is about 'field'. */
struct error *field_locate(const char *field, struct error *error) MUST_CHECK;

/* Returns the error for a 'value' that is missing, or is not 'wanted'. */
struct error *field_wrong(const char *field, const json_t *value,
                          const char *wanted) MUST_CHECK RETURNS_NONNULL;

/* Sets '*result' to 'value' times 'scale', unless 'value' is NULL.  With a
 * 'scale' of 1 the value must be whole. */
struct error *field_number(const char *field, const json_t *value, double least,
                           double most, double scale, int64_t *result)
    MUST_CHECK;

/* The string is required, and the list of strings is not. */
struct error *field_check_string(const char *field, const json_t *value)
    MUST_CHECK;
struct error *field_check_strings(const char *field, const json_t *list)
    MUST_CHECK;

/* Copies 'name' into 'clean', which has room for 'limit' bytes and a NUL,
 * without its outer blanks and with its accents composed.  The error names no
 * field. */
struct error *field_clean_name(const char *name, size_t limit, char *clean)
    MUST_CHECK;

#endif

/* Reads the members of a posted object as leniently as real controllers need.
 *
 * A member may carry its module's prefix or not.  One that is null, empty or
 * the word NONE, which TeraFlowSDN sends for "unset", counts as absent.
 *
 * The functions share the place of an error: the first failure sets '*error',
 * as invalid_params, and later ones leave it.  So a caller can read many
 * members and check once.  'object' may be NULL, and then has no members. */
#ifndef TOOLS_TAPI_MEMBER_H
#define TOOLS_TAPI_MEMBER_H

#include "proto/util/error.h"

/* Each returns NULL if the member is absent, or of another type. */
const json_t *member_any(const json_t *object, const char *name);
const json_t *member_object(const json_t *object, const char *name,
                            struct error **);
const json_t *member_list(const json_t *object, const char *name,
                          struct error **);
const char *member_text(const json_t *object, const char *name,
                        struct error **);

/* Reads a number, or one in a string, which is how JSON holds YANG's uint64.
 * Returns false if there is none. */
bool member_number(const json_t *object, const char *name, double *value,
                   struct error **);

/* Records an error, unless there is one already. */
void member_refuse(struct error **, const char *format, ...)
    PRINTF_FORMAT(2, 3);

#endif

/* Labels: an object of strings that a client attaches to a lightpath for its
 * own use, such as a customer or an order number.  They are stored in the
 * lightpath's request, and lightpath.list can filter by them. */
#ifndef PROTO_RPC_LABELS_H
#define PROTO_RPC_LABELS_H

#include "proto/util/error.h"

/* Of the whole object, as compact JSON. */
#define LABELS_MAX_BYTES 2048

/* Checks the value of 'field', unless it is NULL. */
struct error *labels_check(const char *field, const json_t *labels) MUST_CHECK;

/* True if 'labels', which may be NULL, has every label of 'wanted'. */
bool labels_include(const json_t *labels, const json_t *wanted);

/* Reads "KEY=VALUE,KEY=VALUE" or a JSON object.  Returns NULL if 'text' is
 * neither. */
json_t *labels_from_text(const char *text);

#endif

/* An HTTP reply, and RESTCONF's way of putting an error in one (RFC 8040,
 * section 7). */
#ifndef TOOLS_TAPI_REPLY_H
#define TOOLS_TAPI_REPLY_H

#include "proto/util/error.h"

#define YANG_JSON "application/yang-data+json"

struct reply {
    int status;
    struct buffer body;
    const char *content_type; /* NULL for YANG_JSON. */
    const char *header;       /* The name of one more header, or NULL, */
    const char *value;        /* and its value. */
};

/* Returns an error with the error-tag that goes with 'status'.  The caller
 * frees its body. */
struct reply reply_error(int status, const char *message);

/* The same with the status that goes with the error's reason. */
struct reply reply_from_error(const struct error *);

/* Returns the phrase for the status line. */
const char *reply_phrase(int status);

#endif

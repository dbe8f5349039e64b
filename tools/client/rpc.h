/* The caller's side of JSON-RPC: writing a request, and reading the members of
 * a reply.  Nothing here touches a socket. */
#ifndef TOOLS_CLIENT_RPC_H
#define TOOLS_CLIENT_RPC_H

#include "proto/util/error.h"

/* Adds the request, as a line.  Fails if the daemon would find it too long. */
struct error *rpc_format(const char *method, const json_t *params,
                         struct buffer *) MUST_CHECK;

/* Converts the "error" of a reply. */
struct error *rpc_error(const json_t *) MUST_CHECK RETURNS_NONNULL;

/* True if a request of unknown outcome may be sent again, even to another
 * daemon. */
bool rpc_can_repeat(const char *method, const json_t *params);

/* Return a member of an object, or "" or 0 if it has none of that type. */
const char *rpc_string(const json_t *object, const char *key);
double rpc_number(const json_t *object, const char *key);

/* Sets a member to text from the command line, unless that is NULL. */
struct error *rpc_set_text(json_t *params, const char *key, const char *text)
    MUST_CHECK;

#endif

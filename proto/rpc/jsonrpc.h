/* JSON-RPC 2.0: bytes -> checked requests, and the envelope of a reply. */
#ifndef PROTO_RPC_JSONRPC_H
#define PROTO_RPC_JSONRPC_H

#include "proto/json/writer.h"
#include "proto/util/error.h"

/* Parses a message, which may be a batch.  The caller owns '*message', which
 * on failure too is set if the text is JSON, so that the error can carry its id
 * or go to one request of the batch. */
struct error *jsonrpc_parse(const char *text, size_t length, json_t **message)
    MUST_CHECK;

/* In the text of a batch that is JSON, returns the offset of the "," or "]"
 * after the element that starts at 'at'. */
size_t jsonrpc_element_end(const char *text, size_t length, size_t at);

/* Borrowed from the message. */
struct jsonrpc_request {
    json_t *id; /* Only for jsonrpc_write_reply(); NULL for a notification. */
    const char *method;
    json_t *params; /* An object, or NULL for none. */
};

/* Checks one request of a message.  Sets the id, on failure too. */
struct error *jsonrpc_decode(json_t *json, struct jsonrpc_request *) MUST_CHECK;

/* Returns the id under which to refuse 'json', which may be anything. */
json_t *jsonrpc_id(const json_t *json);

/* Writes a reply up to its value.  'member' is "result" or "error".  The value
 * must follow, with a NULL key, and then json_write_end(). */
void jsonrpc_write_reply(struct json_writer *, const json_t *id,
                         const char *member);

/* Writes the error object: code, message and data. */
void jsonrpc_write_error(struct json_writer *, const struct error *);

#endif

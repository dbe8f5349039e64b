/* Errors as values: a stable reason for programs and a sentence for people.
 *
 * A function that returns 'struct error *' returns NULL on success, and
 * otherwise an error that the caller owns. */
#ifndef PROTO_UTIL_ERROR_H
#define PROTO_UTIL_ERROR_H

#include <jansson.h>

#include "proto/util/buffer.h"

enum reason {
    REASON_PARSE_ERROR,
    REASON_INVALID_REQUEST,
    REASON_UNKNOWN_METHOD,
    REASON_INVALID_PARAMS, /* Also a bad file or command line. */
    REASON_INTERNAL,
    REASON_BLOCKED,
    REASON_TIME_LIMIT,
    REASON_NOT_FOUND,
    REASON_NAME_IN_USE,
    REASON_FORBIDDEN,
    REASON_BUSY,
    REASON_TOO_LARGE,
    REASON_STORAGE,
    REASON_NOT_LEADER,
    REASON_CONFLICT,
    N_REASONS
};

const char *reason_name(enum reason);
int reason_code(enum reason);

struct error {
    enum reason reason;
    char *message; /* May hold users' text; see utf8_add_printable(). */
    json_t *data;  /* Members of "data" beside "reason", or NULL. */
};

struct error *error_new(enum reason, const char *format, ...)
    PRINTF_FORMAT(2, 3) MUST_CHECK RETURNS_NONNULL;

/* An invalid_params error that blames 'field'. */
struct error *error_field(const char *field, const char *format, ...)
    PRINTF_FORMAT(2, 3) MUST_CHECK RETURNS_NONNULL;

/* Puts 'text' after the message. */
void error_append(struct error *, const char *text);

/* Puts "CONTEXT: " before the message.  Returns 'error', which may be NULL. */
struct error *error_wrap(struct error *error, const char *format, ...)
    PRINTF_FORMAT(2, 3) MUST_CHECK;

/* Sets a member of the data, taking 'value'.  Returns 'error'. */
struct error *error_with(struct error *error, const char *key, json_t *value)
    MUST_CHECK RETURNS_NONNULL;

struct error *error_clone(const struct error *) MUST_CHECK RETURNS_NONNULL;
void error_destroy(struct error *);

#endif

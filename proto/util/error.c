#include "proto/util/error.h"

#include <stdlib.h>

#include "proto/util/xalloc.h"

static const struct {
    const char *name;
    int code;
} reasons[N_REASONS] = {
    [REASON_PARSE_ERROR] = {"parse_error", -32700},
    [REASON_INVALID_REQUEST] = {"invalid_request", -32600},
    [REASON_UNKNOWN_METHOD] = {"unknown_method", -32601},
    [REASON_INVALID_PARAMS] = {"invalid_params", -32602},
    [REASON_INTERNAL] = {"internal_error", -32603},
    [REASON_BLOCKED] = {"blocked", 1},
    [REASON_TIME_LIMIT] = {"time_limit", 2},
    [REASON_NOT_FOUND] = {"not_found", 3},
    [REASON_NAME_IN_USE] = {"name_in_use", 4},
    [REASON_FORBIDDEN] = {"forbidden", 5},
    [REASON_BUSY] = {"busy", 6},
    [REASON_TOO_LARGE] = {"too_large", 7},
    [REASON_STORAGE] = {"storage", 8},
    [REASON_NOT_LEADER] = {"not_leader", 9},
    [REASON_CONFLICT] = {"conflict", 10},
};

const char *
reason_name(enum reason reason)
{
    return reasons[reason].name;
}

int
reason_code(enum reason reason)
{
    return reasons[reason].code;
}

static struct error *
error_adopt(enum reason reason, char *message)
{
    struct error *error = xmalloc(sizeof *error);
    *error = (struct error){.reason = reason, .message = message};
    return error;
}

struct error *
error_new(enum reason reason, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    struct error *error = error_adopt(reason, xvasprintf(format, args));
    va_end(args);
    return error;
}

struct error *
error_field(const char *field, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    char *message = xvasprintf(format, args);
    va_end(args);
    return error_with(error_adopt(REASON_INVALID_PARAMS, message), "field",
                      json_string(field));
}

void
error_append(struct error *error, const char *text)
{
    char *message = xasprintf("%s%s", error->message, text);
    free(error->message);
    error->message = message;
}

struct error *
error_wrap(struct error *error, const char *format, ...)
{
    if (!error) {
        return NULL;
    }

    va_list args;
    va_start(args, format);
    char *context = xvasprintf(format, args);
    va_end(args);

    char *message = xasprintf("%s: %s", context, error->message);
    free(context);
    free(error->message);
    error->message = message;
    return error;
}

struct error *
error_with(struct error *error, const char *key, json_t *value)
{
    if (!error->data) {
        error->data = xcheck(json_object());
    }
    json_object_set_new(error->data, key, value);
    return error;
}

struct error *
error_clone(const struct error *error)
{
    struct error *copy = error_adopt(error->reason, xstrdup(error->message));
    copy->data = json_deep_copy(error->data);
    return copy;
}

void
error_destroy(struct error *error)
{
    if (error) {
        json_decref(error->data);
        free(error->message);
        free(error);
    }
}

#include "tools/tapi/reply.h"

#include "proto/json/writer.h"

static const struct status {
    int code;
    const char *phrase;
    const char *type, *tag; /* Of an error. */
} statuses[] = {
    {200, "OK", NULL, NULL},
    {201, "Created", NULL, NULL},
    {204, "No Content", NULL, NULL},
    {400, "Bad Request", "application", "invalid-value"},
    {401, "Unauthorized", "protocol", "access-denied"},
    {403, "Forbidden", "protocol", "access-denied"},
    {404, "Not Found", "application", "invalid-value"},
    {405, "Method Not Allowed", "protocol", "operation-not-supported"},
    {406, "Not Acceptable", "protocol", "invalid-value"},
    {409, "Conflict", "application", "resource-denied"},
    {413, "Content Too Large", "protocol", "too-big"},
    {415, "Unsupported Media Type", "protocol", "invalid-value"},
    {429, "Too Many Requests", "protocol", "resource-denied"},
    {503, "Service Unavailable", "application", "operation-failed"},
    {500, "Internal Server Error", "application", "operation-failed"},
};

/* Returns the last row for a code that has none. */
static const struct status *
find_status(int code)
{
    size_t i = 0;
    while (i + 1 < ARRAY_SIZE(statuses) && statuses[i].code != code) {
        i++;
    }
    return &statuses[i];
}

const char *
reply_phrase(int status)
{
    return find_status(status)->phrase;
}

/* 'app_tag' may be NULL. */
static struct reply
make_error(const struct status *status, const char *app_tag,
           const char *message)
{
    struct reply reply = {.status = status->code};
    if (status->code == 401) {
        reply.header = "WWW-Authenticate";
        reply.value = "Basic realm=\"lightpath-tapi\"";
    } else if (status->code == 429 || status->code == 503) {
        reply.header = "Retry-After";
        reply.value = "1";
    }

    struct json_writer w = {.out = &reply.body};
    json_write_object(&w, NULL);
    json_write_object(&w, "ietf-restconf:errors");
    json_write_array(&w, "error");
    json_write_object(&w, NULL);
    json_write_string(&w, "error-type", status->type);
    json_write_string(&w, "error-tag", status->tag);
    if (app_tag) {
        json_write_string(&w, "error-app-tag", app_tag);
    }
    json_write_string(&w, "error-message", message);
    while (w.depth) {
        json_write_end(&w);
    }
    return reply;
}

struct reply
reply_error(int status, const char *message)
{
    return make_error(find_status(status), NULL, message);
}

static int
status_of(enum reason reason)
{
    switch (reason) {
    case REASON_PARSE_ERROR:
    case REASON_INVALID_PARAMS:
        return 400;
    case REASON_FORBIDDEN:
        return 403;
    case REASON_NOT_FOUND:
        return 404;
    case REASON_BLOCKED:
    case REASON_NAME_IN_USE:
    case REASON_CONFLICT:
        return 409;
    case REASON_TOO_LARGE:
        return 413;
    case REASON_BUSY:
    case REASON_TIME_LIMIT:
    case REASON_STORAGE:
    case REASON_NOT_LEADER:
        return 503;
    default:
        return 500;
    }
}

struct reply
reply_from_error(const struct error *error)
{
    static const struct status malformed = {400, NULL, "protocol",
                                            "malformed-message"};
    const struct status *status = error->reason == REASON_PARSE_ERROR
                                      ? &malformed
                                      : find_status(status_of(error->reason));
    return make_error(status, reason_name(error->reason), error->message);
}

#include "tools/client/rpc.h"

#include "proto/json/writer.h"
#include "proto/rpc/method.h"

struct error *
rpc_format(const char *method, const json_t *params, struct buffer *line)
{
    struct json_writer w = {.out = line};
    json_write_object(&w, NULL);
    json_write_string(&w, "jsonrpc", "2.0");
    json_write_integer(&w, "id", 1); /* One request is out at a time. */
    json_write_string(&w, "method", method);
    if (params) {
        json_write_tree(&w, "params", params);
    }
    json_write_end(&w);
    buffer_puts(line, "\n");
    if (line->length > MESSAGE_MAX_BYTES) {
        return error_new(REASON_TOO_LARGE,
                         "the request has %zu bytes, and the limit is %d",
                         line->length, MESSAGE_MAX_BYTES);
    }
    return NULL;
}

struct error *
rpc_error(const json_t *json)
{
    const json_t *data = json_object_get(json, "data");
    enum reason reason = REASON_INTERNAL;
    for (enum reason known = 0; known < N_REASONS; known++) {
        if (strcmp(rpc_string(data, "reason"), reason_name(known)) == 0) {
            reason = known;
        }
    }

    struct error *error = error_new(reason, "%s", rpc_string(json, "message"));
    if (json_is_object(data)) {
        error->data = json_deep_copy(data);
        json_object_del(error->data, "reason");
    }
    return error;
}

static bool
all_named(const json_t *requests)
{
    for (size_t i = 0; i < json_array_size(requests); i++) {
        if (!*rpc_string(json_array_get(requests, i), "name")) {
            return false;
        }
    }
    return true;
}

bool
rpc_can_repeat(const char *method, const json_t *params)
{
    enum method_id id = method_find(method);
    switch (id) {
    case METHOD_LIGHTPATH_RESERVE:
        return *rpc_string(params, "name");
    case METHOD_LIGHTPATH_RESERVE_ALL:
        return all_named(json_object_get(params, "requests"));
    case METHOD_LIGHTPATH_MODIFY:
        return !json_is_true(json_object_get(params, "reroute"));
    case METHOD_LIGHTPATH_RELEASE:
    case METHOD_LIGHTPATH_RENEW:
    case METHOD_LINK_SET:
        return true;
    case METHOD_DAEMON_BACKUP: /* Later chunks belong to their connection. */
        return rpc_number(params, "offset") == 0;
    case N_METHODS:
        return false;
    default:
        return !methods[id].writes;
    }
}

const char *
rpc_string(const json_t *object, const char *key)
{
    const char *value = json_string_value(json_object_get(object, key));
    return value ? value : "";
}

double
rpc_number(const json_t *object, const char *key)
{
    return json_number_value(json_object_get(object, key));
}

struct error *
rpc_set_text(json_t *params, const char *key, const char *text)
{
    if (text && json_object_set_new(params, key, json_string(text)) != 0) {
        return error_field(key, "%s \"%s\" is not UTF-8", key, text);
    }
    return NULL;
}

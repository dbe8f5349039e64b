#include "proto/rpc/jsonrpc.h"

#include "proto/json/fast_parse.h"
#include "proto/json/scanner.h"
#include "proto/rpc/limits.h"
#include "proto/rpc/params.h"

_Static_assert(MESSAGE_MAX_DEPTH == JSON_SCAN_MAX_DEPTH,
               "the scanner enforces the depth of a message");

/* jansson would go 2,048 levels deep, and lets some NUL bytes through.  Errors
 * of syntax are left for it to word. */
static struct error *
check_limits(const char *text, size_t length)
{
    if (memchr(text, '\0', length)) {
        return error_new(REASON_PARSE_ERROR, "the message holds a NUL byte");
    }

    struct json_span root;
    struct error *error = json_scan_root(text, length, "message", &root);
    bool too_deep = error && error->reason == REASON_TOO_LARGE;
    error_destroy(error);
    if (too_deep) {
        return error_new(REASON_TOO_LARGE,
                         "the message is nested more than %d levels deep",
                         MESSAGE_MAX_DEPTH);
    }
    return NULL;
}

size_t
jsonrpc_element_end(const char *text, size_t length, size_t at)
{
    struct json_span element;
    const char *next;

    error_destroy(
        json_scan_first(text + at, length - at, "batch", &element, &next));
    return (size_t) (next - text);
}

/* The error for the key that ends just before 'end'. */
static struct error *
duplicate_key(const char *text, size_t end)
{
    size_t start = end - 1;
    do {
        start--;
    } while (start && (text[start] != '"' || text[start - 1] == '\\'));

    json_t *key = json_loadb(text + start, end - start, JSON_DECODE_ANY, NULL);
    const char *field = json_is_string(key) ? json_string_value(key) : "";
    struct error *error = error_field(field, "duplicate key \"%.128s\"", field);
    json_decref(key);
    return error;
}

static json_t *
load(const char *text, size_t length, size_t flags, json_error_t *why)
{
    json_t *json = json_loadb(text, length, JSON_DECODE_ANY | flags, why);
    if (!json && json_error_code(why) == json_error_numeric_overflow) {
        /* Lets the field's own range check name it. */
        flags |= JSON_DECODE_INT_AS_REAL;
        json = json_loadb(text, length, JSON_DECODE_ANY | flags, why);
    }
    return json;
}

static struct error *
find_id(void *context, const char *key, const struct json_span *value)
{
    if (!strcmp(key, "id")) {
        *(struct json_span *) context = *value;
    }
    return NULL;
}

/* A client must get back the very id that it sent, and a double would round a
 * long one.  So an id that was parsed as a real is replaced by its own text,
 * in a string whose first byte is NUL.  No string of a client's can pass for
 * one: those that hold a NUL are no ids, and are replaced by false. */
static void
keep_id_exact(const char *text, size_t length, json_t *message)
{
    const json_t *id = json_object_get(message, "id");
    if (json_is_string(id)
        && strlen(json_string_value(id)) < json_string_length(id)) {
        json_object_set_new(message, "id", json_false());
    } else if (json_is_real(id)) {
        struct json_span root, span = {0};
        struct error *error = json_scan_root(text, length, "message", &root);
        error = error ? error : json_walk(&root, find_id, &span);
        error_destroy(error);

        struct buffer digits = {0};
        buffer_add(&digits, "\0", 1);
        buffer_add(&digits, span.start, (size_t) (span.end - span.start));
        json_object_set_new(message, "id",
                            span.start
                                ? json_stringn(digits.data, digits.length)
                                : json_false());
        buffer_free(&digits);
    }
}

/* Parses whatever json_fast_parse() declines. */
static struct error *
parse_fully(const char *text, size_t length, json_t **message)
{
    struct error *error = check_limits(text, length);
    if (error) {
        return error;
    }

    json_error_t why, syntax;
    *message = load(text, length, JSON_REJECT_DUPLICATES, &why);
    if (*message) {
        return NULL;
    }

    *message = load(text, length, JSON_ALLOW_NUL, &syntax);
    if (!*message) {
        return error_new(REASON_PARSE_ERROR, "not JSON at byte %d: %s",
                         syntax.position, syntax.text);
    }
    if (json_error_code(&why) == json_error_duplicate_key) {
        return duplicate_key(text, (size_t) why.position);
    }
    return error_field(
        "params",
        "the string that ends at byte %d holds \\u0000, which no field may",
        why.position);
}

struct error *
jsonrpc_parse(const char *text, size_t length, json_t **message)
{
    /* It takes only numbers that lose no digit. */
    *message = json_fast_parse(text, length, MESSAGE_MAX_DEPTH);
    if (*message) {
        return NULL;
    }

    struct error *error = parse_fully(text, length, message);
    keep_id_exact(text, length, *message);
    return error;
}

static bool
is_id(const json_t *id)
{
    return json_is_string(id) || json_is_number(id) || json_is_null(id);
}

json_t *
jsonrpc_id(const json_t *json)
{
    json_t *id = json_object_get(json, "id");
    return is_id(id) ? id : json_null();
}

static struct error *
params_not_an_object(void)
{
    return error_field("params", "params must be an object of named fields");
}

static struct error *
check_envelope(json_t *json, const struct jsonrpc_request *request)
{
    static const char *const known[] = {"jsonrpc", "id", "method", "params",
                                        NULL};
    const char *version = json_string_value(json_object_get(json, "jsonrpc"));
    const char *fault = NULL;

    if (!json_is_object(json)) {
        fault = "a request must be a JSON object";
    } else if (!version || strcmp(version, "2.0") != 0) {
        fault = "a request needs \"jsonrpc\":\"2.0\"";
    } else if (!request->method) {
        fault = "a request needs a method, as a string";
    } else if (request->id && !is_id(request->id)) {
        fault = "id must be a number, a string or null";
    }
    if (fault) {
        return error_new(REASON_INVALID_REQUEST, "%s", fault);
    }

    /* JSON-RPC allows an object or a list.  A list is a valid request with
     * params that no method takes. */
    const json_t *params = request->params;
    if (params && !json_is_object(params) && !json_is_array(params)
        && !json_is_null(params)) {
        struct error *error = params_not_an_object();
        error->reason = REASON_INVALID_REQUEST;
        return error;
    }

    size_t expected = 2U + !!request->id + !!request->params;
    struct error *error =
        json_object_size(json) == expected ? NULL : params_only(json, known);
    if (error) {
        error->reason = REASON_INVALID_REQUEST;
    }
    return error;
}

struct error *
jsonrpc_decode(json_t *json, struct jsonrpc_request *request)
{
    json_t *params = json_object_get(json, "params");
    *request = (struct jsonrpc_request){
        .id = json_object_get(json, "id"),
        .method = json_string_value(json_object_get(json, "method")),
        .params = params,
    };

    struct error *error = check_envelope(json, request);
    if (error) {
        request->id = jsonrpc_id(json);
        return error;
    }

    /* Client libraries spell "no params" in all of these ways. */
    if (json_is_null(params)
        || (json_is_array(params) && !json_array_size(params))) {
        request->params = NULL;
    } else if (params && !json_is_object(params)) {
        return params_not_an_object();
    }
    return NULL;
}

void
jsonrpc_write_reply(struct json_writer *w, const json_t *id, const char *member)
{
    const char *text = json_string_value(id);
    size_t length = json_string_length(id);

    json_write_object(w, NULL);
    json_write_raw(w, "jsonrpc", "\"2.0\"", 5);
    if (length && !text[0]) { /* See keep_id_exact(). */
        json_write_raw(w, "id", text + 1, length - 1);
    } else if (json_is_real(id)) {
        json_write_real(w, "id", json_real_value(id));
    } else {
        json_write_tree(w, "id", id);
    }
    json_write_key(w, member);
}

void
jsonrpc_write_error(struct json_writer *w, const struct error *error)
{
    const char *key;
    json_t *value;

    json_write_object(w, NULL);
    json_write_integer(w, "code", reason_code(error->reason));
    json_write_string(w, "message", error->message);
    json_write_object(w, "data");
    json_write_string(w, "reason", reason_name(error->reason));
    json_object_foreach (error->data, key, value) {
        json_write_tree(w, key, value);
    }
    json_write_end(w);
    json_write_end(w);
}

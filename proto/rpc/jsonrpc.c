#include "proto/rpc/jsonrpc.h"

#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "proto/json/fast_parse.h"
#include "proto/rpc/method.h"
#include "proto/rpc/params.h"

/* Returns the offset of the quote that closes the string which opens at 'at',
 * or no less than 'length' if there is none. */
static size_t
string_end(const char *text, size_t length, size_t at)
{
    for (at++; at < length && text[at] != '"'; at++) {
        at += text[at] == '\\';
    }
    return at;
}

/* jansson would go 2,048 levels deep, and lets some NUL bytes through. */
static struct error *
screen(const char *text, size_t length)
{
    if (memchr(text, '\0', length)) {
        return error_new(REASON_PARSE_ERROR, "the message holds a NUL byte");
    }

    int depth = 0;
    for (size_t i = 0; i < length; i++) {
        char c = text[i];
        if (c == '"') {
            i = string_end(text, length, i);
        } else if (c == ']' || c == '}') {
            depth--;
        } else if ((c == '[' || c == '{') && ++depth > MESSAGE_MAX_DEPTH) {
            return error_new(REASON_TOO_LARGE,
                             "the message is nested more than %d levels deep",
                             MESSAGE_MAX_DEPTH);
        }
    }
    return NULL;
}

size_t
jsonrpc_element_end(const char *text, size_t length, size_t at)
{
    for (int depth = 0; at < length; at++) {
        char c = text[at];
        if (c == '"') {
            at = string_end(text, length, at);
        } else if (c == '[' || c == '{') {
            depth++;
        } else if (c == ',' ? !depth : (c == ']' || c == '}') && !depth--) {
            break;
        }
    }
    return at;
}

/* Blames the key that ends just before 'end'. */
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

struct error *
jsonrpc_parse(const char *text, size_t length, json_t **message)
{
    *message = json_fast_parse(text, length, MESSAGE_MAX_DEPTH);
    if (*message) {
        return NULL;
    }

    struct error *error = screen(text, length);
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

static bool
is_id(const json_t *id)
{
    return json_is_string(id)
               ? strlen(json_string_value(id)) == json_string_length(id)
               : json_is_number(id) || json_is_null(id);
}

json_t *
jsonrpc_id(const json_t *json)
{
    json_t *id = json_object_get(json, "id");
    return is_id(id) ? id : json_null();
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
        return error_field("params",
                           "params must be an object of named fields");
    }
    return NULL;
}

/* A client must recognise its id, so no digit that matters may be lost. */
static void
format_real_id(double number, struct buffer *out)
{
    char text[32];

    for (int digits = DBL_DIG; digits <= DBL_DECIMAL_DIG; digits++) {
        (void) snprintf(text, sizeof text, "%.*g", digits, number);
        if (strtod(text, NULL) == number) {
            break;
        }
    }
    buffer_puts(out, text);
}

void
jsonrpc_open_reply(struct buffer *out, const json_t *id, const char *member)
{
    double number = json_number_value(id);

    buffer_puts(out, "{\"jsonrpc\":\"2.0\",\"id\":");
    if (json_is_integer(id)) {
        buffer_integer(out, json_integer_value(id));
    } else if (json_is_real(id) && fabs(number) < 9e15
               && number == rint(number)) {
        buffer_integer(out, (int64_t) number);
    } else if (json_is_real(id)) {
        format_real_id(number, out);
    } else {
        buffer_json(out, id);
    }
    buffer_key(out, member);
}

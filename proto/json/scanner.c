#include "proto/json/scanner.h"

#include <ctype.h>
#include <strings.h>

#include "proto/util/text.h"

/* The functions that take 'rest' move its start and line past what they read.
 */

static struct error *
fault(const struct json_span *at, const char *message)
{
    return error_new(REASON_INVALID_PARAMS, "%s:%zu: %s", at->origin, at->line,
                     message);
}

/* Skips white space.  Returns the next byte, or 0 at the end. */
static char
peek(struct json_span *rest)
{
    for (; rest->start < rest->end; rest->start++) {
        char c = *rest->start;
        if (c != ' ' && c != '\n' && c != '\t' && c != '\r') {
            return c;
        }
        if (c == '\n') {
            rest->line++;
        }
    }
    return '\0';
}

static struct error *
unexpected(const struct json_span *rest, const char *wanted)
{
    if (rest->start == rest->end) {
        return error_new(REASON_INVALID_PARAMS,
                         "%s:%zu: expected %s, but the file ends", rest->origin,
                         rest->line, wanted);
    }
    if (*rest->start == '/' || *rest->start == '#') {
        return fault(rest, "JSON has no comments; use a \"comment\" field");
    }

    const char *p = rest->start + 1;
    while (p < rest->end
           && ((*p & 0xc0) == 0x80 || (p < rest->start + 24 && *p != '\n'))) {
        p++;
    }
    return error_new(REASON_INVALID_PARAMS, "%s:%zu: expected %s near '%.*s'",
                     rest->origin, rest->line, wanted, (int) (p - rest->start),
                     rest->start);
}

static struct error *
skip_string(struct json_span *rest)
{
    for (const char *p = rest->start + 1; p < rest->end && *p != '\n'; p++) {
        if (*p == '"') {
            rest->start = p + 1;
            return NULL;
        }
        if (*p == '\\' && p + 1 < rest->end) {
            p++;
        }
    }
    return fault(rest, "a string has no closing quote on its line");
}

static bool
is_word(char c)
{
    return isalnum((unsigned char) c) || c == '-' || c == '+' || c == '.';
}

static struct error *
skip_scalar(struct json_span *rest)
{
    char c = peek(rest);
    if (c == '"') {
        return skip_string(rest);
    }
    if (!is_word(c)) {
        return unexpected(rest, "a value");
    }
    while (rest->start < rest->end && is_word(*rest->start)) {
        rest->start++;
    }
    return NULL;
}

/* Moves to the next value of the list or object that 'close' ends, or past its
 * end.  Sets '*more' to say which, and 'key' to the value's key in an object.
 */
static struct error *
step(struct json_span *rest, char close, bool first, bool *more,
     struct json_span *key)
{
    char c = peek(rest);
    *more = c != close;
    if (!*more) {
        rest->start++;
        return NULL;
    }
    if (!first) {
        if (c != ',') {
            return unexpected(rest, close == '}' ? "',' or '}'" : "',' or ']'");
        }
        struct json_span comma = *rest;
        rest->start++;
        c = peek(rest);
        if (c == close) {
            return fault(&comma, "JSON allows no comma after the last item");
        }
    }
    if (close == ']') {
        return NULL;
    }

    *key = *rest;
    struct error *error =
        c == '"' ? skip_string(rest)
                 : unexpected(rest, "a field name in straight double quotes");
    key->end = rest->start;
    if (!error && peek(rest) != ':') {
        error = unexpected(rest, "':'");
    }
    if (!error) {
        rest->start++;
    }
    return error;
}

/* Checks the next value's structure.  Its scalars are left to jansson. */
static struct error *
take_value(struct json_span *rest, struct json_span *value)
{
    char closers[JSON_SCAN_MAX_DEPTH];
    size_t depth = 0;
    struct error *error = NULL;

    peek(rest);
    *value = *rest;
    do {
        char c = peek(rest);
        bool first = c == '{' || c == '[';
        if (!first) {
            error = skip_scalar(rest);
        } else if (depth == JSON_SCAN_MAX_DEPTH) {
            error = error_new(REASON_TOO_LARGE,
                              "%s:%zu: nested deeper than the limit of %d "
                              "levels",
                              rest->origin, rest->line, JSON_SCAN_MAX_DEPTH);
        } else {
            closers[depth++] = c == '{' ? '}' : ']';
            rest->start++;
        }

        for (bool more = false; !error && depth && !more; first = false) {
            struct json_span key;
            error = step(rest, closers[depth - 1], first, &more, &key);
            if (!more) {
                depth--;
            }
        }
    } while (!error && depth);
    value->end = rest->start;
    return error;
}

struct error *
json_scan_root(const char *text, size_t length, const char *origin,
               struct json_span *root)
{
    struct json_span rest = {origin, text, text + length, 1};
    struct error *error = take_value(&rest, root);
    peek(&rest);
    return error || rest.start == rest.end
               ? error
               : unexpected(&rest, "the end of the file");
}

struct error *
json_scan_first(const char *text, size_t length, const char *origin,
                struct json_span *value, const char **next)
{
    struct json_span rest = {origin, text, text + length, 1};
    struct error *error = take_value(&rest, value);
    peek(&rest);
    *next = rest.start;
    return error;
}

static struct error *
parse_text(const struct json_span *span, const char *text, size_t length,
           json_t **json)
{
    json_error_t details;
    *json = json_loadb(text, length, JSON_DECODE_ANY | JSON_REJECT_DUPLICATES,
                       &details);
    if (*json) {
        return NULL;
    }

    struct json_span at = *span;
    at.line += details.line > 1 ? (size_t) details.line - 1 : 0;
    return fault(&at, json_error_code(&details) == json_error_null_character
                          ? "a string holds a NUL character"
                          : details.text);
}

struct error *
json_scan_parse(const struct json_span *span, json_t **json)
{
    size_t length = (size_t) (span->end - span->start);
    if (length > JSON_SCAN_MAX_PIECE) {
        *json = NULL;
        return error_new(
            REASON_TOO_LARGE,
            "%s:%zu: this item is larger than the limit of %zu MiB",
            span->origin, span->line, JSON_SCAN_MAX_PIECE >> 20);
    }
    return parse_text(span, span->start, length, json);
}

/* Parses 'span' with null in place of NaN and the infinities. */
static struct error *
parse_with_nan(const struct json_span *span, json_t **json)
{
    struct buffer text = {0};
    struct error *error = NULL;
    for (struct json_span rest = *span; !error && rest.start < rest.end;) {
        const char *token = rest.start;
        if (*token == '"' || is_word(*token)) {
            error = skip_scalar(&rest);
        } else {
            rest.start++;
        }

        size_t n = (size_t) (rest.start - token);
        if ((n == 3 && !memcmp(token, "NaN", n))
            || (n >= 8 && !memcmp(rest.start - 8, "Infinity", 8))) {
            buffer_puts(&text, "null");
        } else {
            buffer_add(&text, token, n);
        }
    }
    if (!error) {
        error = parse_text(span, text.data, text.length, json);
    }
    buffer_free(&text);
    return error;
}

struct error *
json_walk(const struct json_span *span, json_visitor *visit, void *context)
{
    struct json_span rest = *span;
    char close = *rest.start++ == '{' ? '}' : ']';

    for (bool first = true;; first = false) {
        struct json_span key = {0};
        struct json_span value;
        json_t *name = NULL;
        bool more;

        struct error *error = step(&rest, close, first, &more, &key);
        if (error || !more) {
            return error;
        }
        error = take_value(&rest, &value);
        if (!error && key.start) {
            error = json_scan_parse(&key, &name);
        }
        if (!error) {
            error = visit(context, json_string_value(name), &value);
        }
        json_decref(name);
        if (error) {
            return error;
        }
    }
}

size_t
json_key_index(const char *const *keys, const char *key)
{
    size_t length = text_trim(&key, strlen(key));
    size_t i = 0;
    while (keys[i]
           && (strncasecmp(keys[i], key, length) != 0 || keys[i][length])) {
        i++;
    }
    return i;
}

struct error *
json_key_unknown(const char *const *keys, const char *key)
{
    struct buffer known = {0};
    for (size_t i = 0; keys[i]; i++) {
        buffer_printf(&known, "%s%s", i ? ", " : "", keys[i]);
    }
    struct error *error =
        error_field(key, "unknown field \"%s\"; the fields are %s",
                    TEXT_BRIEF(key), known.data);
    buffer_free(&known);
    return error;
}

struct members {
    const char *const *keys;
    bool strict;
    struct json_span *values;
};

static struct error *
visit_member(void *context, const char *key, const struct json_span *value)
{
    const struct members *members = context;
    size_t i = json_key_index(members->keys, key);
    struct error *error = NULL;

    if (!members->keys[i]) {
        error = members->strict ? json_key_unknown(members->keys, key) : NULL;
    } else if (members->values[i].start) {
        error = error_field(key, "duplicate field \"%s\"", members->keys[i]);
    } else if (value->end - value->start != 4
               || memcmp(value->start, "null", 4) != 0) {
        members->values[i] = *value;
    }
    return error_wrap(error, "%s:%zu", value->origin, value->line);
}

struct error *
json_scan_members(const struct json_span *object, const char *const *keys,
                  bool strict, struct json_span *values)
{
    for (size_t i = 0; keys[i]; i++) {
        values[i] = (struct json_span){.origin = object->origin};
    }
    if (*object->start != '{') {
        return unexpected(object, "an object, in braces,");
    }
    return json_walk(object, visit_member,
                     &(struct members){keys, strict, values});
}

struct error *
json_scan_locate(const struct json_span *span, struct error *error)
{
    if (!error) {
        return NULL;
    }

    const char *keys[] = {
        json_string_value(json_object_get(error->data, "field")), NULL};
    struct json_span member = {0};
    error_destroy(json_scan_members(span, keys, false, &member));
    json_object_del(error->data, "field");
    return error_wrap(error, "%s:%zu", span->origin,
                      member.start ? member.line : span->line);
}

struct objects {
    const char *name;
    bool nan;
    json_object_visitor *visit;
    void *context;
};

static struct error *
visit_object(void *context, const char *key UNUSED,
             const struct json_span *item)
{
    const struct objects *objects = context;
    if (*item->start != '{') {
        return json_scan_locate(
            item, error_new(REASON_INVALID_PARAMS,
                            "each item of \"%s\" must be an object, in braces",
                            objects->name));
    }

    json_t *json;
    struct error *error = json_scan_parse(item, &json);
    if (error && error->reason != REASON_TOO_LARGE && objects->nan) {
        error_destroy(error);
        error = parse_with_nan(item, &json);
    }
    if (!error) {
        error = objects->visit(objects->context, json, item);
    }
    json_decref(json);
    return error;
}

static struct error *
count_item(void *context, const char *key UNUSED, const struct json_span *item)
{
    size_t *left = context;
    return (*left)-- ? NULL
                     : error_new(REASON_TOO_LARGE, "%s:%zu", item->origin,
                                 item->line);
}

struct error *
json_scan_limit(const struct json_span *list, const char *name, size_t limit)
{
    /* An item takes at least two bytes. */
    size_t left = limit;
    bool suspect = list->start && *list->start == '['
                   && (size_t) (list->end - list->start) > 2 * limit;
    struct error *place = suspect ? json_walk(list, count_item, &left) : NULL;
    struct error *error =
        place ? error_new(REASON_TOO_LARGE, "%s: more %s than the limit of %zu",
                          place->message, name, limit)
              : NULL;
    error_destroy(place);
    return error;
}

struct error *
json_scan_objects(const struct json_span *list, const char *name, bool nan,
                  json_object_visitor *visit, void *context)
{
    if (*list->start != '[') {
        return json_scan_locate(list, error_new(REASON_INVALID_PARAMS,
                                                "\"%s\" must be a list", name));
    }
    return json_walk(list, visit_object,
                     &(struct objects){name, nan, visit, context});
}

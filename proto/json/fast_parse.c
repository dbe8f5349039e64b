#include "proto/json/fast_parse.h"

#include "proto/util/utf8.h"

/* With at most 15 digits about a point, both sides of the division that makes a
 * real are exact, so it rounds as strtod() does. */
#define NUMBER_MAX_BYTES 16

struct cursor {
    const char *at, *end;
};

static json_t *parse_value(struct cursor *, unsigned depth);

static void
skip_space(struct cursor *c)
{
    while (c->at < c->end
           && (*c->at == ' ' || *c->at == '\n' || *c->at == '\r'
               || *c->at == '\t')) {
        c->at++;
    }
}

/* Passes any space, and then 'token' if that is next. */
static inline bool
take(struct cursor *c, const char *token)
{
    size_t length = strlen(token);
    skip_space(c);
    if ((size_t) (c->end - c->at) < length
        || memcmp(c->at, token, length) != 0) {
        return false;
    }
    c->at += length;
    return true;
}

/* Returns the contents of the string that is next, or NULL. */
static const char *
take_string(struct cursor *c, size_t *length)
{
    if (!take(c, "\"")) {
        return NULL;
    }

    const char *start = c->at;
    for (const char *p = start; p < c->end; p++) {
        if (*p == '"') {
            *length = (size_t) (p - start);
            c->at = p + 1;
            return start;
        }
        if (!utf8_is_printable_ascii(*p) || *p == '\\') {
            break;
        }
    }
    return NULL;
}

/* Adds the digits that are next to '*value'.  Returns 10 to their number. */
static json_int_t
take_digits(struct cursor *c, const char *stop, json_int_t *value)
{
    json_int_t scale = 1;
    for (; c->at < stop && *c->at >= '0' && *c->at <= '9'; scale *= 10) {
        *value = *value * 10 + (*c->at++ - '0');
    }
    return scale;
}

/* An exponent or further digits are left for the caller to stumble on. */
static json_t *
parse_number(struct cursor *c)
{
    int sign = take(c, "-") ? -1 : 1;
    const char *start = c->at;
    const char *stop =
        c->end - start > NUMBER_MAX_BYTES ? start + NUMBER_MAX_BYTES : c->end;
    json_int_t value = 0;
    json_int_t scale = take_digits(c, stop, &value);
    if (scale == 1 || (scale > 10 && *start == '0')) {
        return NULL;
    }
    if (c->at == stop || *c->at != '.') {
        return json_integer(sign * value);
    }

    c->at++;
    scale = take_digits(c, stop, &value);
    return scale > 1 ? json_real(sign * ((double) value / (double) scale))
                     : NULL;
}

static bool
add_member(struct cursor *c, json_t *object, unsigned depth)
{
    size_t before = json_object_size(object);
    size_t length;
    const char *key = take_string(c, &length);
    return key && take(c, ":")
           && !json_object_setn_new_nocheck(object, key, length,
                                            parse_value(c, depth))
           && json_object_size(object) > before;
}

/* Fills 'json', a new object or array, whose opening bracket has been read. */
static json_t *
parse_contents(struct cursor *c, json_t *json, unsigned depth)
{
    bool is_object = json_is_object(json);
    if (is_object ? take(c, "}") : take(c, "]")) {
        return json;
    }

    while (is_object ? add_member(c, json, depth)
                     : !json_array_append_new(json, parse_value(c, depth))) {
        if (is_object ? take(c, "}") : take(c, "]")) {
            return json;
        }
        if (!take(c, ",")) {
            break;
        }
    }
    json_decref(json);
    return NULL;
}

static json_t *
parse_value(struct cursor *c, unsigned depth)
{
    skip_space(c);
    switch (c->at < c->end ? *c->at : '\0') {
    case '{':
    case '[':
        return depth ? parse_contents(
                   c, *c->at++ == '{' ? json_object() : json_array(), depth - 1)
                     : NULL;
    case '"': {
        size_t length;
        const char *string = take_string(c, &length);
        return string ? json_stringn_nocheck(string, length) : NULL;
    }
    case 't':
        return take(c, "true") ? json_true() : NULL;
    case 'f':
        return take(c, "false") ? json_false() : NULL;
    case 'n':
        return take(c, "null") ? json_null() : NULL;
    default:
        return parse_number(c);
    }
}

json_t *
json_fast_parse(const char *text, size_t length, unsigned max_depth)
{
    struct cursor c = {text, text + length};
    json_t *json = parse_value(&c, max_depth);
    skip_space(&c);
    if (c.at < c.end) {
        json_decref(json);
        return NULL;
    }
    return json;
}

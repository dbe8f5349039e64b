#include "proto/rpc/request_flags.h"

#include <assert.h>
#include <stdio.h>
#include <stdlib.h>

#include "proto/rpc/labels.h"
#include "proto/util/xalloc.h"

static struct request_flag
make_flag(const struct request_field *field, const char *member)
{
    static const char *const arguments[] = {
        [FIELD_BOOLEAN] = NULL,       [FIELD_INTEGER] = "N",
        [FIELD_NUMBER] = "X",         [FIELD_STRING] = "NAME",
        [FIELD_STRINGS] = "LIST",     [FIELD_COLOURS] = "LIST",
        [FIELD_BANDS] = "LIST",       [FIELD_AVOID] = "LIST",
        [FIELD_MODES] = "LIST",       [FIELD_PATHS] = "JSON",
        [FIELD_LABELS] = "KEY=VALUE",
    };
    struct request_flag flag = {
        .argument = arguments[field->type], .member = member, .field = field};

    snprintf(flag.name, sizeof flag.name, "%s%s%s", field->name,
             member ? "-" : "", member ? member : "");
    for (char *p = flag.name; (p = strchr(p, '_'));) {
        *p = '-';
    }
    return flag;
}

size_t
request_flags_list(struct request_flag flags[REQUEST_FLAGS_MAX])
{
    size_t n = 0;
    for (size_t i = 0; i < n_request_fields; i++) {
        const struct request_field *field = &request_fields[i];
        assert(n + 3 <= REQUEST_FLAGS_MAX);
        if (field->type == FIELD_AVOID) {
            flags[n++] = make_flag(field, "nodes");
            flags[n++] = make_flag(field, "links");
            flags[n++] = make_flag(field, "srlgs");
        } else if (strcmp(field->name, "source") != 0
                   && strcmp(field->name, "target") != 0) {
            flags[n++] = make_flag(field, NULL);
        }
    }
    return n;
}

/* Returns the items of 'text' as a JSON list, or NULL if one is malformed. */
static json_t *
split_list(const char *text, enum field_type type)
{
    if (text[0] == '[') {
        return json_loads(text, 0, NULL);
    }

    json_t *list = xcheck(json_array());
    for (const char *end = text; *end; text = end + 1) {
        text += strspn(text, " ");
        end = strchrnul(text, ',');
        while (type == FIELD_MODES && *end && end[1] == ' ') {
            end = strchrnul(end + 1, ',');
        }
        size_t n = (size_t) (end - text);
        json_t *item = type == FIELD_COLOURS && strspn(text, "0123456789") == n
                           ? json_loadb(text, n, JSON_DECODE_ANY, NULL)
                           : json_stringn(text, n);
        if (json_array_append_new(list, item)) {
            json_decref(list);
            return NULL;
        }
    }
    return list;
}

/* Returns FROM-TO,FROM-TO... as a JSON list of pairs, or NULL. */
static json_t *
split_bands(const char *text)
{
    json_t *list = split_list(text, false);
    for (size_t i = 0; text[0] != '[' && i < json_array_size(list); i++) {
        const char *from = json_string_value(json_array_get(list, i));
        const char *dash = strchr(from, '-');
        json_t *pair = NULL;
        if (dash) {
            pair = json_pack(
                "[oo]",
                json_loadb(from, (size_t) (dash - from), JSON_DECODE_ANY, NULL),
                json_loads(dash + 1, JSON_DECODE_ANY, NULL));
        }
        if (json_array_set_new(list, i, pair) != 0) {
            json_decref(list);
            return NULL;
        }
    }
    return list;
}

/* Returns the value that 'text' spells, or NULL, and what it should be. */
static json_t *
parse_value(enum field_type type, const char *text, const char **wanted)
{
    json_t *value = NULL;
    bool good = true;

    switch (type) {
    case FIELD_BOOLEAN:
        *wanted = "true or false";
        value = text ? json_loads(text, JSON_DECODE_ANY, NULL) : json_true();
        good = json_is_boolean(value);
        break;
    case FIELD_INTEGER:
    case FIELD_NUMBER:
        *wanted = type == FIELD_INTEGER ? "a whole number" : "a number";
        value = json_loads(text, JSON_DECODE_ANY, NULL);
        good = type == FIELD_INTEGER ? json_is_integer(value)
                                     : json_is_number(value);
        break;
    case FIELD_STRING:
        *wanted = "UTF-8 text";
        value = json_string(text);
        break;
    case FIELD_BANDS:
        *wanted = "bands such as 191.3-192,194-196";
        value = split_bands(text);
        break;
    case FIELD_LABELS:
        *wanted = "KEY=VALUE pairs with commas, or a JSON object";
        value = labels_from_text(text);
        break;
    case FIELD_STRINGS:
    case FIELD_MODES:
    case FIELD_COLOURS:
    case FIELD_PATHS:
    case FIELD_AVOID:
        *wanted = "a list with commas, or a JSON list";
        value = split_list(text, type);
        break;
    }

    if (!good) {
        json_decref(value);
        return NULL;
    }
    return value;
}

struct error *
request_flag_apply(const struct request_flag *flag, const char *text,
                   json_t *params)
{
    const char *key = flag->field->name;
    const char *wanted = "";
    json_t *value = parse_value(flag->field->type, text, &wanted);
    if (!value) {
        return error_field(key, "--%s takes %s, not \"%s\"", flag->name, wanted,
                           text);
    }

    if (flag->member) {
        if (!json_is_object(json_object_get(params, key))) {
            json_object_set_new(params, key, json_object());
        }
        params = json_object_get(params, key);
        key = flag->member;
    }

    /* A list or an object adds to what an earlier flag gave. */
    json_t *earlier = json_object_get(params, key);
    if (json_array_extend(earlier, value) != 0
        && json_object_update(earlier, value) != 0) {
        json_object_set(params, key, value);
    }
    json_decref(value);
    return NULL;
}

bool
request_flag_split_a_name(const struct request_flag *flag, const char *text,
                          const struct error *error)
{
    enum field_type type = flag->field->type;
    if ((type != FIELD_STRINGS && type != FIELD_AVOID) || text[0] == '['
        || !strchr(text, ',')) {
        return false;
    }

    /* Lists are mostly typed without spaces, and names with them. */
    const char *suggestion = strstr(error->message, "did you mean");
    if (!strstr(text, ", ") && !(suggestion && strchr(suggestion, ','))) {
        return false;
    }

    json_t *items = split_list(text, type);
    bool blamed = false;
    for (size_t i = 0; i < json_array_size(items) && !blamed; i++) {
        char *quoted =
            xasprintf("\"%s\"", json_string_value(json_array_get(items, i)));
        blamed = strstr(error->message, quoted) != NULL;
        free(quoted);
    }
    json_decref(items);
    return blamed;
}

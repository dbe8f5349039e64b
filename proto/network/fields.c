#include "proto/network/fields.h"

#include <math.h>
#include <stdlib.h>

#include "proto/json/scanner.h"
#include "proto/json/writer.h"
#include "proto/util/text.h"
#include "proto/util/utf8.h"
#include "proto/util/xalloc.h"

struct error *
fields_get(json_t *object, const char *const *keys, json_t **values)
{
    const char *key;
    json_t *value;
    json_object_foreach (object, key, value) {
        size_t i = json_key_index(keys, key);
        if (!keys[i]) {
            return json_key_unknown(keys, key);
        }
        if (values[i]) {
            return error_field(key, "duplicate field \"%s\"", keys[i]);
        }
        values[i] = json_is_null(value) ? NULL : value;
    }
    return NULL;
}

struct error *
field_locate(const char *field, struct error *error)
{
    return error ? error_with(error_wrap(error, "\"%s\"", field), "field",
                              json_string(field))
                 : NULL;
}

struct error *
field_wrong(const char *field, const json_t *value, const char *wanted)
{
    if (!value) {
        return error_field(field, "\"%s\" is missing", field);
    }

    struct buffer text = {0};
    json_add_tree(&text, value);
    struct error *error = error_field(field, "\"%s\" must be %s, not %s", field,
                                      wanted, TEXT_BRIEF(text.data));
    buffer_free(&text);
    return error;
}

struct error *
field_number(const char *field, const json_t *value, double least, double most,
             double scale, int64_t *result)
{
    double number = json_number_value(value);
    if (!value) {
        return NULL;
    }
    if (json_is_number(value) && number >= least && number <= most
        && (scale > 1 || number == floor(number))) {
        *result = llround(number * scale);
        return NULL;
    }

    char *wanted = xasprintf("a %snumber from %.10g to %.10g",
                             scale > 1 ? "" : "whole ", least, most);
    struct error *error = field_wrong(field, value, wanted);
    free(wanted);
    return error;
}

struct error *
field_check_string(const char *field, const json_t *value)
{
    return json_is_string(value) ? NULL : field_wrong(field, value, "a string");
}

struct error *
field_check_strings(const char *field, const json_t *list)
{
    bool good = !list || json_is_array(list);
    for (size_t i = 0; good && i < json_array_size(list); i++) {
        good = json_is_string(json_array_get(list, i));
    }
    return good ? NULL : field_wrong(field, list, "a list of strings");
}

struct error *
field_clean_name(const char *name, size_t limit, char *clean)
{
    size_t length = text_trim(&name, strlen(name));
    *clean = '\0';
    if (!length) {
        return error_new(REASON_INVALID_PARAMS, "a name may not be empty");
    }
    if (length > limit) {
        return error_new(
            REASON_INVALID_PARAMS,
            "the name \"%s\" is longer than the limit of %zu bytes",
            TEXT_BRIEF(name), limit);
    }
    *(char *) mempcpy(clean, name, length) = '\0';
    utf8_compose_latin(clean);
    return utf8_is_plain(clean)
               ? NULL
               : error_new(REASON_INVALID_PARAMS,
                           "the name \"%s\" holds a control character",
                           TEXT_BRIEF(clean));
}

#include "proto/rpc/params.h"

#include <inttypes.h>
#include <math.h>

#include "proto/util/utf8.h"

struct error *
param_unknown(const char *field)
{
    return error_field(field, "unknown field \"%.128s\"", field);
}

struct error *
params_only(json_t *params, const char *const *known)
{
    const char *key;
    json_t *value;
    json_object_foreach (params, key, value) {
        const char *const *name = known;
        while (*name && strcmp(*name, key) != 0) {
            name++;
        }
        if (!*name) {
            return param_unknown(key);
        }
    }
    return NULL;
}

struct error *
param_required(const char *field, const json_t *value)
{
    return value ? NULL : error_field(field, "%s is required", field);
}

struct error *
param_boolean(const char *field, const json_t *value, bool *result)
{
    if (json_is_boolean(value)) {
        *result = json_is_true(value);
    } else if (value) {
        return error_field(field, "%s must be true or false", field);
    }
    return NULL;
}

struct error *
param_integer(const char *field, const json_t *value, int64_t min, int64_t max,
              int64_t *result)
{
    if (!value) {
        return NULL;
    }

    /* JSON has one kind of number, so 4.0 is whole too. */
    double real = json_real_value(value);
    bool whole = json_is_real(value) && fabs(real) < 9e15 && real == rint(real);
    int64_t n = whole ? (int64_t) real : json_integer_value(value);
    if (!(whole || json_is_integer(value)) || n < min || n > max) {
        return error_field(
            field, "%s must be a whole number from %" PRId64 " to %" PRId64,
            field, min, max);
    }
    *result = n;
    return NULL;
}

struct error *
param_thousandths(const char *field, const json_t *value, int64_t max,
                  int64_t *result)
{
    if (!value) {
        return NULL;
    }

    double number = json_number_value(value);
    if (number < 0.001 || number > (double) max) {
        return error_field(field, "%s must be a number from 0.001 to %" PRId64,
                           field, max);
    }
    *result = llround(number * 1000);
    return NULL;
}

struct error *
param_string(const char *field, const json_t *value, const char **result)
{
    if (json_is_string(value)) {
        *result = json_string_value(value);
    } else if (value) {
        return error_field(field, "%s must be a string", field);
    }
    return NULL;
}

struct error *
param_name(const char *field, const json_t *value, const char **result)
{
    size_t length = json_string_length(value);
    if (json_is_string(value)
        && (!length || length > NAME_MAX_BYTES
            || !utf8_is_plain(json_string_value(value)))) {
        return error_field(field,
                           "%s must be 1 to %d bytes of UTF-8 with no control "
                           "characters",
                           field, NAME_MAX_BYTES);
    }
    return param_string(field, value, result);
}

struct error *
param_choice(const char *field, const json_t *value, const char *const *words,
             size_t n, unsigned *result)
{
    if (!value) {
        return NULL;
    }
    for (unsigned i = 0; i < n && json_is_string(value); i++) {
        if (!strcmp(words[i], json_string_value(value))) {
            *result = i;
            return NULL;
        }
    }

    struct buffer list = {0};
    for (size_t i = 0; i < n; i++) {
        buffer_printf(&list, "%s\"%s\"", i ? ", " : "", words[i]);
    }
    struct error *error =
        error_field(field, "%s must be one of %s", field, list.data);
    buffer_free(&list);
    return error;
}

struct error *
param_strings(const char *field, const json_t *value)
{
    bool good = !value || json_is_array(value);
    for (size_t i = 0; good && i < json_array_size(value); i++) {
        good = json_is_string(json_array_get(value, i));
    }
    return good ? NULL
                : error_field(field, "%s must be a list of strings", field);
}

struct error *
param_set_field(const char *field, struct error *error)
{
    return error ? error_with(error_wrap(error, "%s", field), "field",
                              json_string(field))
                 : NULL;
}

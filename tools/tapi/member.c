#include "tools/tapi/member.h"

#include <math.h>
#include <stdlib.h>

#include "proto/util/xalloc.h"

void
member_refuse(struct error **error, const char *format, ...)
{
    if (!*error) {
        va_list args;
        va_start(args, format);
        char *message = xvasprintf(format, args);
        va_end(args);
        *error = error_new(REASON_INVALID_PARAMS, "%s", message);
        free(message);
    }
}

static bool
is_unset(const json_t *value)
{
    switch (json_typeof(value)) {
    case JSON_NULL:
        return true;
    case JSON_OBJECT:
        return json_object_size(value) == 0;
    case JSON_ARRAY:
        return json_array_size(value) == 0;
    case JSON_STRING:
        return json_string_length(value) == 0
               || strcmp(json_string_value(value), "NONE") == 0;
    default:
        return false;
    }
}

const json_t *
member_any(const json_t *object, const char *name)
{
    const char *key;
    json_t *value;
    json_object_foreach ((json_t *) object, key, value) {
        const char *colon = strncmp(key, "tapi-", 5) ? NULL : strchr(key, ':');
        if (strcmp(colon ? colon + 1 : key, name) == 0 && !is_unset(value)) {
            return value;
        }
    }
    return NULL;
}

static const json_t *
member_of_type(const json_t *object, const char *name, json_type type,
               const char *described, struct error **error)
{
    const json_t *value = member_any(object, name);
    if (value && json_typeof(value) != type) {
        member_refuse(error, "%s must be %s", name, described);
        return NULL;
    }
    return value;
}

const json_t *
member_object(const json_t *object, const char *name, struct error **error)
{
    return member_of_type(object, name, JSON_OBJECT, "an object", error);
}

const json_t *
member_list(const json_t *object, const char *name, struct error **error)
{
    return member_of_type(object, name, JSON_ARRAY, "a list", error);
}

const char *
member_text(const json_t *object, const char *name, struct error **error)
{
    return json_string_value(
        member_of_type(object, name, JSON_STRING, "a string", error));
}

bool
member_number(const json_t *object, const char *name, double *number,
              struct error **error)
{
    const json_t *value = member_any(object, name);
    if (!value) {
        return false;
    }

    const char *text = json_string_value(value);
    bool valid = json_is_number(value);
    *number = json_number_value(value);
    if (text && !text[strspn(text, "0123456789.")]) {
        char *end;
        *number = strtod(text, &end);
        valid = !*end;
    }
    if (!valid || !isfinite(*number) || *number < 0) {
        member_refuse(error, "%s must be a number that is not negative", name);
        return false;
    }
    return true;
}

#include "proto/network/schema.h"

#include <assert.h>
#include <stdlib.h>

#include "proto/json/scanner.h"
#include "proto/network/fields.h"
#include "proto/network/limits.h"
#include "proto/util/text.h"
#include "proto/util/xalloc.h"
#include "solver/signal/optics.h"

#define MAX_COEFFICIENT 1000
#define MAX_PENALTY_DB 100

void *
schema_alloc(struct arena *arena, size_t size)
{
    return memset(xcheck(arena_alloc(arena, size ? size : 1)), 0, size);
}

const struct schema_field *
schema_find(const struct schema_field *field, const char *name)
{
    while (strcmp(field->name, name) != 0) {
        field++;
        assert(field->name);
    }
    return field;
}

void
schema_init(const struct schema_field *field, void *base)
{
    for (; field->name; field++) {
        void *at = (char *) base + field->offset;
        switch (field->type) {
        case SCHEMA_NUMBER:
            *(double *) at = field->usual;
            break;
        case SCHEMA_BOOLEAN:
            *(bool *) at = false;
            break;
        case SCHEMA_CHOICE:
            *(unsigned *) at = 0;
            break;
        case SCHEMA_NAME:
            *(const char **) at = NULL;
            break;
        case SCHEMA_NAMES:
            *(struct name_list *) at = (struct name_list){0};
            break;
        case SCHEMA_BAND:
            *(struct band *) at = (struct band){field->usual, field->usual_end};
            break;
        case SCHEMA_CUBIC:
            for (size_t i = 0; i < N_COEFFICIENTS; i++) {
                ((double *) at)[i] = NAN;
            }
            break;
        case SCHEMA_CURVE:
            *(struct penalty_curve *) at = (struct penalty_curve){0};
            break;
        case SCHEMA_OBJECT:
            schema_init(field->fields, at);
            break;
        case SCHEMA_OTHER:
            break;
        }
    }
}

/* The error's message is to follow the field's name. */
static struct error *PRINTF_FORMAT(2, 3)
    must_be(const json_t *value, const char *format, ...)
{
    struct buffer text = {0};
    va_list arguments;
    va_start(arguments, format);
    char *wanted = xvasprintf(format, arguments);
    va_end(arguments);

    json_add_tree(&text, value);
    struct error *error = error_new(REASON_INVALID_PARAMS, "must be %s, not %s",
                                    wanted, TEXT_BRIEF(text.data));
    buffer_free(&text);
    free(wanted);
    return error;
}

static bool
get_number(const json_t *value, double least, double most, double *number)
{
    /* Adding 0 turns -0 into 0. */
    *number = json_number_value(value) + 0.0;
    return json_is_number(value) && *number >= least && *number <= most;
}

static struct error *
read_choice(const struct schema_field *field, const json_t *value,
            unsigned *choice)
{
    const char *text = json_string_value(value);
    *choice = (unsigned) json_key_index(field->choices, text ? text : "");
    if (field->choices[*choice]) {
        return NULL;
    }

    struct buffer list = {0};
    for (size_t i = 0; field->choices[i]; i++) {
        const char *joint = field->choices[i + 1] ? ", " : " or ";
        buffer_printf(&list, "%s\"%s\"", i ? joint : "", field->choices[i]);
    }
    struct error *error = must_be(value, "%s", list.data);
    buffer_free(&list);
    return error;
}

static struct error *
read_name(const json_t *value, const char **name, struct arena *arena)
{
    char clean[NETWORK_MAX_NAME + 1];
    if (!json_is_string(value)) {
        return must_be(value, "a string");
    }
    struct error *error =
        field_clean_name(json_string_value(value), NETWORK_MAX_NAME, clean);
    if (!error) {
        size_t size = strlen(clean) + 1;
        *name = memcpy(schema_alloc(arena, size), clean, size);
    }
    return error_wrap(error, "is no valid name");
}

static struct error *
read_names(const json_t *value, struct name_list *list, struct arena *arena)
{
    size_t n = json_array_size(value);
    if (!json_is_array(value) || n > SCHEMA_MAX_NAMES) {
        return must_be(value, "a list of at most %d names", SCHEMA_MAX_NAMES);
    }

    struct error *error = NULL;
    list->names = schema_alloc(arena, n * sizeof *list->names);
    list->n = (unsigned) n;
    for (size_t i = 0; !error && i < n; i++) {
        error = read_name(json_array_get(value, i), &list->names[i], arena);
    }
    return error;
}

static struct error *
read_band(const struct schema_field *field, const json_t *value,
          struct band *band)
{
    if (json_array_size(value) == 2
        && get_number(json_array_get(value, 0), field->least, field->most,
                      &band->from_thz)
        && get_number(json_array_get(value, 1), band->from_thz + 0.001,
                      field->most, &band->to_thz)) {
        return NULL;
    }
    return must_be(value, "two rising frequencies from %g to %g THz",
                   field->least, field->most);
}

static struct error *
read_cubic(const json_t *value, double *coefficients)
{
    bool good = json_array_size(value) == N_COEFFICIENTS;
    for (size_t i = 0; good && i < N_COEFFICIENTS; i++) {
        good = get_number(json_array_get(value, i), -MAX_COEFFICIENT,
                          MAX_COEFFICIENT, &coefficients[i]);
    }
    return good ? NULL
                : must_be(value, "a list of %d numbers from -%d to %d",
                          N_COEFFICIENTS, MAX_COEFFICIENT, MAX_COEFFICIENT);
}

static int
compare_points(const void *a_, const void *b_)
{
    const struct penalty_point *a = a_, *b = b_;
    if (a->at != b->at) {
        return a->at < b->at ? -1 : 1;
    }
    return (a->db < b->db) - (a->db > b->db);
}

static struct error *
read_curve(const struct schema_field *field, const json_t *value,
           struct penalty_curve *curve, struct arena *arena)
{
    size_t n = json_array_size(value);
    if (!json_is_array(value) || n > SCHEMA_MAX_POINTS) {
        return must_be(value, "a list of at most %d points", SCHEMA_MAX_POINTS);
    }

    struct penalty_point *points = schema_alloc(arena, n * sizeof *points);
    for (size_t i = 0; i < n; i++) {
        const json_t *point = json_array_get(value, i);
        if (json_array_size(point) != 2
            || !get_number(json_array_get(point, 0), field->least, field->most,
                           &points[i].at)
            || !get_number(json_array_get(point, 1), 0, MAX_PENALTY_DB,
                           &points[i].db)) {
            return must_be(point,
                           "made of pairs: a value from %.10g to %.10g, and "
                           "its penalty from 0 to %d dB",
                           field->least, field->most, MAX_PENALTY_DB);
        }
    }

    /* Of two penalties for one value, the greater stays. */
    qsort(points, n, sizeof *points, compare_points);
    *curve = (struct penalty_curve){points, 0};
    for (size_t i = 0; i < n; i++) {
        if (!i || points[i].at != points[curve->n_points - 1].at) {
            points[curve->n_points++] = points[i];
        }
    }
    return NULL;
}

/* Reads any value but an object. */
static struct error *
read_value(const struct schema_field *field, json_t *value, void *at,
           struct arena *arena)
{
    switch (field->type) {
    case SCHEMA_NUMBER:
        return get_number(value, field->least, field->most, at)
                   ? NULL
                   : must_be(value, "a number from %.10g to %.10g",
                             field->least, field->most);
    case SCHEMA_BOOLEAN:
        *(bool *) at = json_is_true(value);
        return json_is_boolean(value) ? NULL : must_be(value, "true or false");
    case SCHEMA_CHOICE:
        return read_choice(field, value, at);
    case SCHEMA_NAME:
        return read_name(value, at, arena);
    case SCHEMA_NAMES:
        return read_names(value, at, arena);
    case SCHEMA_BAND:
        return read_band(field, value, at);
    case SCHEMA_CUBIC:
        return read_cubic(value, at);
    case SCHEMA_CURVE:
        return read_curve(field, value, at, arena);
    default:
        return NULL;
    }
}

struct error *
schema_set(const struct schema_field *fields, const char *name, json_t *value,
           void *base, struct arena *arena)
{
    const struct schema_field *field = schema_find(fields, name);
    return read_value(field, value, (char *) base + field->offset, arena);
}

static struct error *
read_field(const struct schema_field *field, json_t *value, void *base,
           struct arena *arena)
{
    void *at = (char *) base + field->offset;
    if (!value) {
        return field->required ? field_wrong(field->name, NULL, NULL) : NULL;
    }
    if (field->type == SCHEMA_OBJECT) {
        return json_is_object(value)
                   ? field_locate(field->name,
                                  schema_read(field->fields, value, at, arena))
                   : field_wrong(field->name, value, "an object");
    }

    struct error *cause = read_value(field, value, at, arena);
    struct error *error = cause ? error_field(field->name, "\"%s\" %s",
                                              field->name, cause->message)
                                : NULL;
    error_destroy(cause);
    return error;
}

struct error *
schema_read(const struct schema_field *fields, json_t *object, void *base,
            struct arena *arena)
{
    const char *keys[SCHEMA_MAX_FIELDS + 2] = {0};
    json_t *values[SCHEMA_MAX_FIELDS + 2] = {0};
    size_t n = 0;

    for (; fields[n].name; n++) {
        assert(n < SCHEMA_MAX_FIELDS);
        keys[n] = fields[n].name;
    }
    keys[n] = "comment";

    struct error *error = fields_get(object, keys, values);
    for (size_t i = 0; !error && i < n; i++) {
        error = read_field(&fields[i], values[i], base, arena);
    }
    return error;
}

static bool
is_number(double value, double usual)
{
    return isnan(value) || value == usual;
}

static bool is_default(const struct schema_field *, const void *base);

static bool
all_default(const struct schema_field *field, const void *base)
{
    while (field->name && is_default(field, base)) {
        field++;
    }
    return !field->name;
}

/* Whether the field can be left out. */
static bool
is_default(const struct schema_field *field, const void *base)
{
    const void *at = (const char *) base + field->offset;
    const struct band *band = at;
    if (field->always_written) {
        return false;
    }

    switch (field->type) {
    case SCHEMA_NUMBER:
        return is_number(*(const double *) at, field->usual);
    case SCHEMA_BOOLEAN:
        return !*(const bool *) at;
    case SCHEMA_CHOICE:
        return !*(const unsigned *) at;
    case SCHEMA_NAME:
        return !*(const char *const *) at;
    case SCHEMA_NAMES:
        return !((const struct name_list *) at)->names;
    case SCHEMA_BAND:
        return is_number(band->from_thz, field->usual)
               && is_number(band->to_thz, field->usual_end);
    case SCHEMA_CUBIC:
        return isnan(*(const double *) at);
    case SCHEMA_CURVE:
        return !((const struct penalty_curve *) at)->n_points;
    case SCHEMA_OBJECT:
        return all_default(field->fields, at);
    default:
        return true;
    }
}

static void
write_pair(struct json_writer *w, const char *key, double first, double second)
{
    json_write_array(w, key);
    json_write_real(w, NULL, first);
    json_write_real(w, NULL, second);
    json_write_end(w);
}

static void
write_list(const struct schema_field *field, const void *at,
           struct json_writer *w)
{
    const struct name_list *list = at;
    const struct penalty_curve *curve = at;

    json_write_array(w, field->name);
    for (size_t i = 0; field->type == SCHEMA_NAMES && i < list->n; i++) {
        json_write_string(w, NULL, list->names[i]);
    }
    for (size_t i = 0; field->type == SCHEMA_CUBIC && i < N_COEFFICIENTS; i++) {
        json_write_real(w, NULL, ((const double *) at)[i]);
    }
    for (size_t i = 0; field->type == SCHEMA_CURVE && i < curve->n_points;
         i++) {
        write_pair(w, NULL, curve->points[i].at, curve->points[i].db);
    }
    json_write_end(w);
}

void
schema_write(const struct schema_field *field, const void *base,
             struct json_writer *w)
{
    for (; field->name; field++) {
        const void *at = (const char *) base + field->offset;
        const struct band *band = at;
        if (is_default(field, base)) {
            continue;
        }

        switch (field->type) {
        case SCHEMA_NUMBER:
            json_write_real(w, field->name, *(const double *) at);
            break;
        case SCHEMA_BOOLEAN:
            json_write_boolean(w, field->name, *(const bool *) at);
            break;
        case SCHEMA_CHOICE:
            json_write_string(w, field->name,
                              field->choices[*(const unsigned *) at]);
            break;
        case SCHEMA_NAME:
            json_write_string(w, field->name, *(const char *const *) at);
            break;
        case SCHEMA_BAND:
            write_pair(w, field->name, band->from_thz, band->to_thz);
            break;
        case SCHEMA_OBJECT:
            json_write_object(w, field->name);
            schema_write(field->fields, at, w);
            json_write_end(w);
            break;
        default:
            write_list(field, at, w);
        }
    }
}

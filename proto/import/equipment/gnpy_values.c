#include "proto/import/equipment/gnpy_values.h"

#include <stdio.h>
#include <stdlib.h>

#include "proto/import/formats/json_text.h"
#include "proto/network/fields.h"
#include "proto/util/text.h"
#include "proto/util/xalloc.h"

/* Effective area times gamma, at 1550 nm: 2 pi n2 / wavelength, in m/W. */
#define AREA_TIMES_GAMMA (2 * M_PI * 2.6e-20 / 1550e-9)

json_t *
gnpy_member(json_t *object, const char *key)
{
    json_t *value = json_member(object, key);
    bool blank = json_is_null(value)
                 || (json_is_string(value) && !json_string_length(value))
                 || (json_array_size(value) == 1
                     && json_is_null(json_array_get(value, 0)));
    return blank ? NULL : value;
}

const char *
gnpy_string(json_t *object, const char *key)
{
    return json_string_value(gnpy_member(object, key));
}

struct error *
gnpy_expect_object(json_t *object, const char *key)
{
    const json_t *value = gnpy_member(object, key);
    return value && !json_is_object(value)
               ? field_wrong(key, value, "an object")
               : NULL;
}

struct error *
gnpy_expect_list(json_t *object, const char *key)
{
    const json_t *value = gnpy_member(object, key);
    return value && !json_is_array(value) ? field_wrong(key, value, "a list")
                                          : NULL;
}

struct error *
gnpy_number(const json_t *value, const char *key, double *number)
{
    if (!value) {
        return NULL;
    }
    const char *text = json_string_value(value);
    char *end = NULL;
    *number = text ? strtod(text, &end) : json_number_value(value);
    bool good = text
                    ? end != text && !end[strspn(end, " ")] && isfinite(*number)
                    : json_is_number(value);
    return good ? NULL : field_wrong(key, value, "a number");
}

struct error *
gnpy_boolean(json_t *object, const char *key, bool *value)
{
    const json_t *member = gnpy_member(object, key);
    if (member && !json_is_boolean(member)) {
        return field_wrong(key, member, "true or false");
    }
    *value = member ? json_is_true(member) : *value;
    return NULL;
}

double
gnpy_tidy(double value)
{
    char text[32];
    (void) snprintf(text, sizeof text, "%.12g", value);
    return strtod(text, NULL) + 0.0;
}

struct error *
gnpy_set(const struct gnpy_field *field, double theirs,
         const struct schema_field *schema, void *base)
{
    const struct schema_field *row = schema_find(schema, field->ours);
    double ours = gnpy_tidy(theirs * field->scale);
    if (!(ours >= row->least && ours <= row->most)) {
        return error_field(field->theirs,
                           "\"%s\" must be from %g to %g, not %g",
                           field->theirs, row->least / field->scale,
                           row->most / field->scale, theirs);
    }
    *(double *) ((char *) base + row->offset) = ours;
    return NULL;
}

struct error *
gnpy_read(json_t *object, const struct gnpy_field *field,
          const struct schema_field *schema, void *base)
{
    struct error *error = NULL;
    for (; !error && field->theirs; field++) {
        const json_t *value = gnpy_member(object, field->theirs);
        double number = 0;
        if (!value && field->required) {
            error = field_wrong(field->theirs, NULL, NULL);
        } else if (value
                   && !(error = gnpy_number(value, field->theirs, &number))) {
            error = gnpy_set(field, number, schema, base);
        }
    }
    return error;
}

struct error *
gnpy_band(json_t *object, const char *from, const char *to,
          const struct schema_field *schema, void *base, struct band *band)
{
    double from_hz = band->from_thz * 1e12;
    double to_hz = band->to_thz * 1e12;
    struct error *error =
        gnpy_number(gnpy_member(object, from), from, &from_hz);
    if (error || (error = gnpy_number(gnpy_member(object, to), to, &to_hz))) {
        return error;
    }
    if (isnan(from_hz) || isnan(to_hz)) {
        return field_wrong(isnan(from_hz) ? from : to, NULL, NULL);
    }

    json_t *pair =
        json_pack("[ff]", gnpy_tidy(from_hz / 1e12), gnpy_tidy(to_hz / 1e12));
    error = schema_set(schema, "band_thz", pair, base, NULL);
    json_decref(pair);
    return error_wrap(error, "\"%s\" and \"%s\", in Hz", from, to);
}

struct error *
gnpy_fibre(json_t *object, bool use_gamma, struct fibre_type *fibre)
{
    static const struct gnpy_field fields[] = {
        {"dispersion", "dispersion_ps_nm_km", 1e6, false},
        {"effective_area", "effective_area_um2", 1e12, false},
        {"pmd_coef", "pmd_ps_sqrt_km", 3.162277660168379e13, false},
        {0},
    };
    const json_t *value = gnpy_member(object, "gamma");
    double gamma = 0;

    struct error *error = gnpy_read(object, fields, fibre_type_fields, fibre);
    if (error || !value || !use_gamma
        || gnpy_member(object, "effective_area")) {
        return error;
    }
    error = gnpy_number(value, "gamma", &gamma);
    return error ? error
                 : error_wrap(gnpy_set(&fields[1], AREA_TIMES_GAMMA / gamma,
                                       fibre_type_fields, fibre),
                              "\"gamma\" is out of range");
}

void
gnpy_warn(struct gnpy_warnings *warnings, const char *name, size_t line,
          const char *text)
{
    for (size_t i = 0; i < warnings->n; i++) {
        if (warnings->items[i].text == text) {
            warnings->items[i].n++;
            return;
        }
    }
    warnings->items = xgrow(warnings->items, warnings->n, &warnings->allocated,
                            sizeof *warnings->items);
    warnings->items[warnings->n++] = (struct gnpy_warning){
        text, warnings->draft->path, xstrdup(TEXT_BRIEF(name)), line, 1};
}

void
gnpy_warn_of_fibre(struct gnpy_warnings *warnings, json_t *object,
                   const char *name, size_t line)
{
    if (gnpy_member(object, "dispersion_slope")
        || gnpy_member(object, "dispersion_per_frequency")) {
        gnpy_warn(warnings, name, line,
                  "dispersion that varies with frequency is not modelled, so "
                  "\"dispersion\" is used throughout");
    }
    if (gnpy_member(object, "ref_wavelength")
        || gnpy_member(object, "ref_frequency")) {
        gnpy_warn(warnings, name, line,
                  "its figures are taken to be for 1550 nm, whatever its "
                  "reference");
    }
}

void
gnpy_warnings_flush(struct gnpy_warnings *warnings)
{
    for (size_t i = 0; i < warnings->n; i++) {
        const struct gnpy_warning *item = &warnings->items[i];
        char more[48] = "";
        if (item->n > 1) {
            (void) snprintf(more, sizeof more, " (and %zu more)", item->n - 1);
        }
        draft_warn(warnings->draft, "%s:%zu: \"%s\"%s: %s", item->path,
                   item->line, item->name, more, item->text);
        free(item->name);
    }
    free(warnings->items);
    *warnings = (struct gnpy_warnings){.draft = warnings->draft};
}

#include "proto/import/equipment/gnpy_modes.h"

#include "proto/network/fields.h"
#include "proto/util/text.h"

/* What a point of a penalty is for, by impairment. */
static const char *const penalty_keys[N_IMPAIRMENTS] = {"chromatic_dispersion",
                                                        "pmd", "pdl"};

static bool
has_unknown_penalty(const json_t *list)
{
    for (size_t j = 0; j < json_array_size(list); j++) {
        bool known = false;
        for (size_t i = 0; i < N_IMPAIRMENTS; i++) {
            known =
                known || gnpy_member(json_array_get(list, j), penalty_keys[i]);
        }
        if (!known) {
            return true;
        }
    }
    return false;
}

/* GNPy has the points of all three curves in one list. */
static struct error *
read_penalties(struct equipment *equipment, json_t *list,
               struct mode_spec *mode)
{
    struct error *error = list && !json_is_array(list)
                              ? field_wrong("penalties", list, "a list")
                              : NULL;

    for (size_t i = 0; !error && i < N_IMPAIRMENTS; i++) {
        json_t *points = json_array();
        for (size_t j = 0; !error && j < json_array_size(list); j++) {
            json_t *item = json_array_get(list, j);
            const json_t *value = gnpy_member(item, penalty_keys[i]);
            const json_t *penalty = gnpy_member(item, "penalty_value");
            double at = 0, db = 0;
            if (!penalty) {
                error = field_wrong("penalty_value", NULL, NULL);
            } else if (value
                       && !(error = gnpy_number(value, penalty_keys[i], &at))
                       && !(error =
                                gnpy_number(penalty, "penalty_value", &db))) {
                json_array_append_new(points, json_pack("[ff]", at, db));
            }
        }
        if (!error) {
            error = error_wrap(schema_set(penalty_fields,
                                          penalty_fields[i].name, points,
                                          mode->penalties, &equipment->arena),
                               "the penalties for \"%s\"", penalty_keys[i]);
        }
        json_decref(points);
    }
    return error;
}

/* The search takes fewer segments always to be cheaper, so no mode is free. */
static struct error *
read_cost(json_t *object, struct mode_spec *mode)
{
    static const struct gnpy_field field = {"cost", "cost", 1, false};
    double cost = mode->cost;
    struct error *error =
        gnpy_number(gnpy_member(object, "cost"), "cost", &cost);
    if (cost == 0) {
        cost = schema_find(mode_fields, "cost")->least;
    }
    return error ? error : gnpy_set(&field, cost, mode_fields, mode);
}

static struct error *
read_mode(const struct gnpy_transceiver *type, struct equipment *equipment,
          struct gnpy_warnings *warnings, json_t *object, struct mode_spec mode)
{
    static const struct gnpy_field fields[] = {
        {"tx_osnr", "tx_osnr_db", 1, false},
        {"bit_rate", "gbps", 1e-9, true},
        {"min_spacing", "width_ghz", 1e-9, true},
        {"baud_rate", "gbaud", 1e-9, true},
        {"OSNR", "required_osnr_db", 1, true},
        {"equalization_offset_db", "power_offset_db", 1, false},
        {0},
    };
    const char *format = gnpy_string(object, "format");
    if (!format) {
        return error_wrap(
            field_wrong("format", gnpy_member(object, "format"), "a string"),
            "a mode");
    }

    json_t *name = json_sprintf("%s/%s", type->name, format);
    struct error *error =
        schema_set(mode_fields, "name", name, &mode, &equipment->arena);
    if (!error && !gnpy_member(object, "tx_osnr")) {
        gnpy_warn(warnings, mode.name, type->line,
                  "it has no \"tx_osnr\", so it has that of \"SI\", if any");
        if (!isnan(type->usual_tx_osnr_db)) {
            error =
                gnpy_set(fields, type->usual_tx_osnr_db, mode_fields, &mode);
        }
    }
    json_decref(name);
    if (!error && has_unknown_penalty(gnpy_member(object, "penalties"))) {
        gnpy_warn(warnings, mode.name, type->line,
                  "a penalty that is not for \"chromatic_dispersion\", \"pmd\" "
                  "or \"pdl\" is ignored, so margins may be too good");
    }
    if (!error
        && (gnpy_member(object, "other_name")
            || gnpy_member(type->object, "other_name"))) {
        gnpy_warn(warnings, mode.name, type->line,
                  "\"other_name\" is ignored, so the mode has only this name");
    }
    if (!error && !(error = gnpy_read(object, fields, mode_fields, &mode))
        && !(error = read_cost(object, &mode))
        && !(error = read_penalties(equipment, gnpy_member(object, "penalties"),
                                    &mode))) {
        error = equipment_add_mode(equipment, &mode);
    }
    return error_wrap(error, "mode \"%s\"", TEXT_BRIEF(format));
}

struct error *
gnpy_modes_read(const struct gnpy_transceiver *type,
                struct equipment *equipment, struct gnpy_warnings *warnings)
{
    json_t *object = type->object;
    const json_t *modes = gnpy_member(object, "mode");
    struct mode_spec mode = {0};
    if (modes && !json_is_array(modes)) {
        return field_wrong("mode", modes, "a list");
    }

    schema_init(mode_fields, &mode);
    struct error *error = NULL;
    if (json_array_size(modes)) {
        error = error_wrap(gnpy_band(gnpy_member(object, "frequency"), "min",
                                     "max", mode_fields, &mode, &mode.band),
                           "\"frequency\"");
    }
    for (size_t i = 0; !error && i < json_array_size(modes); i++) {
        error = read_mode(type, equipment, warnings, json_array_get(modes, i),
                          mode);
    }
    return error;
}

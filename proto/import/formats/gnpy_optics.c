#include "proto/import/formats/gnpy_optics.h"

#include <stdlib.h>

#include "proto/import/equipment/gnpy_library.h"
#include "proto/network/fields.h"
#include "proto/network/line.h"
#include "proto/util/text.h"
#include "proto/util/xalloc.h"

#define BOOSTER_PREFIX "Edfa_booster_"

static void
warn(const struct gnpy_element *e, const char *text)
{
    gnpy_warn(e->warnings, e->uid, e->line, text);
}

static const struct optics *
optics_of(const struct gnpy_element *e)
{
    return &e->draft->equipment->optics;
}

static struct error *
read_type_name(json_t *object, const char **name)
{
    const json_t *value = gnpy_member(object, "type_variety");
    *name = json_string_value(value);
    return value && !*name ? field_wrong("type_variety", value, "a string")
                           : NULL;
}

/* Sets '*worst' to the greatest number in 'list', or in its items' 'key'. */
static struct error *
find_worst(const json_t *list, const char *key, double *worst)
{
    struct error *error = NULL;
    for (size_t i = 0; !error && i < json_array_size(list); i++) {
        json_t *item = json_array_get(list, i);
        double value = NAN;
        error =
            gnpy_number(json_is_object(item) ? gnpy_member(item, key) : item,
                        "loss_coef", &value);
        *worst = fmax(*worst, value);
    }
    return error;
}

static struct error *
read_loss(const struct gnpy_element *e, json_t *params,
          struct line_element *element)
{
    static const struct gnpy_field field = {"loss_coef", "loss_db_per_km", 1,
                                            false};
    json_t *value = gnpy_member(params, "loss_coef");
    json_t *list = json_is_object(value)
                       ? gnpy_member(value, "value")
                       : gnpy_member(params, "loss_coef_per_frequency");
    double loss = NAN;

    struct error *error = list ? find_worst(list, "loss_coef_value", &loss)
                               : gnpy_number(value, "loss_coef", &loss);
    if (error) {
        return error;
    }
    if (isnan(loss)) {
        warn(e, "it has no \"loss_coef\", so it has its type's usual loss");
        return NULL;
    }
    if (list) {
        warn(e, "loss that varies with frequency is not modelled, so the "
                "greatest is used throughout");
    }
    return gnpy_set(&field, loss, element_fields[ELEMENT_FIBRE], element);
}

static struct error *
read_lumped_losses(json_t *params, struct line_element *element)
{
    static const struct gnpy_field field = {"lumped_losses", "lumped_loss_db",
                                            1, false};
    const json_t *list = gnpy_member(params, field.theirs);
    struct error *error = list && !json_is_array(list)
                              ? field_wrong(field.theirs, list, "a list")
                              : NULL;
    double sum = 0;

    for (size_t i = 0; !error && i < json_array_size(list); i++) {
        const json_t *value = gnpy_member(json_array_get(list, i), "loss");
        double loss = 0;
        error =
            field_locate(field.theirs, value ? gnpy_number(value, "loss", &loss)
                                             : field_wrong("loss", NULL, NULL));
        sum += loss;
    }
    return error
               ? error
               : gnpy_set(&field, sum, element_fields[ELEMENT_FIBRE], element);
}

static struct error *
read_fibre(const struct gnpy_element *e, double km,
           struct line_element *element)
{
    static const struct gnpy_field length = {"length", "km", 1, true};
    static const struct gnpy_field fields[] = {
        {"con_in", "connector_in_db", 1, false},
        {"con_out", "connector_out_db", 1, false},
        {"att_in", "attenuator_db", 1, false},
        {0},
    };
    const struct schema_field *schema = element_fields[ELEMENT_FIBRE];
    const struct gnpy_library *library = e->draft->gnpy_library;
    struct fibre_type *own = &element->fibre.own;
    json_t *params = gnpy_member(e->object, "params");

    line_element_init(element, ELEMENT_FIBRE);
    struct error *error = read_type_name(e->object, &own->name);
    const struct fibre_type *type = optics_find_fibre(optics_of(e), own->name);
    if (error || (!type && library)) {
        return error ? error
                     : equipment_check_element(e->draft->equipment, element);
    }
    if (!type || !own->name) {
        warn(e, "the equipment has no fibre of its type, so it is taken to be "
                "the usual one");
    }
    own->name = own->name && type ? type->name : NULL;

    if (field_names_is(e->type, "ramanfiber")) {
        warn(e,
             "Raman pumps are not modelled, so it is taken to be plain fibre");
    }
    gnpy_warn_of_fibre(e->warnings, params, e->uid, e->line);
    bool by_gamma = !library || library->by_gamma[type - optics_of(e)->fibres];
    if ((error = gnpy_set(&length, km, schema, element))
        || (error = gnpy_read(params, fields, schema, element))
        || (error = read_loss(e, params, element))
        || (error = read_lumped_losses(params, element))) {
        return error;
    }
    return gnpy_fibre(params, by_gamma, own);
}

/* Warns of what the model leaves out of the types in 'list'.  Unless the
 * library is GNPy's, drops from it those that the library lacks. */
static struct error *
use_types(const struct gnpy_element *e, struct name_list *list)
{
    unsigned n = 0;
    for (unsigned i = 0; i < list->n; i++) {
        struct error *error = gnpy_library_check_lost(e->draft, list->names[i]);
        if (error) {
            return error;
        }
        gnpy_library_note_use(e->draft, list->names[i]);
        if (e->draft->gnpy_library
            || optics_find_amplifier(optics_of(e), list->names[i])) {
            list->names[n++] = list->names[i];
        }
    }
    if (n < list->n) {
        warn(e, "the equipment has no amplifier of its type, so one is chosen");
    }
    list->n = n;
    return NULL;
}

/* Returns the part of an amplifier for several bands that serves the design's
 * band, or NULL. */
static json_t *
find_band(const struct gnpy_element *e)
{
    const json_t *parts = gnpy_member(e->object, "amplifiers");
    struct band band = optics_of(e)->design.band;
    double middle = (band.from_thz + band.to_thz) / 2;

    for (size_t i = 0; i < json_array_size(parts); i++) {
        json_t *part = json_array_get(parts, i);
        const char *name = gnpy_string(part, "type_variety");
        const struct amplifier_type *type =
            name ? optics_find_amplifier(optics_of(e), name) : NULL;
        if (!type
            || (type->band.from_thz < middle && middle < type->band.to_thz)) {
            return part;
        }
    }
    return NULL;
}

static struct error *
read_amplifier_type(const struct gnpy_element *e, json_t *object,
                    struct line_element *element)
{
    const struct schema_field *schema = element_fields[ELEMENT_AMPLIFIER];
    struct amplifier_element *amplifier = &element->amplifier;
    json_t *name = gnpy_member(object, "type_variety");
    json_t *choices = gnpy_member(object, "variety_list");
    struct error *error = NULL;

    if (name) {
        error = error_wrap(
            schema_set(schema, "type", name, element, &e->draft->arena),
            "\"type_variety\"");
        struct name_list one = {&amplifier->type, 1};
        if (!error) {
            error = use_types(e, &one);
        }
        amplifier->type = one.n ? amplifier->type : NULL;
    } else if (json_array_size(choices)) {
        error = error_wrap(
            schema_set(schema, "choices", choices, element, &e->draft->arena),
            "\"variety_list\"");
        if (!error) {
            error = use_types(e, &amplifier->choices);
        }
    }
    return error;
}

static struct error *
read_amplifier(const struct gnpy_element *e, struct line_element *element)
{
    static const struct gnpy_field fields[] = {
        {"gain_target", "gain_db", 1, false},
        {"delta_p", "power_offset_db", 1, false},
        {"in_voa", "attenuator_in_db", 1, false},
        {"out_voa", "attenuator_out_db", 1, false},
        {0},
    };
    const struct gnpy_library *library = e->draft->gnpy_library;
    json_t *object = e->object;

    if (!field_names_is(e->type, "edfa")) {
        warn(e, "several bands are not modelled, so only its amplifier for the "
                "band of the design is used, and the other bands do no harm");
        object = find_band(e);
    }
    if (json_object_size(gnpy_member(object, "params"))) {
        warn(e, "its \"params\" are ignored, and its type decides");
    }

    json_t *settings = gnpy_member(object, "operational");
    double tilt = 0;
    line_element_init(element, ELEMENT_AMPLIFIER);
    struct error *error =
        gnpy_read(settings, fields, element_fields[ELEMENT_AMPLIFIER], element);
    if (error || (error = gnpy_expect_object(object, "operational"))
        || (error = gnpy_expect_list(object, "variety_list"))
        || (error = gnpy_number(gnpy_member(settings, "tilt_target"),
                                "tilt_target", &tilt))) {
        return error;
    }
    if (tilt != 0) {
        warn(e, "tilt is not modelled, so its gain is taken to be flat");
    }

    if (!library || library->power_mode) {
        element->amplifier.gain_db = NAN;
    } else if (!isnan(element->amplifier.gain_db)) {
        element->amplifier.power_offset_db = NAN;
    }
    return read_amplifier_type(e, object, element);
}

struct error *
gnpy_read_line_element(const struct gnpy_element *e, double km,
                       struct line_element *element)
{
    static const struct gnpy_field splice[] = {{"loss", "loss_db", 1, false},
                                               {0}};
    struct error *error = gnpy_expect_object(e->object, "params");
    if (error) {
        return error;
    }

    if (field_names_is(e->type, "fused")) {
        line_element_init(element, ELEMENT_SPLICE);
        error = gnpy_read(gnpy_member(e->object, "params"), splice,
                          element_fields[ELEMENT_SPLICE], element);
    } else if (field_names_is(e->type, "edfa multibandamplifier")) {
        error = read_amplifier(e, element);
    } else {
        error = read_fibre(e, km, element);
    }
    return error ? error
                 : equipment_check_element(e->draft->equipment, element);
}

/* In the order of the members of struct power_target. */
static const struct gnpy_field degree_fields[] = {
    {"per_degree_pch_out_db", "power_dbm", 1, false},
    {"per_degree_psd_out_mWperGHz", "power_mw_per_gbaud", 1, false},
    {"per_degree_psd_out_mWperSlotWidth", "power_mw_per_ghz", 1, false},
};

/* Returns 'uid' without the "_(1/4)" that ends the name of a booster that feeds
 * a fibre that GNPy has split.  The caller frees it. */
static char *
degree_key(const char *uid)
{
    const char *suffix = strrchr(uid, '_');
    bool split = !strncmp(uid, BOOSTER_PREFIX, strlen(BOOSTER_PREFIX))
                 && !strncmp(suffix, "_(1/", 4);
    return xstrndup(uid, split ? (size_t) (suffix - uid) : strlen(uid));
}

/* Files the power 'value', of the field with this index, as [index, power]. */
static struct error *
add_degree(json_t *degrees, const char *uid, size_t index, const json_t *value)
{
    const struct gnpy_field *field = &degree_fields[index];
    struct roadm_spec checked;
    double power = 0;
    if (!uid || !value || json_is_null(value)) {
        return NULL;
    }

    struct error *error = gnpy_number(value, field->theirs, &power);
    if (error || (error = gnpy_set(field, power, roadm_fields, &checked))) {
        return error;
    }
    char *key = degree_key(uid);
    json_object_set_new(degrees, key,
                        json_pack("[if]", (int) index, gnpy_tidy(power)));
    free(key);
    return NULL;
}

/* The plain form has an object for each kind of power, and the YANG form one
 * list.  Where a degree has several, the first kind counts. */
static struct error *
read_degrees(json_t *params, json_t *degrees)
{
    const json_t *list = gnpy_member(params, "per_degree_power_targets");
    struct error *error = gnpy_expect_list(params, "per_degree_power_targets");

    for (size_t kind = ARRAY_SIZE(degree_fields); kind-- > 0;) {
        const char *key = degree_fields[kind].theirs;
        const char *uid;
        json_t *value;
        error = error ? error : gnpy_expect_object(params, key);
        json_object_foreach (gnpy_member(params, key), uid, value) {
            error = error ? error : add_degree(degrees, uid, kind, value);
        }
        for (size_t i = 0; !error && i < json_array_size(list); i++) {
            json_t *item = json_array_get(list, i);
            error = add_degree(degrees, gnpy_string(item, "degree_uid"), kind,
                               gnpy_member(item, key));
        }
    }
    return error;
}

bool
gnpy_take_degree(json_t *degrees, const char *roadm, const char *first,
                 bool is_fibre, struct power_target *target)
{
    char *key = is_fibre ? xasprintf(BOOSTER_PREFIX "%s_to_%s", roadm, first)
                         : degree_key(first);
    const json_t *entry = json_object_get(degrees, key);
    bool found = entry;
    if (found) {
        double powers[] = {NAN, NAN, NAN};
        powers[json_integer_value(json_array_get(entry, 0))] =
            json_real_value(json_array_get(entry, 1));
        *target = (struct power_target){powers[0], powers[1], powers[2]};
        json_object_del(degrees, key);
    }
    free(key);
    return found;
}

static struct error *
find_roadm_type(const struct gnpy_element *e, struct roadm_spec *roadm)
{
    const struct gnpy_library *library = e->draft->gnpy_library;
    const char *name;
    struct error *error = read_type_name(e->object, &name);

    *roadm = optics_of(e)->roadm;
    if (error || !name || !strcmp(name, "default")) {
        return error;
    }
    if (!library) {
        warn(e,
             "the equipment has one type of ROADM, which this is taken to be");
        return NULL;
    }
    for (unsigned i = 0; i < library->n_roadms; i++) {
        if (!strcmp(library->roadms[i].name, name)) {
            *roadm = library->roadms[i].spec;
            return NULL;
        }
    }
    return error_new(REASON_INVALID_PARAMS, "unknown ROADM type \"%s\"",
                     TEXT_BRIEF(name));
}

/* Returns its text in the network file, which the caller frees. */
static char *
describe_roadm(struct roadm_spec roadm)
{
    struct buffer text = {0};
    struct json_writer w = {.out = &text};

    /* An empty list and none mean the same in the library's ROADM. */
    roadm.boosters.names = roadm.boosters.n ? roadm.boosters.names : NULL;
    roadm.preamplifiers.names =
        roadm.preamplifiers.n ? roadm.preamplifiers.names : NULL;
    json_write_object(&w, NULL);
    schema_write(roadm_fields, &roadm, &w);
    json_write_end(&w);
    return buffer_steal(&text);
}

struct error *
gnpy_read_roadm(const struct gnpy_element *e, const struct roadm_spec **result,
                json_t **degrees)
{
    json_t *params = gnpy_member(e->object, "params");
    struct arena *arena = &e->draft->arena;
    struct roadm_spec roadm;

    *degrees = json_object();
    struct error *error = gnpy_expect_object(e->object, "params");
    if (error || (error = find_roadm_type(e, &roadm))
        || (error = gnpy_roadm_read(params, &roadm, arena))
        || (error = read_degrees(params, *degrees))
        || (error = use_types(e, &roadm.boosters))
        || (error = use_types(e, &roadm.preamplifiers))) {
        return error;
    }
    if (json_array_size(gnpy_member(params, "per_degree_impairments"))) {
        warn(e, "impairments by degree are not modelled, so its type's first "
                "profiles are used throughout");
    }
    if (gnpy_member(params, "design_bands")
        || gnpy_member(params, "per_degree_design_bands")) {
        warn(e, "its design bands are ignored, and that of \"SI\" is used");
    }

    char *own = describe_roadm(roadm);
    char *usual = describe_roadm(optics_of(e)->roadm);
    *result =
        strcmp(own, usual) != 0
            ? memcpy(schema_alloc(arena, sizeof roadm), &roadm, sizeof roadm)
            : NULL;
    free(own);
    free(usual);
    return equipment_check_roadm(e->draft->equipment, &roadm);
}

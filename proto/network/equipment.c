#include "proto/network/equipment.h"

#include <stdlib.h>
#include <strings.h>

#include "proto/network/fields.h"
#include "proto/util/text.h"
#include "proto/util/xalloc.h"
#include "solver/signal/amplifier.h"

#define USUAL_ROADM_DBM (-20)
#define USUAL_ADD_DROP_OSNR_DB 38

/* The GN model divides by the dispersion. */
#define LEAST_DISPERSION 0.01

struct equipment *
equipment_create(void)
{
    struct equipment *equipment = xcalloc(1, sizeof *equipment);
    schema_init(optics_fields, &equipment->optics);
    return equipment;
}

void
equipment_destroy(struct equipment *equipment)
{
    while (equipment) {
        struct equipment *base = equipment->base;
        name_index_free(&equipment->mode_names);
        arena_trim(&equipment->arena, 0);
        free(equipment);
        equipment = base;
    }
}

/* Returns 'array', which has 'n' items and is in the arena, with room for one
 * more.  It doubles whenever 'n' is a power of two. */
static void *
grow(struct equipment *equipment, void *array, size_t n, size_t size)
{
    if (n & (n - 1)) {
        return array;
    }
    void *larger = schema_alloc(&equipment->arena, (n ? 2 * n : 1) * size);
    return n ? memcpy(larger, array, n * size) : larger;
}

static struct error *
check_new(const char *kind, bool exists, unsigned n, unsigned limit)
{
    if (exists) {
        return error_field("name", "duplicate name: another %s has it", kind);
    }
    return n < limit ? NULL
                     : error_new(REASON_TOO_LARGE,
                                 "more %ss than the limit of %u", kind, limit);
}

static struct error *
check_mode(const struct mode_spec *mode)
{
    bool has_osnr = !isnan(mode->required_osnr_db);
    if (!strcasecmp(mode->name, "auto")) {
        return error_field("name", "in a request, \"auto\" means any mode, so "
                                   "no mode may have that name");
    }
    if (!has_osnr && isnan(mode->reach_km)) {
        return error_new(REASON_INVALID_PARAMS,
                         "it needs \"required_osnr_db\" or \"reach_km\"");
    }
    if (has_osnr && isnan(mode->gbaud)) {
        return error_field(
            "required_osnr_db",
            "it has \"required_osnr_db\", so it needs \"gbaud\"");
    }
    if (mode->gbaud > mode->width_ghz) {
        return error_field(
            "gbaud",
            "its symbol rate, %g GBd, does not fit in its width, "
            "%g GHz",
            mode->gbaud, mode->width_ghz);
    }
    for (enum impairment i = 0; i < N_IMPAIRMENTS; i++) {
        if (mode->penalties[i].n_points && !has_osnr) {
            return error_field("penalties", "it has \"penalties\", so it needs "
                                            "\"required_osnr_db\"");
        }
    }
    return NULL;
}

struct error *
equipment_add_mode(struct equipment *e, const struct mode_spec *mode)
{
    struct error *error =
        check_new("mode", name_table_slot(&e->mode_names.exact, mode->name),
                  e->n_modes, MODES_MAX);
    if (error || (error = check_mode(mode))) {
        return error;
    }
    e->modes = grow(e, e->modes, e->n_modes, sizeof *e->modes);
    name_index_add(&e->mode_names, mode->name, e->n_modes);
    e->modes[e->n_modes++] = *mode;
    return NULL;
}

static struct error *
check_dispersion(const struct fibre_type *fibre)
{
    return fabs(fibre->dispersion_ps_nm_km) < LEAST_DISPERSION
               ? error_field("dispersion_ps_nm_km",
                             "the GN model does not hold for a dispersion "
                             "within %g ps/nm/km of zero",
                             LEAST_DISPERSION)
               : NULL;
}

struct error *
equipment_add_fibre(struct equipment *e, const struct fibre_type *fibre)
{
    struct optics *optics = &e->optics;
    struct error *error =
        check_new("fibre type", optics_find_fibre(optics, fibre->name),
                  optics->n_fibres, EQUIPMENT_MAX_TYPES);
    if (error || (error = check_dispersion(fibre))) {
        return error;
    }
    optics->fibres = grow(e, optics->fibres, optics->n_fibres, sizeof *fibre);
    optics->fibres[optics->n_fibres++] = *fibre;
    return NULL;
}

/* Checks that 'type' has just the fields that its model uses. */
static struct error *
check_model(const struct amplifier_type *type)
{
    enum noise_model model = type->model;
    bool dual = model == NOISE_DUAL_STAGE;
    bool variable = model == NOISE_VARIABLE_GAIN;
    const struct {
        const char *field;
        bool given, used;
    } fields[] = {
        {"max_gain_db", !isnan(type->max_gain_db), !dual},
        {"max_output_dbm", !isnan(type->max_output_dbm), !dual},
        {"noise_figure_db", !isnan(type->noise_figure_db),
         variable || model == NOISE_FIXED_GAIN},
        {"worst_noise_figure_db", !isnan(type->worst_noise_figure_db),
         variable},
        {"coefficients", !isnan(type->coefficients[0]),
         model == NOISE_POLYNOMIAL || model == NOISE_OPENROADM},
        {"stages", type->stages.names, dual},
    };

    for (size_t i = 0; i < ARRAY_SIZE(fields); i++) {
        if (fields[i].given != fields[i].used) {
            return error_field(
                fields[i].field, "the model \"%s\" %s \"%s\"",
                schema_find(amplifier_type_fields, "model")->choices[model],
                fields[i].used ? "needs" : "has no use for", fields[i].field);
        }
    }
    if (dual && type->stages.n != 2) {
        return error_field("stages", "\"stages\" must name two types");
    }
    return type->min_gain_db > type->max_gain_db
               ? error_field("min_gain_db", "its least gain is above its most")
               : NULL;
}

struct error *
equipment_add_amplifier(struct equipment *e, const struct amplifier_type *given)
{
    struct optics *optics = &e->optics;
    struct amplifier_type type = *given;
    struct error *error =
        check_new("amplifier type", optics_find_amplifier(optics, type.name),
                  optics->n_amplifiers, EQUIPMENT_MAX_TYPES);
    if (error || (error = check_model(&type))) {
        return error;
    }
    if (type.model != NOISE_DUAL_STAGE && !amplifier_prepare(&type)) {
        return error_field("worst_noise_figure_db",
                           "its noise figure cannot go from %g dB to %g dB as "
                           "its gain falls from %g dB to %g dB",
                           type.noise_figure_db, type.worst_noise_figure_db,
                           type.max_gain_db, type.min_gain_db);
    }
    optics->amplifiers =
        grow(e, optics->amplifiers, optics->n_amplifiers, sizeof type);
    optics->amplifiers[optics->n_amplifiers++] = type;
    return NULL;
}

static struct error *
check_fibre_name(const struct optics *optics, const char *name)
{
    if (optics_find_fibre(optics, name)) {
        return NULL;
    }
    struct name_index known = {0};
    for (unsigned i = 0; i < optics->n_fibres; i++) {
        name_index_add(&known, optics->fibres[i].name, i);
    }
    struct error *error = name_index_unknown(&known, "fibre type", name);
    name_index_free(&known);
    return error;
}

static struct error *
check_amplifier_name(const struct optics *optics, const char *name)
{
    if (!name || optics_find_amplifier(optics, name)) {
        return NULL;
    }
    struct name_index known = {0};
    for (unsigned i = 0; i < optics->n_amplifiers; i++) {
        name_index_add(&known, optics->amplifiers[i].name, i);
    }
    struct error *error = name_index_unknown(&known, "amplifier type", name);
    name_index_free(&known);
    return error;
}

static struct error *
check_amplifier_names(const struct optics *optics, const struct name_list *list)
{
    struct error *error = NULL;
    for (unsigned i = 0; !error && i < list->n; i++) {
        error = check_amplifier_name(optics, list->names[i]);
    }
    return error;
}

static struct error *
check_power(const struct power_target *power)
{
    bool per_band = !isnan(power->mw_per_gbaud) || !isnan(power->mw_per_ghz);
    if ((!isnan(power->dbm) && per_band)
        || (!isnan(power->mw_per_gbaud) && !isnan(power->mw_per_ghz))) {
        return error_new(REASON_INVALID_PARAMS,
                         "its power is given in more than one way");
    }
    return NULL;
}

struct error *
equipment_check_roadm(const struct equipment *e, const struct roadm_spec *roadm)
{
    struct error *error = check_power(&roadm->power);
    if (!error) {
        error = error_wrap(check_amplifier_names(&e->optics, &roadm->boosters),
                           "its boosters");
    }
    return error ? error
                 : error_wrap(
                     check_amplifier_names(&e->optics, &roadm->preamplifiers),
                     "its preamplifiers");
}

static struct error *
check_amplifier(const struct optics *optics,
                const struct amplifier_element *amplifier)
{
    if (!isnan(amplifier->gain_db) && !isnan(amplifier->power_offset_db)) {
        return error_new(REASON_INVALID_PARAMS,
                         "give \"gain_db\" or \"power_offset_db\", not both");
    }
    if (amplifier->type && amplifier->choices.n) {
        return error_new(REASON_INVALID_PARAMS,
                         "give \"type\" or \"choices\", not both");
    }
    struct error *error = check_amplifier_name(optics, amplifier->type);
    return error ? error : check_amplifier_names(optics, &amplifier->choices);
}

struct error *
equipment_check_element(const struct equipment *e,
                        const struct line_element *element)
{
    struct error *error;
    switch (element->kind) {
    case ELEMENT_FIBRE:
        error = check_fibre_name(&e->optics, element->fibre.own.name);
        return error ? error : check_dispersion(&element->fibre.own);
    case ELEMENT_AMPLIFIER:
        return check_amplifier(&e->optics, &element->amplifier);
    case ELEMENT_LAUNCH:
        return power_target_given(&element->launch)
                   ? check_power(&element->launch)
                   : field_wrong("power_dbm", NULL, NULL);
    default:
        return NULL;
    }
}

/* The figures are those of the three usual amplifiers in GNPy's example. */
static void
add_built_in_amplifiers(struct equipment *equipment)
{
    static const struct {
        const char *name;
        double min_gain_db, max_gain_db, max_output_dbm, best_db, worst_db;
    } built_in[] = {
        {"high-gain", 25, 35, 21, 5.5, 7},
        {"medium-gain", 15, 26, 23, 6, 10},
        {"low-gain", 8, 16, 23, 6.5, 11},
    };

    for (size_t i = 0; i < ARRAY_SIZE(built_in); i++) {
        struct amplifier_type type = {0};
        schema_init(amplifier_type_fields, &type);
        type.name = built_in[i].name;
        type.min_gain_db = built_in[i].min_gain_db;
        type.max_gain_db = built_in[i].max_gain_db;
        type.max_output_dbm = built_in[i].max_output_dbm;
        type.noise_figure_db = built_in[i].best_db;
        type.worst_noise_figure_db = built_in[i].worst_db;
        type.for_design = true;
        error_destroy(equipment_add_amplifier(equipment, &type));
    }
}

static void
add_defaults(struct equipment *equipment)
{
    struct optics *optics = &equipment->optics;
    if (!optics->n_fibres) {
        struct fibre_type fibre = {0};
        schema_init(fibre_type_fields, &fibre);
        fibre.name = "SSMF";
        error_destroy(equipment_add_fibre(equipment, &fibre));
    }
    if (!optics->n_amplifiers) {
        add_built_in_amplifiers(equipment);
    }
    if (!power_target_given(&optics->roadm.power)) {
        optics->roadm.power.dbm = USUAL_ROADM_DBM;
    }
    optics->roadm.add_drop_osnr_db =
        given_or(optics->roadm.add_drop_osnr_db, USUAL_ADD_DROP_OSNR_DB);
}

static struct error *
join_stages(const struct optics *optics, struct amplifier_type *type)
{
    struct error *error = check_amplifier_names(optics, &type->stages);
    if (error) {
        return error;
    }
    type->first = optics_find_amplifier(optics, type->stages.names[0]);
    type->second = optics_find_amplifier(optics, type->stages.names[1]);
    if (type->first->model == NOISE_DUAL_STAGE
        || type->second->model == NOISE_DUAL_STAGE) {
        return error_new(REASON_INVALID_PARAMS,
                         "a stage may not have two stages itself");
    }
    amplifier_prepare(type);
    return NULL;
}

struct error *
equipment_finish(struct equipment *equipment)
{
    struct optics *optics = &equipment->optics;
    struct error *error = NULL;

    add_defaults(equipment);
    for (unsigned i = 0; !error && i < optics->n_amplifiers; i++) {
        struct amplifier_type *type = &optics->amplifiers[i];
        if (type->model == NOISE_DUAL_STAGE) {
            error = error_wrap(join_stages(optics, type),
                               "amplifier type \"%s\"", type->name);
        }
    }
    if (!error) {
        error = error_wrap(equipment_check_roadm(equipment, &optics->roadm),
                           "the ROADM");
    }
    if (!error) {
        error = error_wrap(check_fibre_name(optics, optics->design.fibre),
                           "the design");
    }
    if (!error && optics->design.min_offset_db > optics->design.max_offset_db) {
        error = error_new(REASON_INVALID_PARAMS,
                          "the design's least power offset is above its most");
    }
    return error;
}

void
equipment_inherit(struct equipment *equipment, struct equipment *base)
{
    if (!equipment->n_modes) {
        equipment->modes = base->modes;
        equipment->n_modes = base->n_modes;
        equipment->mode_names = base->mode_names;
        base->mode_names = (struct name_index){0};
    }
    if (!equipment->has_optics) {
        equipment->optics = base->optics;
        equipment->has_optics = base->has_optics;
    }
    equipment->base = base;
}

bool
equipment_is_stated(const struct equipment *equipment)
{
    return equipment->n_modes || equipment->has_optics;
}

bool
equipment_uses_optics(const struct equipment *equipment)
{
    bool uses = equipment->has_optics;
    for (unsigned i = 0; !uses && i < equipment->n_modes; i++) {
        uses = !isnan(equipment->modes[i].required_osnr_db);
    }
    return uses;
}

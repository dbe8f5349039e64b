#include "proto/import/equipment/gnpy_library.h"

#include "proto/import/equipment/gnpy_amplifiers.h"
#include "proto/import/equipment/gnpy_modes.h"
#include "proto/network/fields.h"
#include "proto/util/text.h"

#define DEFAULT_TYPE "default"
#define NO_NOISE_DB 1000

struct reader {
    struct draft *draft;
    struct equipment *equipment;
    struct gnpy_library *library;
    struct gnpy_warnings warnings;
    double tx_osnr_db; /* Of the reference channel, or NaN. */

    /* The entry in hand. */
    const char *name;
    size_t line;
    bool is_usual; /* It is the one called "default", or else the first. */
};

static void
warn(struct reader *r, const char *text)
{
    gnpy_warn(&r->warnings, r->name, r->line, text);
}

static struct error *
set_name(struct reader *r, const struct schema_field *schema, const char *name,
         void *base)
{
    json_t *value = json_string(name);
    struct error *error =
        schema_set(schema, "name", value, base, &r->equipment->arena);
    json_decref(value);
    return error;
}

/* Returns a copy that lasts as long as the equipment. */
static const char *
keep_text(struct reader *r, const char *text)
{
    size_t size = strlen(text) + 1;
    return memcpy(schema_alloc(&r->equipment->arena, size), text, size);
}

/* "SI" is the reference channel.  Further ones are for further bands. */
static struct error *
read_reference(struct reader *r, json_t *object)
{
    static const struct gnpy_field fields[] = {
        {"power_dbm", "power_dbm", 1, false},
        {"baud_rate", "gbaud", 1e-9, false},
        {"spacing", "spacing_ghz", 1e-9, false},
        {0},
    };
    static const struct gnpy_field margin[] = {
        {"sys_margins", "margin_db", 1, false}, {0}};
    static const struct gnpy_field power[] = {
        {"tx_power_dbm", "power_dbm", 1, false}, {0}};
    struct optics *optics = &r->equipment->optics;
    struct design_rules *design = &optics->design;
    struct roadm_spec launch = {.power.dbm = NAN};
    bool fixed_count = true;

    if (!r->is_usual) {
        warn(r, "several bands are not modelled, so this \"SI\" is ignored");
        return NULL;
    }
    if (!gnpy_member(object, "sys_margins")) {
        warn(r, "\"SI\" has no \"sys_margins\", so the system margin is 0");
    }
    if (!gnpy_member(object, "power_dbm")) {
        warn(r, "\"SI\" has no \"power_dbm\", so it is 0");
    }

    design->band = (struct band){191.35, 196.1};
    struct error *error = gnpy_read(object, fields, design_fields, design);
    if (error || (error = gnpy_read(object, margin, optics_fields, optics))
        || (error = gnpy_read(object, power, roadm_fields, &launch))
        || (error = gnpy_number(gnpy_member(object, "tx_osnr"), "tx_osnr",
                                &r->tx_osnr_db))
        || (error = gnpy_boolean(object, "use_si_channel_count_for_design",
                                 &fixed_count))
        || (error = gnpy_band(object, "f_min", "f_max", design_fields, design,
                              &design->band))) {
        return error;
    }

    struct range range = band_range(design->band);
    double width_ghz = (double) (range.to_mhz - range.from_mhz) / 1e3;
    if (fixed_count) {
        design->channels = fmax(floor(width_ghz / design->spacing_ghz), 1);
    }
    r->library->tx_power_dbm = launch.power.dbm;
    return NULL;
}

static struct error *
read_offsets(struct reader *r, json_t *object)
{
    static const struct gnpy_field fields[] = {
        {"min_value", "min_offset_db", 1, true},
        {"max_value", "max_offset_db", 1, true},
        {"step", "offset_step_db", 1, true},
        {0},
    };
    struct design_rules *design = &r->equipment->optics.design;
    const json_t *list = gnpy_member(object, "delta_power_range_db");
    json_t *range =
        json_incref(gnpy_member(object, "delta_power_range_dict_db"));

    if (list && json_array_size(list) != 3) {
        json_decref(range);
        return field_wrong("delta_power_range_db", list, "a list of 3 numbers");
    }
    if (list) {
        json_decref(range);
        range = json_object();
        for (size_t i = 0; i < 3; i++) {
            json_object_set(range, fields[i].theirs, json_array_get(list, i));
        }
    }
    if (!range) {
        warn(r,
             "\"Span\" has no \"delta_power_range_db\", so it is taken to be "
             "[-2, 3, 0.5]");
        return NULL;
    }

    struct error *error = gnpy_read(range, fields, design_fields, design);
    json_decref(range);
    design->offset_step_db = nearbyint(design->offset_step_db * 10) / 10;
    return error_wrap(error, "\"delta_power_range_db\"");
}

static struct error *
read_span(struct reader *r, json_t *object)
{
    const char *unit = gnpy_string(object, "length_units");
    const struct gnpy_field fields[] = {
        {"max_length", "max_span_km", unit ? field_names_unit(unit) : 1, false},
        {"padding", "min_span_loss_db", 1, false},
        {"con_in", "connector_in_db", 1, false},
        {"con_out", "connector_out_db", 1, false},
        {"EOL", "ageing_db", 1, false},
        {"power_slope", "offset_slope", 1, false},
        {"span_loss_ref", "reference_loss_db", 1, false},
        {"target_extended_gain", "extra_gain_db", 1, false},
        {"max_fiber_lineic_loss_for_raman", "raman_max_loss_db_per_km", 1,
         false},
        {0},
    };
    if (!r->is_usual) {
        return NULL;
    }
    if (fields[0].scale == 0) {
        return field_wrong("length_units", gnpy_member(object, "length_units"),
                           "km or m");
    }

    struct error *error =
        gnpy_read(object, fields, design_fields, &r->equipment->optics.design);
    if (!error) {
        error = gnpy_boolean(object, "power_mode", &r->library->power_mode);
    }
    return error ? error : read_offsets(r, object);
}

static struct error *
read_fibre(struct reader *r, json_t *object)
{
    struct optics *optics = &r->equipment->optics;
    struct fibre_type type = {0};
    if (optics_find_fibre(optics, r->name)) {
        return NULL; /* The "RamanFiber" that goes with a "Fiber". */
    }
    if (!gnpy_member(object, "dispersion")) {
        return field_wrong("dispersion", NULL, NULL);
    }

    bool by_gamma = !gnpy_member(object, "effective_area");
    if (by_gamma && !gnpy_member(object, "gamma")) {
        warn(r, "it has neither \"effective_area\" nor \"gamma\", so its area "
                "is taken to be 83e-12");
    }
    if (!gnpy_member(object, "pmd_coef")) {
        warn(r, "it has no \"pmd_coef\", so that is taken to be 1.265e-15");
    }
    gnpy_warn_of_fibre(&r->warnings, object, r->name, r->line);

    schema_init(fibre_type_fields, &type);
    struct error *error = set_name(r, fibre_type_fields, r->name, &type);
    if (error || (error = gnpy_fibre(object, true, &type))
        || (error = equipment_add_fibre(r->equipment, &type))) {
        return error;
    }
    r->library->by_gamma[optics->n_fibres - 1] = by_gamma;
    if (optics->n_fibres > 1 && !strcmp(type.name, "SSMF")) {
        optics->design.fibre = type.name;
    }
    return NULL;
}

static struct error *
read_amplifier(struct reader *r, json_t *object)
{
    const struct optics *optics = &r->equipment->optics;
    const char *omitted = NULL;
    struct error *lost = NULL;
    unsigned i = optics->n_amplifiers;

    struct error *error = gnpy_amplifier_read(r->draft, r->name, object,
                                              r->line, &omitted, &lost);
    if (lost) {
        r->library->lost[r->library->n_lost++] = (struct gnpy_lost_type){
            keep_text(r, r->name), keep_text(r, lost->message)};
        error_destroy(lost);
    }
    for (; i < optics->n_amplifiers; i++) {
        r->library->omitted[i] = omitted;
        if (optics->amplifiers[i].for_design) {
            gnpy_library_note_use(r->draft, optics->amplifiers[i].name);
        }
    }
    return error;
}

struct error *
gnpy_library_check_lost(const struct draft *draft, const char *name)
{
    const struct gnpy_library *library = draft->gnpy_library;

    for (unsigned i = 0; library && i < library->n_lost; i++) {
        if (!strcmp(library->lost[i].name, name)) {
            return error_new(REASON_INVALID_PARAMS,
                             "amplifier type \"%s\" needs its side file: %s",
                             TEXT_BRIEF(name), library->lost[i].reason);
        }
    }
    return NULL;
}

void
gnpy_library_note_use(struct draft *draft, const char *name)
{
    const struct optics *optics = &draft->equipment->optics;
    const struct amplifier_type *type = optics_find_amplifier(optics, name);
    if (!type || !draft->gnpy_library) {
        return;
    }

    const char **omitted =
        &draft->gnpy_library->omitted[type - optics->amplifiers];
    if (*omitted) {
        draft_warn(draft, "amplifier type \"%s\": %s", name, *omitted);
        *omitted = NULL;
    }
}

struct error *
gnpy_roadm_read(json_t *object, struct roadm_spec *roadm, struct arena *arena)
{
    static const struct gnpy_field fields[] = {
        {"target_pch_out_db", "power_dbm", 1, false},
        {"target_psd_out_mWperGHz", "power_mw_per_gbaud", 1, false},
        {"target_out_mWperSlotWidth", "power_mw_per_ghz", 1, false},
        {"add_drop_osnr", "add_drop_osnr_db", 1, false},
        {"pmd", "pmd_ps", 1e12, false},
        {"pdl", "pdl_db", 1, false},
        {0},
    };
    static const char *const lists[][2] = {
        {"booster_variety_list", "boosters"},
        {"preamp_variety_list", "preamplifiers"},
    };
    struct power_target inherited = roadm->power;

    roadm->power = (struct power_target){NAN, NAN, NAN};
    struct error *error = gnpy_expect_object(object, "restrictions");
    if (!error) {
        error = gnpy_read(object, fields, roadm_fields, roadm);
    }
    if (!power_target_given(&roadm->power)) {
        roadm->power = inherited;
    }
    for (size_t i = 0; !error && i < ARRAY_SIZE(lists); i++) {
        json_t *list =
            gnpy_member(gnpy_member(object, "restrictions"), lists[i][0]);
        if (list) {
            error = error_wrap(
                schema_set(roadm_fields, lists[i][1], list, roadm, arena),
                "\"%s\"", lists[i][0]);
        }
    }
    return error;
}

/* Returns what the first profile for this way through a ROADM says of the
 * middle of the design's band, or NULL. */
static json_t *
find_profile(const struct reader *r, json_t *object, const char *way)
{
    const json_t *profiles = gnpy_member(object, "roadm-path-impairments");
    struct band band = r->equipment->optics.design.band;
    double middle_hz = (band.from_thz + band.to_thz) / 2 * 1e12;
    json_t *ranges = NULL;

    for (size_t i = 0; !ranges && i < json_array_size(profiles); i++) {
        ranges = gnpy_member(json_array_get(profiles, i), way);
    }
    for (size_t i = 0; i < json_array_size(ranges); i++) {
        json_t *range =
            gnpy_member(json_array_get(ranges, i), "frequency-range");
        double low = 0, high = INFINITY;
        error_destroy(
            gnpy_number(gnpy_member(range, "lower-frequency"), "", &low));
        error_destroy(
            gnpy_number(gnpy_member(range, "upper-frequency"), "", &high));
        if (low <= middle_hz && middle_hz <= high) {
            return json_array_get(ranges, i);
        }
    }
    return json_array_get(ranges, 0);
}

static struct error *
read_profiles(struct reader *r, json_t *object, struct roadm_spec *roadm)
{
    static const struct gnpy_field fields[] = {
        {"roadm-osnr", "osnr_db", 1, false},
        {"roadm-pmd", "pmd_ps", 1e12, false},
        {"roadm-pdl", "pdl_db", 1, false},
        {0},
    };
    static const struct gnpy_field loss[] = {
        {"roadm-maxloss", "express_loss_db", 1, false}, {0}};
    json_t *add = find_profile(r, object, "roadm-add-path");
    json_t *express = find_profile(r, object, "roadm-express-path");
    json_t *drop = find_profile(r, object, "roadm-drop-path");

    /* A profile replaces the general figures, even those that it lacks. */
    if (add) {
        roadm->add = (struct roadm_path_spec){NO_NOISE_DB, 0, 0};
    }
    if (express) {
        roadm->express = (struct roadm_path_spec){NAN, 0, 0};
    }
    if (drop) {
        roadm->drop = (struct roadm_path_spec){NO_NOISE_DB, 0, 0};
    }

    struct roadm_spec adding = {0};
    struct error *error =
        gnpy_read(add, fields, roadm_path_fields, &roadm->add);
    if (error
        || (error = gnpy_read(drop, fields, roadm_path_fields, &roadm->drop))
        || (error = gnpy_read(express, fields + 1, roadm_path_fields,
                              &roadm->express))
        || (error = gnpy_read(express, loss, roadm_fields, roadm))
        || (error = gnpy_read(add, loss, roadm_fields, &adding))) {
        return error;
    }

    const struct design_rules *design = &r->equipment->optics.design;
    double added_dbm = given_or(r->library->tx_power_dbm, design->power_dbm)
                       - adding.express_loss_db;
    if (added_dbm
        < power_target_dbm(&roadm->power, design->gbaud, design->spacing_ghz)) {
        warn(r, "a transceiver gives this ROADM less power than it is to send "
                "on, which is not modelled, so figures are too good");
    }
    return NULL;
}

static struct error *
read_roadm(struct reader *r, json_t *object)
{
    struct arena *arena = &r->equipment->arena;
    struct gnpy_roadm_type *type = &r->library->roadms[r->library->n_roadms++];
    struct roadm_spec *roadm = &type->spec;

    /* Nothing is left out, so that a node of this type inherits nothing. */
    type->name = keep_text(r, r->name);
    schema_init(roadm_fields, roadm);
    roadm->add_drop_osnr_db = 100;
    roadm->pmd_ps = roadm->pdl_db = roadm->express_loss_db = 0;
    roadm->boosters.names = roadm->preamplifiers.names = &type->name;

    struct error *error = gnpy_roadm_read(object, roadm, arena);
    if (!error && !power_target_given(&roadm->power)) {
        error = field_wrong("target_pch_out_db", NULL, NULL);
    }
    if (error || (error = gnpy_expect_list(object, "roadm-path-impairments"))
        || (error = read_profiles(r, object, roadm))
        || (error = equipment_check_roadm(r->equipment, roadm))) {
        return error;
    }
    if (!gnpy_member(object, "add_drop_osnr")) {
        warn(r, "the ROADM has no \"add_drop_osnr\", so it is 100 dB");
    }
    if (r->is_usual) {
        r->equipment->optics.roadm = *roadm;
    }
    return NULL;
}

static struct error *
read_transceiver(struct reader *r, json_t *object)
{
    const struct gnpy_transceiver transceiver = {
        .object = object,
        .name = r->name,
        .line = r->line,
        .usual_tx_osnr_db = r->tx_osnr_db,
    };
    return gnpy_modes_read(&transceiver, r->equipment, &r->warnings);
}

/* In the order in which they depend on each other. */
static const struct section {
    const char *key;
    struct error *(*read)(struct reader *, json_t *object);
    const char *if_missing;
} sections[] = {
    {"SI", read_reference, "there is no system margin, and 0 dBm is launched"},
    {"Span", read_span, "the built-in design rules are used"},
    {"Fiber", read_fibre, "the built-in fibre is used"},
    {"RamanFiber", read_fibre, NULL},
    {"Edfa", read_amplifier, "the built-in amplifiers are used"},
    {"Roadm", read_roadm, "the built-in ROADM is used"},
    {"Transceiver", read_transceiver, NULL},
};

/* Files an entry, as [line, object], under its name.  As in GNPy, a later one
 * of the same name takes the earlier one's place. */
static struct error *
collect(void *context, json_t *object, const struct json_span *span)
{
    json_t *entries = context;
    const json_t *name = gnpy_member(object, "type_variety");
    if (name && !json_is_string(name)) {
        return json_scan_locate(span,
                                field_wrong("type_variety", name, "a string"));
    }

    json_object_set_new(entries, name ? json_string_value(name) : DEFAULT_TYPE,
                        json_pack("[IO]", (json_int_t) span->line, object));
    if (json_object_size(entries) > EQUIPMENT_MAX_TYPES) {
        return json_scan_locate(
            span, error_new(REASON_TOO_LARGE, "more types than the limit of %d",
                            EQUIPMENT_MAX_TYPES));
    }
    return NULL;
}

static struct error *
read_section(struct reader *r, const struct section *section,
             const struct json_span *list)
{
    json_t *entries = json_object();
    struct error *error =
        list->start
            ? json_scan_objects(list, section->key, true, collect, entries)
            : NULL;
    if (!error && !json_object_size(entries) && section->if_missing) {
        draft_warn(r->draft, "%s has no \"%s\", so %s", r->draft->path,
                   section->key, section->if_missing);
    }

    const json_t *usual = json_object_get(entries, DEFAULT_TYPE);
    const char *name;
    json_t *entry;
    json_object_foreach (entries, name, entry) {
        usual = usual ? usual : entry;
        r->name = name;
        r->line = (size_t) json_integer_value(json_array_get(entry, 0));
        r->is_usual = entry == usual;
        if (!error) {
            error = error_wrap(section->read(r, json_array_get(entry, 1)),
                               "%s:%zu: %s \"%s\"", r->draft->path, r->line,
                               section->key, TEXT_BRIEF(name));
        }
    }
    json_decref(entries);
    return error;
}

struct error *
gnpy_library_read(struct draft *draft, const struct json_span *root)
{
    struct equipment *equipment = draft->equipment = equipment_create();
    struct reader r = {
        .draft = draft,
        .equipment = equipment,
        .library = schema_alloc(&equipment->arena, sizeof *r.library),
        .warnings.draft = draft,
        .tx_osnr_db = NAN,
    };
    const char *keys[ARRAY_SIZE(sections) + 1] = {0};
    struct json_span lists[ARRAY_SIZE(sections)];

    draft->gnpy_library = r.library;
    r.library->power_mode = true;
    r.library->tx_power_dbm = NAN;
    equipment->has_optics = true;
    for (size_t i = 0; i < ARRAY_SIZE(sections); i++) {
        keys[i] = sections[i].key;
    }

    struct error *error = json_scan_members(root, keys, false, lists);
    for (size_t i = 0; !error && i < ARRAY_SIZE(sections); i++) {
        error = read_section(&r, &sections[i], &lists[i]);
    }
    gnpy_warnings_flush(&r.warnings);
    if (error) {
        return error;
    }

    const struct roadm_spec *roadm = &equipment->optics.roadm;
    for (unsigned i = 0; i < roadm->boosters.n; i++) {
        gnpy_library_note_use(draft, roadm->boosters.names[i]);
    }
    for (unsigned i = 0; i < roadm->preamplifiers.n; i++) {
        gnpy_library_note_use(draft, roadm->preamplifiers.names[i]);
    }
    return error_wrap(equipment_finish(equipment), "%s", draft->path);
}

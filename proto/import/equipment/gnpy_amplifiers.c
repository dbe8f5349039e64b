#include "proto/import/equipment/gnpy_amplifiers.h"

#include <stdlib.h>

#include "proto/network/fields.h"
#include "proto/util/text.h"
#include "proto/util/xalloc.h"

/* GNPy's "type_def", by model; and last, one that has no model here. */
static const char *const definitions[] = {
    [NOISE_VARIABLE_GAIN] = "variable_gain",
    [NOISE_FIXED_GAIN] = "fixed_gain",
    [NOISE_POLYNOMIAL] = "advanced_model",
    [NOISE_OPENROADM] = "openroadm",
    [NOISE_OPENROADM_PREAMPLIFIER] = "openroadm_preamp",
    [NOISE_OPENROADM_BOOSTER] = "openroadm_booster",
    [NOISE_DUAL_STAGE] = "dual_stage",
    [N_NOISE_MODELS] = "multi_band",
    NULL,
};

/* In the YANG form each coefficient is an object, with its place. */
static struct error *
read_cubic(json_t *object, const char *key, struct amplifier_type *type)
{
    json_t *list = gnpy_member(object, key);
    if (json_array_size(list) != N_COEFFICIENTS) {
        return field_wrong(key, list, "a list of 4 numbers");
    }

    double c[N_COEFFICIENTS] = {NAN, NAN, NAN, NAN};
    struct error *error = NULL;
    for (size_t i = 0; !error && i < N_COEFFICIENTS; i++) {
        json_t *item = json_array_get(list, i);
        json_t *order = gnpy_member(item, "coef_order");
        size_t place = order ? (size_t) json_integer_value(order) : i;
        error = gnpy_number(order ? gnpy_member(item, "nf_coef") : item, key,
                            &c[place % N_COEFFICIENTS]);
    }
    if (error) {
        return error;
    }

    json_t *cubic = json_pack("[ffff]", c[0], c[1], c[2], c[3]);
    error = cubic ? error_wrap(schema_set(amplifier_type_fields, "coefficients",
                                          cubic, type, NULL),
                               "\"%s\"", key)
                  : field_wrong(key, list, "a list of 4 numbers");
    json_decref(cubic);
    return error;
}

static struct error *
read_stages(json_t *object, struct amplifier_type *type, struct arena *arena)
{
    static const char *const keys[] = {"preamp_variety", "booster_variety"};
    json_t *names[2];
    for (size_t i = 0; i < 2; i++) {
        names[i] = gnpy_member(object, keys[i]);
        if (!json_is_string(names[i])) {
            return field_wrong(keys[i], names[i], "a string");
        }
    }

    json_t *list = json_pack("[OO]", names[0], names[1]);
    struct error *error =
        schema_set(amplifier_type_fields, "stages", list, type, arena);
    json_decref(list);
    return error_wrap(error, "a stage");
}

static struct error *
read_figures(json_t *object, struct amplifier_type *type, struct arena *arena)
{
    static const struct gnpy_field common[] = {
        {"gain_min", "min_gain_db", 1, true},
        {"pmd", "pmd_ps", 1e12, false},
        {"pdl", "pdl_db", 1, false},
        {0},
    };
    static const struct gnpy_field single_stage[] = {
        {"gain_flatmax", "max_gain_db", 1, true},
        {"p_max", "max_output_dbm", 1, true},
        {0},
    };
    static const struct gnpy_field variable[] = {
        {"nf_min", "noise_figure_db", 1, true},
        {"nf_max", "worst_noise_figure_db", 1, true},
        {0},
    };
    static const struct gnpy_field fixed[] = {
        {"nf0", "noise_figure_db", 1, true},
        {0},
    };
    const struct schema_field *schema = amplifier_type_fields;

    struct error *error = gnpy_read(object, common, schema, type);
    if (error || (error = gnpy_boolean(object, "raman", &type->raman))
        || (error =
                gnpy_boolean(object, "allowed_for_design", &type->for_design))
        || (error = gnpy_band(object, "f_min", "f_max", schema, type,
                              &type->band))) {
        return error;
    }
    if (type->model == NOISE_DUAL_STAGE) {
        return read_stages(object, type, arena);
    }

    error = gnpy_read(object, single_stage, schema, type);
    if (!error && type->model == NOISE_VARIABLE_GAIN) {
        error = gnpy_read(object, variable, schema, type);
    } else if (!error && type->model == NOISE_FIXED_GAIN) {
        error = gnpy_read(object, fixed, schema, type);
    } else if (!error && type->model == NOISE_OPENROADM) {
        error = read_cubic(object, "nf_coef", type);
    }
    return error;
}

/* Loads the file of this name, without its directories, from beside the
 * library. */
static struct error *
load_side_file(const struct draft *draft, const char *name, json_t **json)
{
    const char *slash = strrchr(draft->path, '/');
    int directory = slash ? (int) (slash + 1 - draft->path) : 0;
    slash = strrchr(name, '/');
    char *path =
        xasprintf("%.*s%s", directory, draft->path, slash ? slash + 1 : name);
    struct buffer text = {0};
    struct json_span root;

    struct error *error = text_load(path, NULL, JSON_SCAN_MAX_PIECE, &text);
    if (!error
        && !(error = json_scan_root(text.data, text.length, path, &root))) {
        error = json_scan_parse(&root, json);
    }
    buffer_free(&text);
    free(path);
    return error;
}

static bool
has_ripple(json_t *config, const char *key)
{
    const json_t *list = gnpy_member(config, key);
    bool any = false;
    for (size_t i = 0; i < json_array_size(list); i++) {
        double db = 0;
        error_destroy(gnpy_number(json_array_get(list, i), key, &db));
        any = any || db != 0;
    }
    return any;
}

static struct error *
read_side_file(json_t *json, struct amplifier_type *type, const char **omitted)
{
    json_t *wrapped = gnpy_member(json, "gnpy-edfa-config:edfa-config");
    json_t *config = wrapped ? wrapped : json;

    if (has_ripple(config, "nf_ripple") || has_ripple(config, "gain_ripple")) {
        *omitted = "ripple is not modelled, so its gain and noise figure are "
                   "taken to be flat";
    }
    struct error *error = gnpy_band(config, "f_min", "f_max",
                                    amplifier_type_fields, type, &type->band);
    return !error && type->model == NOISE_POLYNOMIAL
               ? read_cubic(config, "nf_fit_coeff", type)
               : error;
}

static struct error *
add_under_name(struct equipment *equipment, struct amplifier_type *type,
               json_t *name)
{
    struct error *error = schema_set(amplifier_type_fields, "name", name, type,
                                     &equipment->arena);
    return error ? error : equipment_add_amplifier(equipment, type);
}

static struct error *
add_under_all_names(struct equipment *equipment, struct amplifier_type *type,
                    const char *name, json_t *object)
{
    const json_t *others = gnpy_member(object, "other_name");
    json_t *own = json_string(name);
    struct error *error = add_under_name(equipment, type, own);

    for (size_t i = 0; !error && i < json_array_size(others); i++) {
        if (!json_equal(json_array_get(others, i), own)) {
            error = error_wrap(
                add_under_name(equipment, type, json_array_get(others, i)),
                "\"other_name\"");
        }
    }
    json_decref(own);
    return error;
}

struct error *
gnpy_amplifier_read(struct draft *draft, const char *name, json_t *object,
                    size_t line, const char **omitted, struct error **lost)
{
    const json_t *definition = gnpy_member(object, "type_def");
    const char *text =
        json_is_string(definition) ? json_string_value(definition) : "";
    size_t model = definition ? json_key_index(definitions, text) : 0;
    if (!definitions[model]) {
        return field_wrong("type_def", definition,
                           "a model that GNPy 2.14 has");
    }
    if (model == N_NOISE_MODELS) {
        return NULL; /* It only groups types that have entries of their own. */
    }

    struct amplifier_type type = {0};
    bool automatic_voa = false;
    schema_init(amplifier_type_fields, &type);
    type.model = (enum noise_model) model;
    struct error *error = read_figures(object, &type, &draft->equipment->arena);
    if (error
        || (error = gnpy_boolean(object, "out_voa_auto", &automatic_voa))) {
        return error;
    }

    const char *key = model == NOISE_POLYNOMIAL ? "advanced_config_from_json"
                                                : "default_config_from_json";
    const char *file = gnpy_string(object, key);
    json_t *side = NULL;
    if (!file && model == NOISE_POLYNOMIAL) {
        return field_wrong(key, gnpy_member(object, key), "a file's name");
    }
    error = file ? load_side_file(draft, file, &side) : NULL;
    if (error && !type.for_design) {
        /* A network that does use it is then refused. */
        draft_warn(draft, "%s:%zu: amplifier type \"%s\" is left out: %s",
                   draft->path, line, TEXT_BRIEF(name), error->message);
        *lost = error;
        return NULL;
    }
    if (side) {
        error = error_wrap(read_side_file(side, &type, omitted), "%s",
                           TEXT_BRIEF(file));
        json_decref(side);
    }
    if (automatic_voa) {
        *omitted = "\"out_voa_auto\" is not modelled, so it has an output "
                   "attenuator only where the network sets one";
    }
    return error ? error
                 : add_under_all_names(draft->equipment, &type, name, object);
}

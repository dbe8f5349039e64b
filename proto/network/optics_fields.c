#include "proto/network/optics_fields.h"

#include <stddef.h>

#include "solver/graph.h"

/* Each table defines STRUCT.  These give the start of a row. */
#define ROW(name_, type_, member)                                              \
    .name = (name_), .type = (type_), .offset = offsetof(STRUCT, member)
#define NUMBER(name, member, least_, most_, usual_)                            \
    ROW(name, SCHEMA_NUMBER, member), .least = (least_), .most = (most_),      \
                                      .usual = (usual_)
#define BAND(from, to)                                                         \
    ROW("band_thz", SCHEMA_BAND, band), .least = 180, .most = 240,             \
                                        .usual = (from), .usual_end = (to)
#define OBJECT(name, member, fields_)                                          \
    ROW(name, SCHEMA_OBJECT, member), .fields = (fields_)
#define REQUIRED .required = true, .always_written = true
#define ALWAYS .always_written = true

#define MAX_KM (LENGTH_MAX_M / 1e3)
#define MAX_LOSS_DB 60

/* A fibre's figures, which a line may override. */
#define FIBRE_ROWS(own, loss, dispersion, area, pmd, ...)                      \
    {NUMBER("loss_db_per_km", own loss_db_per_km, 0.01, 10, loss),             \
     __VA_ARGS__},                                                             \
        {NUMBER("dispersion_ps_nm_km", own dispersion_ps_nm_km, -300, 300,     \
                dispersion),                                                   \
         __VA_ARGS__},                                                         \
        {NUMBER("effective_area_um2", own effective_area_um2, 5, 1000, area),  \
         __VA_ARGS__},                                                         \
    {                                                                          \
        NUMBER("pmd_ps_sqrt_km", own pmd_ps_sqrt_km, 0, 10, pmd), __VA_ARGS__  \
    }

#define POWER_ROWS(target)                                                     \
    {NUMBER("power_dbm", target.dbm, -60, 30, NAN)},                           \
        {NUMBER("power_mw_per_gbaud", target.mw_per_gbaud, 1e-9, 10, NAN)},    \
    {                                                                          \
        NUMBER("power_mw_per_ghz", target.mw_per_ghz, 1e-9, 10, NAN)           \
    }

#define CURVE(name_, impairment, least_, most_)                                \
    .name = (name_), .type = SCHEMA_CURVE,                                     \
    .offset = (impairment) * sizeof(struct penalty_curve), .least = (least_),  \
    .most = (most_)

const struct schema_field penalty_fields[] = {
    {CURVE("cd_ps_nm", IMPAIRMENT_CD, -1e7, 1e7)},
    {CURVE("pmd_ps", IMPAIRMENT_PMD, 0, 1e4)},
    {CURVE("pdl_db", IMPAIRMENT_PDL, 0, 100)},
    {0},
};

#define STRUCT struct mode_spec
const struct schema_field mode_fields[] = {
    {ROW("name", SCHEMA_NAME, name), REQUIRED},
    {NUMBER("gbps", gbps, 0.001, 1e6, NAN), REQUIRED},
    {NUMBER("width_ghz", width_ghz, 3, 10000, NAN), REQUIRED},
    {NUMBER("gbaud", gbaud, 1, 10000, NAN)},
    {NUMBER("required_osnr_db", required_osnr_db, -10, 60, NAN)},
    {NUMBER("tx_osnr_db", tx_osnr_db, 0, 1000, NAN)},
    {NUMBER("reach_km", reach_km, 0.001, MAX_KM, NAN)},
    {NUMBER("cost", cost, 0.001, 1e6, 1)},
    {NUMBER("power_offset_db", power_offset_db, -20, 20, 0)},
    {BAND(NAN, NAN)},
    {OBJECT("penalties", penalties, penalty_fields)},
    {0},
};
#undef STRUCT

#define STRUCT struct fibre_type
const struct schema_field fibre_type_fields[] = {
    {ROW("name", SCHEMA_NAME, name), REQUIRED},
    FIBRE_ROWS(, 0.2, 16.7, 83, 0.04, ALWAYS),
    {0},
};
#undef STRUCT

static const char *const noise_models[] = {
    [NOISE_VARIABLE_GAIN] = "variable_gain",
    [NOISE_FIXED_GAIN] = "fixed_gain",
    [NOISE_POLYNOMIAL] = "polynomial",
    [NOISE_OPENROADM] = "openroadm",
    [NOISE_OPENROADM_PREAMPLIFIER] = "openroadm_preamplifier",
    [NOISE_OPENROADM_BOOSTER] = "openroadm_booster",
    [NOISE_DUAL_STAGE] = "dual_stage",
    NULL,
};

#define STRUCT struct amplifier_type
const struct schema_field amplifier_type_fields[] = {
    {ROW("name", SCHEMA_NAME, name), REQUIRED},
    {ROW("model", SCHEMA_CHOICE, model), .choices = noise_models, ALWAYS},
    {NUMBER("min_gain_db", min_gain_db, -20, 60, NAN), REQUIRED},
    {NUMBER("max_gain_db", max_gain_db, 0, 60, NAN)},
    {NUMBER("max_output_dbm", max_output_dbm, -10, 50, NAN)},
    {NUMBER("noise_figure_db", noise_figure_db, -20, 40, NAN)},
    {NUMBER("worst_noise_figure_db", worst_noise_figure_db, -20, 40, NAN)},
    {ROW("coefficients", SCHEMA_CUBIC, coefficients)},
    {ROW("stages", SCHEMA_NAMES, stages)},
    {BAND(191.275, 196.125)},
    {NUMBER("pmd_ps", pmd_ps, 0, 100, 0)},
    {NUMBER("pdl_db", pdl_db, 0, 10, 0)},
    {ROW("raman", SCHEMA_BOOLEAN, raman)},
    {ROW("for_design", SCHEMA_BOOLEAN, for_design)},
    {0},
};
#undef STRUCT

#define STRUCT struct roadm_path_spec
const struct schema_field roadm_path_fields[] = {
    {NUMBER("osnr_db", osnr_db, 0, 1000, NAN)},
    {NUMBER("pmd_ps", pmd_ps, 0, 100, NAN)},
    {NUMBER("pdl_db", pdl_db, 0, 10, NAN)},
    {0},
};
#undef STRUCT

#define STRUCT struct roadm_spec
const struct schema_field roadm_fields[] = {
    POWER_ROWS(power),
    {NUMBER("add_drop_osnr_db", add_drop_osnr_db, 0, 1000, NAN)},
    {NUMBER("pmd_ps", pmd_ps, 0, 100, NAN)},
    {NUMBER("pdl_db", pdl_db, 0, 10, NAN)},
    {NUMBER("express_loss_db", express_loss_db, 0, MAX_LOSS_DB, NAN)},
    {OBJECT("add", add, roadm_path_fields)},
    {OBJECT("express", express, roadm_path_fields + 1)}, /* It has no OSNR. */
    {OBJECT("drop", drop, roadm_path_fields)},
    {ROW("boosters", SCHEMA_NAMES, boosters)},
    {ROW("preamplifiers", SCHEMA_NAMES, preamplifiers)},
    {0},
};
#undef STRUCT

#define STRUCT struct design_rules
const struct schema_field design_fields[] = {
    {ROW("fibre", SCHEMA_NAME, fibre)},
    {NUMBER("power_dbm", power_dbm, -30, 20, 0), ALWAYS},
    {NUMBER("gbaud", gbaud, 1, 10000, 32), ALWAYS},
    {NUMBER("spacing_ghz", spacing_ghz, 3, 10000, 50), ALWAYS},
    {BAND(191.3, 196.1), ALWAYS},
    {NUMBER("channels", channels, 1, 20000, NAN)},
    {NUMBER("max_span_km", max_span_km, 1, 1000, 150), ALWAYS},
    {NUMBER("min_span_loss_db", min_span_loss_db, 0, MAX_LOSS_DB, 10), ALWAYS},
    {NUMBER("connector_in_db", connector_in_db, 0, MAX_LOSS_DB, 0)},
    {NUMBER("connector_out_db", connector_out_db, 0, MAX_LOSS_DB, 0)},
    {NUMBER("ageing_db", ageing_db, 0, MAX_LOSS_DB, 0)},
    {NUMBER("offset_slope", offset_slope, 0, 1, 0.3)},
    {NUMBER("reference_loss_db", reference_loss_db, 0, MAX_LOSS_DB, 20)},
    {NUMBER("min_offset_db", min_offset_db, -20, 20, -2), ALWAYS},
    {NUMBER("max_offset_db", max_offset_db, -20, 20, 3), ALWAYS},
    {NUMBER("offset_step_db", offset_step_db, 0, 20, 0.5), ALWAYS},
    {NUMBER("extra_gain_db", extra_gain_db, 0, 20, 2.5)},
    {NUMBER("raman_max_loss_db_per_km", raman_max_loss_db_per_km, 0, 10, 0.25)},
    {0},
};
#undef STRUCT

static const char *const neighbours[] = {
    [NEIGHBOURS_MIXED] = "mixed",
    [NEIGHBOURS_SAME] = "same",
    NULL,
};

#define STRUCT struct optics
const struct schema_field optics_fields[] = {
    {NUMBER("margin_db", margin_db, 0, 30, 0), ALWAYS},
    {ROW("neighbours", SCHEMA_CHOICE, neighbours), .choices = neighbours,
     ALWAYS},
    {OBJECT("roadm", roadm, roadm_fields)},
    {OBJECT("design", design, design_fields)},
    {ROW("fibres", SCHEMA_OTHER, fibres)},
    {ROW("amplifiers", SCHEMA_OTHER, amplifiers)},
    {0},
};
#undef STRUCT

static const char *const element_kinds[] = {
    [ELEMENT_FIBRE] = "fibre",
    [ELEMENT_AMPLIFIER] = "amplifier",
    [ELEMENT_SPLICE] = "splice",
    [ELEMENT_LAUNCH] = "launch",
    NULL,
};

#define STRUCT struct line_element
#define KIND                                                                   \
    ROW("kind", SCHEMA_CHOICE, kind), .choices = element_kinds, REQUIRED
#define LOSS(name, member, usual) NUMBER(name, member, 0, MAX_LOSS_DB, usual)

static const struct schema_field fibre_fields[] = {
    {KIND},
    {NUMBER("km", fibre.km, 0, MAX_KM, NAN), REQUIRED},
    {ROW("type", SCHEMA_NAME, fibre.own.name)},
    FIBRE_ROWS(fibre.own., NAN, NAN, NAN, NAN, .required = false),
    {LOSS("connector_in_db", fibre.connector_in_db, NAN)},
    {LOSS("connector_out_db", fibre.connector_out_db, NAN)},
    {LOSS("attenuator_db", fibre.attenuator_db, 0)},
    {LOSS("lumped_loss_db", fibre.lumped_loss_db, 0)},
    {0},
};

static const struct schema_field amplifier_fields[] = {
    {KIND},
    {ROW("type", SCHEMA_NAME, amplifier.type)},
    {ROW("choices", SCHEMA_NAMES, amplifier.choices)},
    {NUMBER("gain_db", amplifier.gain_db, -20, 60, NAN)},
    {NUMBER("power_offset_db", amplifier.power_offset_db, -40, 40, NAN)},
    {LOSS("attenuator_in_db", amplifier.attenuator_in_db, 0)},
    {LOSS("attenuator_out_db", amplifier.attenuator_out_db, 0)},
    {0},
};

static const struct schema_field splice_fields[] = {
    {KIND},
    {LOSS("loss_db", splice_loss_db, 1), ALWAYS},
    {0},
};

static const struct schema_field launch_fields[] = {
    {KIND},
    POWER_ROWS(launch),
    {0},
};

const struct schema_field *const element_fields[N_ELEMENT_KINDS] = {
    [ELEMENT_FIBRE] = fibre_fields,
    [ELEMENT_AMPLIFIER] = amplifier_fields,
    [ELEMENT_SPLICE] = splice_fields,
    [ELEMENT_LAUNCH] = launch_fields,
};

/* The equipment that the model of signal quality works on: transceiver modes,
 * a library of fibres, amplifiers and ROADMs, and the line of each arc.
 *
 * These are plain descriptions, in the units of the network file.  A number
 * that may be left out is then NaN.  Whoever fills them has checked their
 * ranges, and owns their memory.  docs/signal.md explains every field. */
#ifndef SOLVER_SIGNAL_OPTICS_H
#define SOLVER_SIGNAL_OPTICS_H

#include <math.h>
#include <stddef.h>

#include "solver/modes.h"

struct band {
    double from_thz, to_thz;
};

struct name_list {
    const char **names;
    unsigned n;
};

struct mode_spec {
    const char *name;
    double gbps, width_ghz, cost;

    /* Each may be left out.  'required_osnr_db' needs 'gbaud'. */
    double gbaud, required_osnr_db, tx_osnr_db, reach_km;
    double power_offset_db; /* Added to the power that a ROADM levels to. */
    struct band band;
    struct penalty_curve penalties[N_IMPAIRMENTS];
};

struct fibre_type {
    const char *name;
    double loss_db_per_km;
    double dispersion_ps_nm_km;
    double effective_area_um2;
    double pmd_ps_sqrt_km;
};

/* How an amplifier's noise figure follows from its gain or its input. */
enum noise_model {
    NOISE_VARIABLE_GAIN,
    NOISE_FIXED_GAIN,
    NOISE_POLYNOMIAL,
    NOISE_OPENROADM,
    NOISE_OPENROADM_PREAMPLIFIER,
    NOISE_OPENROADM_BOOSTER,
    NOISE_DUAL_STAGE,
    N_NOISE_MODELS
};

#define N_COEFFICIENTS 4

struct amplifier_type {
    const char *name;
    enum noise_model model;
    double min_gain_db, max_gain_db, max_output_dbm;
    double noise_figure_db;              /* At the most gain. */
    double worst_noise_figure_db;        /* At the least gain. */
    double coefficients[N_COEFFICIENTS]; /* Of a cubic, highest power first. */
    struct name_list stages;             /* Two, for NOISE_DUAL_STAGE. */
    struct band band;
    double pmd_ps, pdl_db;
    bool raman;      /* It may only be chosen after a fibre of low loss. */
    bool for_design; /* It may be chosen where no list says otherwise. */

    /* Set by amplifier_prepare(). */
    const struct amplifier_type *first, *second;
    double noise_floor, noise_slope;
};

/* The power that a ROADM gives each channel.  At most one is given. */
struct power_target {
    double dbm;
    double mw_per_gbaud;
    double mw_per_ghz; /* Of the channel's width. */
};

/* What one way through a ROADM does, where it differs from the others. */
struct roadm_path_spec {
    double osnr_db, pmd_ps, pdl_db;
};

/* The library describes the usual ROADM.  A node gives only what differs. */
struct roadm_spec {
    bool absent; /* The node is a bare transceiver. */
    struct power_target power;
    double add_drop_osnr_db, pmd_ps, pdl_db;
    double express_loss_db;
    struct roadm_path_spec add, express, drop;

    /* The types that may be chosen next to it.  'names' is NULL if a list is
     * not given, and an empty list means those that are 'for_design'. */
    struct name_list boosters, preamplifiers;
};

/* The rules that complete a line. */
struct design_rules {
    const char *fibre; /* The type of a fibre that names none, or NULL. */

    /* The reference channels.  Their number may be left out. */
    double power_dbm, gbaud, spacing_ghz, channels;
    struct band band;

    double max_span_km, min_span_loss_db;
    double connector_in_db, connector_out_db, ageing_db;

    /* A span's launch power, relative to 'power_dbm'. */
    double offset_slope, reference_loss_db;
    double min_offset_db, max_offset_db, offset_step_db;

    double extra_gain_db; /* How far past 'max_gain_db' a type may be used. */
    double raman_max_loss_db_per_km;
};

/* What fills the rest of the band when a mode's noise is worked out. */
enum neighbours {
    NEIGHBOURS_MIXED, /* Whichever of the network's modes is worst for it. */
    NEIGHBOURS_SAME   /* Copies of itself. */
};

struct optics {
    double margin_db;
    enum neighbours neighbours;
    struct fibre_type *fibres; /* At least one. */
    struct amplifier_type *amplifiers;
    unsigned n_fibres, n_amplifiers;
    struct roadm_spec roadm;
    struct design_rules design;
};

enum element_kind {
    ELEMENT_FIBRE,
    ELEMENT_AMPLIFIER,
    ELEMENT_SPLICE,
    ELEMENT_LAUNCH, /* Only first: the power into this line. */
    N_ELEMENT_KINDS
};

struct fibre_element {
    double km;
    struct fibre_type own; /* The type's name, and what differs from it. */
    double connector_in_db, connector_out_db;
    double attenuator_db;  /* At its input. */
    double lumped_loss_db; /* Along its length. */
};

struct amplifier_element {
    const char *type;         /* NULL to have one chosen. */
    struct name_list choices; /* What to choose from, unless empty. */
    double gain_db, power_offset_db;
    double attenuator_in_db, attenuator_out_db;
};

struct line_element {
    enum element_kind kind;
    union {
        struct fibre_element fibre;
        struct amplifier_element amplifier;
        double splice_loss_db;
        struct power_target launch;
    };
};

/* What lies between two nodes, in the order that light meets it. */
struct line {
    size_t n_elements;
    struct line_element elements[];
};

/* Each returns the type that has this name, or NULL.  A NULL name is that of
 * the fibre that lines are designed with. */
const struct fibre_type *optics_find_fibre(const struct optics *,
                                           const char *name);
const struct amplifier_type *optics_find_amplifier(const struct optics *,
                                                   const char *name);

/* Returns the ROADM of a node that states 'own', which may be NULL.  Each of
 * its three paths has all its figures. */
struct roadm_spec optics_roadm(const struct optics *,
                               const struct roadm_spec *own);

bool power_target_given(const struct power_target *);

/* Returns the power of a channel with this symbol rate and width. */
double power_target_dbm(const struct power_target *, double gbaud,
                        double width_ghz);

/* Returns the length of the line's fibres. */
double line_km(const struct line *);

/* Returns 'value', or 'otherwise' if it was left out. */
static inline double
given_or(double value, double otherwise)
{
    return isnan(value) ? otherwise : value;
}

static inline double
from_db(double db)
{
    return exp(db * (M_LN10 / 10));
}

static inline double
to_db(double ratio)
{
    return 10 * log10(ratio);
}

/* Frequencies are compared in whole MHz, so that equal edges are equal. */
struct range {
    int64_t from_mhz, to_mhz;
};

#define RANGE_ALL ((struct range){0, INT64_MAX})

static inline struct range
band_range(struct band band)
{
    return (struct range){llround(band.from_thz * 1e6),
                          llround(band.to_thz * 1e6)};
}

/* Returns what both cover.  If that is nothing, it ends before it starts. */
static inline struct range
range_common(struct range a, struct range b)
{
    return (struct range){a.from_mhz > b.from_mhz ? a.from_mhz : b.from_mhz,
                          a.to_mhz < b.to_mhz ? a.to_mhz : b.to_mhz};
}

static inline bool
range_covers(struct range whole, struct range part)
{
    return whole.from_mhz <= part.from_mhz && part.to_mhz <= whole.to_mhz;
}

#endif

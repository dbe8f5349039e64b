/* The noise that a line adds to a channel when the band is full.
 *
 * Amplifiers add spontaneous emission, and lose gain when their output would
 * pass their limit.  Fibres turn a share of the signal into nonlinear noise, by
 * the closed form of the incoherent Gaussian-noise (GN) model, as GNPy 2.14
 * uses it.  docs/signal.md has the formulas.
 *
 * Gain is taken to be flat.  So a channel's power anywhere on a line is
 *
 *     launch power x gain so far + photon energy x symbol rate x emission,
 *
 * where 'gain so far' and 'emission' are the same for all channels.  An
 * amplifier then costs O(1), and a fibre O(1) for each channel that is
 * examined, since the sums over its neighbours are kept in tables. */
#ifndef SOLVER_SIGNAL_NOISE_H
#define SOLVER_SIGNAL_NOISE_H

#include "solver/signal/design.h"

/* A fibre or an amplifier, with its figures as ratios and in SI units. */
struct noise_step {
    double before, after; /* The share of power that is left. */

    /* Of an amplifier; 'type' is NULL for a fibre. */
    const struct amplifier_type *type;
    double gain, max_output_w;
    double noise_factor; /* At 'gain'; negative if it depends on the input. */

    /* Of a fibre. */
    double inverse_area, nonlinearity;
    int64_t walk_off; /* The logarithm of |beta2| / alpha, in small steps. */
};

/* A designed line, reduced to what the noise depends on. */
struct noise_line {
    struct noise_step *steps;
    size_t n_steps;
    struct power_target launch;
    struct range range;
};

/* Allocates the steps in 'arena'.  Returns false if memory runs out. */
bool noise_line_init(struct noise_line *, const struct designed_line *,
                     struct arena *);

/* Whether the two are sure to add the same noise. */
bool noise_line_equal(const struct noise_line *, const struct noise_line *);

/* What the model needs to know of a mode. */
struct carrier {
    double gbaud, power_offset_db;
    int64_t width_mhz;
    struct range range; /* Where it can be tuned, or RANGE_ALL. */
};

/* The band is filled with copies of 'neighbour' around one 'carrier'. */
struct load_spec {
    struct carrier carrier, neighbour;

    /* If set, the carrier is its own neighbour, on the even grid that GNPy
     * uses, and every channel is examined.  Otherwise the carrier is examined
     * at the three frequencies where noise is near its worst, and 'range' is
     * packed on both sides of it. */
    bool even;
    struct range range;

    /* Stands for RANGE_ALL on a line that has no amplifier to bound it. */
    struct range usual_range;

    /* Also try amplifiers that never saturate, as they would not in a band that
     * is half empty, and take the worse result. */
    bool any_fill;
};

/* A load, with the tables that it has needed so far. */
struct load;

/* Returns NULL if memory runs out. */
struct load *load_create(const struct load_spec *);
void load_destroy(struct load *);

/* Sets '*noise' to the greatest ln(1 + noise power / signal power) of the
 * channels examined, or to INFINITY if nothing gets through.  Adds to '*work',
 * in units of about a nanosecond.  Returns false if memory runs out. */
bool load_noise(struct load *, const struct noise_line *, double *noise,
                uint64_t *work);

#endif

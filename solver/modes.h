/* Transceiver modes, and what each arc and node does to their signals.
 *
 * solver/signal/ fills the table once, when a network is loaded.  A search then
 * only adds up integers along a route: ROADMs level the power of every channel,
 * so an arc's noise does not depend on the rest of the route.  docs/signal.md
 * has the model. */
#ifndef SOLVER_MODES_H
#define SOLVER_MODES_H

#include <stdbool.h>
#include <stdint.h>

#define MODES_MAX 256

/* OSNR is quoted for the noise in 0.1 nm, which is this many GHz. */
#define OSNR_BANDWIDTH_GHZ 12.5

/* An arc's noise is ln(1 + noise power / signal power), which adds up exactly
 * along a route.  It is kept in units of 1 / NOISE_SCALE, rounded up. */
#define NOISE_SCALE INT64_C(1000000000)

/* The noise of an arc that the mode cannot cross.  No budget is as large. */
#define NOISE_IMPASSABLE (1000 * NOISE_SCALE)

/* Distortions that cost a receiver a penalty.  Each is kept in a form that adds
 * up along a route, in units of 1 / IMPAIRMENT_SCALE. */
enum impairment {
    IMPAIRMENT_CD,  /* Chromatic dispersion: ps/nm.  It may be negative. */
    IMPAIRMENT_PMD, /* Polarisation-mode dispersion: the square of ps. */
    IMPAIRMENT_PDL, /* Polarisation-dependent loss: the square of dB. */
    N_IMPAIRMENTS
};
#define IMPAIRMENT_SCALE INT64_C(1000000)

struct penalty_point {
    double at; /* In ps/nm, ps or dB: not squared. */
    double db;
};

/* Points in rising order of 'at', joined by straight lines.  Outside them the
 * mode does not work.  With no points there is no penalty. */
struct penalty_curve {
    struct penalty_point *points;
    unsigned n_points;
};

struct mode {
    char *name;
    int64_t mbps;      /* Of one carrier. */
    int64_t width_mhz; /* Of one carrier. */
    int64_t cost;      /* Of one carrier on one segment, in thousandths. */
    int64_t reach_m;   /* The longest segment, or 0 for no such limit. */
    uint64_t *band;    /* The colours that it can tune to, or NULL for all. */

    /* By arc.  NULL if the mode has no required OSNR; then only its reach
     * limits it, and the fields below are not used. */
    int64_t *noise;
    double gbaud;
    double required_osnr_db;  /* In 0.1 nm. */
    double transmitter_noise; /* Noise over signal, in 0.1 nm. */
    struct penalty_curve penalties[N_IMPAIRMENTS];
};

/* What a ROADM does to a signal on one of the three ways through it. */
struct roadm_path {
    double noise; /* Noise over signal, in 0.1 nm.  Always 0 for 'express'. */
    int64_t impairments[N_IMPAIRMENTS];
};

struct roadm {
    struct roadm_path add, express, drop;
};

struct mode_table {
    struct mode *modes; /* In the order of the network file. */
    unsigned n_modes;
    double system_margin_db;

    /* These are NULL if no mode has a required OSNR. */
    int64_t *impairments[N_IMPAIRMENTS]; /* By arc, without its two ROADMs. */
    bool *estimated;      /* By arc: its line was designed from 'km' alone. */
    struct roadm *roadms; /* By node. */
};

/* What arrives at the receiver of a segment. */
struct signal_quality {
    double gsnr_db;   /* In 0.1 nm, before penalties. */
    double margin_db; /* Left after penalties and all margins; or -INFINITY. */
    double cd_ps_nm, pmd_ps, pdl_db;
    bool estimated;
};

struct graph;

/* Works out what arrives when 'mode', which has a required OSNR, is added at
 * the first of 'arcs' and dropped after the last.  'margin_db' is on top of the
 * system margin.  With 'bidirectional' it gives the direction with less margin.
 * The signal lights if the margin is not negative.
 *
 * The checker and the replies use this.  The searches do not. */
struct signal_quality mode_signal_quality(const struct graph *,
                                          const struct mode *,
                                          const uint32_t *arcs, uint32_t n_arcs,
                                          bool bidirectional, double margin_db);

/* Returns the most noise, summed over arcs, with which 'mode' lights when it is
 * added at node 'from' and dropped at node 'to' and 'lost_db' goes to penalties
 * and to the request's own margin.  Negative if it never does. */
int64_t mode_noise_budget(const struct mode_table *, const struct mode *,
                          uint32_t from, uint32_t to, double lost_db);

/* Returns the penalty for these sums of impairments, or INFINITY. */
double mode_penalty_db(const struct mode *, const int64_t sums[N_IMPAIRMENTS]);

void mode_table_destroy(struct mode_table *);

#endif

/* The blocking experiment: every policy at every load, several runs of each.
 *
 * Run number r meets the same requests under every policy and at every load.
 * Runs are independent, and so give the confidence intervals. */
#ifndef TOOLS_SIM_SWEEP_H
#define TOOLS_SIM_SWEEP_H

#include "tools/sim/command.h"
#include "tools/sim/policy.h"
#include "tools/sim/sample.h"

#define SWEEP_MAX_POLICIES 32
#define SWEEP_MAX_RUNS 1000000 /* Over all policies and loads. */

enum measure {
    MEASURE_BANDWIDTH,   /* Percent refused, of the colours or the Gb/s. */
    MEASURE_REQUESTS,    /* Percent of the requests that were refused. */
    MEASURE_UTILISATION, /* Percent of the usable colours that were held. */
    MEASURE_HOPS,        /* Of an admitted path. */
    MEASURE_KM,
    MEASURE_MOVES,        /* Made for an admitted request. */
    MEASURE_REGENERATORS, /* Of an admitted request. */
    MEASURE_POOLS,        /* Percent of all regenerators that were in use. */
    N_MEASURES
};

/* What one policy did at one load. */
struct point {
    struct sample measures[N_MEASURES]; /* An observation for each run. */
    uint64_t n_blocked;
    uint64_t n_no_signal, n_no_regenerator; /* Of those, by cause. */
    uint64_t n_limited; /* Solves that a limit cut short, blocked or not. */
};

struct sweep {
    struct network *network;
    struct traffic traffic;
    struct policy policies[SWEEP_MAX_POLICIES];
    size_t n_policies;
    struct numbers loads; /* Erlang. */
    int64_t n_runs, n_requests, n_warm_up;

    struct point *points; /* Set by sweep_run(). */
};

struct error *sweep_run(struct sweep *, const struct common *) MUST_CHECK;
void sweep_clear(struct sweep *);

/* True if the requests are carried by transceiver modes. */
static inline bool
sweep_has_modes(const struct sweep *sweep)
{
    return sweep->policies[0].requests[0].problem.n_choices;
}

static inline struct point *
sweep_point(const struct sweep *sweep, size_t policy, size_t load)
{
    return &sweep->points[policy * sweep->loads.n + load];
}

/* Returns the offered load at which 'measure' first passes 'percent', by
 * interpolation; -INFINITY if it has done so at the lowest load, and INFINITY
 * if it has not at the highest. */
double sweep_load_at(const struct sweep *, size_t policy, enum measure,
                     double percent);

#endif

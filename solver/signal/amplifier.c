#include "solver/signal/amplifier.h"

/* -10 log10(h f 12.5 GHz / 1 mW): OSNR = input - noise figure + this. */
#define PHOTON_NOISE_DB 58

bool
amplifier_prepare(struct amplifier_type *type)
{
    if (type->model == NOISE_DUAL_STAGE) {
        type->max_gain_db =
            type->first->max_gain_db + type->second->max_gain_db;
        type->max_output_dbm = type->second->max_output_dbm;
    }
    if (type->model != NOISE_VARIABLE_GAIN) {
        return true;
    }

    /* Two stages with an attenuator between them.  The second stage's share of
     * the noise grows by 2 dB for each dB of gain that is given up. */
    double best = from_db(type->noise_figure_db);
    double rise = from_db(type->worst_noise_figure_db) - best;
    double range_db = type->max_gain_db - type->min_gain_db;
    type->noise_slope = rise == 0 ? 0 : rise / (from_db(2 * range_db) - 1);
    type->noise_floor = best - type->noise_slope;
    return type->noise_slope >= 0 && type->noise_floor > 0;
}

static double
cubic(const double *c, double x)
{
    return ((c[0] * x + c[1]) * x + c[2]) * x + c[3];
}

static double
single_stage(const struct amplifier_type *type, double gain_db,
             double input_dbm)
{
    /* Less gain than it can give is made by attenuating the input. */
    double padding_db = fmax(type->min_gain_db - gain_db, 0);
    double unused_db = type->max_gain_db - (gain_db + padding_db);
    double figure_db;

    switch (type->model) {
    case NOISE_VARIABLE_GAIN:
        figure_db = to_db(type->noise_floor
                          + type->noise_slope
                                * from_db(unused_db + fmax(unused_db, 0)));
        break;
    case NOISE_POLYNOMIAL:
        figure_db = cubic(type->coefficients, -fmax(unused_db, 0));
        break;
    case NOISE_OPENROADM:
        figure_db =
            input_dbm + PHOTON_NOISE_DB - cubic(type->coefficients, input_dbm);
        break;
    case NOISE_OPENROADM_PREAMPLIFIER:
        figure_db =
            input_dbm + PHOTON_NOISE_DB - fmin((4 * input_dbm + 275) / 7, 33);
        break;
    case NOISE_OPENROADM_BOOSTER:
        return 0;
    default:
        figure_db = type->noise_figure_db;
    }
    return from_db(figure_db + padding_db);
}

double
amplifier_noise_factor(const struct amplifier_type *type, double gain_db,
                       double input_dbm)
{
    if (type->model != NOISE_DUAL_STAGE) {
        return single_stage(type, gain_db, input_dbm);
    }

    /* Friis's formula, with the first stage at its most gain. */
    double first_db = type->first->max_gain_db;
    return single_stage(type->first, first_db, input_dbm)
           + single_stage(type->second, gain_db - first_db, input_dbm)
                 / from_db(first_db);
}

static bool
stage_depends_on_input(const struct amplifier_type *type)
{
    return type->model == NOISE_OPENROADM
           || type->model == NOISE_OPENROADM_PREAMPLIFIER;
}

bool
amplifier_depends_on_input(const struct amplifier_type *type)
{
    return type->model == NOISE_DUAL_STAGE
               ? stage_depends_on_input(type->first)
                     || stage_depends_on_input(type->second)
               : stage_depends_on_input(type);
}

#include "solver/modes.h"

#include <math.h>
#include <stdlib.h>

#include "solver/graph.h"

/* Returns the penalty of 'curve' at 'x', or INFINITY outside its points. */
static double
interpolate(const struct penalty_curve *curve, double x)
{
    const struct penalty_point *points = curve->points;
    if (!curve->n_points) {
        return 0;
    }
    if (x < points[0].at || x > points[curve->n_points - 1].at) {
        return INFINITY;
    }

    unsigned i = 0;
    while (points[i].at < x) {
        i++;
    }
    if (points[i].at == x) {
        return points[i].db;
    }
    double share = (x - points[i - 1].at) / (points[i].at - points[i - 1].at);
    return points[i - 1].db + share * (points[i].db - points[i - 1].db);
}

/* Turns a sum along a route into ps/nm, ps or dB. */
static double
impairment_value(enum impairment impairment, const int64_t *sums)
{
    double value = (double) sums[impairment] / IMPAIRMENT_SCALE;
    return impairment == IMPAIRMENT_CD ? value : sqrt(value);
}

double
mode_penalty_db(const struct mode *mode, const int64_t sums[N_IMPAIRMENTS])
{
    double penalty_db = 0;
    for (enum impairment i = 0; i < N_IMPAIRMENTS; i++) {
        if (mode->penalties[i].n_points) {
            penalty_db +=
                interpolate(&mode->penalties[i], impairment_value(i, sums));
        }
    }
    return penalty_db;
}

/* The noise over signal, in 0.1 nm, that does not depend on the route. */
static double
terminal_noise(const struct mode_table *table, const struct mode *mode,
               uint32_t from, uint32_t to)
{
    return mode->transmitter_noise + table->roadms[from].add.noise
           + table->roadms[to].drop.noise;
}

int64_t
mode_noise_budget(const struct mode_table *table, const struct mode *mode,
                  uint32_t from, uint32_t to, double lost_db)
{
    double needed_db =
        mode->required_osnr_db + table->system_margin_db + lost_db;
    double allowed =
        pow(10, -needed_db / 10) - terminal_noise(table, mode, from, to);
    if (allowed < 0) {
        return -1;
    }

    /* A thousandth of a unit is far more than floating point loses, so a route
     * within the budget always has a margin by mode_signal_quality(). */
    double noise = log1p(allowed * mode->gbaud / OSNR_BANDWIDTH_GHZ);
    return (int64_t) floor(noise * NOISE_SCALE - 0.001);
}

static void
add_impairments(int64_t *sums, const struct roadm_path *path)
{
    for (enum impairment i = 0; i < N_IMPAIRMENTS; i++) {
        sums[i] += path->impairments[i];
    }
}

/* With 'backward' the signal takes the opposite arcs, from the last to the
 * first. */
static struct signal_quality
one_direction(const struct graph *graph, const struct mode *mode,
              const uint32_t *arcs, uint32_t n_arcs, bool backward)
{
    const struct mode_table *table = graph->modes;
    struct signal_quality quality = {0};
    int64_t sums[N_IMPAIRMENTS] = {0};
    int64_t noise = 0;

    for (uint32_t i = 0; i < n_arcs; i++) {
        uint32_t arc = backward ? graph->reverse[arcs[i]] : arcs[i];
        if (arc == NO_ID) {
            noise += NOISE_IMPASSABLE;
            continue;
        }
        noise += mode->noise[arc];
        quality.estimated = quality.estimated || table->estimated[arc];
        for (enum impairment j = 0; j < N_IMPAIRMENTS; j++) {
            sums[j] += table->impairments[j][arc];
        }
        if (i) {
            add_impairments(sums, &table->roadms[graph->tail[arcs[i]]].express);
        }
    }

    uint32_t first = graph->tail[arcs[0]];
    uint32_t last = graph->head[arcs[n_arcs - 1]];
    uint32_t from = backward ? last : first;
    uint32_t to = backward ? first : last;
    add_impairments(sums, &table->roadms[from].add);
    add_impairments(sums, &table->roadms[to].drop);

    double line_noise =
        expm1((double) noise / NOISE_SCALE) * OSNR_BANDWIDTH_GHZ / mode->gbaud;
    quality.gsnr_db =
        -10 * log10(line_noise + terminal_noise(table, mode, from, to));
    quality.margin_db = quality.gsnr_db - mode_penalty_db(mode, sums)
                        - mode->required_osnr_db - table->system_margin_db;
    quality.cd_ps_nm = impairment_value(IMPAIRMENT_CD, sums);
    quality.pmd_ps = impairment_value(IMPAIRMENT_PMD, sums);
    quality.pdl_db = impairment_value(IMPAIRMENT_PDL, sums);
    return quality;
}

struct signal_quality
mode_signal_quality(const struct graph *graph, const struct mode *mode,
                    const uint32_t *arcs, uint32_t n_arcs, bool bidirectional,
                    double margin_db)
{
    struct signal_quality quality =
        one_direction(graph, mode, arcs, n_arcs, false);
    if (bidirectional) {
        struct signal_quality back =
            one_direction(graph, mode, arcs, n_arcs, true);
        bool estimated = quality.estimated || back.estimated;
        if (back.margin_db < quality.margin_db) {
            quality = back;
        }
        quality.estimated = estimated;
    }
    quality.margin_db -= margin_db;
    return quality;
}

void
mode_table_destroy(struct mode_table *table)
{
    if (!table) {
        return;
    }
    for (unsigned i = 0; i < table->n_modes; i++) {
        struct mode *mode = &table->modes[i];
        free(mode->name);
        free(mode->band);
        free(mode->noise);
        for (enum impairment j = 0; j < N_IMPAIRMENTS; j++) {
            free(mode->penalties[j].points);
        }
    }
    for (enum impairment i = 0; i < N_IMPAIRMENTS; i++) {
        free(table->impairments[i]);
    }
    free(table->modes);
    free(table->estimated);
    free(table->roadms);
    free(table);
}

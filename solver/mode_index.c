#include "solver/mode_index.h"

#include <stdlib.h>
#include <string.h>

#include "solver/distances.h"

/* Modes may have tables on a graph that could afford this share of them. */
#define MODES_PER_TABLE 8

static bool
wants_tables(const struct graph *graph)
{
    return distances_affordable(graph,
                                1 + graph->modes->n_modes / MODES_PER_TABLE);
}

static bool
add_table(const struct graph *graph, struct arc_measure *measure)
{
    if (!wants_tables(graph) || measure->table) {
        return true;
    }
    measure->table = distances_tabulate(graph, measure->per_arc);
    return measure->table;
}

static bool
index_impairment(const struct graph *graph, enum impairment impairment,
                 struct arc_measure *measure)
{
    const int64_t *of_line = graph->modes->impairments[impairment];
    int64_t *along = calloc(graph->n_arcs + 1, sizeof *along);
    int64_t *back = NULL;

    measure->per_arc = along;
    if (!along || !distances_reverse(graph, of_line, &back)) {
        return false;
    }
    measure->per_reverse_arc = back;
    for (uint32_t arc = 0; arc < graph->n_arcs; arc++) {
        const struct roadm *roadm = &graph->modes->roadms[graph->head[arc]];
        along[arc] = of_line[arc] + roadm->express.impairments[impairment];
        if (back) {
            back[arc] += roadm->express.impairments[impairment];
        }
    }
    return true;
}

static bool
same_effect(const struct roadm_path *a, const struct roadm_path *b)
{
    return a->noise == b->noise
           && !memcmp(a->impairments, b->impairments, sizeof a->impairments);
}

static void
index_roadms(const struct graph *graph, struct mode_index *index)
{
    const struct roadm *roadms = graph->modes->roadms;

    for (uint32_t node = 0; node < graph->n_nodes; node++) {
        const struct roadm *roadm = &roadms[node];
        if (!same_effect(&roadm->add, &roadms[0].add)
            || !same_effect(&roadm->drop, &roadms[0].drop)) {
            index->roadms_differ = true;
        }
        if (roadm->add.noise < roadms[index->quietest_add].add.noise) {
            index->quietest_add = node;
        }
        if (roadm->drop.noise < roadms[index->quietest_drop].drop.noise) {
            index->quietest_drop = node;
        }
    }
}

static bool
never_falls(const struct graph *graph, enum impairment impairment)
{
    const struct mode_table *table = graph->modes;

    for (uint32_t arc = 0; arc < graph->n_arcs; arc++) {
        if (table->impairments[impairment][arc] < 0) {
            return false;
        }
    }
    for (uint32_t node = 0; node < graph->n_nodes; node++) {
        const struct roadm *roadm = &table->roadms[node];
        if (roadm->add.impairments[impairment] < 0
            || roadm->express.impairments[impairment] < 0
            || roadm->drop.impairments[impairment] < 0) {
            return false;
        }
    }
    return true;
}

static bool
rises_from_zero(const struct penalty_curve *curve)
{
    const struct penalty_point *points = curve->points;

    for (unsigned i = 1; i < curve->n_points; i++) {
        if (points[i].at > 0 && points[i].db < points[i - 1].db) {
            return false;
        }
    }
    return points[0].at <= 0;
}

static bool
index_mode(const struct graph *graph, const struct mode *mode,
           struct indexed_mode *indexed)
{
    int64_t *back;

    indexed->monotone = true;
    for (enum impairment i = 0; i < N_IMPAIRMENTS; i++) {
        if (mode->penalties[i].n_points) {
            indexed->has_penalties = true;
            indexed->monotone &=
                rises_from_zero(&mode->penalties[i]) && never_falls(graph, i);
        }
    }
    if (!distances_reverse(graph, mode->noise, &back)) {
        return false;
    }
    indexed->noise.per_arc = mode->noise;
    indexed->noise.per_reverse_arc = back;
    return add_table(graph, &indexed->noise);
}

struct mode_index *
mode_index_create(const struct graph *graph)
{
    const struct mode_table *table = graph->modes;
    struct mode_index *index =
        calloc(1, sizeof *index + table->n_modes * sizeof *index->modes);
    if (!index) {
        return NULL;
    }

    bool ok = true;
    index->n_modes = table->n_modes;
    index->length.per_arc = graph->length_m;
    index->length.per_reverse_arc = graph->reverse_length_m;
    if (table->roadms) {
        index_roadms(graph, index);
        for (enum impairment i = 0; ok && i < N_IMPAIRMENTS; i++) {
            ok = index_impairment(graph, i, &index->impairments[i]);
        }
    }
    for (unsigned i = 0; ok && i < table->n_modes; i++) {
        const struct mode *mode = &table->modes[i];
        ok = (!mode->reach_m || add_table(graph, &index->length))
             && (!table->roadms || !mode->noise
                 || index_mode(graph, mode, &index->modes[i]));
    }
    if (!ok) {
        mode_index_destroy(index);
        return NULL;
    }
    return index;
}

void
mode_index_destroy(struct mode_index *index)
{
    if (!index) {
        return;
    }
    free((void *) index->length.table);
    for (enum impairment i = 0; i < N_IMPAIRMENTS; i++) {
        free((void *) index->impairments[i].per_arc);
        free((void *) index->impairments[i].per_reverse_arc);
    }
    for (unsigned i = 0; i < index->n_modes; i++) {
        free((void *) index->modes[i].noise.per_reverse_arc);
        free((void *) index->modes[i].noise.table);
    }
    free(index);
}

static int64_t
sum_over(const struct arc_measure *measure, bool backward, const uint32_t *arcs,
         uint32_t n_arcs)
{
    const int64_t *values = backward && measure->per_reverse_arc
                                ? measure->per_reverse_arc
                                : measure->per_arc;
    int64_t sum = 0;

    for (uint32_t i = 0; i < n_arcs; i++) {
        sum += values[arcs[i]];
    }
    return sum;
}

static bool
lights_one_way(const struct graph *graph, const struct problem *problem,
               const uint32_t *arcs, uint32_t n_arcs, bool backward)
{
    const struct mode_table *table = graph->modes;
    const struct mode_index *index = graph->mode_index;
    const struct mode *mode = &table->modes[problem->chosen->mode];
    const struct indexed_mode *indexed = &index->modes[problem->chosen->mode];
    uint32_t first = graph->tail[arcs[0]], last = graph->head[arcs[n_arcs - 1]];
    uint32_t from = backward ? last : first, to = backward ? first : last;
    double lost_db = problem->margin_db;

    if (indexed->has_penalties) {
        int64_t sums[N_IMPAIRMENTS];
        for (enum impairment i = 0; i < N_IMPAIRMENTS; i++) {
            sums[i] = sum_over(&index->impairments[i], backward, arcs, n_arcs)
                      - table->roadms[last].express.impairments[i]
                      + table->roadms[from].add.impairments[i]
                      + table->roadms[to].drop.impairments[i];
        }
        lost_db += mode_penalty_db(mode, sums);
    }
    return sum_over(&indexed->noise, backward, arcs, n_arcs)
           <= mode_noise_budget(table, mode, from, to, lost_db);
}

bool
mode_index_lights(const struct graph *graph, const struct problem *problem,
                  const uint32_t *arcs, uint32_t n_arcs)
{
    return lights_one_way(graph, problem, arcs, n_arcs, false)
           && (!problem->bidirectional
               || lights_one_way(graph, problem, arcs, n_arcs, true));
}

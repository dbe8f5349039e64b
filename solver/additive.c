#include "solver/additive.h"

#include <string.h>

#include "solver/compiler.h"
#include "solver/mode_index.h"

static struct arc_measure
measure_hops(const struct graph *graph)
{
    return (struct arc_measure){.table = graph->least_hops};
}

static struct arc_measure
measure_length(const struct graph *graph)
{
    return (struct arc_measure){.per_arc = graph->length_m,
                                .per_reverse_arc = graph->reverse_length_m};
}

const struct additive_field additive_fields[] = {
    {"max_hops", "hops", "a path has too many hops",
     offsetof(struct problem, max_hops), measure_hops},
    {"max_km", "metres", "a path is too long",
     offsetof(struct problem, max_length_m), measure_length},
};
const size_t n_additive_fields = ARRAY_SIZE(additive_fields);

_Static_assert(2 * (ARRAY_SIZE(additive_fields) + 2 + N_IMPAIRMENTS)
                   <= ADDITIVE_MAX,
               "the fields, reach, noise and impairments fit, both ways");

int64_t
additive_get(const struct problem *problem, const struct additive_field *field)
{
    int64_t max;
    memcpy(&max, (const char *) problem + field->offset, sizeof max);
    return max;
}

void
additive_drop(struct problem *problem, const struct additive_field *field)
{
    memset((char *) problem + field->offset, 0, sizeof(int64_t));
}

/* Adds a bound of 'max' on 'measure' and, for a bidirectional problem, one of
 * 'max_back' on the way back. */
static void
add_bound(struct additive_bounds *bounds, const struct problem *problem,
          const struct additive_field *field, struct arc_measure measure,
          int64_t max, int64_t max_back)
{
    struct additive_bound *bound = &bounds->rows[bounds->n++];

    *bound = (struct additive_bound){
        .field = field,
        .per_segment = !field,
        .per_arc = measure.per_arc,
        .table = measure.table,
        .max = max,
    };
    if (problem->bidirectional && measure.per_reverse_arc) {
        bounds->rows[bounds->n++] = (struct additive_bound){
            .field = field,
            .per_segment = !field,
            .per_arc = measure.per_reverse_arc,
            .max = max_back,
        };
    } else if (problem->bidirectional && max_back < max) {
        bound->max = max_back;
    }
}

/* Returns the least that the penalties of 'mode' can add up to. */
static double
least_penalty_db(const struct mode *mode)
{
    double total_db = 0;

    for (enum impairment i = 0; i < N_IMPAIRMENTS; i++) {
        const struct penalty_curve *curve = &mode->penalties[i];
        double least_db = 0;
        for (unsigned j = 0; j < curve->n_points; j++) {
            if (!j || curve->points[j].db < least_db) {
                least_db = curve->points[j].db;
            }
        }
        total_db += least_db;
    }
    return total_db;
}

static void
add_noise(struct additive_bounds *bounds, const struct graph *graph,
          const struct problem *problem)
{
    const struct mode_index *index = graph->mode_index;
    const struct mode *mode = &graph->modes->modes[problem->chosen->mode];
    const struct indexed_mode *indexed = &index->modes[problem->chosen->mode];
    double lost_db = problem->margin_db + least_penalty_db(mode);

    /* A segment of a regenerated path may start and end anywhere. */
    bool any_ends = problem->max_regenerators > 0;
    uint32_t from = any_ends ? index->quietest_add : problem->source;
    uint32_t to = any_ends ? index->quietest_drop : problem->target;
    int64_t max = mode_noise_budget(graph->modes, mode, from, to, lost_db);
    int64_t max_back = max;
    if (problem->bidirectional && index->roadms_differ && !any_ends) {
        max_back = mode_noise_budget(graph->modes, mode, to, from, lost_db);
    }
    add_bound(bounds, problem, NULL, indexed->noise, max, max_back);

    bounds->needs_signal_test =
        indexed->has_penalties || (any_ends && index->roadms_differ);
    bounds->sums_mislead = !indexed->monotone;
    for (enum impairment i = 0; indexed->monotone && i < N_IMPAIRMENTS; i++) {
        if (mode->penalties[i].n_points) {
            add_bound(bounds, problem, NULL, index->impairments[i],
                      ADDITIVE_NO_MAX, ADDITIVE_NO_MAX);
        }
    }
}

void
additive_list_fields(struct additive_bounds *bounds, const struct graph *graph,
                     const struct problem *problem)
{
    bounds->needs_signal_test = bounds->sums_mislead = false;
    bounds->n = 0;
    for (size_t i = 0; i < ARRAY_SIZE(additive_fields); i++) {
        const struct additive_field *field = &additive_fields[i];
        int64_t max = additive_get(problem, field);
        if (max) {
            struct arc_measure measure = field->measure(graph);
            max *= measure.per_arc ? 1 : WEIGHT_SCALE;
            add_bound(bounds, problem, field, measure, max, max);
        }
    }
}

void
additive_list(struct additive_bounds *bounds, const struct graph *graph,
              const struct problem *problem)
{
    additive_list_fields(bounds, graph, problem);
    if (problem->chosen) {
        const struct mode *mode = &graph->modes->modes[problem->chosen->mode];
        if (mode->reach_m) {
            add_bound(bounds, problem, NULL, graph->mode_index->length,
                      mode->reach_m, mode->reach_m);
        }
        if (mode->noise) {
            add_noise(bounds, graph, problem);
        }
    }
}

bool
additive_measure(struct additive_bounds *bounds, struct search *search,
                 struct ids stops, struct arc_filter filter)
{
    for (unsigned i = 0; i < bounds->n; i++) {
        struct additive_bound *bound = &bounds->rows[i];
        if (bound->max == ADDITIVE_NO_MAX) {
            continue;
        }
        bound->left = distances_to_target(search, bound->per_arc, bound->table,
                                          stops, filter);
        if (!bound->left) {
            return false;
        }
    }
    return true;
}

const struct additive_bound *
additive_broken(const struct additive_bounds *bounds, const uint32_t *arcs,
                uint32_t n_arcs)
{
    for (unsigned i = 0; i < bounds->n; i++) {
        int64_t sum = 0;
        for (uint32_t j = 0; j < n_arcs; j++) {
            sum += additive_on_arc(&bounds->rows[i], arcs[j]);
        }
        if (sum > bounds->rows[i].max) {
            return &bounds->rows[i];
        }
    }
    return NULL;
}

bool
additive_allows(const struct additive_bounds *bounds,
                const struct search *search, const uint32_t *arcs,
                uint32_t n_arcs)
{
    return !additive_broken(bounds, arcs, n_arcs)
           && (!bounds->needs_signal_test
               || mode_index_lights(search->graph, search->problem, arcs,
                                    n_arcs));
}

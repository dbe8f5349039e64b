#include "solver/additive.h"

#include <string.h>

#include "solver/compiler.h"

static struct arc_measure
measure_hops(const struct graph *graph)
{
    return (struct arc_measure){.table = graph->least_hops};
}

static struct arc_measure
measure_length(const struct graph *graph)
{
    return (struct arc_measure){.per_arc = graph->length_m};
}

const struct additive_field additive_fields[] = {
    {"max_hops", "hops", "a path has too many hops",
     offsetof(struct problem, max_hops), measure_hops},
    {"max_km", "metres", "a path is too long",
     offsetof(struct problem, max_length_m), measure_length},
};
const size_t n_additive_fields = ARRAY_SIZE(additive_fields);

_Static_assert(ARRAY_SIZE(additive_fields) <= ADDITIVE_MAX,
               "every bound fits in the list");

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

void
additive_list(struct additive_bounds *bounds, const struct graph *graph,
              const struct problem *problem)
{
    bounds->n = 0;
    for (size_t i = 0; i < ARRAY_SIZE(additive_fields); i++) {
        const struct additive_field *field = &additive_fields[i];
        int64_t max = additive_get(problem, field);
        if (max) {
            struct arc_measure measure = field->measure(graph);
            bounds->rows[bounds->n++] = (struct additive_bound){
                .field = field,
                .per_arc = measure.per_arc,
                .table = measure.table,
                .max = measure.per_arc ? max : max * WEIGHT_SCALE,
            };
        }
    }
}

bool
additive_measure(struct additive_bounds *bounds, struct search *search,
                 struct ids stops, struct arc_filter filter)
{
    for (unsigned i = 0; i < bounds->n; i++) {
        struct additive_bound *bound = &bounds->rows[i];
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

#include "solver/exact/detours.h"

bool
detours_are_tabulated(const struct bounds *bounds)
{
    return bounds->table && bounds->graph->symmetric;
}

/* Returns the distances from the source, or back from the target, over the arcs
 * that the problem can use.  Returns NULL at a limit. */
static const int64_t *
measure(const struct bounds *bounds, bool backward)
{
    const struct problem *problem = bounds->search->problem;
    uint32_t root = backward ? problem->target : problem->source;

    if (backward && bounds->complete) {
        return bounds->cost_left;
    }
    if (bounds->table && (backward || bounds->graph->symmetric)) {
        return bounds->table + (size_t) root * bounds->graph->n_nodes;
    }
    return bounds_measure(bounds, root, backward);
}

bool
detours_scale(struct detours *d, const struct bounds *bounds, int64_t max_cost)
{
    const struct problem *problem = bounds->search->problem;

    d->capped = max_cost < COST_BEYOND - 1;
    if (!d->capped) {
        return true;
    }
    if (!d->to_target || bounds->complete) {
        d->to_target = measure(bounds, true);
    }
    if (!d->from_source) {
        d->from_source = measure(bounds, false);
    }
    if (!d->to_target || !d->from_source) {
        return false;
    }

    int64_t shortest = d->to_target[problem->source];
    if (shortest > d->from_source[problem->target]) {
        shortest = d->from_source[problem->target];
    }
    d->shift = 0;
    while (max_cost > shortest
           && (max_cost - shortest) >> d->shift >= DETOUR_MAX) {
        d->shift++;
    }
    return true;
}

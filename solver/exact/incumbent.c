#include "solver/exact/incumbent.h"

bool
best_offer(struct best *best, const struct assignment *task)
{
    struct search *search = best->search;
    size_t n_words = search->graph->n_words;
    int64_t cost = 0;

    if (!best->spare) {
        best->spare = search_alloc(search, search->problem->max_paths,
                                   n_words * sizeof *best->spare);
    }
    if (!best->spare || !assign_colours(search, task, best->spare)) {
        return false;
    }
    for (unsigned i = 0; i < task->n_routes; i++) {
        unsigned count =
            task->counts ? task->counts[i]
                         : colours_count(best->spare + i * n_words, n_words);
        cost = best_add_path(best, cost, task->routes[i]->cost, count);
    }

    if (cost <= best_to_beat(best, task->n_routes)) {
        uint64_t *old = best->colours;
        best->colours = best->spare;
        best->spare = old;
        best->cost = cost;
        best->n_paths = task->n_routes;
        for (unsigned i = 0; i < task->n_routes; i++) {
            best->routes[i] = task->routes[i];
            best->rivals[i] = task->rivals[i];
        }
    }
    return true;
}

static bool
keeps_limits(const struct search *search, const struct route *route)
{
    const struct problem *problem = search->problem;
    int64_t length_m = 0;

    for (uint32_t i = 0; problem->max_length_m && i < route->n_arcs; i++) {
        length_m += search->graph->length_m[route->arcs[i]];
    }
    return length_m <= problem->max_length_m
           && (!problem->max_hops || route->n_arcs <= problem->max_hops);
}

void
best_try(struct best *best, const struct route *const *routes, unsigned n,
         const unsigned *counts)
{
    static const path_set none_apart[PATHS_MAX];
    const struct problem *problem = best->search->problem;
    unsigned least[PATHS_MAX], most[PATHS_MAX], shared_out[PATHS_MAX];
    int64_t costs[PATHS_MAX];
    struct clash clash;

    for (unsigned i = 0; i < n; i++) {
        if (!keeps_limits(best->search, routes[i])) {
            return;
        }
        least[i] = problem->protect ? problem->colours : 1;
        most[i] = routes[i]->width;
        costs[i] = routes[i]->cost;
    }
    if (n >= problem->min_paths
        && (counts
            || assign_counts(
                problem->colours * (problem->protect ? n : 1), n, least, most,
                best->prices->per_colour ? costs : NULL, shared_out))
        && clash_find(best->clashes, routes, n, none_apart, &clash)
        && !clash.found) {
        struct assignment task = {routes, clash.rivals, n,
                                  counts ? counts : shared_out};
        best_offer(best, &task);
    }
}

/* Lets the objective pick the colours of path 'i' among those that its rivals
 * leave it. */
static void
choose_again(struct best *best, unsigned i, const struct path *path)
{
    size_t n_words = best->search->graph->n_words;
    uint64_t *chosen = best->colours + i * n_words;
    uint64_t candidates[COLOURS_MAX_WORDS];

    colours_copy(candidates, best->routes[i]->colours, n_words);
    for (unsigned j = 0; j < best->n_paths; j++) {
        if (best->rivals[i] >> j & 1) {
            colours_minus(candidates, candidates, best->colours + j * n_words,
                          n_words);
        }
    }
    best->prices->choose(best->search, path, candidates,
                         colours_count(chosen, n_words), chosen);
}

void
best_report(struct best *best)
{
    struct answer *answer = best->search->answer;
    size_t n_words = best->search->graph->n_words;
    int64_t costs[PATHS_MAX];

    for (unsigned i = 0; i < best->n_paths; i++) {
        const struct route *route = best->routes[i];
        struct path path = {route->arcs, route->n_arcs,
                            best->colours + i * n_words};
        if (best->prices->choose) {
            choose_again(best, i, &path);
        }

        unsigned at = i;
        for (; at && costs[at - 1] > route->cost; at--) {
            costs[at] = costs[at - 1];
            answer->paths[at] = answer->paths[at - 1];
        }
        costs[at] = route->cost;
        answer->paths[at] = path;
    }
    answer->n_paths = best->n_paths;
    answer->outcome = OUTCOME_FOUND;
}

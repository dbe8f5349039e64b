#include "solver/exact/incumbent.h"

bool
incumbent_offer(struct incumbent *incumbent, const struct assignment *task)
{
    struct search *search = incumbent->search;
    size_t n_words = search->graph->n_words;
    int64_t cost = 0;

    if (!incumbent->spare) {
        incumbent->spare = search_alloc(search, search->problem->max_paths,
                                        n_words * sizeof *incumbent->spare);
    }
    if (!incumbent->spare || !assign_colours(search, task, incumbent->spare)) {
        return false;
    }
    for (unsigned i = 0; i < task->n_routes; i++) {
        unsigned count =
            task->counts
                ? task->counts[i]
                : colours_count(incumbent->spare + i * n_words, n_words);
        cost =
            incumbent_add_path(incumbent, cost, task->routes[i]->cost, count);
    }

    if (cost <= incumbent_to_beat(incumbent, task->n_routes)) {
        uint64_t *old = incumbent->colours;
        incumbent->colours = incumbent->spare;
        incumbent->spare = old;
        incumbent->cost = cost;
        incumbent->n_paths = task->n_routes;
        for (unsigned i = 0; i < task->n_routes; i++) {
            incumbent->routes[i] = task->routes[i];
            incumbent->overlapping[i] = task->overlapping[i];
        }
    }
    return true;
}

void
incumbent_try(struct incumbent *incumbent, const struct route *const *routes,
              unsigned n, const unsigned *counts)
{
    static const path_set none_apart[PATHS_MAX];
    const struct problem *problem = incumbent->search->problem;
    unsigned least[PATHS_MAX], most[PATHS_MAX], shared_out[PATHS_MAX];
    int64_t costs[PATHS_MAX];
    struct conflict conflict;

    for (unsigned i = 0; i < n; i++) {
        if (additive_broken(&incumbent->path_search->bounds.additive,
                            routes[i]->arcs, routes[i]->n_arcs)) {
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
                incumbent->prices->per_colour ? costs : NULL, shared_out))
        && conflict_find(incumbent->conflicts, routes, n, none_apart, &conflict)
        && !conflict.found) {
        struct assignment task = {routes, conflict.overlapping, n,
                                  counts ? counts : shared_out};
        incumbent_offer(incumbent, &task);
    }
}

/* Lets the objective pick the colours of path 'i' among those that the
 * paths that overlap it have left. */
static void
choose_again(struct incumbent *incumbent, unsigned i, const struct path *path)
{
    size_t n_words = incumbent->search->graph->n_words;
    uint64_t *chosen = incumbent->colours + i * n_words;
    uint64_t candidates[COLOURS_MAX_WORDS];

    colours_copy(candidates, incumbent->routes[i]->colours, n_words);
    for (unsigned j = 0; j < incumbent->n_paths; j++) {
        if (incumbent->overlapping[i] >> j & 1) {
            colours_minus(candidates, candidates,
                          incumbent->colours + j * n_words, n_words);
        }
    }
    incumbent->prices->choose(incumbent->search, path, candidates,
                              colours_count(chosen, n_words), chosen);
}

void
incumbent_report(struct incumbent *incumbent)
{
    struct answer *answer = incumbent->search->answer;
    size_t n_words = incumbent->search->graph->n_words;
    int64_t costs[PATHS_MAX];

    for (unsigned i = 0; i < incumbent->n_paths; i++) {
        const struct route *route = incumbent->routes[i];
        struct path path = {.arcs = route->arcs,
                            .n_arcs = route->n_arcs,
                            .colours = incumbent->colours + i * n_words};
        if (incumbent->prices->choose) {
            choose_again(incumbent, i, &path);
        }

        unsigned at = i;
        for (; at && costs[at - 1] > route->cost; at--) {
            costs[at] = costs[at - 1];
            answer->paths[at] = answer->paths[at - 1];
        }
        costs[at] = route->cost;
        answer->paths[at] = path;
    }
    answer->n_paths = incumbent->n_paths;
    answer->outcome = OUTCOME_FOUND;
}

#include "solver/exact/incumbent.h"

#include "solver/exact/same_colours.h"

static bool
has_regenerators(const struct incumbent *incumbent)
{
    return incumbent->search->problem->max_regenerators > 0;
}

static size_t
words_per_path(const struct incumbent *incumbent)
{
    size_t n_words = incumbent->search->graph->n_words;
    return has_regenerators(incumbent) ? SEGMENTS_MAX * n_words : n_words;
}

static bool
make_spare(struct incumbent *incumbent)
{
    struct search *search = incumbent->search;

    if (!incumbent->spare) {
        incumbent->spare =
            search_alloc(search, search->problem->max_paths,
                         words_per_path(incumbent) * sizeof *incumbent->spare);
    }
    return incumbent->spare;
}

/* Keeps the routes, with the colours in 'spare', if they are better. */
static void
keep_if_better(struct incumbent *incumbent, const struct assignment *task)
{
    size_t n_words = incumbent->search->graph->n_words;
    int64_t cost = 0;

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
}

bool
incumbent_offer(struct incumbent *incumbent, const struct assignment *task)
{
    struct search *search = incumbent->search;

    if (!make_spare(incumbent)) {
        return false;
    }
    bool coloured =
        search->problem->same_colours
            ? same_colours_assign(search, task->routes, task->n_routes,
                                  incumbent->spare, words_per_path(incumbent))
            : assign_colours(search, task, incumbent->spare);
    if (coloured) {
        keep_if_better(incumbent, task);
    }
    return coloured;
}

bool
incumbent_offer_segments(struct incumbent *incumbent,
                         const struct assignment *task,
                         struct colour_conflict *conflict)
{
    if (!make_spare(incumbent)
        || !segments_assign(incumbent->search, task->routes, task->n_routes,
                            task->overlapping, incumbent->spare, conflict)) {
        return false;
    }
    keep_if_better(incumbent, task);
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
        struct colour_conflict unused_conflict;
        path_set unused_users;

        if (segments_find_overdraft(incumbent->search, routes, n, &unused_users)
            != NO_ID) {
            return;
        }
        if (has_regenerators(incumbent) && !problem->same_colours) {
            incumbent_offer_segments(incumbent, &task, &unused_conflict);
        } else {
            incumbent_offer(incumbent, &task);
        }
    }
}

/* Lets the objective pick the colours of each segment of paths[i], among those
 * that the paths that overlap it have left. */
static void
choose_again(struct incumbent *incumbent, const struct path *paths, unsigned i)
{
    struct search *search = incumbent->search;
    size_t n_words = search->graph->n_words;

    for (unsigned j = 0; j < path_n_segments(&paths[i]); j++) {
        struct segment segment = path_segment(&paths[i], j, n_words);
        uint64_t *chosen =
            incumbent->colours + i * words_per_path(incumbent) + j * n_words;
        uint64_t candidates[COLOURS_MAX_WORDS];

        segments_room(search, incumbent->routes[i], j, paths,
                      incumbent->overlapping[i], candidates);
        incumbent->prices->choose(
            search,
            &(struct path){.arcs = segment.arcs, .n_arcs = segment.n_arcs},
            candidates, colours_count(chosen, n_words), chosen);
    }
}

void
incumbent_report(struct incumbent *incumbent)
{
    struct answer *answer = incumbent->search->answer;
    struct path *paths = answer->paths;
    int64_t costs[PATHS_MAX];

    for (unsigned i = 0; i < incumbent->n_paths; i++) {
        paths[i] =
            route_path(incumbent->routes[i],
                       incumbent->colours + i * words_per_path(incumbent));
    }
    bool chooses =
        incumbent->prices->choose && !incumbent->search->problem->same_colours;
    for (unsigned i = 0; chooses && i < incumbent->n_paths; i++) {
        choose_again(incumbent, paths, i);
    }

    for (unsigned i = 0; i < incumbent->n_paths; i++) {
        struct path path = paths[i];
        int64_t cost = incumbent->routes[i]->cost;
        unsigned at = i;
        for (; at && costs[at - 1] > cost; at--) {
            costs[at] = costs[at - 1];
            paths[at] = paths[at - 1];
        }
        costs[at] = cost;
        paths[at] = path;
    }
    answer->n_paths = incumbent->n_paths;
    answer->outcome = OUTCOME_FOUND;
}

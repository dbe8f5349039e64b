#include "solver/exact/flow_relaxation.h"

#include "solver/exact/flow.h"

/* Colour paths, gathered by route. */
struct bundles {
    const struct route *routes[PATHS_MAX];
    unsigned counts[PATHS_MAX];
    unsigned n;
};

/* Returns false if 'colour_path' would make too many bundles or breaks a
 * bound, or at a limit. */
static bool
gather(struct bundles *b, struct incumbent *incumbent,
       const struct path *colour_path)
{
    unsigned i = 0;

    while (i < b->n
           && (b->routes[i]->n_arcs != colour_path->n_arcs
               || memcmp(b->routes[i]->arcs, colour_path->arcs,
                         colour_path->n_arcs * sizeof *colour_path->arcs)
                      != 0)) {
        i++;
    }
    if (i == b->n) {
        if (i == incumbent->search->problem->max_paths) {
            return false;
        }
        b->routes[i] = path_search_along(incumbent->path_search, colour_path);
        b->counts[b->n++] = 0;
    }
    b->counts[i]++;
    return b->routes[i];
}

/* Splits bundles, the cheapest that can be, until there are enough. */
static void
split(struct bundles *b, unsigned n_paths)
{
    for (; b->n < n_paths; b->n++) {
        unsigned from = b->n;
        for (unsigned i = 0; i < b->n; i++) {
            if (b->counts[i] > 1
                && (from == b->n
                    || b->routes[i]->cost < b->routes[from]->cost)) {
                from = i;
            }
        }
        if (from == b->n) {
            return;
        }
        b->counts[from]--;
        b->routes[b->n] = b->routes[from];
        b->counts[b->n] = 1;
    }
}

/* Offers the routes of the cheapest colour paths, 'taken[c]' of each colour c.
 */
static void
offer(struct incumbent *incumbent, const uint8_t *taken)
{
    const struct bounds *bounds = &incumbent->path_search->bounds;
    struct bundles bundles = {.n = 0};

    for (unsigned colour = 0; colour < bounds->graph->n_colours; colour++) {
        struct path paths[PATHS_MAX];
        if (taken[colour]
            && !flow_paths(bounds, (int) colour, taken[colour], paths)) {
            return;
        }
        for (unsigned i = 0; i < taken[colour]; i++) {
            if (!gather(&bundles, incumbent, &paths[i])) {
                return;
            }
        }
    }
    split(&bundles, incumbent->search->problem->min_paths);
    incumbent_try(incumbent, bundles.routes, bundles.n, bundles.counts);
}

/* An answer has a colour path for each colour of each path.  Unless its cost
 * counts them all, one colour path from each path gives the bound. */
static void
conclude(struct flow_relaxation *s, struct incumbent *incumbent)
{
    const struct problem *problem = incumbent->search->problem;
    unsigned n_paths = problem->min_paths;
    unsigned needed = problem->colours * (problem->protect ? n_paths : 1);
    unsigned counted = incumbent->prices->per_colour ? needed : n_paths;
    uint8_t taken[COLOURS_MAX] = {0};

    if (s->margins.n < needed) {
        s->lower_bound = UNREACHED;
        return;
    }
    for (unsigned i = 0; i < needed; i++) {
        struct heap_item colour_path = heap_pop(&s->margins);
        taken[colour_path.id]++;
        if (i < counted) {
            s->lower_bound = incumbent_add_path(incumbent, s->lower_bound,
                                                colour_path.key, 1);
        }
    }
    if (!problem->protect && !problem->contiguous) {
        offer(incumbent, taken);
    }
}

void
flow_relaxation_run(struct flow_relaxation *s, struct incumbent *incumbent,
                    uint64_t work)
{
    struct search *search = incumbent->search;
    unsigned n_colours = search->graph->n_colours;
    uint64_t stop_at = search->work + work;

    if (!s->max_uses) {
        s->max_uses = search_alloc_filled(search, n_colours, 1, PATHS_MAX);
    }
    while (s->max_uses && s->n_colours_done < n_colours
           && search->work < stop_at) {
        unsigned colour = s->n_colours_done++;
        int64_t margins[PATHS_MAX];
        unsigned n = flow_margins(&incumbent->path_search->bounds, (int) colour,
                                  search->problem->max_paths, margins);

        for (unsigned i = 0; i < n; i++) {
            heap_push(search, &s->margins,
                      (struct heap_item){margins[i], 0, colour});
        }
        if (search->limit) {
            return;
        }
        s->max_uses[colour] = (uint8_t) n;
        if (s->n_colours_done == n_colours) {
            conclude(s, incumbent);
        }
    }
}

/* Returns the least cost of paths that all have 'colour', or UNREACHED. */
static int64_t
try_one_colour(struct incumbent *incumbent, unsigned colour)
{
    const struct problem *problem = incumbent->search->problem;
    const struct bounds *bounds = &incumbent->path_search->bounds;
    unsigned n = problem->min_paths;
    int64_t margins[PATHS_MAX], cost = 0;

    if (flow_margins(bounds, (int) colour, n, margins) < n) {
        return UNREACHED;
    }
    for (unsigned i = 0; i < n; i++) {
        cost =
            incumbent_add_path(incumbent, cost, margins[i], problem->colours);
    }

    const struct route *routes[PATHS_MAX];
    struct path paths[PATHS_MAX];
    bool routed =
        cost < incumbent->cost && flow_paths(bounds, (int) colour, n, paths);
    for (unsigned i = 0; routed && i < n; i++) {
        routes[i] = path_search_along(incumbent->path_search, &paths[i]);
        routed = routes[i];
    }
    if (routed) {
        incumbent_try(incumbent, routes, n, NULL);
    }
    return cost;
}

void
flow_relaxation_run_tied(struct flow_relaxation *s, struct incumbent *incumbent,
                         uint64_t work)
{
    struct search *search = incumbent->search;
    unsigned n_colours = search->graph->n_colours;
    uint64_t stop_at = search->work + work;

    if (s->n_colours_done == n_colours) {
        return;
    }
    for (; s->n_colours_done < n_colours; s->n_colours_done++) {
        if (search->work >= stop_at) {
            return;
        }
        int64_t cost = try_one_colour(incumbent, s->n_colours_done);
        if (cost != UNREACHED) {
            heap_push(search, &s->margins, (struct heap_item){.key = cost});
        }
        if (search->limit) {
            return;
        }
    }

    /* Paths of k scattered colours cost as much as the dearest of them. */
    unsigned needed =
        search->problem->contiguous ? 1 : search->problem->colours;
    for (unsigned i = 0; i < needed; i++) {
        s->lower_bound = s->margins.n ? heap_pop(&s->margins).key : UNREACHED;
    }
}

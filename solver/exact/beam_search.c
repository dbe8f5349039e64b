/* Quick answers, so that a solve that meets a limit has something to show,
 * and one that does not has a cost to beat.
 *
 * An attempt routes its paths one after another, each by a beam search, out
 * of the way of those before it.  Successive attempts widen the beam, vary
 * how much colours count against cost, and start from routes that the tree
 * has reached. */
#include "solver/exact/tree.h"

#define SEARCHES_AT_A_TIME 16
#define MAX_BEAM_BITS 12

struct attempt {
    struct tree *tree;
    struct query query;
    uint64_t stop_at;

    /* Maps of the arcs that the next path may never use, and may not use if it
     * is to meet no earlier path; and the colours that those have left. */
    uint64_t *barred, *met;
    uint64_t unused[COLOURS_MAX_WORDS];
};

/* Returns a route for 'k' colours that meets no earlier path or, if that is
 * cheaper, keeps to unused colours.  Stores the colours that it may take. */
static const struct route *
next_route(struct attempt *a, unsigned k, bool first, uint64_t *colours)
{
    struct tree *tree = a->tree;
    const struct problem *problem = tree->search->problem;
    size_t n_words = tree->search->graph->n_words;
    struct query query = a->query;

    query.k = k;
    query.banned_arcs = a->met;
    const struct route *alone =
        path_search_beam(&tree->path_search, &query, a->stop_at);

    if (!first && !conflict_keeps_apart(problem)) {
        colours_copy(colours, a->unused, n_words);
        colours_keep_run_starts(colours, n_words, problem->contiguous ? k : 1);
        query.allowed = colours;
        query.banned_arcs = a->barred;
        query.max_cost = alone ? alone->cost - 1 : query.max_cost;
        const struct route *beside =
            path_search_beam(&tree->path_search, &query, a->stop_at);
        if (beside) {
            colours_and(colours, beside->colours, a->unused, n_words);
            return beside;
        }
    }
    if (alone) {
        colours_copy(colours, alone->colours, n_words);
    }
    return alone;
}

/* Books the lowest 'count' of 'colours' on 'route'. */
static void
occupy(struct attempt *a, const struct route *route, uint64_t *colours,
       unsigned count)
{
    struct search *search = a->tree->search;
    size_t n_words = search->graph->n_words;

    if (search->problem->contiguous) {
        colours_keep_run_starts(colours, n_words, count);
        colours_set_run(colours, n_words,
                        (size_t) colours_next(colours, n_words, 0), count);
    }
    colours_keep_lowest(colours, n_words, count);
    colours_minus(a->unused, a->unused, colours, n_words);
    conflict_mark(search, a->barred, route, false);
    conflict_mark(search, a->met, route, true);
}

/* Routes 'n' paths, the first of them along 'seed' unless that is NULL. */
static void
route_greedily(struct attempt *a, unsigned n, const struct route *seed)
{
    struct search *search = a->tree->search;
    const struct bounds *bounds = &a->tree->path_search.bounds;
    bool protect = search->problem->protect;
    unsigned left = search->problem->colours * (protect ? n : 1);
    const struct route *routes[PATHS_MAX];
    unsigned counts[PATHS_MAX];

    if (left < n || !bounds_map_excluded(bounds, a->barred)
        || !bounds_map_excluded(bounds, a->met)) {
        return;
    }
    colours_fill(a->unused, bounds->graph->n_colours);

    for (unsigned i = 0; i < n; i++) {
        unsigned after = n - i - 1;
        unsigned least = protect || !after ? left / (n - i) : 1;
        unsigned most = protect ? least : left - after;
        uint64_t colours[COLOURS_MAX_WORDS] = {0};

        routes[i] = !i && seed && seed->width >= least ? seed : NULL;
        if (routes[i]) {
            colours_copy(colours, seed->colours, bounds->graph->n_words);
        }
        for (unsigned k = (left + after) / (n - i); !routes[i] && k >= least;
             k /= 2) {
            routes[i] = next_route(a, k, !i, colours);
        }
        if (!routes[i]) {
            return;
        }
        unsigned width = mask_width(search, colours);
        counts[i] = width < most ? width : most;
        left -= counts[i];
        occupy(a, routes[i], colours, counts[i]);
    }
    incumbent_try(&a->tree->incumbent, routes, n, counts);
}

void
beam_search_run(struct tree *tree, uint64_t work)
{
    static const unsigned colour_weights[] = {0, 16, 128, 4096};
    struct search *search = tree->search;
    const struct problem *problem = search->problem;
    size_t map_words = colours_words(search->graph->n_arcs);

    if (!tree->beam_maps) {
        tree->beam_maps =
            search_alloc(search, 2 * map_words, sizeof *tree->beam_maps);
    }
    if (!tree->beam_maps) {
        return;
    }
    struct attempt a = {
        .tree = tree,
        .query.max_cost = COST_BEYOND - 1,
        .stop_at = search->work + work,
        .barred = tree->beam_maps,
        .met = tree->beam_maps + map_words,
    };

    for (unsigned i = 0; i < SEARCHES_AT_A_TIME; i++, tree->n_beam_searches++) {
        const struct node *node = tree->current;
        unsigned turn = tree->n_beam_searches;
        unsigned bits = turn / ARRAY_SIZE(colour_weights);

        a.query.beam = 1U << (bits < MAX_BEAM_BITS ? bits : MAX_BEAM_BITS);
        a.query.colour_weight =
            colour_weights[turn % ARRAY_SIZE(colour_weights)];
        const struct route *seed = node->paths[turn % node->n_paths].route;
        if (seed && !tree->path_search.bounds.stage_at) {
            route_greedily(&a, node->n_paths, seed);
        }
        route_greedily(
            &a,
            problem->max_paths
                - turn / 3 % (problem->max_paths - problem->min_paths + 1),
            NULL);

        /* An attempt that ran out of work is made again next time. */
        if (search->limit || search->work >= a.stop_at) {
            return;
        }
    }
}

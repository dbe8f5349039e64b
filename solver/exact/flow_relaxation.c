#include "solver/exact/flow_relaxation.h"

#include "solver/exact/flow.h"

/* Strands, gathered by route. */
struct bundles {
    const struct route *routes[PATHS_MAX];
    unsigned counts[PATHS_MAX];
    unsigned n;
};

/* Returns false if 'strand' would make too many bundles, or at a limit. */
static bool
gather(struct bundles *b, struct best *best, const struct path *strand)
{
    unsigned i = 0;

    while (i < b->n
           && (b->routes[i]->n_arcs != strand->n_arcs
               || memcmp(b->routes[i]->arcs, strand->arcs,
                         strand->n_arcs * sizeof *strand->arcs)
                      != 0)) {
        i++;
    }
    if (i == b->n) {
        if (i == best->search->problem->max_paths) {
            return false;
        }
        b->routes[i] = finder_route(best->finder, strand->arcs, strand->n_arcs);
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

/* Offers the routes of the cheapest strands, 'taken[c]' of each colour c. */
static void
offer(struct best *best, const uint8_t *taken)
{
    const struct terrain *t = &best->finder->terrain;
    struct bundles bundles = {.n = 0};

    for (unsigned colour = 0; colour < t->graph->n_colours; colour++) {
        struct path paths[PATHS_MAX];
        if (taken[colour]
            && !flow_paths(t, (int) colour, taken[colour], paths)) {
            return;
        }
        for (unsigned i = 0; i < taken[colour]; i++) {
            if (!gather(&bundles, best, &paths[i])) {
                return;
            }
        }
    }
    split(&bundles, best->search->problem->min_paths);
    best_try(best, bundles.routes, bundles.n, bundles.counts);
}

/* An answer has a strand for each colour of each path.  Unless its cost counts
 * them all, one strand from each path gives the bound. */
static void
conclude(struct strands *s, struct best *best)
{
    const struct problem *problem = best->search->problem;
    unsigned n_paths = problem->min_paths;
    unsigned needed = problem->colours * (problem->protect ? n_paths : 1);
    unsigned counted = best->prices->per_colour ? needed : n_paths;
    uint8_t taken[COLOURS_MAX] = {0};

    if (s->margins.n < needed) {
        s->floor = UNREACHED;
        return;
    }
    for (unsigned i = 0; i < needed; i++) {
        struct heap_item strand = heap_pop(&s->margins);
        taken[strand.id]++;
        if (i < counted) {
            s->floor = best_add_path(best, s->floor, strand.key, 1);
        }
    }
    if (!problem->protect && !problem->contiguous) {
        offer(best, taken);
    }
}

void
strands_run(struct strands *s, struct best *best, uint64_t work)
{
    struct search *search = best->search;
    unsigned n_colours = search->graph->n_colours;
    uint64_t stop_at = search->work + work;

    while (s->n_colours_done < n_colours && search->work < stop_at) {
        unsigned colour = s->n_colours_done++;
        int64_t margins[PATHS_MAX];
        unsigned n = flow_margins(&best->finder->terrain, (int) colour,
                                  search->problem->max_paths, margins);

        for (unsigned i = 0; i < n; i++) {
            heap_push(search, &s->margins,
                      (struct heap_item){margins[i], 0, colour});
        }
        if (search->limit) {
            return;
        }
        if (s->n_colours_done == n_colours) {
            conclude(s, best);
        }
    }
}

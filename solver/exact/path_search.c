#include "solver/exact/path_search.h"

#include "solver/exact/tuning.h"

bool
finder_init(struct finder *finder, struct search *search, const int64_t *cost)
{
    finder->exact = (struct labels){.terrain = &finder->terrain};
    finder->rough.terrain = NULL;
    finder->on_slow = NULL;
    if (!terrain_init(&finder->terrain, search, cost)) {
        return false;
    }
    finder->start = search->work;
    finder->next_improvement = search->work + exact_tuning.improve_after;
    finder->next_guess =
        search->work + exact_tuning.guess_after + search->graph->n_arcs;
    return true;
}

const struct route *
finder_route(struct finder *finder, const uint32_t *arcs, uint32_t n_arcs)
{
    const struct terrain *t = &finder->terrain;
    const struct occupancy *occupancy = t->mask.occupancy;
    size_t n_words = t->graph->n_words;
    struct route *route =
        search_alloc(t->search, 1, sizeof *route + n_words * sizeof(uint64_t));
    if (!route) {
        return NULL;
    }

    *route = (struct route){.arcs = arcs, .n_arcs = n_arcs};
    colours_fill(route->colours, t->graph->n_colours);
    if (t->mask.allowed) {
        colours_and(route->colours, route->colours, t->mask.allowed, n_words);
    }
    for (uint32_t i = 0; i < n_arcs; i++) {
        route->cost += terrain_arc_cost(t, arcs[i]);
        colours_and(route->colours, route->colours,
                    occupancy_free(occupancy, arcs[i]), n_words);
        if (t->mask.bidirectional) {
            colours_and(route->colours, route->colours,
                        occupancy_free(occupancy, t->graph->reverse[arcs[i]]),
                        n_words);
        }
    }
    route->width = mask_width(t->search, route->colours);
    t->search->work += 2 + n_arcs * (1 + n_words) / 4;
    return route;
}

const struct route *
finder_trace(struct finder *finder, const struct labels *labels)
{
    const struct label *goal = labels_get(labels, labels->goal);
    uint32_t n = 0;

    for (const struct label *at = goal; at->parent != NO_ID;
         at = labels_get(labels, at->parent)) {
        n++;
    }
    uint32_t *arcs = search_alloc(finder->terrain.search, n, sizeof *arcs);
    if (!arcs) {
        return NULL;
    }
    const struct label *at = goal;
    for (uint32_t i = n; i--; at = labels_get(labels, at->parent)) {
        arcs[i] = at->arc;
    }
    return finder_route(finder, arcs, n);
}

/* Gives the bounds, and the guesses, a share of the work done so far. */
static void
reflect(struct finder *finder)
{
    struct search *search = finder->terrain.search;
    uint64_t spent = search->work - finder->start;

    if (search->work >= finder->next_improvement) {
        if (terrain_improve(&finder->terrain, spent / 2)) {
            labels_rebound(&finder->exact);
        }
        finder->next_improvement = search->work + spent;
    }
    if (search->work >= finder->next_guess) {
        if (finder->on_slow) {
            finder->on_slow(finder->context, spent / 4);
        }
        finder->next_guess = search->work + spent;
    }
}

const struct route *
finder_find(struct finder *finder, const struct query *query)
{
    for (;; query = NULL) {
        uint64_t pause_at = finder->next_improvement < finder->next_guess
                                ? finder->next_improvement
                                : finder->next_guess;
        enum progress progress = labels_run(&finder->exact, query, pause_at);
        if (progress != PROGRESS_PAUSED) {
            return progress == PROGRESS_FOUND
                       ? finder_trace(finder, &finder->exact)
                       : NULL;
        }
        reflect(finder);
        if (finder->terrain.search->limit) {
            return NULL;
        }
    }
}

const struct route *
finder_guess(struct finder *finder, const struct query *query, uint64_t stop_at)
{
    if (!finder->rough.terrain) {
        finder->rough = (struct labels){.terrain = &finder->terrain};
    }
    return labels_run(&finder->rough, query, stop_at) == PROGRESS_FOUND
               ? finder_trace(finder, &finder->rough)
               : NULL;
}

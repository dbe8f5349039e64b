#include "solver/capacity/blocks.h"

#include "solver/capacity/window.h"
#include "solver/check.h"
#include "solver/dijkstra.h"

#define NO_PRICE BLOCKS_NO_PRICE

static bool
has_room(const void *b_, uint32_t arc)
{
    const struct blocks *b = b_;
    const uint64_t *starts = blocks_starts(b, arc);
    return colours_overlap(starts, starts, b->graph->n_words);
}

/* Returns each node's distance to the target, exact as far as 'goal', or NULL
 * at a limit.  Full arcs are dear anyway, so they are worth weeding out only if
 * the problem rules out others. */
static const int64_t *
measure(struct blocks *b, const int64_t *cost, uint32_t goal)
{
    struct dijkstra d = {
        .cost = cost,
        .backward = true,
        .usable = b->mask.has_lists || goal == NO_ID ? has_room : NULL,
        .context = b,
    };
    return dijkstra_run(&d, b->search, b->problem->target, goal) ? d.distance
                                                                 : NULL;
}

static void
search_windows(struct blocks *b)
{
    b->best = NO_PRICE;
    for (size_t group = 0;
         group * LANES < b->graph->n_colours && !b->search->limit;
         group += WINDOW_GROUPS) {
        window_search(b, group);
    }
}

static struct path
best_path(const struct blocks *b, uint64_t *colours)
{
    colours_set_run(colours, b->graph->n_words, b->start, b->tariff.width);
    return (struct path){b->arcs + b->graph->n_nodes - b->n_arcs, b->n_arcs,
                         colours};
}

/* Returns false if the best route breaks a bound, or has a loop because a
 * bounded search was cut short. */
static bool
best_is_valid(const struct blocks *b, uint64_t *colours)
{
    const struct problem *p = b->problem;
    if (!p->max_length_m && !p->max_hops) {
        return true;
    }
    struct path path = best_path(b, colours);
    return !check_paths(b->tariff.occupancy, p, &path, 1);
}

/* Returns true if a route is left in 'b'. */
static bool
find_best(struct blocks *b, uint64_t *colours)
{
    struct search *search = b->search;
    const struct problem *p = b->problem;

    b->price_left = measure(b, search->occupancy->price, p->source);
    if (!b->price_left || b->price_left[p->source] == UNREACHED) {
        return false;
    }
    search->answer->lower_bound = b->price_left[p->source];

    /* The cheapest route of all is usually within the bounds. */
    search_windows(b);
    if (b->best == NO_PRICE || best_is_valid(b, colours)) {
        return b->best != NO_PRICE;
    }
    if (search->limit) {
        return false;
    }

    search->answer->lower_bound = b->best;
    if (p->max_length_m) {
        b->length_left = measure(b, b->graph->length_m, NO_ID);
    }
    if (p->max_hops) {
        b->hops_left = measure(b, NULL, NO_ID);
    }
    search_windows(b);
    return b->best != NO_PRICE && (!search->limit || best_is_valid(b, colours));
}

void
blocks_solve(struct search *search)
{
    const struct graph *graph = search->graph;
    const struct problem *problem = search->problem;
    struct answer *answer = search->answer;
    size_t set_bytes = graph->n_words * sizeof(uint64_t);

    if (problem->colours > graph->n_colours) {
        answer->proved = true;
        return;
    }

    struct blocks b = {
        .search = search,
        .graph = graph,
        .problem = problem,
        .tariff = tariff_make(search->occupancy, problem->colours,
                              problem->bidirectional),
        .starts = search_alloc(search, graph->n_arcs, set_bytes),
        .has_starts =
            search_alloc_filled(search, graph->n_arcs, sizeof(bool), 0),
        .arcs = search_alloc(search, graph->n_nodes, sizeof(uint32_t)),
    };
    uint64_t *colours = search_alloc(search, 1, set_bytes);

    if (!search->limit && mask_init(&b.mask, search)
        && find_best(&b, colours)) {
        answer->outcome = OUTCOME_FOUND;
        answer->paths[0] = best_path(&b, colours);
        answer->n_paths = 1;
    }
    answer->proved = !search->limit;
}

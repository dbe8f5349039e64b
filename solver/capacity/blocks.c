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

/* Returns each node's distance to the target, or NULL at a limit. */
static const int64_t *
measure(struct blocks *b, const int64_t *cost)
{
    struct dijkstra d = {
        .cost = cost,
        .backward = true,
        .usable = has_room,
        .context = b,
    };
    return dijkstra_run(&d, b->search, b->problem->target, NO_ID) ? d.distance
                                                                  : NULL;
}

/* Returns the start from which the pull alone makes a block dearer than the
 * best so far, or else the number of colours. */
static size_t
end_of_hope(const struct blocks *b)
{
    int64_t pull = ahead_congestion(b->ahead.total) * b->tariff.pull;
    int64_t margin = (int64_t) b->best * TARIFF_ONE - b->ahead.total;

    return margin < pull * b->graph->n_colours ? (size_t) (margin / pull) + 1
                                               : b->graph->n_colours;
}

static void
search_windows(struct blocks *b)
{
    b->best = NO_PRICE;
    for (size_t start = 0; start < end_of_hope(b) && !b->search->limit;
         start += SPAN_COLOURS) {
        window_search(b, span_at(start, end_of_hope(b)));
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

    /* Full arcs are dear anyway, so they are worth weeding out only if the
     * problem rules out others. */
    if (!ahead_measure(&b->ahead, search, &b->tariff,
                       b->mask.has_lists ? has_room : NULL, b)) {
        return false;
    }
    search->answer->lower_bound = b->ahead.total >> TARIFF_SHIFT;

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
        b->length_left = measure(b, b->graph->length_m);
    }
    if (p->max_hops) {
        b->hops_left = measure(b, NULL);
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

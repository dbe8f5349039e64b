#include "solver/capacity/blocks.h"

#include "solver/check.h"

#define NO_PRICE BLOCKS_NO_PRICE

static bool
has_room(const void *b_, uint32_t arc)
{
    const struct blocks *b = b_;
    const uint64_t *starts = blocks_starts(b, arc);
    return colours_overlap(starts, starts, b->graph->n_words);
}

/* Returns the start from which the first-fit bias alone makes a block dearer
 * than the incumbent, or else the number of colours. */
static size_t
end_of_useful_starts(const struct blocks *b)
{
    int64_t bias =
        lower_bound_congestion(b->bound.total) * b->cost.first_fit_bias;
    int64_t margin = (int64_t) b->incumbent * BLOCK_COST_ONE - b->bound.total;

    if (margin >= bias * b->graph->n_colours) {
        return b->graph->n_colours;
    }
    return (size_t) (margin / bias) + 1;
}

static void
search_windows(struct blocks *b)
{
    b->incumbent = NO_PRICE;
    for (size_t start = 0; start < end_of_useful_starts(b) && !b->search->limit;
         start += SPAN_COLOURS) {
        window_search(b, span_at(start, end_of_useful_starts(b)));
    }
}

static struct path
incumbent_path(const struct blocks *b, uint64_t *colours)
{
    struct path path = {
        .arcs = b->arcs + b->graph->n_nodes - b->n_arcs,
        .n_arcs = b->n_arcs,
        .colours = colours,
    };

    colours_set_run(colours, b->graph->n_words, b->start, b->cost.width);
    if (b->problem->chosen) {
        path.mode = (uint16_t) b->problem->chosen->mode;
        path.carriers = (uint16_t) b->problem->chosen->carriers;
    }
    return path;
}

/* Returns false if the incumbent's route breaks a bound, or has a loop because
 * a bounded search was cut short. */
static bool
incumbent_is_valid(const struct blocks *b, uint64_t *colours)
{
    if (!b->additive.n) {
        return true;
    }
    struct path path = incumbent_path(b, colours);
    return !check_paths(b->cost.occupancy, b->problem, &path, 1);
}

/* Returns true if 'b' ends with a valid incumbent. */
static bool
find_cheapest(struct blocks *b, uint64_t *colours)
{
    struct search *search = b->search;

    /* Full arcs are dear anyway, so they are worth weeding out only if the
     * problem rules out others. */
    if (!lower_bound_measure(&b->bound, search, &b->cost,
                             b->mask.has_lists ? has_room : NULL, b)) {
        return false;
    }
    search->answer->lower_bound = b->bound.total >> BLOCK_COST_SHIFT;

    /* The cheapest route of all is usually within the bounds. */
    search_windows(b);
    if (b->incumbent == NO_PRICE || incumbent_is_valid(b, colours)) {
        return b->incumbent != NO_PRICE;
    }
    if (search->limit) {
        return false;
    }

    search->answer->lower_bound = b->incumbent;
    if (!additive_measure(&b->additive, search, (struct ids){0},
                          (struct arc_filter){has_room, b})) {
        return false;
    }
    b->n_kept = b->additive.n;
    search_windows(b);
    return b->incumbent != NO_PRICE
           && (!search->limit || incumbent_is_valid(b, colours));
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
        .cost = block_cost_make(search->occupancy, problem->colours,
                                problem->bidirectional),
        .starts = search_alloc(search, graph->n_arcs, set_bytes),
        .has_starts =
            search_alloc_filled(search, graph->n_arcs, sizeof(bool), 0),
        .arcs = search_alloc(search, graph->n_nodes, sizeof(uint32_t)),
    };
    uint64_t *colours = search_alloc(search, 1, set_bytes);

    additive_list(&b.additive, graph, problem);
    if (!search->limit && mask_init(&b.mask, search)
        && find_cheapest(&b, colours)) {
        answer->outcome = OUTCOME_FOUND;
        answer->paths[0] = incumbent_path(&b, colours);
        answer->n_paths = 1;
    }
    answer->proved = !search->limit;
}

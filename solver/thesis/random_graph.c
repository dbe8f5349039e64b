#include "solver/thesis/random_graph.h"

#include <math.h>

#include "solver/graph_builder.h"
#include "solver/random.h"

#define MIN_REQUEST_COLOURS 2
#define MAX_REQUEST_COLOURS 5

const struct density thesis_densities[N_THESIS_DENSITIES] = {
    {10, 10}, {10, 40}, {10, 70}, {30, 40}, {30, 60}, {30, 80},
    {40, 10}, {40, 40}, {40, 70}, {60, 40}, {60, 60}, {60, 80},
    {70, 10}, {70, 40}, {70, 70}, {90, 40}, {90, 60}, {90, 80},
};

static void
add_link(struct graph_builder *builder, uint32_t from, uint32_t to,
         unsigned colour_percent, struct random *random)
{
    uint64_t colours = 0;
    for (unsigned colour = 0; colour < RANDOM_GRAPH_COLOURS; colour++) {
        colours |= (uint64_t) (random_below(random, 100) < colour_percent)
                   << colour;
    }

    int64_t weight = 1 + random_below(random, RANDOM_GRAPH_MAX_WEIGHT);
    struct link_spec link = {
        .from = from,
        .to = to,
        .directed = true,
        .forward = {.weight = weight * WEIGHT_SCALE, .colours = &colours},
    };
    graph_builder_add(builder, &link);
}

struct graph *
random_graph(uint32_t n_nodes, struct density density, uint64_t seed)
{
    struct graph_builder *builder =
        graph_builder_create(n_nodes, RANDOM_GRAPH_COLOURS);
    if (!builder) {
        return NULL;
    }

    /* The gaps between the pairs that get a link are geometric. */
    struct random random = {seed};
    uint64_t n_pairs = (uint64_t) n_nodes * (n_nodes - 1);
    double scale =
        density.arc_percent < 100 ? 1 / log1p(density.arc_percent / -100.0) : 0;
    for (uint64_t pair = 0;; pair++) {
        pair += (uint64_t) (log(1 - random_unit(&random)) * scale);
        if (pair >= n_pairs) {
            return graph_builder_finish(builder);
        }
        uint32_t from = (uint32_t) (pair / (n_nodes - 1));
        uint32_t to = (uint32_t) (pair % (n_nodes - 1));
        add_link(builder, from, to + (to >= from), density.colour_percent,
                 &random);
    }
}

struct problem
random_graph_request(uint32_t n_nodes, uint64_t seed)
{
    /* The graph of the same seed starts from other numbers. */
    struct random random = {~seed};
    uint32_t source = random_below(&random, n_nodes);
    uint32_t target = random_below(&random, n_nodes - 1);
    unsigned n_sizes = MAX_REQUEST_COLOURS - MIN_REQUEST_COLOURS + 1;

    return (struct problem){
        .source = source,
        .target = target + (target >= source),
        .colours = MIN_REQUEST_COLOURS + random_below(&random, n_sizes),
        .min_paths = 1,
        .max_paths = 1,
    };
}

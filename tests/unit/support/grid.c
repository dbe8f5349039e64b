#include "tests/unit/support/grid.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>

#include <cmocka.h>

#include "solver/compiler.h"
#include "solver/graph_builder.h"

static int64_t
random_weight(struct grid *grid, const struct grid_spec *spec)
{
    double range = (double) (spec->greatest - spec->least + 1);
    return spec->least + (int64_t) (range * random_unit(&grid->random));
}

static void
add_link(struct grid *grid, const struct grid_spec *spec,
         struct graph_builder *builder, uint32_t a, uint32_t b)
{
    bool flipped = random_below(&grid->random, 2);
    struct link_spec link = {
        .from = flipped ? b : a,
        .to = flipped ? a : b,
        .directed = spec->uneven && !random_below(&grid->random, 8),
        .forward.weight = random_weight(grid, spec),
    };

    link.reverse.weight =
        spec->uneven ? random_weight(grid, spec) : link.forward.weight;
    graph_builder_add(builder, &link);
}

void
grid_build(struct grid *grid, const struct grid_spec *spec,
           const uint64_t *usable)
{
    uint32_t side = spec->side;
    struct graph_builder *builder =
        graph_builder_create(side * side, spec->n_colours);

    for (uint32_t node = 0; side && node < side * side; node++) {
        bool right = node % side + 1 < side, below = node / side + 1 < side;
        if (right && random_below(&grid->random, 10)) {
            add_link(grid, spec, builder, node, node + 1);
        }
        if (below && random_below(&grid->random, 10)) {
            add_link(grid, spec, builder, node, node + side);
        }
        if (right && below && !random_below(&grid->random, 4)) {
            add_link(grid, spec, builder, node, node + side + 1);
        }
    }
    for (uint32_t i = 0; i < spec->n_parallel; i++) {
        add_link(grid, spec, builder, side * side - 2, side * side - 1);
    }
    grid->graph = graph_builder_finish(builder);
    assert_non_null(grid->graph);
    grid->occupancy = occupancy_create(grid->graph);
    assert_non_null(grid->occupancy);

    for (uint32_t arc = 0; arc < grid->graph->n_arcs; arc++) {
        uint64_t held[COLOURS_MAX_WORDS] = {0};
        colours_fill(held, spec->n_colours);
        COLOURS_FOR_EACH (colour, usable, grid->graph->n_words) {
            if (random_unit(&grid->random) < spec->free) {
                colours_remove(held, (size_t) colour);
            }
        }
        occupancy_take(grid->occupancy, arc, held);
    }
}

void
grid_ask(struct grid *grid, unsigned k)
{
    uint32_t n = grid->graph->n_nodes, source = random_below(&grid->random, n);

    grid->problem = (struct problem){
        .source = source,
        .target = (source + 1 + random_below(&grid->random, n - 1)) % n,
        .colours = k,
        .min_paths = 1,
        .max_paths = 1,
    };
}

void
grid_clear(struct grid *grid)
{
    occupancy_destroy(grid->occupancy);
    graph_destroy(grid->graph);
}

void
grid_with_few_colours(struct grid *grid, uint64_t seed, uint32_t max_side)
{
    static const uint32_t widths[] = {16, 40, 80, 96, 96, 128, 330};
    static const int64_t weights[][2] = {
        {0, 2}, {1000, 1000}, {500, 900000}, {0, WEIGHT_MAX}};
    uint64_t usable[COLOURS_MAX_WORDS] = {0};

    *grid = (struct grid){.seed = seed, .random = {seed}};
    struct random *random = &grid->random;
    const int64_t *range = weights[random_below(random, ARRAY_SIZE(weights))];
    struct grid_spec spec = {.least = range[0], .greatest = range[1]};
    spec.side = 4 + random_below(random, max_side - 3);
    spec.n_colours = widths[random_below(random, ARRAY_SIZE(widths))];
    spec.free = 0.7 + 0.2 * random_unit(random);
    spec.uneven = !random_below(random, 3);

    for (unsigned i = 0; i < FEW_COLOURS; i++) {
        do {
            grid->used[i] = random_below(random, spec.n_colours);
        } while (colours_has(usable, grid->used[i]));
        colours_add(usable, grid->used[i]);
    }
    grid_build(grid, &spec, usable);
    grid_ask(grid, 2 + random_below(random, 4));
    grid->problem.bidirectional = !random_below(random, 5);
    if (!random_below(random, 5)) {
        grid->problem.objective = OBJECTIVE_HOPS;
    }
    if (!random_below(random, 5)) {
        grid->avoided = random_below(random, grid->graph->n_links);
        grid->problem.avoid_links = (struct ids){&grid->avoided, 1};
    }
}

unsigned
grid_few_colours_on(const struct grid *grid, uint32_t arc)
{
    const struct graph *graph = grid->graph;
    uint32_t back = grid->problem.bidirectional ? graph->reverse[arc] : arc;
    unsigned bits = 0;

    if (back == NO_ID
        || (grid->problem.avoid_links.n && graph->link[arc] == grid->avoided)) {
        return 0;
    }
    for (unsigned i = 0; i < FEW_COLOURS; i++) {
        if (colours_has(occupancy_free(grid->occupancy, arc), grid->used[i])
            && colours_has(occupancy_free(grid->occupancy, back),
                           grid->used[i])) {
            bits |= 1U << i;
        }
    }
    return bits;
}

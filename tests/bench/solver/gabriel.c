#include <math.h>

#include "solver/graph_builder.h"
#include "solver/random.h"
#include "tests/bench/solver/bench.h"

#define MAX_NODES 1000
#define SIDE_M 3000000

struct point {
    double x, y;
};

/* Returns true if no point lies in the circle whose diameter is 'a' to 'b'. */
static bool
are_neighbours(const struct point *points, uint32_t n, struct point a,
               struct point b)
{
    for (const struct point *p = points; p < points + n; p++) {
        if ((a.x - p->x) * (b.x - p->x) + (a.y - p->y) * (b.y - p->y) < 0) {
            return false;
        }
    }
    return true;
}

static void
take_at_random(struct occupancy *occupancy, double free, struct random *random)
{
    for (uint32_t arc = 0; arc < occupancy->graph->n_arcs; arc++) {
        uint64_t held[COLOURS_MAX_WORDS] = {0};
        for (unsigned colour = 0; colour < GABRIEL_COLOURS; colour++) {
            if (random_unit(random) >= free) {
                colours_add(held, colour);
            }
        }
        occupancy_take(occupancy, arc, held);
    }
}

struct occupancy *
gabriel_create(uint32_t n_nodes, double free, uint64_t seed)
{
    struct graph_builder *builder =
        graph_builder_create(n_nodes, GABRIEL_COLOURS);
    struct random random = {seed};
    struct point points[MAX_NODES];

    require(builder && n_nodes <= MAX_NODES, "the graph is too large");
    for (uint32_t i = 0; i < n_nodes; i++) {
        points[i].x = random_unit(&random) * SIDE_M;
        points[i].y = random_unit(&random) * SIDE_M;
    }
    for (uint32_t i = 0; i < n_nodes; i++) {
        for (uint32_t j = 0; j < i; j++) {
            struct point a = points[i], b = points[j];
            if (are_neighbours(points, n_nodes, a, b)) {
                int64_t length_m = llround(hypot(a.x - b.x, a.y - b.y));
                struct arc_spec arc = {length_m, length_m, NULL};
                struct link_spec link = {i, j, .forward = arc, .reverse = arc};
                graph_builder_add(builder, &link);
            }
        }
    }

    struct occupancy *occupancy = state_create(graph_builder_finish(builder));
    take_at_random(occupancy, free, &random);
    return occupancy;
}

struct problem
gabriel_request(uint32_t n_nodes, unsigned k, uint64_t seed)
{
    struct random random = {seed};
    uint32_t source = random_below(&random, n_nodes);

    return (struct problem){
        .source = source,
        .target = (source + 1 + random_below(&random, n_nodes - 1)) % n_nodes,
        .colours = k,
        .min_paths = 1,
        .max_paths = 1,
    };
}

/* The search for one path through 'via' nodes, on grids where the skeleton is
 * much smaller than the graph.  A brute force tries every loop-free path. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>

#include <cmocka.h>

#include "solver/compiler.h"
#include "solver/exact/skeleton.h"
#include "solver/exact/tuning.h"
#include "solver/graph_builder.h"
#include "solver/solver.h"
#include "tests/unit/support/cases.h"
#include "tests/unit/support/grid.h"

#define MAX_SIDE 5
#define MAX_VIA 4

struct brute {
    const struct grid *grid;
    unsigned on_arc[6 * MAX_SIDE * MAX_SIDE];
    int64_t best;
};

/* A path from the source. */
struct partial {
    uint32_t node;
    uint64_t visited;
    unsigned colours;
    size_t n_passed;
    int64_t cost;
};

static struct solver *solver;

/* Returns false if 'p' has come to a node out of turn. */
static bool
note_arrival(const struct problem *problem, struct partial *p)
{
    for (size_t i = 0; i < problem->via.n; i++) {
        if (problem->via.ids[i] == p->node) {
            return i == p->n_passed++;
        }
    }
    return p->node != problem->target || p->n_passed == problem->via.n;
}

static void
extend(struct brute *b, struct partial p)
{
    const struct graph *graph = b->grid->graph;
    const struct problem *problem = &b->grid->problem;

    if (p.node == problem->target) {
        b->best = p.cost;
        return;
    }
    for (uint32_t arc = graph->first_out[p.node];
         arc < graph->first_out[p.node + 1]; arc++) {
        struct partial next = p;

        next.node = graph->head[arc];
        next.visited |= UINT64_C(1) << next.node;
        next.colours &= b->on_arc[arc];
        next.cost += problem->objective == OBJECTIVE_HOPS ? WEIGHT_SCALE
                                                          : graph->weight[arc];
        if (next.visited != p.visited && next.cost < b->best
            && (unsigned) __builtin_popcount(next.colours) >= problem->colours
            && note_arrival(problem, &next)) {
            extend(b, next);
        }
    }
}

/* Returns the least cost, or UNREACHED. */
static int64_t
brute_cost(const struct grid *grid)
{
    struct brute b = {.grid = grid, .best = UNREACHED};
    uint32_t source = grid->problem.source;

    for (uint32_t arc = 0; arc < grid->graph->n_arcs; arc++) {
        b.on_arc[arc] = grid_few_colours_on(grid, arc);
    }
    extend(&b, (struct partial){source, UINT64_C(1) << source, ~0U, 0, 0});
    return b.best;
}

/* Makes a case whose nodes to pass are in 'via'.  A third are empty. */
static void
make_case(struct grid *grid, uint64_t seed, uint32_t via[MAX_VIA])
{
    grid_with_few_colours(grid, seed, MAX_SIDE);

    struct problem *problem = &grid->problem;
    uint64_t drawn =
        UINT64_C(1) << problem->source | UINT64_C(1) << problem->target;
    size_t n = 1 + random_below(&grid->random, MAX_VIA);

    for (size_t i = 0; i < n; i++) {
        do {
            via[i] = random_below(&grid->random, grid->graph->n_nodes);
        } while (drawn >> via[i] & 1);
        drawn |= UINT64_C(1) << via[i];
    }
    problem->via = (struct ids){via, n};
    problem->colours = 1 + random_below(&grid->random, 2);

    uint64_t used[COLOURS_MAX_WORDS] = {0};
    for (unsigned i = 0; i < FEW_COLOURS; i++) {
        colours_add(used, grid->used[i]);
    }
    for (uint32_t arc = 0; seed % 3 == 0 && arc < grid->graph->n_arcs; arc++) {
        occupancy_give(grid->occupancy, arc, used);
    }
}

/* The search for 'via' starts at once, and is left to finish. */
static struct answer
solve(const struct grid *grid, struct solve_limits limits)
{
    struct exact_tuning saved = exact_tuning;
    struct answer answer;

    exact_tuning.slow_after = 0;
    exact_tuning.turn_ratio = 1 << 20;
    solver_solve(solver, &algorithms[0], grid->occupancy, &grid->problem,
                 &limits, &answer);
    exact_tuning = saved;
    return answer;
}

static void
expect_honest(const struct grid *grid, struct answer answer, int64_t best)
{
    EXPECT(grid, answer.outcome != OUTCOME_FAILED);
    EXPECT(grid, answer.lower_bound <= best);
    EXPECT(grid, answer.proved || answer.limit);
    if (answer.proved) {
        bool found = answer.outcome == OUTCOME_FOUND;
        EXPECT(grid, (found ? answer.cost : UNREACHED) == best);
    }
}

static void
test_agrees_with_the_brute_force(void **state UNUSED)
{
    unsigned n = case_count(4000), n_found = 0;

    for (unsigned i = 0; i < n; i++) {
        struct solve_limits limits = {0};
        uint32_t via[MAX_VIA];
        struct grid grid;

        make_case(&grid, i, via);
        int64_t best = brute_cost(&grid);
        expect_honest(&grid, solve(&grid, limits), best);

        limits.work = 200 + random_below(&grid.random, 3000);
        expect_honest(&grid, solve(&grid, limits), best);
        limits = (struct solve_limits){
            .memory_bytes = 16000 + random_below(&grid.random, 50000),
        };
        expect_honest(&grid, solve(&grid, limits), best);

        n_found += best != UNREACHED;
        grid_clear(&grid);
    }
    assert_in_range(n_found, n / 4, n - n / 4);
}

static void
test_the_skeleton_keeps_the_stops_and_few_others(void **state UNUSED)
{
    struct grid_spec spec = {
        .side = 20, .n_colours = 1, .free = 1, .least = 1, .greatest = 1000};
    struct grid grid = {.random = {1}};
    uint32_t via[] = {0, 19, 210};
    uint64_t usable = 1;
    struct answer answer;
    struct arena arena = {0};
    struct bounds bounds;

    grid_build(&grid, &spec, &usable);
    grid_ask(&grid, 1);
    grid.problem.via = (struct ids){via, ARRAY_SIZE(via)};

    struct solve_limits none = {0};
    struct search search = {.graph = grid.graph,
                            .occupancy = grid.occupancy,
                            .problem = &grid.problem,
                            .answer = &answer};
    search_start(&search, &arena, &none);
    assert_true(bounds_init(&bounds, &search, grid.graph->weight));
    const struct skeleton *skeleton = skeleton_create(&bounds);
    assert_non_null(skeleton);

    const uint32_t *first_out = skeleton->graph.first_out;
    unsigned n_kept = 0;
    for (uint32_t node = 0; node < grid.graph->n_nodes; node++) {
        bool kept = first_out[node + 1] > first_out[node];
        assert_true(kept || bounds.stage_at[node] == NO_ID);
        n_kept += kept;
    }
    assert_in_range(n_kept, 5, grid.graph->n_nodes * 4 / 5);
    arena_trim(&arena, 0);
    grid_clear(&grid);
}

/* A wheel: each node of the rim has three neighbours, and one is the hub. */
static void
test_a_hub_costs_no_more_than_its_arcs(void **state UNUSED)
{
    const uint32_t n_rim = 4000;
    struct graph_builder *builder = graph_builder_create(n_rim + 1, 1);
    struct grid grid = {0};
    uint32_t via[] = {300, 100, 200};

    for (uint32_t i = 0; i < 2 * n_rim; i++) {
        struct arc_spec arc = {.weight = 1000 + i % 7};
        uint32_t from = i / 2, to = i % 2 ? n_rim : (from + 1) % n_rim;
        graph_builder_add(builder, &(struct link_spec){from, to, .forward = arc,
                                                       .reverse = arc});
    }
    grid.graph = graph_builder_finish(builder);
    assert_non_null(grid.graph);
    grid.occupancy = occupancy_create(grid.graph);
    grid_ask(&grid, 1);
    grid.problem.source = 0;
    grid.problem.target = 400;
    grid.problem.via = (struct ids){via, ARRAY_SIZE(via)};

    struct solve_limits limits = {.work = 100 * grid.graph->n_arcs};
    assert_true(solve(&grid, limits).proved);
    grid_clear(&grid);
}

int
main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_agrees_with_the_brute_force),
        cmocka_unit_test(test_the_skeleton_keeps_the_stops_and_few_others),
        cmocka_unit_test(test_a_hub_costs_no_more_than_its_arcs),
    };

    solver = solver_create();
    int n_failed = cmocka_run_group_tests(tests, NULL, NULL);
    solver_destroy(solver);
    return n_failed;
}

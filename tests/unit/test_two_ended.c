/* The search from both ends, on grids of up to 400 nodes.  Where few colours
 * are in use, a brute force tries every choice of k of them.  With all 96, the
 * search is compared with A* alone. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>

#include <cmocka.h>

#include "solver/compiler.h"
#include "solver/distances.h"
#include "solver/exact/tuning.h"
#include "solver/solver.h"
#include "tests/unit/support/cases.h"
#include "tests/unit/support/grid.h"

#define MAX_SIDE 20
#define NO_PATH (-1)

static struct solver *solver;
static struct exact_tuning usual_tuning;

/* Bellman and Ford's algorithm, over the arcs that have all of 'chosen'. */
static int64_t
brute_distance(const struct grid *grid, const unsigned *on_arc, unsigned chosen)
{
    const struct graph *graph = grid->graph;
    bool by_hops = grid->problem.objective == OBJECTIVE_HOPS;
    int64_t distance[MAX_SIDE * MAX_SIDE];

    for (uint32_t node = 0; node < graph->n_nodes; node++) {
        distance[node] = node == grid->problem.source ? 0 : COST_BEYOND;
    }
    for (bool changed = true; changed;) {
        changed = false;
        for (uint32_t arc = 0; arc < graph->n_arcs; arc++) {
            int64_t through = distance[graph->tail[arc]]
                              + (by_hops ? WEIGHT_SCALE : graph->weight[arc]);
            if (through < distance[graph->head[arc]]
                && !(chosen & ~on_arc[arc])) {
                distance[graph->head[arc]] = through;
                changed = true;
            }
        }
    }
    return distance[grid->problem.target];
}

static int64_t
brute_cost(const struct grid *grid)
{
    unsigned on_arc[6 * MAX_SIDE * MAX_SIDE];
    int64_t best = COST_BEYOND;

    for (uint32_t arc = 0; arc < grid->graph->n_arcs; arc++) {
        on_arc[arc] = grid_few_colours_on(grid, arc);
    }
    for (unsigned chosen = 0; chosen < 1U << FEW_COLOURS; chosen++) {
        if ((unsigned) __builtin_popcount(chosen) == grid->problem.colours) {
            int64_t cost = brute_distance(grid, on_arc, chosen);
            best = cost < best ? cost : best;
        }
    }
    return best < COST_BEYOND ? best : NO_PATH;
}

static struct answer
solve(const struct grid *grid, struct solve_limits limits)
{
    struct answer answer;
    solver_solve(solver, &algorithms[0], grid->occupancy, &grid->problem,
                 &limits, &answer);
    return answer;
}

/* Returns the cost of a proved answer, or NO_PATH. */
static int64_t
proved_cost(const struct grid *grid, struct answer answer)
{
    EXPECT(grid, answer.proved && !answer.limit);
    return answer.outcome == OUTCOME_FOUND ? answer.cost : NO_PATH;
}

/* Solves with turns so short that a small case goes through every stage, and is
 * paused at many places. */
static struct answer
solve_in_short_turns(const struct grid *grid, struct solve_limits limits)
{
    struct graph with_tables = *grid->graph;
    uint64_t seed = grid->seed;

    exact_tuning.first_turn = 1 + seed % 7 * 3;
    exact_tuning.from_source_work = seed % 3 * 40;
    exact_tuning.refuting_work = seed % 5 * 300;
    exact_tuning.dominance_work = seed % 2 * 100;
    exact_tuning.dijkstra_per_arc = seed % 11 % 2;
    exact_tuning.first_bounds = seed % 11 * 10;
    exact_tuning.slow_after = seed % 13 * 200;
    if (seed % 17 < 4) {
        grid->graph->least_weight = grid->graph->least_hops = NULL;
    }
    struct answer answer = solve(grid, limits);
    *grid->graph = with_tables;
    exact_tuning = usual_tuning;
    return answer;
}

static void
test_agrees_with_the_brute_force(void **state UNUSED)
{
    unsigned n = case_count(4000), n_blocked = 0;

    for (unsigned i = 0; i < n; i++) {
        struct grid grid;
        grid_with_few_colours(&grid, i, 9);

        int64_t best = brute_cost(&grid);
        struct solve_limits none = {0};
        EXPECT(&grid, proved_cost(&grid, solve(&grid, none)) == best);
        EXPECT(&grid,
               proved_cost(&grid, solve_in_short_turns(&grid, none)) == best);
        n_blocked += best == NO_PATH;
        grid_clear(&grid);
    }
    assert_in_range(n_blocked, n / 8, n / 2);
}

static void
test_is_honest_at_limits(void **state UNUSED)
{
    unsigned n_unproved = 0;

    for (unsigned i = 0; i < case_count(400); i++) {
        struct solve_limits limits = {0};
        struct answer answer;
        struct grid grid;

        grid_with_few_colours(&grid, (UINT64_C(1) << 32) + i, 9);
        int64_t best = brute_cost(&grid);
        do {
            if (i / 2 % 2) {
                limits.work += 1 + limits.work / 8;
            } else {
                limits.memory_bytes += 256 + limits.memory_bytes / 8;
            }
            answer = solve_in_short_turns(&grid, limits);
            EXPECT(&grid, answer.outcome != OUTCOME_FAILED);
            EXPECT(&grid, best == NO_PATH || answer.lower_bound <= best);
            EXPECT(&grid, answer.proved || answer.limit);
            if (answer.proved) {
                EXPECT(&grid, answer.outcome == OUTCOME_FOUND
                                  ? answer.cost == best
                                  : best == NO_PATH);
            }
            n_unproved += answer.outcome == OUTCOME_FOUND && !answer.proved;
        } while (answer.limit);
        grid_clear(&grid);
    }
    assert_true(n_unproved > 20);
}

static void
grid_with_all_colours(struct grid *grid, uint64_t seed, struct grid_spec spec)
{
    uint64_t all[COLOURS_MAX_WORDS] = {0};

    *grid = (struct grid){.seed = seed, .random = {seed}};
    spec.n_colours = 96;
    spec.least = 1000;
    spec.greatest = 3000;
    colours_fill(all, spec.n_colours);
    grid_build(grid, &spec, all);
}

static struct answer
solve_from_the_source(const struct grid *grid, struct solve_limits limits)
{
    exact_tuning.dense_degree = 0;
    struct answer answer = solve(grid, limits);
    exact_tuning = usual_tuning;
    return answer;
}

/* Returns a hash of all that a solve may not owe to the processor. */
static uint64_t
fingerprint(struct answer answer)
{
    uint64_t hash = answer.work;

    for (uint32_t i = 0; answer.n_paths && i < answer.paths[0].n_arcs; i++) {
        hash = hash * 1000003 + answer.paths[0].arcs[i];
    }
    return hash;
}

static void
test_long_lists_on_any_processor(void **state UNUSED)
{
    for (unsigned i = 0; i < case_count(8); i++) {
        struct solve_limits none = {0};
        struct grid grid;

        grid_with_all_colours(
            &grid, i,
            (struct grid_spec){.side = 13, .free = i % 2 ? 0.7 : 0.8});
        for (unsigned j = 0; j < 12; j++) {
            grid_ask(&grid, i % 2 ? 3 + j : 10 + j);
            int64_t best =
                proved_cost(&grid, solve_from_the_source(&grid, none));
            uint64_t expected = fingerprint(solve(&grid, none));

            for (unsigned bits = 0; bits <= 512; bits += 256) {
                exact_tuning.vector_bits = bits;
                struct answer answer = solve(&grid, none);
                exact_tuning = usual_tuning;
                EXPECT(&grid, proved_cost(&grid, answer) == best);
                EXPECT(&grid, fingerprint(answer) == expected);
            }
        }
        grid_clear(&grid);
    }
}

static void
test_proves_more_for_the_same_work(void **state UNUSED)
{
    struct solve_limits limits = {.work = 150000, .memory_bytes = 4 << 20};
    unsigned n_left_by_both_ends = 0, n_left_by_one = 0;
    struct grid grid;

    grid_with_all_colours(&grid, 1,
                          (struct grid_spec){.side = MAX_SIDE, .free = 0.7});
    for (unsigned i = 0; i < 40; i++) {
        grid_ask(&grid, 6);
        n_left_by_both_ends += !solve(&grid, limits).proved;
        n_left_by_one += !solve_from_the_source(&grid, limits).proved;
    }
    grid_clear(&grid);
    assert_int_equal(n_left_by_both_ends, 0);
    assert_true(n_left_by_one >= 5);
}

/* Takes the colours from 'first' to before 'end' on the arcs between grid rows
 * 'row' and 'row' + 1. */
static void
take_across(struct grid *grid, uint32_t row, unsigned first, unsigned end)
{
    const struct graph *graph = grid->graph;
    uint64_t colours[COLOURS_MAX_WORDS] = {0};

    colours_set_run(colours, graph->n_words, first, end - first);
    for (uint32_t arc = 0; arc < graph->n_arcs; arc++) {
        if (graph->tail[arc] / MAX_SIDE + graph->head[arc] / MAX_SIDE
            == 2 * row + 1) {
            occupancy_take(grid->occupancy, arc, colours);
        }
    }
}

/* Here nearly all labels have the same colours, and A* is at its best. */
static void
test_costs_little_more_where_dominance_works(void **state UNUSED)
{
    for (unsigned i = 0; i < 40; i++) {
        struct solve_limits none = {0};
        struct grid grid;

        grid_with_all_colours(&grid, i,
                              (struct grid_spec){.side = MAX_SIDE, .free = 1});
        take_across(&grid, 2 + i % 8, 0, 48);
        take_across(&grid, 10 + i % 7, 48, 96);
        grid_ask(&grid, 4);
        grid.problem.source %= 2 * MAX_SIDE;
        grid.problem.target = MAX_SIDE * MAX_SIDE - 1 - i;

        struct answer alone = solve_from_the_source(&grid, none);
        struct answer answer = solve(&grid, none);
        EXPECT(&grid, proved_cost(&grid, answer) == NO_PATH);
        EXPECT(&grid, answer.work < 6 * alone.work + 5000);
        grid_clear(&grid);
    }
}

static void
test_a_hub_takes_no_more_memory(void **state UNUSED)
{
    struct grid_spec spec = {.side = MAX_SIDE, .free = 0.7, .n_parallel = 2000};
    struct solve_limits limits = {.memory_bytes = 4 << 20};
    struct grid grid;

    grid_with_all_colours(&grid, 1, spec);
    grid_ask(&grid, 10);
    grid.problem.source = 5 * MAX_SIDE + 5;
    grid.problem.target = MAX_SIDE * MAX_SIDE - 1;
    assert_true(solve(&grid, limits).proved);
    grid_clear(&grid);
}

static void
test_a_huge_graph_takes_no_more_memory(void **state UNUSED)
{
    struct grid_spec spec = {.side = 140,
                             .n_colours = COLOURS_MAX,
                             .free = 0.7,
                             .least = 1,
                             .greatest = 3};
    struct solve_limits limits = {.memory_bytes = 16 << 20};
    uint64_t usable[COLOURS_MAX_WORDS] = {0xffffff};
    struct grid grid = {.random = {1}};

    grid_build(&grid, &spec, usable);
    grid_ask(&grid, 4);
    exact_tuning.from_source_work = exact_tuning.dijkstra_per_arc = 0;
    struct answer answer = solve(&grid, limits);
    exact_tuning = usual_tuning;
    assert_true(answer.proved);
    grid_clear(&grid);
}

int
main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_agrees_with_the_brute_force),
        cmocka_unit_test(test_is_honest_at_limits),
        cmocka_unit_test(test_long_lists_on_any_processor),
        cmocka_unit_test(test_proves_more_for_the_same_work),
        cmocka_unit_test(test_costs_little_more_where_dominance_works),
        cmocka_unit_test(test_a_hub_takes_no_more_memory),
        cmocka_unit_test(test_a_huge_graph_takes_no_more_memory),
    };

    usual_tuning = exact_tuning;
    solver = solver_create();
    int n_failed = cmocka_run_group_tests(tests, NULL, NULL);
    solver_destroy(solver);
    return n_failed;
}

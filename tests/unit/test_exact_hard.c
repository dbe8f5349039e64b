/* The exact search on instances too large for the brute force: the reductions
 * of chapter 4 of the thesis, dense graphs, and searches that cannot finish. */
#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

#include "solver/compiler.h"
#include "solver/exact/legs.h"
#include "solver/graph_builder.h"
#include "solver/random.h"
#include "solver/thesis/random_graph.h"
#include "tests/unit/support/cases.h"
#include "tests/unit/support/sketch.h"

#define N_VARIABLES 8
#define N_CLAUSES 38
#define N_ELEMENTS 10
#define N_SUBSETS 9
#define N_STAGES 40
#define BYPASS_WEIGHT 1000

static void
add_arc(struct graph_builder *builder, uint32_t from, uint32_t to,
        int64_t weight, const uint64_t *colours)
{
    graph_builder_add(builder, &(struct link_spec){
                                   .from = from,
                                   .to = to,
                                   .directed = true,
                                   .forward = {weight, 0, colours},
                               });
}

/* Adds an arc with the 'n' colours from 'first' on, but for 'lacking'. */
static void
add_arc_without(struct graph_builder *builder, uint32_t from, uint32_t to,
                unsigned first, unsigned n, unsigned lacking)
{
    uint64_t colours[COLOURS_MAX_WORDS];

    colours_set_run(colours, COLOURS_MAX_WORDS, first, n);
    colours_remove(colours, first + lacking);
    add_arc(builder, from, to, WEIGHT_SCALE, colours);
}

static bool
is_found(struct graph *graph, struct problem problem)
{
    struct sketch s = sketch_of_graph(graph);

    solver_solve(s.solver, &algorithms[0], s.occupancy, &problem, &s.limits,
                 &s.answer);
    assert_true(s.answer.proved);
    sketch_clear(&s);
    return s.answer.outcome == OUTCOME_FOUND;
}

/* Literal 2v is variable v, and 2v + 1 its negation. */
struct formula {
    unsigned literals[N_CLAUSES][3];
};

static bool
is_satisfiable(const struct formula *f)
{
    for (unsigned values = 0; values < 1U << N_VARIABLES; values++) {
        bool all = true;
        for (unsigned i = 0; i < N_CLAUSES; i++) {
            bool any = false;
            for (unsigned j = 0; j < 3; j++) {
                unsigned literal = f->literals[i][j];
                any |= (values >> literal / 2 & 1) != literal % 2;
            }
            all &= any;
        }
        if (all) {
            return true;
        }
    }
    return false;
}

/* Returns 'copies' chains from node 0 to node 1, each with its own colours. */
static struct graph *
graph_of_formula(const struct formula *f, unsigned copies)
{
    const unsigned n_steps = N_VARIABLES + N_CLAUSES, width = 2 * N_VARIABLES;
    struct graph_builder *builder =
        graph_builder_create(2 + copies * (n_steps + 1), copies * width);

    for (unsigned copy = 0; copy < copies; copy++) {
        uint32_t node = 2 + copy * (n_steps + 1);
        add_arc(builder, 0, node, WEIGHT_SCALE, NULL);
        for (unsigned step = 0; step < n_steps; step++, node++) {
            for (unsigned j = 0; j < (step < N_VARIABLES ? 2U : 3U); j++) {
                unsigned literal = step < N_VARIABLES
                                       ? 2 * step + j
                                       : f->literals[step - N_VARIABLES][j];
                add_arc_without(builder, node, node + 1, copy * width, width,
                                literal ^ 1);
            }
        }
        add_arc(builder, node, 1, WEIGHT_SCALE, NULL);
    }
    return graph_builder_finish(builder);
}

static void
test_3_sat(void **state UNUSED)
{
    struct random random = {1};
    unsigned n = case_count(30), n_satisfiable = 0;

    for (unsigned i = 0; i < n; i++) {
        struct formula f;
        for (unsigned j = 0; j < 3 * N_CLAUSES; j++) {
            f.literals[j / 3][j % 3] = random_below(&random, 2 * N_VARIABLES);
        }
        bool yes = is_satisfiable(&f);
        n_satisfiable += yes;
        for (unsigned p = 1; p <= 3; p++) {
            struct problem problem =
                sketch_problem(p * N_VARIABLES, p, DISJOINT_ARC);
            assert_int_equal(is_found(graph_of_formula(&f, p), problem), yes);
        }
    }
    assert_in_range(n_satisfiable, n / 8, n - n / 8);
}

static unsigned
smallest_cover(const uint64_t *subsets)
{
    unsigned smallest = N_SUBSETS + 1;

    for (unsigned chosen = 1; chosen < 1U << N_SUBSETS; chosen++) {
        uint64_t covered = 0;
        unsigned n = (unsigned) __builtin_popcount(chosen);
        for (unsigned i = 0; i < N_SUBSETS; i++) {
            covered |= chosen >> i & 1 ? subsets[i] : 0;
        }
        if (covered == (1U << N_ELEMENTS) - 1 && n < smallest) {
            smallest = n;
        }
    }
    return smallest;
}

static void
test_set_cover(void **state UNUSED)
{
    struct random random = {2};
    unsigned n_yes = 0, n_no = 0;

    for (unsigned i = 0; i < case_count(30); i++) {
        uint64_t subsets[N_SUBSETS];
        for (unsigned j = 0; j < N_SUBSETS; j++) {
            subsets[j] = random_next(&random) % (1U << N_ELEMENTS);
            subsets[j] &= random_next(&random) | (j % 2 ? 0x155 : 0x2aa);
        }
        unsigned smallest = smallest_cover(subsets);

        for (unsigned p = 2; p <= 5; p++) {
            struct graph_builder *builder = graph_builder_create(3, N_ELEMENTS);
            add_arc(builder, 0, 2, WEIGHT_SCALE, NULL);
            for (unsigned j = 0; j < N_SUBSETS; j++) {
                add_arc(builder, 2, 1, WEIGHT_SCALE, &subsets[j]);
            }
            bool yes = is_found(graph_builder_finish(builder),
                                sketch_problem(N_ELEMENTS, p, 0));
            assert_int_equal(yes, smallest <= p);
            n_yes += yes;
            n_no += !yes;
        }
    }
    assert_true(n_yes > 20 && n_no > 20);
}

/* Returns the least weight of a path that has all of 'colours', by Bellman and
 * Ford's method. */
static int64_t
least_weight_with(const struct graph *g, const struct problem *problem,
                  uint64_t colours)
{
    int64_t *distance = malloc(g->n_nodes * sizeof *distance);

    assert_non_null(distance);
    for (uint32_t node = 0; node < g->n_nodes; node++) {
        distance[node] = node == problem->source ? 0 : UNREACHED;
    }
    for (bool changed = true; changed;) {
        changed = false;
        for (uint32_t arc = 0; arc < g->n_arcs; arc++) {
            if (!(colours & ~g->usable[arc])
                && distance[g->tail[arc]]
                       < distance[g->head[arc]] - g->weight[arc]) {
                distance[g->head[arc]] =
                    distance[g->tail[arc]] + g->weight[arc];
                changed = true;
            }
        }
    }
    int64_t least = distance[problem->target];
    free(distance);
    return least;
}

/* These have enough arcs at a node for them to be scanned in batches, and the
 * larger have no table of distances. */
static void
test_dense_graphs(void **state UNUSED)
{
    for (unsigned i = 0; i < case_count(N_THESIS_DENSITIES); i++) {
        uint32_t n_nodes = i % 4 ? 70 : 220;
        struct sketch s = sketch_of_graph(
            random_graph(n_nodes, thesis_densities[i % N_THESIS_DENSITIES], i));

        for (unsigned j = 0; j < 6; j++) {
            struct problem problem = random_graph_request(n_nodes, 6 * i + j);
            int64_t least = UNREACHED;
            for (uint64_t set = 0; set < 1U << RANDOM_GRAPH_COLOURS; set++) {
                if (colours_count(&set, 1) == problem.colours) {
                    int64_t weight = least_weight_with(s.graph, &problem, set);
                    least = weight < least ? weight : least;
                }
            }
            sketch_solve(&s, "exact", problem);
            assert_true(s.answer.proved);
            assert_int_equal(s.answer.outcome == OUTCOME_FOUND ? s.answer.cost
                                                               : UNREACHED,
                             least);
        }
        sketch_clear(&s);
    }
}

/* A chain whose routes have 2 ** N_STAGES sets of N_STAGES colours, so that a
 * request for one more fails only in the last stage; and perhaps a bypass. */
static struct sketch
hard_chain(bool bypass)
{
    struct graph_builder *builder =
        graph_builder_create(N_STAGES + 1, 2 * N_STAGES);

    for (unsigned i = 0; i < 2 * N_STAGES; i++) {
        unsigned stage = i / 2;
        add_arc_without(builder, stage ? stage + 1 : 0,
                        stage + 1 < N_STAGES ? stage + 2 : 1, 0, 2 * N_STAGES,
                        i);
    }
    if (bypass) {
        add_arc(builder, 0, 1, BYPASS_WEIGHT * WEIGHT_SCALE, NULL);
    }
    return sketch_of_graph(graph_builder_finish(builder));
}

static const struct answer *
solve_hard(struct sketch *s, struct solve_limits limits, enum limit limit)
{
    struct problem problem = sketch_problem(N_STAGES + 1, 1, 0);

    solver_solve(s->solver, &algorithms[0], s->occupancy, &problem, &limits,
                 &s->answer);
    assert_int_equal(s->answer.limit, limit);
    assert_false(s->answer.proved);
    return &s->answer;
}

static void
test_each_limit_ends_a_search(void **state UNUSED)
{
    atomic_bool cancel = true;
    const struct solve_limits limits[] = {
        [LIMIT_WORK] = {.work = 20000},
        [LIMIT_TIME] = {.time_us = 5000},
        [LIMIT_MEMORY] = {.memory_bytes = 1 << 20},
        [LIMIT_CANCELLED] = {.cancel = &cancel},
    };
    struct sketch s = hard_chain(false);

    for (unsigned i = LIMIT_WORK; i < ARRAY_SIZE(limits); i++) {
        assert_int_equal(solve_hard(&s, limits[i], i)->outcome, OUTCOME_LIMIT);
        solver_trim(s.solver);
    }
    sketch_clear(&s);
}

static void
test_limit_leaves_best_answer_and_bound(void **state UNUSED)
{
    struct sketch s = hard_chain(true);
    const struct answer *answer =
        solve_hard(&s, (struct solve_limits){.work = 100000}, LIMIT_WORK);

    assert_int_equal(answer->outcome, OUTCOME_FOUND);
    assert_int_equal(answer->cost, BYPASS_WEIGHT * WEIGHT_SCALE);
    assert_in_range(answer->lower_bound, N_STAGES * WEIGHT_SCALE,
                    answer->cost - 1);
    sketch_clear(&s);
}

/* Two routes across a grid between opposite corners must cross, which no search
 * here can see, but the refusal needs only the want of colours. */
static void
test_cause_gives_up_in_time(void **state UNUSED)
{
    enum {
        SIDE = 12,
        N = SIDE * SIDE
    };
    struct graph_builder *builder = graph_builder_create(N, 1);
    struct problem problem = sketch_problem(2, 1, 0);

    for (uint32_t node = 0; node < N; node++) {
        struct link_spec link = {node,         node + 1, false, {1, 0, NULL},
                                 {1, 0, NULL}, NULL,     0};
        if (link.to % SIDE) {
            graph_builder_add(builder, &link);
        }
        link.to = node + SIDE;
        if (link.to < N) {
            graph_builder_add(builder, &link);
        }
    }
    struct sketch s = sketch_of_graph(graph_builder_finish(builder));
    problem.target = N - SIDE;
    problem.via = (struct ids){(uint32_t[]){N - 1, SIDE - 1}, 2};
    assert_string_equal(sketch_solve(&s, "exact", problem), "infeasible");
    assert_int_equal(s.answer.cause, CAUSE_CONSTRAINTS);
    assert_int_equal(s.answer.limit, LIMIT_NONE);
    sketch_clear(&s);
}

/* A search looks at its limits by the work that it counts, so that must grow
 * with the arcs of a dense graph, and not just with its nodes. */
static void
test_legs_count_the_arcs_that_they_scan(void **state UNUSED)
{
    struct sketch s =
        sketch_of_graph(random_graph(200, (struct density){100, 100}, 1));
    struct problem problem = sketch_problem(1, 1, 0);
    struct search search = {.graph = s.graph,
                            .occupancy = s.occupancy,
                            .problem = &problem,
                            .answer = &s.answer};
    struct arena arena = {0};
    struct bounds bounds;
    uint64_t allowed = 1, required = 0, reaching = 1;
    uint32_t stop = 2;

    problem.via = (struct ids){&stop, 1};
    search_start(&search, &arena, &s.limits);
    assert_true(bounds_init(&bounds, &search, s.graph->weight));
    const struct skeleton *skeleton = skeleton_create(&bounds);
    assert_non_null(skeleton);
    struct legs *legs = legs_create(&bounds, skeleton);
    assert_non_null(legs);
    struct leg leg = {legs_first_route(legs, stop, problem.target), NULL};
    struct leg_colours colours = {&allowed, &required};

    uint64_t before = search.work;
    legs_keep_reaching(legs, &(struct leg_rules){&colours, 1, &leg}, &reaching);
    assert_int_equal(reaching, allowed);
    assert_true(search.work - before > s.graph->n_arcs / 8);
    arena_trim(&arena, 0);
    sketch_clear(&s);
}

static struct sketch
line(uint32_t n_nodes, unsigned n_colours, int64_t weight)
{
    struct graph_builder *builder = graph_builder_create(n_nodes, n_colours);

    for (uint32_t node = 1; node < n_nodes; node++) {
        add_arc(builder, node == 1 ? 0 : node,
                node + 1 < n_nodes ? node + 1 : 1, weight, NULL);
    }
    return sketch_of_graph(graph_builder_finish(builder));
}

static void
test_longest_and_dearest_path(void **state UNUSED)
{
    struct sketch s = line(100000, 128, WEIGHT_MAX);
    struct problem problem = sketch_problem(128, 1, 0);
    struct solve_limits quick = {.work = 20000};

    solver_solve(s.solver, &algorithms[0], s.occupancy, &problem, &quick,
                 &s.answer);
    assert_int_equal(s.answer.outcome, OUTCOME_LIMIT);
    solver_solve(s.solver, &algorithms[0], s.occupancy, &problem, &s.limits,
                 &s.answer);
    assert_true(s.answer.proved);
    assert_int_equal(s.answer.cost, 99999 * WEIGHT_MAX);

    problem.objective = OBJECTIVE_SPECTRUM;
    assert_string_equal(sketch_solve(&s, "exact", problem),
                        "the cost of the paths is too large to count");
    sketch_clear(&s);
}

static void
test_most_paths_and_colours(void **state UNUSED)
{
    struct sketch s = line(4, COLOURS_MAX, 1);

    for (unsigned i = 0; i < 4; i++) {
        struct problem problem = sketch_problem(COLOURS_MAX, PATHS_MAX, 0);
        problem.contiguous = i % 2;
        problem.protect = i / 2;
        problem.colours /= problem.protect ? PATHS_MAX : 1;
        solver_solve(s.solver, &algorithms[0], s.occupancy, &problem, &s.limits,
                     &s.answer);
        assert_int_equal(s.answer.outcome, OUTCOME_FOUND);
        assert_int_equal(s.answer.cost, 3 * PATHS_MAX);
    }
    sketch_clear(&s);
}

int
main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_3_sat),
        cmocka_unit_test(test_set_cover),
        cmocka_unit_test(test_dense_graphs),
        cmocka_unit_test(test_each_limit_ends_a_search),
        cmocka_unit_test(test_limit_leaves_best_answer_and_bound),
        cmocka_unit_test(test_cause_gives_up_in_time),
        cmocka_unit_test(test_legs_count_the_arcs_that_they_scan),
        cmocka_unit_test(test_longest_and_dearest_path),
        cmocka_unit_test(test_most_paths_and_colours),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

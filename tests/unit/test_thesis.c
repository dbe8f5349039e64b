/* The thesis's algorithms on cases worked out from its text.  Paths run from
 * node a to node b. */
#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

#include <cmocka.h>

#include "solver/compiler.h"
#include "solver/thesis/random_graph.h"
#include "tests/unit/support/sketch.h"

/* Nodes c to f are its v1 to v4. */
#define FIGURE_1_1 "ac1:234 ad1:23 ae1:3 ce1:2 cf1:34 db1:23 eb1:23 fb1:34"

static const char *const dijkstra_qtx[] = {"dijkstra-q", "dijkstra-t",
                                           "dijkstra-x"};

#define assert_solves(sketch, algorithm, problem, text)                        \
    assert_string_equal(sketch_solve(sketch, algorithm, problem), text)

static struct problem
smp(unsigned colours)
{
    return sketch_problem(colours, 1, 0);
}

static void
test_figure_1_1(void **state UNUSED)
{
    static const char *const exact[] = {"bnb", "ilp", "ilp-original"};
    struct sketch s = sketch_create(6, FIGURE_1_1);

    for (size_t i = 0; i < ARRAY_SIZE(exact); i++) {
        assert_solves(&s, exact[i], smp(2), "adb:23");
        assert_true(s.answer.proved);
        assert_solves(&s, exact[i], smp(3), "infeasible");
    }
    for (size_t i = 0; i < ARRAY_SIZE(dijkstra_qtx); i++) {
        assert_solves(&s, dijkstra_qtx[i], smp(2), "adb:23");
        assert_false(s.answer.proved);
        assert_solves(&s, dijkstra_qtx[i], smp(3), "blocked");
    }

    sketch_solve(&s, "ilp", sketch_problem(4, 2, 0));
    assert_int_equal(s.answer.cost, 5 * WEIGHT_SCALE);
    assert_solves(&s, "bnb", sketch_problem(4, 2, DISJOINT_ARC),
                  "acfb:34 adb:23");
    assert_solves(&s, "bnb", sketch_problem(6, 4, DISJOINT_ARC), "infeasible");
    assert_solves(&s, "ilp", sketch_problem(6, 4, DISJOINT_ARC), "infeasible");
    sketch_clear(&s);
}

static void
test_bnb_ends_on_a_cycle(void **state UNUSED)
{
    struct sketch s =
        sketch_create(5, "ac0:12 cd0:12 dc0:12 db1:34 ae1:34 ec1:34 ab1:1 "
                         "ab1:2");
    assert_solves(&s, "bnb", smp(2), "infeasible");
    sketch_clear(&s);
}

/* The short way to c has the wrong colours for going on, and displaces the
 * other.  Preprocessing removes it unless its colours also enter b. */
static void
test_dijkstra_qtx_and_preprocessing(void **state UNUSED)
{
    struct sketch kept =
        sketch_create(4, "ac1:12 ad1:1234 dc1:1234 cb1:34 ab10:12");
    struct sketch removed = sketch_create(4, "ac1:12 ad1:1234 dc1:1234 cb1:34");

    assert_solves(&kept, "bnb", smp(2), "adcb:34");
    for (size_t i = 0; i < ARRAY_SIZE(dijkstra_qtx); i++) {
        assert_solves(&kept, dijkstra_qtx[i], smp(2), "ab:12");
        assert_solves(&removed, dijkstra_qtx[i], smp(2), "adcb:34");
    }
    sketch_clear(&kept);
    sketch_clear(&removed);
}

/* For k = 4, DijkstraT first wants floor(6 (n - 1) / n) colours: 4 on three
 * nodes, and on twelve 5, which only the dearer way has. */
static void
test_choice_of_node(void **state UNUSED)
{
    static const char arcs[] = "ab4:12345678 ac1:1234 cb1:1234";
    struct sketch small = sketch_create(3, arcs);
    struct sketch large = sketch_create(12, arcs);

    assert_solves(&small, "dijkstra-t", smp(4), "acb:1234");
    assert_solves(&large, "dijkstra-t", smp(4), "ab:1234");
    assert_solves(&large, "dijkstra-q", smp(4), "acb:1234");
    sketch_clear(&small);
    sketch_clear(&large);
}

/* D is 2, so c scores 1 - 2 * 4 and b, directly, its weight - 2 * 8. */
static void
test_score(void **state UNUSED)
{
    struct sketch near = sketch_create(3, "ab8:12345678 ac1:1234 cb1:1234");
    struct sketch far = sketch_create(3, "ab10:12345678 ac1:1234 cb1:1234");

    assert_solves(&near, "dijkstra-x", smp(4), "ab:1234");
    assert_solves(&far, "dijkstra-x", smp(4), "acb:1234");
    sketch_clear(&near);
    sketch_clear(&far);
}

/* Node c is visited with all colours, and then again by d with fewer. */
static void
test_reopened_node_keeps_earlier_paths(void **state UNUSED)
{
    struct sketch s =
        sketch_create(4, "ac5:12345678 ad1:1234 dc1:1234 cb1:5678 ab50:1234");
    assert_solves(&s, "dijkstra-x", smp(4), "acb:5678");
    sketch_clear(&s);
}

/* Both b and c are in the quadrant, and d sets the means. */
static void
test_quadrant_is_drawn_by_seed(void **state UNUSED)
{
    struct sketch s = sketch_create(4, "ab3:1234 ac2:1234 cb0:1234 ad100:12");
    struct problem problem = smp(2);
    unsigned n_direct = 0;

    for (problem.seed = 0; problem.seed < 100; problem.seed++) {
        bool direct = !strcmp(sketch_solve(&s, "dijkstra-q", problem), "ab:12");
        assert_solves(&s, "dijkstra-q", problem, direct ? "ab:12" : "acb:12");
        n_direct += direct;
    }
    assert_in_range(n_direct, 30, 70);
    sketch_clear(&s);
}

static void
test_intersection(void **state UNUSED)
{
    struct sketch cut = sketch_create(5, "ac1:12 cd1:12 eb1:12 ab9:34");
    struct sketch whole = sketch_create(4, "ac1:24 cd1:24 db1:24 ab1:123");
    struct problem adjacent = smp(2);

    assert_solves(&cut, "intersection-fast", smp(2), "blocked");
    assert_solves(&cut, "intersection", smp(2), "ab:34");
    assert_solves(&whole, "intersection-fast", smp(2), "acdb:24");
    assert_solves(&whole, "intersection", smp(2), "acdb:24");
    adjacent.contiguous = true;
    assert_solves(&whole, "intersection", adjacent, "ab:12");
    sketch_clear(&cut);
    sketch_clear(&whole);
}

static void
test_mmpmin(void **state UNUSED)
{
    struct sketch s = sketch_create(3, "ab1:123 ac1:1234 cb1:1234");
    struct sketch trap = sketch_create(2, "ab1:1 ab2:1 ab3:1234");

    assert_solves(&s, "mmpmin", sketch_problem(3, 2, 0), "ab:12 ab:3");
    assert_solves(&s, "mmpmin", sketch_problem(3, 2, DISJOINT_ARC),
                  "ab:12 acb:1");
    assert_solves(&s, "mmpmin", sketch_problem(6, 2, 0), "ab:123 acb:123");
    assert_solves(&trap, "mmpmin", sketch_problem(4, 2, DISJOINT_ARC),
                  "blocked");
    assert_solves(&trap, "bnb", sketch_problem(4, 2, DISJOINT_ARC),
                  "ab:1 ab:123");
    sketch_clear(&s);
    sketch_clear(&trap);
}

/* Routes that are full count among the K, and those that are closed do not. */
static void
test_ksp_ff(void **state UNUSED)
{
    struct sketch s = sketch_create(4, "ac1:1 cb1:1 ad2:2457 db2:24578 ab9:78");
    struct problem problem = smp(2);

    assert_solves(&s, "ksp-ff", problem, "adb:24");
    problem.contiguous = true;
    assert_solves(&s, "ksp-ff", problem, "adb:45");
    problem.candidates = 1;
    assert_solves(&s, "ksp-ff", problem, "blocked");
    occupancy_close(s.occupancy, 0, true);
    assert_solves(&s, "ksp-ff", problem, "adb:45");
    problem.candidates_by_hops = true;
    assert_solves(&s, "ksp-ff", problem, "ab:78");
    sketch_clear(&s);
}

/* 'able' lists, between spaces, those that honour the problem. */
static void
assert_refusals(struct problem problem, const char *field, const char *able)
{
    for (size_t i = 0; i < n_algorithms; i++) {
        const char *refused = algorithm_refuses(&algorithms[i], &problem);
        const char *at = strstr(able, algorithms[i].name);
        if (at && at[strlen(algorithms[i].name)] == ' ') {
            assert_null(refused);
        } else {
            assert_non_null(refused);
            assert_string_equal(refused, field);
        }
    }
}

static void
test_refusals(void **state UNUSED)
{
    struct problem problem = sketch_problem(4, 2, 0);
    assert_refusals(problem, "paths", "exact ilp mmpmin ");
    problem.disjoint = DISJOINT_ARC;
    assert_refusals(problem, "paths", "exact bnb ilp mmpmin ");
    problem.protect = true;
    assert_refusals(problem, "protect", "exact bnb ilp mmpmin ");
    problem.min_paths = 1;
    assert_refusals(problem, "max_paths", "exact bnb ilp mmpmin ");
    problem.bidirectional = true;
    assert_string_equal(algorithm_refuses(algorithm_find("bnb"), &problem),
                        "bidirectional");

    problem = smp(2);
    problem.via = (struct ids){(uint32_t[]){2}, 1};
    assert_refusals(problem, "via", "exact ");
    problem = smp(2);
    problem.objective = OBJECTIVE_CAPACITY;
    assert_refusals(problem, "objective", "exact ");
    problem = smp(2);
    problem.candidates_by_hops = true;
    assert_refusals(problem, "ksp_order", "ksp-ff ");
    problem.candidates = 3;
    assert_refusals(problem, "ksp_k", "ksp-ff ");
}

/* However tight a limit, the answer is the usual one or says that it is not. */
static void
test_limits(void **state UNUSED)
{
    struct sketch s =
        sketch_of_graph(random_graph(60, (struct density){20, 70}, 1));

    for (size_t i = 1; i < n_algorithms; i++) {
        struct problem problem = sketch_problem(4, 2, DISJOINT_ARC);
        if (algorithms[i].external) {
            continue;
        }
        if (algorithm_refuses(&algorithms[i], &problem)) {
            problem = smp(4);
        }
        s.limits = (struct solve_limits){0};
        char usual[sizeof s.text];
        snprintf(usual, sizeof s.text, "%s",
                 sketch_solve(&s, algorithms[i].name, problem));

        for (size_t n = 1; n < 1 << 20; n += n / 4 + 1) {
            for (int memory = 0; memory < 2; memory++) {
                s.limits.work = memory ? 0 : n;
                s.limits.memory_bytes = memory ? n : 0;
                const char *text =
                    sketch_solve(&s, algorithms[i].name, problem);
                if (n == 1 || strcmp(text, usual) != 0) {
                    assert_string_equal(text, "limit");
                    assert_int_equal(s.answer.limit,
                                     memory ? LIMIT_MEMORY : LIMIT_WORK);
                }
            }
        }
        assert_int_equal(s.answer.limit, LIMIT_NONE);
    }
    sketch_clear(&s);
}

static void
test_random_graph(void **state UNUSED)
{
    struct graph *graph = random_graph(300, (struct density){30, 60}, 7);
    struct graph *again = random_graph(300, (struct density){30, 60}, 7);
    struct graph *full = random_graph(20, (struct density){100, 100}, 7);
    double colours = 0, weight = 0;

    for (uint32_t arc = 0; arc < graph->n_arcs; arc++) {
        assert_int_not_equal(graph->tail[arc], graph->head[arc]);
        assert_in_range(graph->weight[arc], WEIGHT_SCALE, 100 * WEIGHT_SCALE);
        colours += colours_count(graph_usable(graph, arc), 1);
        weight += (double) graph->weight[arc] / WEIGHT_SCALE;
    }
    assert_true(fabs(graph->n_arcs / (300.0 * 299) - 0.3) < 0.01);
    assert_true(fabs(colours / graph->n_arcs / 8 - 0.6) < 0.01);
    assert_true(fabs(weight / graph->n_arcs - 50.5) < 1);
    assert_int_equal(graph->n_arcs, again->n_arcs);
    assert_memory_equal(graph->usable, again->usable, graph->n_arcs * 8);
    assert_int_equal(full->n_arcs, 20 * 19);
    graph_destroy(graph);
    graph_destroy(again);
    graph_destroy(full);

    unsigned sizes = 0;
    for (uint64_t seed = 0; seed < 100; seed++) {
        struct problem problem = random_graph_request(2, seed);
        assert_int_equal(problem.source + problem.target, 1);
        sizes |= 1U << problem.colours;
    }
    assert_int_equal(sizes, 0x3c);
}

int
main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_figure_1_1),
        cmocka_unit_test(test_bnb_ends_on_a_cycle),
        cmocka_unit_test(test_dijkstra_qtx_and_preprocessing),
        cmocka_unit_test(test_choice_of_node),
        cmocka_unit_test(test_score),
        cmocka_unit_test(test_reopened_node_keeps_earlier_paths),
        cmocka_unit_test(test_quadrant_is_drawn_by_seed),
        cmocka_unit_test(test_intersection),
        cmocka_unit_test(test_mmpmin),
        cmocka_unit_test(test_ksp_ff),
        cmocka_unit_test(test_refusals),
        cmocka_unit_test(test_limits),
        cmocka_unit_test(test_random_graph),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

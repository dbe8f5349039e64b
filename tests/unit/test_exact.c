/* The exact search on small networks whose answers are known.  Requests go from
 * node a to node b. */
#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

#include "solver/compiler.h"
#include "solver/exact/exact.h"
#include "solver/graph_builder.h"
#include "tests/unit/support/two_way.h"

#define LINK (DISJOINT_ARC | DISJOINT_LINK)

#define EXPECT(sketch, problem, text)                                          \
    assert_string_equal(sketch_solve(sketch, "exact", problem), text)

static struct problem
protected_pair(unsigned colours, unsigned disjoint)
{
    struct problem problem = sketch_problem(colours, 2, disjoint);
    problem.protect = true;
    return problem;
}

/* Takes the colours of the last answer, in both directions. */
static void
book(struct sketch *s)
{
    for (unsigned i = 0; i < s->answer.n_paths; i++) {
        const struct path *path = &s->answer.paths[i];
        for (uint32_t j = 0; j < path->n_arcs; j++) {
            uint32_t arc = path->arcs[j];
            occupancy_take(s->occupancy, arc, path->colours);
            occupancy_take(s->occupancy, s->graph->reverse[arc], path->colours);
        }
    }
}

/* Expects a refusal, explained by the links whose numbers are in 'links'. */
static void
expect_refusal(struct sketch *s, struct problem problem, enum cause cause,
               unsigned max_colours, const char *links)
{
    problem.explain = true;
    EXPECT(s, problem, "infeasible");
    assert_int_equal(s->answer.cause, cause);
    assert_true(s->answer.explained);
    assert_int_equal(s->answer.max_colours, max_colours);
    assert_int_equal(s->answer.bottlenecks.n, strlen(links));
    for (size_t i = 0; i < s->answer.bottlenecks.n; i++) {
        assert_non_null(
            strchr(links, (int) ('0' + s->answer.bottlenecks.ids[i])));
    }
}

static void
test_example_of_the_thesis(void **state UNUSED)
{
    struct sketch s = sketch_create(
        6, "ac1:234 ad1:23 ae1:3 ce1:2 cf1:34 db1:23 eb1:23 fb1:34");

    EXPECT(&s, sketch_problem(2, 1, 0), "adb:23");
    EXPECT(&s, sketch_problem(3, 1, 0), "infeasible");
    EXPECT(&s, sketch_problem(4, 2, 0), "adb:23 acfb:34");
    EXPECT(&s, sketch_problem(6, 4, DISJOINT_ARC), "infeasible");
    sketch_clear(&s);
}

static void
test_node_disjoint_is_more_than_link_disjoint(void **state UNUSED)
{
    struct sketch s = two_way_sketch(
        7, "ac1:1 ad1:1 ce1:1 de1:1 ef1:1 eg1:1 fb1:1 gb1:1", NULL);

    sketch_solve(&s, "exact", sketch_problem(2, 2, LINK));
    assert_int_equal(s.answer.cost, 8 * WEIGHT_SCALE);
    expect_refusal(&s, sketch_problem(2, 2, LINK | DISJOINT_NODE),
                   CAUSE_NOT_DISJOINT, 0, "23");
    sketch_clear(&s);
}

static void
test_parallel_links(void **state UNUSED)
{
    struct sketch s = two_way_sketch(2, "ab1:1 ab1:1", NULL);
    struct problem both_ways = sketch_problem(1, 1, 0);

    EXPECT(&s, sketch_problem(2, 2, LINK), "ab:1 ab:1");
    both_ways.bidirectional = true;
    for (uint32_t link = 0; link < 2; link++) {
        EXPECT(&s, both_ways, "ab:1");
        assert_int_equal(s.graph->link[s.answer.paths[0].arcs[0]], link);
        book(&s);
    }
    expect_refusal(&s, both_ways, CAUSE_NO_COLOURS, 0, "01");
    sketch_clear(&s);
}

static void
test_spectrum_set_aside(void **state UNUSED)
{
    struct sketch s = two_way_sketch(2, "ab1:34", NULL);

    EXPECT(&s, sketch_problem(1, 1, 0), "ab:3");
    book(&s);
    EXPECT(&s, sketch_problem(1, 1, 0), "ab:4");
    book(&s);
    EXPECT(&s, sketch_problem(1, 1, 0), "infeasible");
    sketch_clear(&s);
}

static void
test_objectives_and_detours(void **state UNUSED)
{
    struct sketch s = two_way_sketch(3, "ab500:12 ac100:12 cb100:12", NULL);
    struct problem by_hops = sketch_problem(2, 1, 0);
    struct problem spread = sketch_problem(3, 2, 0);

    EXPECT(&s, sketch_problem(1, 1, 0), "acb:1");
    assert_int_equal(s.answer.cost, 200 * WEIGHT_SCALE);
    spread.objective = OBJECTIVE_SPECTRUM;
    EXPECT(&s, spread, "acb:12 ab:1");
    assert_int_equal(s.answer.cost, 900 * WEIGHT_SCALE);

    by_hops.objective = OBJECTIVE_HOPS;
    EXPECT(&s, by_hops, "ab:12");
    book(&s);
    EXPECT(&s, by_hops, "acb:12");
    sketch_clear(&s);
}

static void
test_shortest_path_may_be_a_trap(void **state UNUSED)
{
    struct sketch s = two_way_sketch(4, "ac1:1 cd1:1 db1:1 ad3:1 cb3:1", NULL);

    EXPECT(&s, protected_pair(1, LINK), "acb:1 adb:1");
    assert_int_equal(s.answer.cost, 8 * WEIGHT_SCALE);
    sketch_clear(&s);
}

static void
test_both_ways_on_one_link_contend(void **state UNUSED)
{
    /* Only the routes that cross between c and d have two colours. */
    struct sketch s =
        two_way_sketch(4, "ac1:12 cd1:123 db1:12 ad1:13 cb1:13", NULL);
    struct problem problem = protected_pair(2, DISJOINT_ARC);

    EXPECT(&s, problem, "acdb:12 adcb:13");
    problem.bidirectional = true;
    EXPECT(&s, problem, "infeasible");
    sketch_clear(&s);
}

static void
test_via_makes_no_loop(void **state UNUSED)
{
    struct sketch s = two_way_sketch(5, "ac1:1 cb1:1 cd1:1 db9:1 ce1:1", NULL);
    struct problem problem = sketch_problem(1, 1, 0);

    problem.via = (struct ids){(uint32_t[]){0, 3, 1}, 3};
    EXPECT(&s, problem, "acdb:1");
    problem.via = (struct ids){(uint32_t[]){4}, 1};
    expect_refusal(&s, problem, CAUSE_CONSTRAINTS, 0, "");
    problem.via = (struct ids){(uint32_t[]){3, 3}, 2};
    expect_refusal(&s, problem, CAUSE_CONSTRAINTS, 0, "");
    sketch_clear(&s);
}

static void
test_walls_are_named(void **state UNUSED)
{
    /* Two ways to d, a bridge to b, and a dead end at e. */
    struct sketch s =
        two_way_sketch(5, "ac1" ALL " cd1:12 ad5:345 db1" ALL " ae1:1", NULL);
    struct problem problem = sketch_problem(4, 1, 0);

    expect_refusal(&s, problem, CAUSE_NO_COLOURS, 3, "12");
    expect_refusal(&s, protected_pair(1, LINK), CAUSE_NOT_DISJOINT, 0, "3");
    problem.avoid_links = (struct ids){(uint32_t[]){3, 4}, 2};
    expect_refusal(&s, problem, CAUSE_CONSTRAINTS, 0, "3");
    occupancy_close(s.occupancy, 3, true);
    expect_refusal(&s, problem, CAUSE_UNREACHABLE, 0, "3");
    sketch_clear(&s);
}

static void
test_colours_that_do_not_line_up_are_named(void **state UNUSED)
{
    struct sketch s = two_way_sketch(4, "ac1:1234 cd1" ALL " db1:456", NULL);

    expect_refusal(&s, sketch_problem(2, 1, 0), CAUSE_NO_COLOURS, 1, "2");
    sketch_clear(&s);
}

static void
test_only_the_narrow_path_is_blamed(void **state UNUSED)
{
    struct sketch s = two_way_sketch(3, "ab1" ALL " ac1" ALL " cb1:12", NULL);

    expect_refusal(&s, protected_pair(4, LINK), CAUSE_NO_COLOURS, 2, "2");
    sketch_clear(&s);

    s = two_way_sketch(3, "ac1" ALL " cb1:123", NULL);
    expect_refusal(&s, protected_pair(2, 0), CAUSE_NO_COLOURS, 1, "1");
    sketch_clear(&s);
}

static void
test_shared_duct_is_named(void **state UNUSED)
{
    struct sketch s = two_way_sketch(4, "ac1:1 cb1:1 ad2:1 db2:1", "-0-0");

    EXPECT(&s, protected_pair(1, LINK), "acb:1 adb:1");
    expect_refusal(&s, protected_pair(1, LINK | DISJOINT_SRLG),
                   CAUSE_NOT_DISJOINT, 0, "13");
    sketch_clear(&s);
}

static void
test_a_bound_holds_both_ways(void **state UNUSED)
{
    static const struct link_spec links[] = {
        {0, 1, false, {800, 800, NULL}, {1200, 1200, NULL}, NULL, 0},
        {0, 2, false, {450, 450, NULL}, {450, 450, NULL}, NULL, 0},
        {2, 1, false, {450, 450, NULL}, {450, 450, NULL}, NULL, 0},
    };
    struct graph_builder *builder = graph_builder_create(3, 1);
    struct problem problem = sketch_problem(1, 1, 0);

    for (size_t i = 0; i < ARRAY_SIZE(links); i++) {
        graph_builder_add(builder, &links[i]);
    }
    struct sketch s = sketch_of_graph(graph_builder_finish(builder));
    problem.max_length_m = 1000;
    EXPECT(&s, problem, "ab:1");
    problem.bidirectional = true;
    for (size_t i = 0; i < n_algorithms; i++) {
        if (!algorithms[i].external) {
            assert_string_equal(sketch_solve(&s, algorithms[i].name, problem),
                                "acb:1");
        }
    }
    problem.objective = OBJECTIVE_CAPACITY;
    EXPECT(&s, problem, "acb:1");
    sketch_clear(&s);
}

static void
test_only_links_of_use_are_named(void **state UNUSED)
{
    /* a-c-d-b, and two other ways: a-b and a-e-b. */
    struct sketch s =
        two_way_sketch(5, "ac10:1 cd10:1 db10:1 ab100:1 ae20:1 eb20:1", NULL);
    const uint32_t *forward = s.graph->forward;
    const uint64_t colour = 1;
    struct problem routed = sketch_problem(1, 1, 0);
    struct problem via = routed, near = routed;

    routed.route =
        (struct ids){(uint32_t[]){forward[0], forward[1], forward[2]}, 3};
    via.via = (struct ids){(uint32_t[]){2}, 1};
    near.max_length_m = 35 * WEIGHT_SCALE;

    occupancy_close(s.occupancy, 1, true);
    expect_refusal(&s, routed, CAUSE_CONSTRAINTS, 0, "1");
    expect_refusal(&s, via, CAUSE_CONSTRAINTS, 0, "1");
    expect_refusal(&s, near, CAUSE_CONSTRAINTS, 0, "1");

    occupancy_close(s.occupancy, 1, false);
    for (uint32_t link = 1; link < 5; link++) {
        occupancy_take(s.occupancy, forward[link], &colour);
    }
    occupancy_give(s.occupancy, forward[2], &colour);
    expect_refusal(&s, routed, CAUSE_NO_COLOURS, 0, "1");
    expect_refusal(&s, via, CAUSE_NO_COLOURS, 0, "1");
    expect_refusal(&s, near, CAUSE_NO_COLOURS, 0, "1");

    occupancy_close(s.occupancy, 1, true);
    occupancy_close(s.occupancy, 3, true);
    occupancy_close(s.occupancy, 5, true);
    expect_refusal(&s, sketch_problem(1, 1, 0), CAUSE_UNREACHABLE, 0, "135");
    expect_refusal(&s, routed, CAUSE_UNREACHABLE, 0, "1");
    expect_refusal(&s, near, CAUSE_UNREACHABLE, 0, "1");
    sketch_clear(&s);
}

static void
expect_blamed(struct sketch *s, struct problem problem, const char *fields)
{
    char text[64] = "";

    EXPECT(s, problem, "infeasible");
    assert_int_equal(s->answer.cause, CAUSE_NOT_DISJOINT);
    for (unsigned i = 0; i < s->answer.n_blamed; i++) {
        size_t n = strlen(text);
        snprintf(text + n, sizeof text - n, "%s%s", i ? " " : "",
                 s->answer.blamed[i]);
    }
    assert_string_equal(text, fields);
}

static void
test_what_rules_out_the_second_path_is_named(void **state UNUSED)
{
    struct sketch s =
        two_way_sketch(5, "ac300:1 cb300:1 ad700:1 de1:1 eb700:1", NULL);
    struct problem problem = protected_pair(1, LINK);

    problem.max_length_m = 1000 * WEIGHT_SCALE;
    problem.max_hops = 3;
    expect_blamed(&s, problem, "max_km");
    problem.max_hops = 2;
    expect_blamed(&s, problem, "max_hops max_km");
    problem.max_length_m = problem.max_hops = 0;
    problem.avoid_links = (struct ids){(uint32_t[]){3}, 1};
    expect_blamed(&s, problem, "avoid");
    occupancy_close(s.occupancy, 2, true);
    expect_blamed(&s, problem, "");
    sketch_clear(&s);
}

static void
test_refusal_by_a_heuristic_is_explained(void **state UNUSED)
{
    struct sketch s = sketch_create(3, "ac1:12 ac2:34 cb1:34");
    struct problem problem = sketch_problem(2, 1, 0);

    problem.explain = true;
    problem.candidates = 1;
    assert_string_equal(sketch_solve(&s, "ksp-ff", problem), "blocked");
    assert_int_equal(s.answer.cause, CAUSE_NO_COLOURS);
    assert_int_equal(s.answer.max_colours, 2);
    assert_int_equal(s.answer.bottlenecks.n, 0);
    sketch_clear(&s);
}

static void
choose_highest(struct search *search UNUSED, const struct path *route UNUSED,
               const uint64_t *candidates, unsigned k, uint64_t *chosen)
{
    uint64_t spare = *candidates;
    colours_keep_lowest(&spare, 1, colours_count(candidates, 1) - k);
    *chosen = *candidates & ~spare;
}

static void
solve_by_own_prices(struct search *search)
{
    static const int64_t dearest_first[] = {9, 1};
    exact_solve_priced(search, &(struct prices){.arc_cost = dearest_first,
                                                .choose = choose_highest});
}

static void
test_prices_and_choice_of_colours(void **state UNUSED)
{
    struct sketch s = sketch_create(2, "ab1" ALL " ab2" ALL);
    struct problem problem = sketch_problem(3, 2, 0);

    solver_solve(s.solver, &(struct algorithm){.solve = solve_by_own_prices},
                 s.occupancy, &problem, &s.limits, &s.answer);
    assert_int_equal(s.answer.outcome, OUTCOME_FOUND);
    assert_int_equal(s.answer.cost, 4 * WEIGHT_SCALE);
    assert_int_equal(*s.answer.paths[0].colours | *s.answer.paths[1].colours,
                     0xe0);
    sketch_clear(&s);
}

int
main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_example_of_the_thesis),
        cmocka_unit_test(test_node_disjoint_is_more_than_link_disjoint),
        cmocka_unit_test(test_parallel_links),
        cmocka_unit_test(test_spectrum_set_aside),
        cmocka_unit_test(test_objectives_and_detours),
        cmocka_unit_test(test_shortest_path_may_be_a_trap),
        cmocka_unit_test(test_both_ways_on_one_link_contend),
        cmocka_unit_test(test_via_makes_no_loop),
        cmocka_unit_test(test_walls_are_named),
        cmocka_unit_test(test_colours_that_do_not_line_up_are_named),
        cmocka_unit_test(test_only_the_narrow_path_is_blamed),
        cmocka_unit_test(test_shared_duct_is_named),
        cmocka_unit_test(test_a_bound_holds_both_ways),
        cmocka_unit_test(test_only_links_of_use_are_named),
        cmocka_unit_test(test_what_rules_out_the_second_path_is_named),
        cmocka_unit_test(test_refusal_by_a_heuristic_is_explained),
        cmocka_unit_test(test_prices_and_choice_of_colours),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

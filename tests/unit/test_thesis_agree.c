/* The thesis's algorithms and ksp-ff against the brute force, over every field
 * that each honours, and the exact ones against each other on larger graphs. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "solver/compiler.h"
#include "solver/thesis/random_graph.h"
#include "tests/unit/support/brute.h"
#include "tests/unit/support/cases.h"
#include "tests/unit/support/sketch.h"

#define SEVERAL_PATHS (CASE_PATHS | CASE_MAX_PATHS | CASE_PROTECT)
#define ANY_PATHS (CASE_ANY & ~CASE_VIA)
#define ONE_PATH (ANY_PATHS & ~SEVERAL_PATHS)

/* Returns true if a lone path could have started on a lower colour. */
static bool
skips_a_colour(const struct test_case *c, const struct answer *answer)
{
    struct problem problem = c->problem;
    struct answer lowest;
    struct solver *solver = solver_create();
    size_t n_words = c->graph->n_words;

    problem.route =
        (struct ids){answer->paths[0].arcs, answer->paths[0].n_arcs};
    problem.min_paths = problem.max_paths = 1;
    problem.protect = false;
    solver_solve(solver, algorithm_find("exact"), c->occupancy, &problem, NULL,
                 &lowest);
    bool skips = lowest.outcome != OUTCOME_FOUND
                 || !colours_subset(lowest.paths[0].colours,
                                    answer->paths[0].colours, n_words);
    solver_destroy(solver);
    return skips;
}

static bool
is_right(const struct algorithm *algorithm, const struct test_case *c,
         const struct answer *answer, int64_t least)
{
    if (answer->proved != algorithm->exact) {
        return false;
    }
    if (answer->outcome != OUTCOME_FOUND) {
        return answer->outcome == OUTCOME_BLOCKED
               && (!algorithm->exact || least == BRUTE_NONE);
    }
    return least != BRUTE_NONE
           && (algorithm->exact ? answer->cost == least : answer->cost >= least)
           && (answer->n_paths > 1 || !skips_a_colour(c, answer));
}

/* Even a heuristic must serve most of the small cases that have an answer. */
static void
check_against_brute_force(const char *name, unsigned fields, unsigned n_cases)
{
    const struct algorithm *algorithm = algorithm_find(name);
    struct solver *solver = solver_create();
    unsigned n_feasible = 0, n_found = 0;

    for (uint64_t seed = 0; seed < case_count(n_cases); seed++) {
        struct test_case *c = case_create(seed, fields);
        int64_t least = algorithm_refuses(algorithm, &c->problem)
                            ? BRUTE_TOO_HARD
                            : brute_solve(c->occupancy, &c->problem, NULL);
        if (least != BRUTE_TOO_HARD) {
            struct answer answer;
            solver_solve(solver, algorithm, c->occupancy, &c->problem, NULL,
                         &answer);
            if (!is_right(algorithm, c, &answer, least)) {
                case_print(c);
                fail_msg("%s: outcome %d, cost %lld against %lld (%s)", name,
                         answer.outcome, (long long) answer.cost,
                         (long long) least,
                         answer.failure ? answer.failure : "no failure");
            }
            n_feasible += least != BRUTE_NONE;
            n_found += answer.outcome == OUTCOME_FOUND;
        }
        case_destroy(c);
    }
    solver_destroy(solver);
    assert_true(n_feasible > n_cases / 10);
    assert_true(n_found > n_feasible / 2);
}

static void
test_heuristics(void **state UNUSED)
{
    for (size_t i = 0; i < n_algorithms; i++) {
        if (!algorithms[i].exact) {
            check_against_brute_force(algorithms[i].name, ONE_PATH, 2000);
        }
    }
    check_against_brute_force("mmpmin", ANY_PATHS, 5000);
}

static void
test_bnb(void **state UNUSED)
{
    check_against_brute_force("bnb", ANY_PATHS, 10000);
}

static void
test_ilps(void **state UNUSED)
{
    check_against_brute_force("ilp", ANY_PATHS, 120);
    check_against_brute_force("ilp-original", ONE_PATH, 30);
}

static void
test_larger_graphs(void **state UNUSED)
{
    static const char *const names[] = {"bnb", "ilp", "ilp-original"};
    unsigned n_found = 0, n_graphs = case_count(9);

    for (uint64_t seed = 0; seed < n_graphs; seed++) {
        struct sketch s =
            sketch_of_graph(random_graph(16, (struct density){25, 70}, seed));
        struct problem problem = random_graph_request(16, seed);
        problem.min_paths = problem.max_paths = seed % 3 ? 2 : 1;
        problem.disjoint = seed % 3 == 2 ? DISJOINT_ARC : 0;
        problem.objective = seed % 2 ? OBJECTIVE_SPECTRUM : OBJECTIVE_WEIGHT;

        sketch_solve(&s, "exact", problem);
        struct answer best = s.answer;
        n_found += best.outcome == OUTCOME_FOUND;
        for (size_t i = 0; i < ARRAY_SIZE(names); i++) {
            if (!algorithm_refuses(algorithm_find(names[i]), &problem)) {
                sketch_solve(&s, names[i], problem);
                assert_true(s.answer.proved);
                assert_int_equal(s.answer.outcome, best.outcome);
                assert_int_equal(s.answer.cost, best.cost);
            }
        }
        sketch_clear(&s);
    }
    assert_true(n_found > n_graphs / 2);
}

int
main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_heuristics),
        cmocka_unit_test(test_bnb),
        cmocka_unit_test(test_ilps),
        cmocka_unit_test(test_larger_graphs),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

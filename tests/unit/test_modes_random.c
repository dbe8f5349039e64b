/* The choice of modes and regenerators against a brute force, on seeded random
 * cases. */
#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include <cmocka.h>

#include "solver/check.h"
#include "solver/exact/tuning.h"
#include "solver/modes.h"
#include "solver/reassign.h"
#include "solver/solver.h"
#include "tests/unit/support/brute.h"
#include "tests/unit/support/brute_modes.h"
#include "tests/unit/support/mode_cases.h"

#define EXPECT(c, condition)                                                   \
    do {                                                                       \
        if (!(condition)) {                                                    \
            case_print(c);                                                     \
            fail_msg("%s", #condition);                                        \
        }                                                                      \
    } while (0)

#define AMPLE (BRUTE_AMPLE_COLOURS | BRUTE_AMPLE_REGENERATORS)

typedef void property_func(struct test_case *, struct brute_best);

static struct solver *solver;
static unsigned n_noted; /* Cases of the kind that a test is after. */

static struct answer
solve(const struct test_case *c, const char *algorithm,
      struct solve_limits limits)
{
    struct answer answer;
    solver_solve(solver, algorithm_find(algorithm), c->occupancy, &c->problem,
                 &limits, &answer);
    if (answer.outcome == OUTCOME_FAILED) {
        case_print(c);
        fail_msg("%s", answer.failure);
    }
    return answer;
}

/* Tries 'property' on 'n' cases, of which many must fit and many must not.
 * Returns how many it noted. */
static unsigned
for_cases(uint64_t first_seed, unsigned n, unsigned n_paths,
          unsigned max_regenerators, property_func *property)
{
    unsigned n_found = 0;

    n = case_count(n);
    n_noted = 0;
    for (unsigned i = 0; i < n; i++) {
        struct mode_case m;
        mode_case_init(&m, (first_seed << 32) + i, n_paths, max_regenerators);
        struct brute_best best =
            brute_modes_solve(m.c->occupancy, &m.c->problem, 0);
        property(m.c, best);
        n_found += best.found;
        case_destroy(m.c);
    }
    assert_in_range(n_found, n / 10, n - n / 10);
    return n_noted;
}

static bool
is_best(const struct test_case *c, const struct answer *answer,
        struct brute_best best)
{
    const struct path *first = &answer->paths[0];
    int64_t equipment = 0;

    if (answer->outcome != OUTCOME_FOUND) {
        return !best.found;
    }
    for (unsigned i = 0; i < answer->n_paths; i++) {
        equipment += c->graph->modes->modes[first->mode].cost * first->carriers
                     * (answer->paths[i].n_regenerations + 1);
    }
    return best.found && equipment == best.equipment
           && colours_count(first->colours, c->graph->n_words) == best.colours
           && answer->cost == best.cost && first->mode == best.mode;
}

/* Notes the cases that are regenerated, or else not in the first mode. */
static void
is_optimal(struct test_case *c, struct brute_best best)
{
    struct answer answer = solve(c, "exact", (struct solve_limits){0});

    EXPECT(c, answer.proved && !answer.limit);
    EXPECT(c, is_best(c, &answer, best));
    n_noted += c->problem.max_regenerators
                   ? answer.paths[answer.n_paths > 1].n_regenerations > 0
                   : best.mode > 0;
}

static void
test_one_path(void **state UNUSED)
{
    assert_true(for_cases(1, 6000, 1, 0, is_optimal) > 500);
}

static void
test_protected(void **state UNUSED)
{
    assert_true(for_cases(2, 5000, 2, 0, is_optimal) > 200);
}

static void
test_regenerated(void **state UNUSED)
{
    assert_true(for_cases(3, 10000, 1, 4, is_optimal) > 500);
}

static void
test_protected_and_regenerated(void **state UNUSED)
{
    assert_true(for_cases(4, 8000, 2, 3, is_optimal) > 400);
    assert_true(for_cases(5, 3000, 3, 2, is_optimal) > 20);
}

/* Solves as if the case were large and hard, under ever looser limits. */
static void
is_honest_at_limits(struct test_case *c, struct brute_best best)
{
    struct exact_tuning saved = exact_tuning;
    struct solve_limits limits = {0};
    struct answer answer;

    exact_tuning.improve_after = c->seed % 5 * 6;
    exact_tuning.slow_after = c->seed % 11 * 20;
    exact_tuning.vector_bits = c->seed % 4 == 1 ? 0 : 512;
    c->problem.explain = c->seed % 8 < 2;
    do {
        if (c->seed % 2) {
            limits.work += 1 + limits.work / 5;
        } else {
            limits.memory_bytes += 16 + limits.memory_bytes / 5;
        }
        answer = solve(c, "exact", limits);
        EXPECT(c,
               answer.proved ? is_best(c, &answer, best) : answer.limit != 0);
        EXPECT(c, !best.found || answer.lower_bound <= best.cost);
        n_noted += answer.outcome == OUTCOME_FOUND && !answer.proved;
    } while (answer.limit);
    exact_tuning = saved;
}

static void
test_limits(void **state UNUSED)
{
    assert_true(for_cases(6, 500, 1, 0, is_honest_at_limits) > 10);
    assert_true(for_cases(7, 700, 1, 3, is_honest_at_limits) > 10);
    assert_true(for_cases(8, 1000, 2, 3, is_honest_at_limits) > 10);
}

/* Gives the other exact searches so much work that they, and not the tree,
 * give the proof. */
static void
is_optimal_without_the_tree(struct test_case *c, struct brute_best best)
{
    struct exact_tuning saved = exact_tuning;

    exact_tuning.turn_ratio = 1 << 20;
    is_honest_at_limits(c, best);
    exact_tuning.slow_after = 0;
    is_optimal(c, best);
    exact_tuning = saved;
}

/* The search for 'via' serves one path, and the list of routes three. */
static void
test_means_for_hard_cases(void **state UNUSED)
{
    for_cases(30, 4000, 1, 0, is_optimal_without_the_tree);
    for_cases(31, 2000, 3, 0, is_optimal_without_the_tree);
}

/* With every route among its candidates, the baseline misses nothing. */
static void
ksp_agrees(struct test_case *c, struct brute_best best)
{
    c->problem.candidates = 1000;
    if (!algorithm_refuses(algorithm_find("ksp-ff"), &c->problem)) {
        struct answer answer = solve(c, "ksp-ff", (struct solve_limits){0});
        EXPECT(c, is_best(c, &answer, best));
        n_noted += best.found;
    }
}

static void
test_ksp_ff(void **state UNUSED)
{
    assert_true(for_cases(9, 3000, 1, 0, ksp_agrees) > 500);
}

static bool
would_fit(const struct test_case *c, struct problem problem, unsigned pretend)
{
    return brute_modes_solve(c->occupancy, &problem, pretend).found;
}

static void
expect_remedies(const struct test_case *c, const struct answer *answer)
{
    const struct remedies *r = &answer->remedies;
    const struct mode *modes = c->graph->modes->modes;
    struct problem p = c->problem;
    unsigned pretend = BRUTE_AMPLE_REGENERATORS;

    if (answer->cause == CAUSE_NO_SIGNAL) {
        p.max_regenerators = REGENERATIONS_MAX;
        pretend = would_fit(c, p, 0) ? 0 : AMPLE;
    }
    EXPECT(c, would_fit(c, p, pretend) == (r->regenerators_needed > 0));
    for (unsigned less = 0; r->regenerators_needed && less < 2; less++) {
        p.max_regenerators = r->regenerators_needed - less;
        EXPECT(c, would_fit(c, p, pretend) == !less);
    }
    if (answer->cause != CAUSE_NO_SIGNAL) {
        return;
    }

    p = c->problem;
    p.margin_db -= r->shortfall_db;
    EXPECT(c, !r->shortfall_db || r->shortfall_m || would_fit(c, p, AMPLE));
    p.margin_db += 0.001;
    EXPECT(c, !would_fit(c, p, AMPLE));

    p = c->problem;
    p.n_choices = 1;
    for (unsigned i = 0; i < p.n_fallbacks; i++) {
        p.choices = &p.fallbacks[i];
        if (!r->has_best_mode || modes[i].mbps > modes[r->best_mode].mbps
            || i == r->best_mode) {
            EXPECT(c, would_fit(c, p, 0)
                          == (r->has_best_mode && i == r->best_mode));
        }
    }
}

static unsigned n_by_cause[N_CAUSES];

static void
is_explained(struct test_case *c, struct brute_best best)
{
    const struct problem *p = &c->problem;

    if (best.found || !brute_has_routes(c->occupancy, p, p->min_paths)) {
        return;
    }
    enum cause cause = CAUSE_NO_SIGNAL;
    if (would_fit(c, *p, BRUTE_AMPLE_REGENERATORS)) {
        cause = CAUSE_NO_REGENERATOR;
    } else if (would_fit(c, *p, AMPLE)) {
        cause = CAUSE_NO_COLOURS;
    }
    n_by_cause[cause]++;
    EXPECT(c, solve(c, "exact", (struct solve_limits){0}).cause == cause);

    c->problem.explain = true;
    struct answer answer = solve(c, "exact", (struct solve_limits){0});
    EXPECT(c, answer.cause == cause && answer.explained);
    if (cause != CAUSE_NO_COLOURS) {
        expect_remedies(c, &answer);
    }
}

static void
test_causes_and_remedies(void **state UNUSED)
{
    for_cases(10, 1500, 1, 0, is_explained);
    for_cases(11, 3000, 1, 2, is_explained);
    for_cases(12, 3000, 2, 2, is_explained);
    assert_true(n_by_cause[CAUSE_NO_COLOURS] > 100);
    assert_true(n_by_cause[CAUSE_NO_SIGNAL] > 100);
    assert_true(n_by_cause[CAUSE_NO_REGENERATOR] > 100);
}

/* An answer to an easier problem must fail the checker if nothing fits. */
static void
is_caught(struct test_case *c, struct brute_best best)
{
    struct problem asked = c->problem;
    struct graph graph = *c->graph;
    uint32_t pools[CASE_MAX_NODES] = {9, 9, 9, 9, 9, 9, 9, 9, 9};

    c->problem.margin_db -= c->seed % 3 == 0 ? 3 : 0;
    c->problem.max_regenerators += c->seed % 3 == 1 ? 3 : 0;
    c->graph->regenerators = c->seed % 3 == 2 ? pools : graph.regenerators;
    struct answer answer = solve(c, "exact", (struct solve_limits){0});
    *c->graph = graph;

    if (answer.outcome == OUTCOME_FOUND && !best.found) {
        EXPECT(c,
               check_paths(c->occupancy, &asked, answer.paths, answer.n_paths));
        n_noted++;
    }
}

static void
test_checker(void **state UNUSED)
{
    assert_true(for_cases(13, 2000, 1, 1, is_caught) > 30);
    assert_true(for_cases(14, 2000, 2, 1, is_caught) > 30);
}

/* When a colour of the last segment is taken, the others keep theirs. */
static void
is_reassigned(struct test_case *c, struct brute_best best UNUSED)
{
    struct answer answer = solve(c, "exact", (struct solve_limits){0});
    const struct path *path = &answer.paths[0];
    size_t n_words = c->graph->n_words;
    static struct reassignment result;

    if (!path->n_regenerations) {
        return;
    }
    struct segment last = path_segment(path, path->n_regenerations, n_words);
    occupancy_take(c->occupancy, last.arcs[0], last.colours);
    c->problem.choices = problem_choice_of(&c->problem, path);
    c->problem.n_choices = 1;
    EXPECT(c, check_paths(c->occupancy, &c->problem, path, 1));
    if (reassign_colours(c->occupancy, &c->problem, path, 1, &result)) {
        assert_memory_equal(result.paths[0].colours, path->colours,
                            path->n_regenerations * n_words * sizeof(uint64_t));
        n_noted++;
    }
}

static void
test_reassignment(void **state UNUSED)
{
    assert_true(for_cases(15, 2000, 1, 3, is_reassigned) > 30);
}

int
main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_one_path),
        cmocka_unit_test(test_protected),
        cmocka_unit_test(test_regenerated),
        cmocka_unit_test(test_protected_and_regenerated),
        cmocka_unit_test(test_limits),
        cmocka_unit_test(test_means_for_hard_cases),
        cmocka_unit_test(test_ksp_ff),
        cmocka_unit_test(test_causes_and_remedies),
        cmocka_unit_test(test_checker),
        cmocka_unit_test(test_reassignment),
    };

    solver = solver_create();
    int n_failed = cmocka_run_group_tests(tests, NULL, NULL);
    solver_destroy(solver);
    return n_failed;
}

/* The exact search against the brute force, on seeded random cases. */
#include <inttypes.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include <cmocka.h>

#include "solver/check.h"
#include "solver/compiler.h"
#include "solver/exact/tuning.h"
#include "solver/solver.h"
#include "tests/unit/support/brute.h"
#include "tests/unit/support/cases.h"

#define EXPECT(c, condition)                                                   \
    do {                                                                       \
        if (!(condition)) {                                                    \
            case_print(c);                                                     \
            fail_msg("%s", #condition);                                        \
        }                                                                      \
    } while (0)

/* Checks a case whose least cost is 'best', or BRUTE_NONE. */
typedef void property_func(struct test_case *, int64_t best);

static struct solver *solver;

static struct answer
solve(const struct test_case *c, struct solve_limits limits)
{
    struct answer answer;
    solver_solve(solver, &algorithms[0], c->occupancy, &c->problem, &limits,
                 &answer);
    return answer;
}

/* Tries 'property' on 'n' cases, of which many must fit and many must not. */
static void
for_cases(uint64_t first_seed, unsigned n, unsigned fields,
          property_func *property)
{
    unsigned n_found = 0, n_blocked = 0;

    n = case_count(n);
    for (unsigned i = 0; i < n; i++) {
        struct test_case *c = case_create((first_seed << 32) + i, fields);
        int64_t best = brute_solve(c->occupancy, &c->problem, NULL);
        if (best != BRUTE_TOO_HARD) {
            property(c, best);
            n_found += best != BRUTE_NONE;
            n_blocked += best == BRUTE_NONE;
        }
        case_destroy(c);
    }
    assert_true(n_found > n / 4 && n_blocked > n / 10);
    assert_true(n_found + n_blocked > n - n / 25);
}

static void
expect_best(const struct test_case *c, const struct answer *answer,
            int64_t best)
{
    EXPECT(c, answer->proved && !answer->limit);
    if (best == BRUTE_NONE) {
        EXPECT(c, answer->outcome == OUTCOME_BLOCKED);
    } else {
        EXPECT(c, answer->outcome == OUTCOME_FOUND);
        EXPECT(c, answer->cost == best && answer->lower_bound == best);
    }
}

static void
is_optimal(struct test_case *c, int64_t best)
{
    struct answer answer = solve(c, (struct solve_limits){0});
    expect_best(c, &answer, best);
}

static void
test_one_path(void **state UNUSED)
{
    for_cases(1, 6000, CASE_ANY & ~CASE_PATHS, is_optimal);
}

static void
test_thesis_problems(void **state UNUSED)
{
    for_cases(2, 4000, CASE_PATHS | CASE_DISJOINT_ARC, is_optimal);
}

static void
test_paths_that_meet(void **state UNUSED)
{
    for_cases(3, 4000,
              CASE_PATHS | CASE_MAX_PATHS | CASE_PROTECT | CASE_CONTIGUOUS
                  | CASE_BIDIRECTIONAL | CASE_OBJECTIVE,
              is_optimal);
}

static void
test_all_fields(void **state UNUSED)
{
    for_cases(4, 10000, CASE_ANY, is_optimal);
}

/* Solves as if the case were large and hard. */
static struct answer
solve_eagerly(struct test_case *c, struct solve_limits limits)
{
    struct exact_tuning saved = exact_tuning;
    struct graph graph = *c->graph;

    exact_tuning = (struct exact_tuning){
        /* At the greater ratio, the tree leaves the proof to the others. */
        .turn_ratio = c->seed % 13 < 4 ? 4 : 1 << 20,
        .first_bounds = c->seed % 3 * 8,
        .improve_after = c->seed % 5 * 6,
        .colour_bound_words = c->seed % 7 ? saved.colour_bound_words
                                          : graph.n_nodes * (1 + graph.n_words),
        .dense_degree = c->seed % 13 % 5,
        .refuting_work = c->seed % 17 * 10,
        .from_source_work = c->seed % 19 % 4 * 5,
        .first_turn = 1 + c->seed % 23 % 6,
        .slow_after = c->seed % 11 * 20,
        .vector_bits = c->seed / 2 % 3 * 256,
    };
    if (c->seed % 2) {
        c->graph->least_weight = c->graph->least_hops = NULL;
    }
    struct answer answer = solve(c, limits);
    *c->graph = graph;
    exact_tuning = saved;
    return answer;
}

static void
is_optimal_eagerly(struct test_case *c, int64_t best)
{
    struct answer answer = solve_eagerly(c, (struct solve_limits){0});
    expect_best(c, &answer, best);
}

static void
test_means_for_hard_cases(void **state UNUSED)
{
    unsigned many_paths = CASE_PATHS | CASE_MAX_PATHS | CASE_CONTIGUOUS
                          | CASE_BIDIRECTIONAL | CASE_OBJECTIVE;

    for_cases(5, 10000, CASE_ANY, is_optimal_eagerly);
    for_cases(20, 3000, many_paths, is_optimal_eagerly);
    for_cases(21, 5000, CASE_VIA | CASE_CONTIGUOUS | CASE_BIDIRECTIONAL,
              is_optimal_eagerly);
}

static unsigned n_unproved;

static void
expect_honest(const struct test_case *c, const struct answer *answer,
              int64_t best)
{
    if (answer->outcome == OUTCOME_FOUND) {
        EXPECT(c, answer->lower_bound >= 0 && answer->lower_bound <= best);
        EXPECT(c, answer->proved ? answer->cost == best : answer->limit != 0);
        n_unproved += !answer->proved;
    } else if (answer->outcome == OUTCOME_BLOCKED) {
        EXPECT(c, answer->proved && best == BRUTE_NONE);
    } else {
        EXPECT(c, answer->outcome == OUTCOME_LIMIT && !answer->proved);
        EXPECT(c, best == BRUTE_NONE || answer->lower_bound <= best);
    }
}

static void
is_honest_at_limits(struct test_case *c, int64_t best)
{
    struct answer answer;
    uint64_t work = 0;
    size_t bytes = 0;

    c->problem.explain = c->seed % 8 == 0;
    do {
        work += 1 + work / 6;
        answer = solve_eagerly(c, (struct solve_limits){.work = work});
        expect_honest(c, &answer, best);
        EXPECT(c, !answer.limit || answer.limit == LIMIT_WORK);
    } while (answer.limit);
    do {
        bytes += 16 + bytes / 6;
        answer = solve_eagerly(c, (struct solve_limits){.memory_bytes = bytes});
        expect_honest(c, &answer, best);
        EXPECT(c, !answer.limit || answer.limit == LIMIT_MEMORY);
    } while (answer.limit);
    expect_best(c, &answer, best);
}

static void
test_limits(void **state UNUSED)
{
    for_cases(6, 2500, CASE_ANY, is_honest_at_limits);
    assert_true(n_unproved > 100);
}

/* Returns true if path 'i' could trade colour 'high' for a lower one or, if its
 * colours are adjacent, move down as a whole. */
static bool
could_be_lower(const struct test_case *c, struct answer answer, unsigned i,
               unsigned high)
{
    size_t n_words = c->graph->n_words;
    const uint64_t *given = answer.paths[i].colours;
    uint64_t colours[COLOURS_MAX_WORDS];
    unsigned n = colours_count(given, n_words);

    answer.paths[i].colours = colours;
    for (unsigned drop = 1; drop <= high && drop < CASE_MAX_COLOURS; drop++) {
        colours_copy(colours, given, n_words);
        colours_remove(colours, high);
        colours_add(colours, high - drop);
        if (c->problem.contiguous) {
            int first = colours_next(given, n_words, 0);
            if (first < (int) drop) {
                break;
            }
            colours_set_run(colours, n_words, (unsigned) first - drop, n);
        }
        if (!check_paths(c->occupancy, &c->problem, answer.paths,
                         answer.n_paths)) {
            return true;
        }
    }
    return false;
}

static void
is_tidy(struct test_case *c, int64_t best)
{
    /* A slow solve stops at the least cost, however many paths that has. */
    bool quick = !solve(c, (struct solve_limits){.work = 20000}).limit;
    struct answer answer = solve(c, (struct solve_limits){0});

    for (unsigned i = 0; i < answer.n_paths; i++) {
        COLOURS_FOR_EACH (colour, answer.paths[i].colours, c->graph->n_words) {
            EXPECT(c, !could_be_lower(c, answer, i, (unsigned) colour));
        }
    }
    if (quick && answer.n_paths > c->problem.min_paths) {
        struct problem fewer = c->problem;
        fewer.max_paths = answer.n_paths - 1;
        EXPECT(c, brute_solve(c->occupancy, &fewer, NULL) != best);
    }
}

static void
test_lowest_colours_and_fewest_paths(void **state UNUSED)
{
    for_cases(7, 5000, CASE_ANY, is_tidy);
}

static uint64_t
fingerprint(const struct test_case *c, struct answer answer)
{
    uint64_t hash = answer.outcome;

    for (unsigned i = 0; i < answer.n_paths; i++) {
        const struct path *path = &answer.paths[i];
        for (uint32_t j = 0; j < path->n_arcs; j++) {
            hash = hash * 1000003 + path->arcs[j];
        }
        COLOURS_FOR_EACH (colour, path->colours, c->graph->n_words) {
            hash = hash * 1000003 + (unsigned) colour;
        }
    }
    return hash;
}

static void
is_repeatable(struct test_case *c, int64_t best UNUSED)
{
    uint64_t first = fingerprint(c, solve(c, (struct solve_limits){0}));
    struct solve_limits ample = {.work = 1 << 30, .memory_bytes = 1 << 30};

    solver_destroy(solver);
    solver = solver_create();
    exact_tuning.vector_bits = 0;
    uint64_t second = fingerprint(c, solve(c, ample));
    exact_tuning.vector_bits = 512;
    EXPECT(c, first == second);
}

static void
test_repeatable(void **state UNUSED)
{
    for_cases(8, 600, CASE_ANY, is_repeatable);
}

static enum cause
true_cause(const struct test_case *c)
{
    const struct problem *p = &c->problem;
    struct problem bare = {
        .source = p->source,
        .target = p->target,
        .bidirectional = p->bidirectional,
    };

    return !brute_has_routes(c->occupancy, &bare, 1) ? CAUSE_UNREACHABLE
           : !brute_has_routes(c->occupancy, p, 1)   ? CAUSE_CONSTRAINTS
           : !brute_has_routes(c->occupancy, p, p->min_paths)
               ? CAUSE_NOT_DISJOINT
               : CAUSE_NO_COLOURS;
}

static unsigned n_by_cause[CAUSE_CONSTRAINTS + 1];

static void
is_explained(struct test_case *c, int64_t best)
{
    struct problem other = c->problem;

    if (best != BRUTE_NONE) {
        return;
    }
    enum cause cause = true_cause(c);
    struct answer answer = solve(c, (struct solve_limits){0});
    EXPECT(c, answer.cause == cause && !answer.explained);
    n_by_cause[cause]++;

    c->problem.explain = true;
    answer = solve(c, (struct solve_limits){0});
    EXPECT(c, answer.cause == cause && answer.explained);
    EXPECT(c, cause != CAUSE_NO_COLOURS || answer.bottlenecks.n);
    for (other.colours = answer.max_colours ? answer.max_colours : 1;
         other.colours < c->problem.colours; other.colours++) {
        int64_t cost = brute_solve(c->occupancy, &other, NULL);
        EXPECT(c, cost == BRUTE_TOO_HARD
                      || (cost >= 0) == (other.colours == answer.max_colours));
    }
    EXPECT(c, answer.max_colours < c->problem.colours);
}

static void
test_causes_and_explanations(void **state UNUSED)
{
    for_cases(9, 5000, CASE_ANY, is_explained);
    for (size_t i = 0; i < ARRAY_SIZE(n_by_cause); i++) {
        assert_true(n_by_cause[i] > 50);
    }
}

int
main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_one_path),
        cmocka_unit_test(test_thesis_problems),
        cmocka_unit_test(test_paths_that_meet),
        cmocka_unit_test(test_all_fields),
        cmocka_unit_test(test_means_for_hard_cases),
        cmocka_unit_test(test_limits),
        cmocka_unit_test(test_lowest_colours_and_fewest_paths),
        cmocka_unit_test(test_repeatable),
        cmocka_unit_test(test_causes_and_explanations),
    };

    solver = solver_create();
    int n_failed = cmocka_run_group_tests(tests, NULL, NULL);
    solver_destroy(solver);
    return n_failed;
}

/* Alternatives against the brute forces, which are asked about every loop-free
 * route in turn. */
#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

#include "solver/alternatives.h"
#include "solver/check.h"
#include "solver/compiler.h"
#include "solver/dispatch/mode_choice.h"
#include "tests/unit/support/brute.h"
#include "tests/unit/support/brute_modes.h"
#include "tests/unit/support/mode_cases.h"

#define MAX_ROUTES 4096

static struct solver *solver;

/* The rank of the best answer on each route that has one. */
struct census {
    const struct test_case *c;
    uint32_t arcs[CASE_MAX_NODES];
    struct rank ranks[MAX_ROUTES];
    unsigned n;
};

static void
judge_route(struct census *census, uint32_t n_arcs)
{
    struct problem problem = census->c->problem;
    struct ids asked = problem.route;
    if (asked.n
        && (asked.n != n_arcs
            || memcmp(asked.ids, census->arcs, n_arcs * sizeof(uint32_t))
                   != 0)) {
        return;
    }

    problem.route = (struct ids){census->arcs, n_arcs};
    struct brute_best best = {0};
    if (problem.n_choices) {
        best = brute_modes_solve(census->c->occupancy, &problem, 0);
    } else {
        best.cost = brute_solve(census->c->occupancy, &problem, NULL);
        assert_true(best.cost != BRUTE_TOO_HARD);
        best.found = best.cost != BRUTE_NONE;
    }
    if (best.found) {
        assert_true(census->n < MAX_ROUTES);
        census->ranks[census->n++] = (struct rank){.equipment = best.equipment,
                                                   .colours = best.colours,
                                                   .cost = best.cost,
                                                   .mode = best.mode};
    }
}

static void
walk(struct census *census, uint32_t node, uint32_t n_arcs, uint64_t seen)
{
    const struct graph *graph = census->c->graph;
    if (node == census->c->problem.target) {
        judge_route(census, n_arcs);
        return;
    }

    seen |= UINT64_C(1) << node;
    for (uint32_t arc = 0; arc < graph->n_arcs; arc++) {
        if (graph->tail[arc] == node && !(seen >> graph->head[arc] & 1)) {
            census->arcs[n_arcs] = arc;
            walk(census, graph->head[arc], n_arcs + 1, seen);
        }
    }
}

static int
compare_ranks(const void *a, const void *b)
{
    return rank_before(b, a) - rank_before(a, b);
}

static bool
same_route(const struct path *a, const struct path *b)
{
    return a->n_arcs == b->n_arcs
           && !memcmp(a->arcs, b->arcs, a->n_arcs * sizeof *a->arcs);
}

/* Returns how many alternatives it checked. */
static unsigned
check_case(const struct test_case *c, unsigned wanted, uint64_t work)
{
    static struct census census;
    const struct problem *problem = &c->problem;
    struct answer answer;

    solver_solve(solver, &algorithms[0], c->occupancy, problem, NULL, &answer);
    if (answer.outcome != OUTCOME_FOUND) {
        return 0;
    }
    struct path best = answer.paths[0];
    void *block = malloc(paths_block_size(&best, 1, c->graph->n_words));
    assert_non_null(block);
    paths_move(&best, 1, c->graph->n_words, block);

    census.c = c;
    census.n = 0;
    walk(&census, problem->source, 0, 0);
    qsort(census.ranks, census.n, sizeof *census.ranks, compare_ranks);

    struct alternatives found = {0};
    alternatives_find(&found, solver, c->occupancy, problem, &best, wanted,
                      &(struct solve_limits){.work = work});
    unsigned expected = census.n - 1 < wanted ? census.n - 1 : wanted;
    bool good = !found.failed && (work || !found.limit)
                && (found.limit ? found.n <= expected : found.n == expected);
    for (unsigned i = 0; good && i < found.n; i++) {
        const struct path *path = &found.items[i].path;
        struct rank rank = rank_of(c->occupancy, problem, path, 1);
        good = !check_paths(c->occupancy, problem, path, 1)
               && !compare_ranks(&rank, &census.ranks[i + 1])
               && found.items[i].cost == rank.cost && !same_route(path, &best);
        for (unsigned j = 0; j < i; j++) {
            good = good && !same_route(path, &found.items[j].path);
        }
    }
    if (!good) {
        case_print(c);
        fail_msg("%u alternatives of %u, or a wrong one", found.n, expected);
    }

    unsigned n = found.n;
    alternatives_clear(&found);
    free(block);
    return n;
}

#define ONE_PATH                                                               \
    (CASE_CONTIGUOUS | CASE_BIDIRECTIONAL | CASE_OBJECTIVE | CASE_LIMITS       \
     | CASE_AVOID | CASE_ALLOWED_COLOURS | CASE_VIA | CASE_ROUTE)

static void
they_are_the_next_best_in_order(void **state UNUSED)
{
    unsigned n = case_count(4000), n_checked = 0;
    for (unsigned i = 0; i < n; i++) {
        struct test_case *c = case_create(i, ONE_PATH);
        n_checked += check_case(c, i % 4 ? ALTERNATIVES_MAX : 2, 0);
        case_destroy(c);
    }
    assert_true(n_checked > n / 2);
}

static void
also_with_modes_and_regenerators(void **state UNUSED)
{
    unsigned n = case_count(2000), n_checked = 0;
    for (unsigned i = 0; i < n; i++) {
        struct mode_case m;
        mode_case_init(&m, i, 1, i % 3);
        n_checked += check_case(m.c, ALTERNATIVES_MAX, 0);
        case_destroy(m.c);
    }
    assert_true(n_checked > n / 4);
}

static void
a_limit_leaves_the_first_of_them(void **state UNUSED)
{
    unsigned n_whole = 0, n_cut = 0;
    for (unsigned i = 0; i < 1000; i++) {
        struct test_case *c = case_create(i, CASE_OBJECTIVE);
        n_whole += check_case(c, ALTERNATIVES_MAX, 0);
        n_cut += check_case(c, ALTERNATIVES_MAX, 1 + i % 400);
        case_destroy(c);
    }
    assert_true(n_cut > 0 && n_cut < n_whole);
}

int
main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(they_are_the_next_best_in_order),
        cmocka_unit_test(also_with_modes_and_regenerators),
        cmocka_unit_test(a_limit_leaves_the_first_of_them),
    };
    solver = solver_create();
    int failed = cmocka_run_group_tests(tests, NULL, NULL);
    solver_destroy(solver);
    return failed;
}

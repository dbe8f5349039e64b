/* allow_shared and same_colours against the brute forces, on seeded random
 * cases that use the other fields too. */
#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include <cmocka.h>

#include "solver/check.h"
#include "solver/dispatch/mode_choice.h"
#include "solver/diversity.h"
#include "solver/exact/tuning.h"
#include "solver/solver.h"
#include "tests/unit/support/brute.h"
#include "tests/unit/support/brute_modes.h"
#include "tests/unit/support/mode_cases.h"

#define LINK (DISJOINT_ARC | DISJOINT_LINK)

#define EXPECT(c, condition)                                                   \
    do {                                                                       \
        if (!(condition)) {                                                    \
            case_print(c);                                                     \
            fail_msg("%s", #condition);                                        \
        }                                                                      \
    } while (0)

enum {
    ALLOW_SHARED = 1 << 0,
    SAME_COLOURS = 1 << 1,
    WITH_MODES = 1 << 2,
};

struct tally {
    unsigned n_found, n_sharing;
    unsigned n_dearer; /* Than without 'same_colours'. */
};

static struct solver *solver;

static struct answer
solve(const struct test_case *c, const struct problem *problem, uint64_t work)
{
    struct answer answer;

    solver_solve(solver, &algorithms[0], c->occupancy, problem,
                 &(struct solve_limits){.work = work}, &answer);
    if (answer.outcome == OUTCOME_FAILED) {
        case_print(c);
        fail_msg("%s", answer.failure);
    }
    return answer;
}

/* Makes the problem diverse from some route between its ends. */
static void
add_other_lightpath(const struct test_case *c, struct diversity *d)
{
    static const unsigned kinds[] = {DISJOINT_ARC, LINK, LINK | DISJOINT_NODE,
                                     LINK | DISJOINT_SRLG};
    struct problem bare = {.source = c->problem.source,
                           .target = c->problem.target};
    struct brute_route *routes;
    size_t n = brute_list_routes(c->occupancy, &bare, &routes);

    if (n) {
        const struct brute_route *route = &routes[c->seed % n];
        struct path path = {.arcs = route->arcs, .n_arcs = route->n_arcs};
        assert_true(diversity_avoid(d, c->graph, &path, 1, false,
                                    kinds[c->seed / 3 % 4]));
    }
    free(routes);
}

static bool
is_best(const struct test_case *c, const struct problem *p,
        const struct answer *answer, struct brute_best best)
{
    if (answer->outcome != OUTCOME_FOUND) {
        return !best.found;
    }

    struct rank rank = rank_of(c->occupancy, p, answer->paths, answer->n_paths);
    return best.found && rank.n_shared == best.n_shared
           && answer->cost == best.cost && rank.equipment == best.equipment
           && rank.colours == best.colours && rank.mode == best.mode;
}

static void
check_case(const struct test_case *c, const struct problem *p,
           struct tally *tally)
{
    struct exact_tuning saved = exact_tuning;
    struct brute_best best = {0};
    struct answer answer;

    if (p->n_choices) {
        best = brute_modes_solve(c->occupancy, p, 0);
    } else {
        best.cost = brute_solve_sharing(c->occupancy, p, &best.n_shared);
        best.found = best.cost >= 0;
        if (best.cost == BRUTE_TOO_HARD) {
            return;
        }
    }

    /* Some run as if they were hard, under ever looser limits. */
    uint64_t work = c->seed % 5 ? 0 : 1;
    exact_tuning.slow_after = work ? c->seed % 11 * 20 : saved.slow_after;
    do {
        answer = solve(c, p, work);
        EXPECT(c, answer.proved ? is_best(c, p, &answer, best)
                                : answer.limit != 0);
        work += 1 + work / 3;
    } while (answer.limit);
    exact_tuning = saved;
    EXPECT(c, best.found || !p->allow_shared || p->same_colours
                  || answer.cause != CAUSE_NOT_DISJOINT);

    tally->n_found += best.found;
    tally->n_sharing += best.n_shared > 0;
    if (p->same_colours) {
        struct problem untied = *p;
        untied.same_colours = false;
        answer = solve(c, &untied, 0);
        if (answer.outcome == OUTCOME_FOUND && !is_best(c, p, &answer, best)) {
            EXPECT(c,
                   check_paths(c->occupancy, p, answer.paths, answer.n_paths));
            tally->n_dearer++;
        }
    }
}

static struct tally
for_cases(uint64_t first_seed, unsigned n, unsigned what)
{
    struct tally tally = {0};

    for (unsigned i = 0; i < case_count(n); i++) {
        uint64_t seed = (first_seed << 32) + i;
        bool pair = what & SAME_COLOURS || i % 3;
        struct diversity d;
        struct mode_case m;

        if (what & WITH_MODES) {
            mode_case_init(&m, seed, pair ? 2 : 1, i % 4 ? 2 : 0);
        } else {
            m.c = case_create(seed, pair ? CASE_ANY & ~(CASE_VIA | CASE_ROUTE)
                                         : CASE_ANY & ~CASE_PATHS);
        }

        struct problem *p = &m.c->problem;
        if (pair && !(what & WITH_MODES)) {
            p->protect = what & SAME_COLOURS || i % 2;
            p->max_paths = what == SAME_COLOURS && i % 7 == 0 ? 3 : 2;
            p->min_paths = p->protect || i % 8 ? p->max_paths : 1;
            p->colours = (p->protect ? 1 : 2) + i / 2 % 3 / 2;
        }
        if (what & ALLOW_SHARED) {
            p->disjoint = pair && !p->disjoint ? LINK : p->disjoint;
            p->allow_shared = true;
        }
        p->same_colours = what & SAME_COLOURS;

        diversity_init(&d, p);
        if (what & ALLOW_SHARED && i % 3 != 1) {
            add_other_lightpath(m.c, &d);
        }
        check_case(m.c, &d.problem, &tally);
        diversity_clear(&d);
        case_destroy(m.c);
    }
    return tally;
}

static void
test_allow_shared(void **state UNUSED)
{
    struct tally tally = for_cases(1, 6000, ALLOW_SHARED);
    assert_in_range(tally.n_sharing, 1000, tally.n_found - 500);
}

static void
test_allow_shared_with_modes(void **state UNUSED)
{
    struct tally tally = for_cases(2, 5000, ALLOW_SHARED | WITH_MODES);
    assert_in_range(tally.n_sharing, 500, tally.n_found - 200);
}

static void
test_same_colours(void **state UNUSED)
{
    struct tally tally = for_cases(3, 6000, SAME_COLOURS);
    assert_true(tally.n_found > 1000 && tally.n_dearer > 200);
}

static void
test_same_colours_with_modes(void **state UNUSED)
{
    struct tally tally = for_cases(4, 8000, SAME_COLOURS | WITH_MODES);
    assert_true(tally.n_found > 500 && tally.n_dearer > 200);
}

static void
test_both(void **state UNUSED)
{
    assert_true(for_cases(5, 3000, ALLOW_SHARED | SAME_COLOURS).n_sharing
                > 100);
    assert_true(
        for_cases(6, 3000, ALLOW_SHARED | SAME_COLOURS | WITH_MODES).n_sharing
        > 100);
}

int
main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_allow_shared),
        cmocka_unit_test(test_allow_shared_with_modes),
        cmocka_unit_test(test_same_colours),
        cmocka_unit_test(test_same_colours_with_modes),
        cmocka_unit_test(test_both),
    };

    solver = solver_create();
    int n_failed = cmocka_run_group_tests(tests, NULL, NULL);
    solver_destroy(solver);
    return n_failed;
}

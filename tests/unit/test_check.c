/* The answer checker must catch every way of spoiling a good answer. */
#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

#include "solver/check.h"
#include "solver/compiler.h"
#include "tests/unit/support/brute.h"
#include "tests/unit/support/cases.h"
#include "tests/unit/support/two_way.h"

#define LINK (DISJOINT_ARC | DISJOINT_LINK)
#define IDS(...)                                                               \
    {                                                                          \
        (const uint32_t[]){__VA_ARGS__},                                       \
            ARRAY_SIZE(((const uint32_t[]){__VA_ARGS__}))                      \
    }

/* Links 0 to 7.  The two into b from c and d share a duct, and the direct one
 * is one-way. */
#define LINKS                                                                  \
    "ac1:1234 cb1:1234 ad2:1234 db2:1234 cd1:1234 ab9:1234 ce1:12 eb1:12"
#define SRLGS "-0-0->--"

static uint32_t
find_arc(const struct graph *graph, char from, char to)
{
    for (uint32_t arc = 0; arc < graph->n_arcs; arc++) {
        if ('a' + graph->tail[arc] == (uint32_t) from
            && 'a' + graph->head[arc] == (uint32_t) to) {
            return arc;
        }
    }
    return NO_ID;
}

/* Checks paths written as sketch_solve() does, against 'problem', which by
 * default goes from a to b on as many paths as there are. */
static const char *
check(const struct sketch *s, const char *text, struct problem problem)
{
    uint32_t arcs[PATHS_MAX][8];
    uint64_t colours[PATHS_MAX] = {0};
    struct path paths[PATHS_MAX];
    unsigned n = 0;

    for (; *text; n++, text += *text == ' ') {
        paths[n] = (struct path){.arcs = arcs[n], .colours = &colours[n]};
        for (; text[1] != ':'; text++) {
            arcs[n][paths[n].n_arcs++] = find_arc(s->graph, text[0], text[1]);
        }
        for (text += 2; *text && *text != ' '; text++) {
            colours_add(&colours[n], (size_t) (*text - '1'));
        }
    }
    problem.target = 1;
    if (!problem.max_paths) {
        problem.min_paths = problem.max_paths = n;
    }
    const char *fault = check_paths(s->occupancy, &problem, paths, n);
    return fault ? fault : "";
}

/* An answer that passes, and one that differs in little but the fault. */
struct pair {
    struct problem problem;
    const char *good, *bad, *fault;
};

static void
check_pairs(const struct sketch *s, const struct pair *pairs, size_t n)
{
    for (const struct pair *p = pairs; p < pairs + n; p++) {
        const char *fault = check(s, p->bad, p->problem);
        assert_string_equal(check(s, p->good, p->problem), "");
        if (!strstr(fault, p->fault)) {
            fail_msg("%s: expected \"%s\", got \"%s\"", p->bad, p->fault,
                     fault);
        }
    }
}

static void
test_faults_of_one_path(void **state UNUSED)
{
    struct sketch s = two_way_sketch(5, LINKS, SRLGS);
    uint32_t ac = find_arc(s.graph, 'a', 'c'), cb = find_arc(s.graph, 'c', 'b');
    uint32_t bc = find_arc(s.graph, 'b', 'c');
    const uint64_t low = 0x3, fourth = 0x8;
    const struct pair pairs[] = {
        {{.colours = 1}, "acb:1", "cb:1", "not connected"},
        {{.colours = 1}, "acb:1", "aeb:1", "not connected"},
        {{.colours = 1}, "acb:1", "ac:1", "does not end"},
        {{.colours = 1}, "acb:1", "a:1", "does not end"},
        {{.colours = 1}, "acdb:1", "acdcb:1", "loop"},
        {{.colours = 1}, "adb:1", "acadb:1", "loop"},
        {{.colours = 1}, "acb:1", "acb:", "no colour"},
        {{.colours = 2}, "acb:13", "acb:1", "number of colours"},
        {{.colours = 2}, "acb:13", "acb:123", "number of colours"},
        {{.colours = 1}, "aceb:2", "aceb:3", "not free"},
        {{.colours = 1}, "adb:4", "acb:4", "not free"},
        {{.colours = 1, .bidirectional = true}, "acb:1", "ab:1", "one-way"},
        {{.colours = 2, .contiguous = true}, "ab:23", "ab:13", "adjacent"},
        {{.colours = 1, .allowed_colours = &low}, "ab:2", "ab:3", "allowed"},
        {{.colours = 1, .max_hops = 2}, "acb:1", "aceb:1", "hops"},
        {{.colours = 1, .max_length_m = 3000}, "aceb:1", "adb:1", "too long"},
        {{.colours = 1, .via = IDS(2, 3)}, "acdb:1", "adcb:1", "misses"},
        {{.colours = 1, .route = IDS(ac, cb)}, "acb:1", "adb:1", "route"},
        {{.colours = 1, .avoid_nodes = IDS(2)}, "adb:1", "acb:1", "node"},
        {{.colours = 1, .avoid_links = IDS(4)}, "adb:1", "adcb:1", "link"},
        {{.colours = 1, .avoid_srlgs = IDS(0)}, "aceb:1", "adb:1", "SRLG"},
        {{.colours = 1, .avoid_arcs = IDS(bc, ac)}, "adcb:1", "acb:1", "arc"},
        {{.colours = 1, .bidirectional = true, .avoid_arcs = IDS(bc)},
         "adb:1",
         "acb:1",
         "arc"},
    };

    occupancy_take(s.occupancy, cb, &fourth);
    check_pairs(&s, pairs, ARRAY_SIZE(pairs));

    struct problem both_ways = {.colours = 1, .bidirectional = true};
    occupancy_take(s.occupancy, bc, &low);
    assert_string_equal(check(&s, "acb:3", both_ways), "");
    assert_non_null(strstr(check(&s, "acb:1", both_ways), "not free"));
    occupancy_close(s.occupancy, 0, true);
    assert_non_null(strstr(check(&s, "acb:3", both_ways), "not free"));
    sketch_clear(&s);
}

static void
test_faults_between_paths(void **state UNUSED)
{
    struct sketch s = two_way_sketch(5, LINKS, SRLGS);
    const struct pair pairs[] = {
        {{.colours = 2, .min_paths = 2, .max_paths = 2},
         "ab:1 ab:2",
         "ab:12",
         "number of paths"},
        {{.colours = 2, .min_paths = 1, .max_paths = 1},
         "ab:12",
         "ab:1 ab:2",
         "number of paths"},
        {{.colours = 2}, "ab:1 acb:1", "ab:12 acb:", "no colour"},
        {{.colours = 2, .protect = true},
         "ab:12 acb:12",
         "ab:1 acb:123",
         "protected"},
        {{.colours = 3}, "ab:1 acb:1 aceb:2", "ab:1 acb:1 aceb:1", "one arc"},
        {{.colours = 2}, "acdb:1 adcb:1", "acdb:1 adb:1", "one arc"},
        {{.colours = 2, .bidirectional = true},
         "acdb:1 adcb:2",
         "acdb:1 adcb:1",
         "one arc"},
        {{.colours = 2, .disjoint = DISJOINT_ARC},
         "acdb:1 adcb:2",
         "acb:1 aceb:2",
         "share an arc"},
        {{.colours = 2, .disjoint = LINK},
         "acb:1 adceb:2",
         "acdb:1 adcb:2",
         "share a link"},
        {{.colours = 2, .disjoint = LINK | DISJOINT_NODE},
         "acb:1 adb:2",
         "acb:1 adceb:2",
         "share a node"},
        {{.colours = 2, .disjoint = LINK | DISJOINT_SRLG},
         "aceb:1 adb:2",
         "acb:1 adb:2",
         "share an SRLG"},
    };

    check_pairs(&s, pairs, ARRAY_SIZE(pairs));
    sketch_clear(&s);
}

/* Drops from 'p' the demand numbered 'which'.  Returns false past the last. */
static bool
relax(struct problem *p, unsigned which)
{
    struct ids *lists[] = {&p->avoid_nodes, &p->avoid_links, &p->avoid_srlgs,
                           &p->avoid_arcs,  &p->via,         &p->route};
    bool *flags[] = {&p->protect, &p->contiguous, &p->bidirectional};

    if (which < ARRAY_SIZE(lists)) {
        lists[which]->n = 0;
        return true;
    }
    which -= ARRAY_SIZE(lists);
    if (which < ARRAY_SIZE(flags)) {
        *flags[which] = false;
        return true;
    }
    which -= ARRAY_SIZE(flags);
    p->max_hops = which == 0 ? 0 : p->max_hops;
    p->max_length_m = which == 1 ? 0 : p->max_length_m;
    p->allowed_colours = which == 2 ? NULL : p->allowed_colours;
    p->min_paths = which == 3 ? 1 : p->min_paths;
    p->disjoint &= which >= 4 ? (1U << (which - 4)) - 1 : ~0U;
    return which < 8;
}

/* An answer to an easier problem that beats the brute force must be wrong. */
static void
test_answers_too_good_to_be_true(void **state UNUSED)
{
    struct solver *solver = solver_create();
    struct solve_limits limits = {.work = 20000};
    unsigned n_caught = 0;

    for (unsigned seed = 0; seed < case_count(3000); seed++) {
        struct test_case *c = case_create(seed, CASE_ANY);
        int64_t best = brute_solve(c->occupancy, &c->problem, NULL);
        struct problem easier = c->problem;

        for (unsigned i = 0; best != BRUTE_TOO_HARD && relax(&easier, i); i++) {
            struct answer a;
            solver_solve(solver, &algorithms[0], c->occupancy, &easier, &limits,
                         &a);
            if (a.outcome == OUTCOME_FOUND
                && (best == BRUTE_NONE || a.cost < best)) {
                assert_non_null(
                    check_paths(c->occupancy, &c->problem, a.paths, a.n_paths));
                n_caught++;
            }
            easier = c->problem;
        }
        case_destroy(c);
    }
    assert_true(n_caught > 1000);
    solver_destroy(solver);
}

int
main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_faults_of_one_path),
        cmocka_unit_test(test_faults_between_paths),
        cmocka_unit_test(test_answers_too_good_to_be_true),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

/* Add/drop ports: their table against plain arrays, and the searches against
 * the brute force. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "solver/check.h"
#include "solver/holding.h"
#include "solver/random.h"
#include "solver/reassign.h"
#include "solver/solver.h"
#include "tests/unit/support/brute.h"
#include "tests/unit/support/cases.h"

#define N_PORTS 40
#define N_WORDS 3
#define N_USES 200

static uint64_t
id_of(unsigned port)
{
    return random_next(&(struct random){port}) | 1;
}

/* A path of two segments, each of one colour, between two ports. */
struct use {
    bool held, bidirectional;
    unsigned ports[2], colours[2];
};

static void
mark(struct port_table *table, const struct use *use, bool take)
{
    uint64_t colours[2 * N_WORDS] = {0};
    colours_add(colours, use->colours[0]);
    colours_add(colours + N_WORDS, use->colours[1]);
    struct path path = {.colours = colours, .n_regenerations = 1};
    struct ports ports = {{id_of(use->ports[0]), id_of(use->ports[1])}};
    port_table_mark(table, ports, use->bidirectional, &path, N_WORDS, take);
}

static void
check_port(const struct port_table *table, const struct use *uses,
           unsigned port, enum path_end end, bool bidirectional)
{
    uint64_t expected[N_WORDS], actual[N_WORDS];
    colours_fill(expected, (size_t) 64 * N_WORDS);
    colours_fill(actual, (size_t) 64 * N_WORDS);
    for (const struct use *use = uses; use < uses + N_USES; use++) {
        for (unsigned at = 0; use->held && at < 2; at++) {
            if (use->ports[at] == port
                && (at == end || bidirectional || use->bidirectional)) {
                colours_remove(expected, use->colours[at]);
            }
        }
    }

    struct ports ports = {0};
    ports.ids[end] = id_of(port);
    port_table_keep_free(table, ports, bidirectional, end, actual, N_WORDS);
    assert_memory_equal(actual, expected, sizeof actual);
}

static void
the_table_counts_each_use(void **state UNUSED)
{
    static struct use uses[N_USES];
    struct port_table table = {0};
    struct random r = {1};

    /* It fills and empties by turns, so that it both grows and shrinks. */
    for (unsigned step = 0; step < 40000; step++) {
        bool filling = step / 5000 % 2 == 0;
        struct use *use = &uses[random_below(&r, N_USES)];
        if (use->held) {
            mark(&table, use, false);
        }
        *use =
            (struct use){.held = filling, .bidirectional = random_below(&r, 2)};
        for (unsigned i = 0; i < 2; i++) {
            use->ports[i] = random_below(&r, N_PORTS);
            use->colours[i] = 63 * random_below(&r, 4);
        }
        if (use->held) {
            mark(&table, use, true);
        }
        if (step % 1000 == 500) {
            struct port_table copy;
            assert_true(port_table_copy(&copy, &table));
            port_table_free(&table);
            table = copy;
        }
        check_port(&table, uses, random_below(&r, N_PORTS), random_below(&r, 2),
                   random_below(&r, 2));
    }
    assert_int_equal(table.n_entries, 0);
    assert_in_range(table.n_slots, 0, 16);
    port_table_free(&table);
}

/* Gives the case's problem ports, and lets others use a few colours there.
 * Leaves in 'allowed' the colours that the problem can still have. */
static void
add_ports(struct test_case *c, uint64_t *allowed)
{
    struct problem *p = &c->problem;
    struct random r = {c->seed};
    size_t n_words = c->graph->n_words;

    colours_fill(allowed, c->graph->n_colours);
    if (p->allowed_colours) {
        colours_copy(allowed, p->allowed_colours, n_words);
    }
    for (unsigned end = 0; end < 2; end++) {
        p->ports.ids[end] = random_below(&r, 4) ? id_of(end) : 0;
    }

    for (unsigned n = 0; n < 3; n++) {
        uint32_t arc = random_below(&r, c->graph->n_arcs);
        uint64_t colours[COLOURS_MAX_WORDS];
        colours_copy(colours, graph_usable(c->graph, arc), n_words);
        colours_keep_lowest(colours, n_words, 1);

        unsigned port = random_below(&r, 2), at = random_below(&r, 2);
        struct path path = {.colours = colours};
        struct holding other = {.paths = &path,
                                .n_paths = 1,
                                .bidirectional = !random_below(&r, 4)};
        other.ports.ids[at] = id_of(port);
        occupancy_hold(c->occupancy, &other);
        if (p->ports.ids[port]
            && (at == port || other.bidirectional || p->bidirectional)) {
            colours_minus(allowed, allowed, colours, n_words);
        }
    }
}

/* Returns true if the ports rule out the answer that there is without them. */
static bool
check_case(struct solver *solver, struct test_case *c)
{
    uint64_t allowed[COLOURS_MAX_WORDS] = {0};
    struct problem portless = c->problem, restated = c->problem;
    add_ports(c, allowed);
    restated.allowed_colours = allowed;
    int64_t best = brute_solve(c->occupancy, &restated, NULL);

    struct answer answer;
    for (const struct algorithm *a = algorithms; a < algorithms + n_algorithms;
         a++) {
        if (a->external || algorithm_refuses(a, &c->problem)) {
            continue;
        }
        solver_solve(solver, a, c->occupancy, &c->problem, NULL, &answer);
        assert_int_not_equal(answer.outcome, OUTCOME_FAILED);
        if (a->exact && best != BRUTE_TOO_HARD) {
            assert_int_equal(answer.outcome == OUTCOME_FOUND ? answer.cost
                                                             : BRUTE_NONE,
                             best);
        }
    }

    solver_solve(solver, algorithms, c->occupancy, &portless, NULL, &answer);
    if (answer.outcome != OUTCOME_FOUND) {
        return false;
    }
    static struct reassignment moved;
    bool clashes =
        check_paths(c->occupancy, &c->problem, answer.paths, answer.n_paths);
    assert_int_equal(clashes, check_paths(c->occupancy, &restated, answer.paths,
                                          answer.n_paths)
                                  != NULL);
    assert_int_equal(reassign_colours(c->occupancy, &c->problem, answer.paths,
                                      answer.n_paths, &moved),
                     reassign_colours(c->occupancy, &restated, answer.paths,
                                      answer.n_paths, &moved));
    return clashes;
}

static void
searches_keep_off_the_colours_at_ports(void **state UNUSED)
{
    struct solver *solver = solver_create();
    unsigned n_clashes = 0;
    for (unsigned seed = 0; seed < case_count(4000); seed++) {
        struct test_case *c = case_create(seed, CASE_ANY);
        if (check_case(solver, c)) {
            n_clashes++;
        }
        case_destroy(c);
    }
    assert_true(n_clashes > 400);
    solver_destroy(solver);
}

int
main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_table_counts_each_use),
        cmocka_unit_test(searches_keep_off_the_colours_at_ports),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

/* The capacity objective: its prices against their formulas, and its search
 * against slow ones under the same prices. */
#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include <cmocka.h>

#include "solver/capacity/capacity.h"
#include "solver/capacity/window.h"
#include "solver/compiler.h"
#include "solver/exact/tuning.h"
#include "solver/graph_builder.h"
#include "solver/random.h"
#include "tests/unit/support/brute.h"
#include "tests/unit/support/cases.h"
#include "tests/unit/support/sketch.h"

#define ONE_BLOCK                                                              \
    (CASE_CONTIGUOUS | CASE_BIDIRECTIONAL | CASE_LIMITS | CASE_AVOID           \
     | CASE_ALLOWED_COLOURS | CASE_ROUTE)

static struct solver *solver;

static struct answer
solve(const struct occupancy *o, const struct problem *problem,
      struct solve_limits limits)
{
    struct answer answer;
    solver_solve(solver, &algorithms[0], o, problem, &limits, &answer);
    return answer;
}

/* Gives the occupancy one of the kinds of past that change the prices, and
 * picks one of the compiled forms of the search. */
static void
vary(struct occupancy *o, struct random *random)
{
    unsigned widest = 1 + random_below(random, 2) * random_below(random, 5);
    unsigned n_paths = 1 + random_below(random, 2);
    bool contiguous = random_below(random, 3);

    for (uint32_t n = random_below(random, 2 * o->graph->n_links); n; n--) {
        occupancy_admitted(o, n_paths, 1 + random_below(random, widest),
                           contiguous);
    }
    window_vector_bits = 128U << random_below(random, 3);
}

static int64_t
path_cost(const struct occupancy *o, const struct problem *problem,
          const struct path *path)
{
    return capacity_cost(o, problem, path, 1);
}

/* Whether or not a limit cut it short, 'answer' claims nothing false. */
static bool
is_honest(const struct answer *answer, int64_t best)
{
    if (answer->outcome == OUTCOME_FOUND) {
        return best != BRUTE_NONE && answer->lower_bound <= best
               && answer->cost >= best
               && (answer->proved ? answer->cost == best : answer->limit);
    }
    return answer->outcome == OUTCOME_BLOCKED
               ? best == BRUTE_NONE && answer->proved
               : answer->outcome == OUTCOME_LIMIT && answer->limit;
}

static bool
is_exact(const struct occupancy *o, const struct problem *problem, int64_t best,
         struct random *random)
{
    struct solve_limits limits[] = {
        {.work = 1 + random_below(random, 4U << random_below(random, 12))},
        {.memory_bytes =
             1 + random_below(random, 1024U << random_below(random, 8))},
    };
    struct answer answer = solve(o, problem, (struct solve_limits){0});
    bool good = answer.proved && !answer.limit && is_honest(&answer, best);

    for (size_t i = 0; i < ARRAY_SIZE(limits); i++) {
        answer = solve(o, problem, limits[i]);
        good &= is_honest(&answer, best);
    }
    return good;
}

static void
against_brute_force(uint64_t first_seed, unsigned n, unsigned fields)
{
    unsigned n_found = 0, n_blocked = 0;

    n = case_count(n);
    for (unsigned i = 0; i < n; i++) {
        struct random random = {(first_seed << 32) + i};
        struct test_case *c = case_create(random.state, fields);

        c->problem.objective = OBJECTIVE_CAPACITY;
        vary(c->occupancy, &random);
        int64_t best = brute_solve(c->occupancy, &c->problem, path_cost);
        if (best != BRUTE_TOO_HARD
            && !is_exact(c->occupancy, &c->problem, best, &random)) {
            case_print(c);
            fail();
        }
        n_found += best >= 0;
        n_blocked += best == BRUTE_NONE;
        case_destroy(c);
    }
    assert_true(n_found > n / 4 && n_blocked > n / 10);
}

static void
test_one_block_agrees_with_brute_force(void **state UNUSED)
{
    against_brute_force(1, 12000, ONE_BLOCK);
}

static void
test_any_request_agrees_with_brute_force(void **state UNUSED)
{
    against_brute_force(2, 4000, CASE_ANY);
}

static void
test_the_means_for_hard_cases_agree_with_brute_force(void **state UNUSED)
{
    struct exact_tuning saved = exact_tuning;

    exact_tuning.slow_after = 0;
    exact_tuning.turn_ratio = 1 << 20;
    against_brute_force(3, 4000, CASE_ANY);
    exact_tuning = saved;
}

#define MESH_NODES 20
#define MESH_MAX_KM 24

/* A ring with chords, in which runs of colours are held here and there. */
static struct sketch
make_mesh(struct random *random)
{
    uint32_t n_colours = 20 + random_below(random, 280);
    struct graph_builder *builder = graph_builder_create(MESH_NODES, n_colours);

    for (uint32_t i = 0; i < 2 * MESH_NODES; i++) {
        uint32_t step = i < MESH_NODES ? 1 : 1 + random_below(random, 4);
        struct arc_spec arc = {random_below(random, 9),
                               1000 * (int64_t) random_below(random, 9), NULL};
        graph_builder_add(builder, &(struct link_spec){
                                       .from = i % MESH_NODES,
                                       .to = (i + step) % MESH_NODES,
                                       .directed = !random_below(random, 12),
                                       .forward = arc,
                                       .reverse = arc,
                                   });
    }

    struct sketch mesh = sketch_of_graph(graph_builder_finish(builder));
    for (uint32_t arc = 0; arc < mesh.graph->n_arcs; arc++) {
        for (uint32_t n = random_below(random, n_colours / 2); n; n--) {
            uint64_t run[COLOURS_MAX_WORDS];
            colours_set_run(run, mesh.graph->n_words,
                            random_below(random, n_colours - 3),
                            1 + random_below(random, 4));
            occupancy_take(mesh.occupancy, arc, run);
        }
    }
    return mesh;
}

static bool
fits(const struct occupancy *o, const struct problem *p, uint32_t arc,
     const uint64_t *block)
{
    uint32_t other = p->bidirectional ? o->graph->reverse[arc] : arc;
    return other != NO_ID
           && colours_subset(block, occupancy_free(o, arc), o->graph->n_words)
           && colours_subset(block, occupancy_free(o, other),
                             o->graph->n_words);
}

/* Bellman and Ford over (node, km or hops used), for one block. */
static int64_t
least_cost(const struct occupancy *o, const struct problem *p,
           const uint64_t *block)
{
    const struct graph *g = o->graph;
    int64_t most = p->max_hops + p->max_length_m / 1000;
    int64_t cost[MESH_NODES][MESH_MAX_KM + 1], price[4 * MESH_NODES];

    for (uint32_t node = 0; node < MESH_NODES; node++) {
        for (int used = 0; used <= MESH_MAX_KM; used++) {
            cost[node][used] = node == p->source ? 0 : INT32_MAX;
        }
    }
    for (uint32_t arc = 0; arc < g->n_arcs; arc++) {
        price[arc] =
            fits(o, p, arc, block) ? path_cost(
                o, p,
                &(struct path){.arcs = &arc, .n_arcs = 1, .colours = block})
                                   : 0;
    }
    for (bool fell = true; fell;) {
        fell = false;
        for (uint32_t arc = 0; arc < g->n_arcs; arc++) {
            int64_t use = p->max_length_m ? g->length_m[arc] / 1000 : most > 0;
            for (int64_t used = use; price[arc] && used <= most; used++) {
                int64_t offer = cost[g->tail[arc]][used - use] + price[arc];
                if (offer < cost[g->head[arc]][used]) {
                    cost[g->head[arc]][used] = offer;
                    fell = true;
                }
            }
        }
    }
    return cost[p->target][most];
}

static int64_t
least_cost_of_any_block(const struct occupancy *o, const struct problem *p)
{
    int64_t best = INT32_MAX;

    for (uint32_t start = 0; start + p->colours <= o->graph->n_colours;
         start++) {
        uint64_t block[COLOURS_MAX_WORDS];
        colours_set_run(block, o->graph->n_words, start, p->colours);
        int64_t cost = least_cost(o, p, block);
        best = cost < best ? cost : best;
    }
    return best < INT32_MAX ? best : BRUTE_NONE;
}

/* The brute force has too few colours to fill a vector or a window. */
static void
test_many_colours_agree_with_a_search_for_each_block(void **state UNUSED)
{
    unsigned n = case_count(400), n_found = 0;

    for (unsigned i = 0; i < n; i++) {
        struct random random = {i};
        struct sketch mesh = make_mesh(&random);
        struct problem p = sketch_problem(1, 1, 0);

        vary(mesh.occupancy, &random);
        p.objective = OBJECTIVE_CAPACITY;
        p.contiguous = true;
        p.colours += random_below(&random, 1U << random_below(&random, 5));
        p.bidirectional = random_below(&random, 2);
        p.target = 1 + random_below(&random, MESH_NODES - 1);
        if (i % 3 == 1) {
            p.max_hops = 2 + random_below(&random, 5);
        } else if (i % 3 == 2) {
            p.max_length_m = 1000 * (int64_t) (MESH_MAX_KM - i % 16);
        }

        int64_t best = least_cost_of_any_block(mesh.occupancy, &p);
        if (!is_exact(mesh.occupancy, &p, best, &random)) {
            fail_msg("mesh %u", i);
        }
        n_found += best != BRUTE_NONE;
        sketch_clear(&mesh);
    }
    assert_true(n_found > n / 2 && n_found < n);
}

/* A ring whose links have a few lone colours free.  Little is paid there that
 * the A* lower bound leaves out, so one that is too high shows. */
static struct sketch
make_ring(struct random *random, uint32_t n_nodes)
{
    uint32_t n_colours = 130 + random_below(random, 400);
    struct graph_builder *builder = graph_builder_create(n_nodes, n_colours);

    for (uint32_t i = 0; i < n_nodes; i++) {
        struct arc_spec arc = {1, 0, NULL};
        graph_builder_add(builder, &(struct link_spec){.from = i,
                                                       .to = (i + 1) % n_nodes,
                                                       .forward = arc,
                                                       .reverse = arc});
    }

    struct sketch ring = sketch_of_graph(graph_builder_finish(builder));
    for (uint32_t link = 0; link < n_nodes; link++) {
        for (uint32_t colour = 0; colour < n_colours; colour++) {
            uint64_t one[COLOURS_MAX_WORDS];
            colours_set_run(one, ring.graph->n_words, colour, 1);
            if (colour % 32 || !random_below(random, 3)) {
                uint32_t arc = ring.graph->forward[link];
                occupancy_take(ring.occupancy, arc, one);
                occupancy_take(ring.occupancy, ring.graph->reverse[arc], one);
            }
        }
    }
    return ring;
}

static void
test_the_lower_bound_cuts_off_no_best_block(void **state UNUSED)
{
    unsigned n = case_count(300), n_late = 0;

    for (unsigned i = 0; i < n; i++) {
        struct random random = {i};
        uint32_t n_nodes = 5 + random_below(&random, 10);
        struct sketch ring = make_ring(&random, n_nodes);
        struct problem p = sketch_problem(1, 1, 0);

        occupancy_admitted(ring.occupancy, 1, 4, true);
        p.objective = OBJECTIVE_CAPACITY;
        p.bidirectional = random_below(&random, 2);
        p.target = n_nodes / 2;

        int64_t best = least_cost_of_any_block(ring.occupancy, &p);
        if (!is_exact(ring.occupancy, &p, best, &random)) {
            fail_msg("ring %u", i);
        }

        struct answer answer =
            solve(ring.occupancy, &p, (struct solve_limits){0});
        n_late +=
            answer.n_paths
            && colours_next(answer.paths[0].colours, ring.graph->n_words, 128)
                   >= 0;
        sketch_clear(&ring);
    }
    assert_true(n_late > n / 20);
}

static void
hold(struct sketch *s, uint32_t link, size_t first, unsigned n)
{
    uint64_t run[1];
    colours_set_run(run, 1, first - 1, n);
    occupancy_take(s->occupancy, s->graph->forward[link], run);
}

static const char *
solve_sketch(struct sketch *s, unsigned colours, bool contiguous)
{
    struct problem problem = sketch_problem(colours, 1, 0);
    problem.objective = OBJECTIVE_CAPACITY;
    problem.contiguous = contiguous;
    return sketch_solve(s, "exact", problem);
}

static void
expect_hops(int64_t price, double hops)
{
    assert_true(fabs((double) price / PRICE_HOP - hops) < 0.06);
}

static void
test_congestion_follows_its_formula(void **state UNUSED)
{
    struct sketch s = sketch_create(2, "ab1:123456");
    struct occupancy *o = s.occupancy;
    uint64_t all = 0xff;

    expect_hops(o->price[0], 1.25);
    hold(&s, 0, 4, 5); /* Only three of them are usable. */
    hold(&s, 0, 4, 1);
    expect_hops(o->price[0], 1.25 + 8 * 0.125 * (1 + 1.0 / 3));

    struct occupancy *before = occupancy_clone(o);
    occupancy_admitted(o, 1, 1, false);
    expect_hops(o->price[0], 1.25 + 64 * 0.125 * (1 + 1.0 / 3));
    expect_hops(o->load[0].lasting_price, 1.25 + 6 * 0.5 + 56 * 0.125);
    occupancy_give(o, 0, &all);
    expect_hops(o->price[0], 1.25 + 56 * 0.125 * (1 + 1.0 / 6));
    for (int i = 0; i < 1000; i++) {
        occupancy_admitted(o, 1, 1, false);
    }
    expect_hops(o->price[0], 1.25);

    expect_hops(before->price[0], 1.25 + 8 * 0.125 * (1 + 1.0 / 3));
    assert_int_equal(*occupancy_free(before, 0), 0x07);
    occupancy_destroy(before);
    sketch_clear(&s);
}

static void
test_a_wide_request_is_forgotten(void **state UNUSED)
{
    struct sketch s = sketch_create(2, "ab1:1");

    occupancy_admitted(s.occupancy, 1, 4, true);
    for (int i = 0; i < 256; i++) {
        assert_int_equal(occupancy_widest(s.occupancy, true), 4);
        assert_int_equal(occupancy_widest(s.occupancy, false), 1);
        occupancy_admitted(s.occupancy, 1, 1, true);
    }
    assert_int_equal(occupancy_widest(s.occupancy, true), 1);
    sketch_clear(&s);
}

static void
test_a_busy_link_is_spared_until_it_is_needed(void **state UNUSED)
{
    struct sketch s = sketch_create(3, "ab1:12345678 ac1:1234 cb1:1234");

    assert_string_equal(solve_sketch(&s, 1, false), "ab:1");
    hold(&s, 0, 1, 7);
    assert_string_equal(solve_sketch(&s, 1, false), "acb:1");
    hold(&s, 1, 1, 4);
    assert_string_equal(solve_sketch(&s, 1, false), "ab:8");
    sketch_clear(&s);
}

static void
test_a_colour_that_leads_nowhere_goes_first(void **state UNUSED)
{
    struct sketch s = sketch_create(3, "ab1:1234 bc1:124");
    assert_string_equal(solve_sketch(&s, 1, false), "ab:3");
    sketch_clear(&s);
}

static void
test_a_block_takes_the_gap_that_it_fills(void **state UNUSED)
{
    struct sketch s = sketch_create(3, "ab1:123478 ac1:123478 cb1:123478");
    struct problem protected = sketch_problem(2, 2, DISJOINT_ARC);

    assert_string_equal(solve_sketch(&s, 2, true), "ab:78");
    protected.objective = OBJECTIVE_CAPACITY;
    protected.contiguous = protected.protect = true;
    assert_string_equal(sketch_solve(&s, "exact", protected), "ab:78 acb:78");
    sketch_clear(&s);
}

static void
test_narrow_requests_leave_room_for_wide_ones(void **state UNUSED)
{
    struct sketch s = sketch_create(2, "ab1:12345 ab1:78");

    occupancy_admitted(s.occupancy, 1, 5, false);
    assert_string_equal(solve_sketch(&s, 1, false), "ab:7");
    assert_string_equal(solve_sketch(&s, 2, false), "ab:78");
    assert_string_equal(solve_sketch(&s, 3, false), "ab:123");

    /* Disjoint paths will need both links. */
    occupancy_admitted(s.occupancy, 2, 4, false);
    assert_string_equal(solve_sketch(&s, 2, false), "ab:12");
    sketch_clear(&s);
}

int
main(void)
{
    static const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_one_block_agrees_with_brute_force),
        cmocka_unit_test(test_any_request_agrees_with_brute_force),
        cmocka_unit_test(test_the_means_for_hard_cases_agree_with_brute_force),
        cmocka_unit_test(test_many_colours_agree_with_a_search_for_each_block),
        cmocka_unit_test(test_the_lower_bound_cuts_off_no_best_block),
        cmocka_unit_test(test_congestion_follows_its_formula),
        cmocka_unit_test(test_a_wide_request_is_forgotten),
        cmocka_unit_test(test_a_busy_link_is_spared_until_it_is_needed),
        cmocka_unit_test(test_a_colour_that_leads_nowhere_goes_first),
        cmocka_unit_test(test_a_block_takes_the_gap_that_it_fills),
        cmocka_unit_test(test_narrow_requests_leave_room_for_wide_ones),
    };

    solver = solver_create();
    int n_failed = cmocka_run_group_tests(tests, NULL, NULL);
    solver_destroy(solver);
    return n_failed;
}

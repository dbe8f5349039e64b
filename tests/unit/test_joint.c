/* The joint searches, against a brute force and the checker. */
#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>

#include <cmocka.h>

#include "solver/graph_builder.h"
#include "solver/joint/router.h"
#include "tests/unit/support/cases.h"
#include "tests/unit/support/matrix.h"

static struct solver *solver;

static const struct solve_limits briefly = {.work = 300000};

static void
assert_refusals_are_true(const struct matrix *m, const struct joint_result *r)
{
    for (size_t i = 0; i < m->n; i++) {
        static struct way ways[MATRIX_MAX_WAYS];
        bool fits_alone = false;
        for (size_t j = matrix_ways(m, i, ways); j--;) {
            fits_alone |= !(ways[j].cells & matrix_held_cells(m));
        }

        enum joint_refusal refusal = r->outcomes[i].refusal;
        if (refusal == JOINT_IMPOSSIBLE || refusal == JOINT_CROWDED) {
            assert_int_equal(refusal == JOINT_CROWDED, fits_alone);
        }
    }
}

static void
test_plans_agree_with_a_brute_force(void **state UNUSED)
{
    unsigned n_cases = case_count(600), n_best = 0, n_optimal = 0, n_full = 0;

    for (unsigned seed = 0; seed < n_cases; seed++) {
        struct matrix *m = matrix_create(seed, 3 + seed % 4, seed % 3 == 0);
        struct joint_options options = {.fewest_colours = seed % 5 < 3};
        struct best_plan best = matrix_best_plan(m);
        struct joint_result *r = joint_plan(solver, m->occupancy, m->demands,
                                            m->n, &options, &briefly);

        assert_bookable(m->occupancy, m->demands, m->n, r);
        assert_refusals_are_true(m, r);
        if (best.n_placed == m->n) {
            assert_true(r->lower_bound <= best.top);
            assert_false(r->cannot_all_fit);
        }

        bool counts_top =
            options.fewest_colours && (r->optimal || !r->n_unplaced);
        bool is_best = r->n_order == best.n_placed
                       && (!counts_top || r->highest_colour == best.top);
        assert_true(is_best || !r->optimal);
        n_best += is_best;
        n_optimal += r->optimal;
        n_full += r->lower_bound > m->graph->n_colours;
        joint_result_destroy(r);
        matrix_destroy(m);
    }
    print_message("%u plans: %u the best, %u proved so\n", n_cases, n_best,
                  n_optimal);
    assert_true(n_best >= n_cases * 99 / 100);
    assert_true(n_optimal > n_cases / 2 && n_full > n_cases / 50);
}

/* Returns true if demand 0 fits after at most 'n_moves' more moves. */
static bool
fits_after_moves(const struct matrix *m, uint64_t held, unsigned moved,
                 unsigned n_moves)
{
    struct way ways[MATRIX_MAX_WAYS];

    for (size_t j = matrix_ways(m, 0, ways); j--;) {
        if (!(ways[j].cells & held)) {
            return true;
        }
    }
    for (size_t i = 1; n_moves && i < m->n; i++) {
        if (moved >> i & 1 || m->demands[i].role != JOINT_MOVABLE) {
            continue;
        }
        uint64_t rest = held & ~matrix_present_cells(m, i);
        for (size_t j = matrix_ways(m, i, ways); j--;) {
            if (!(ways[j].cells & held)
                && fits_after_moves(m, rest | ways[j].cells, moved | 1U << i,
                                    n_moves - 1)) {
                return true;
            }
        }
    }
    return false;
}

/* Books all but the first 'n_new' demands.  Those that do not fit get no role.
 */
static void
fill(struct matrix *m, size_t n_new)
{
    for (size_t i = 0; i < m->n; i++) {
        m->demands[i].diverse_from.n = 0;
        if (i >= n_new && !matrix_book(m, i, solver)) {
            m->demands[i].role = JOINT_FIXED;
        }
    }
}

static void
test_moves_agree_with_a_brute_force(void **state UNUSED)
{
    unsigned needing[JOINT_MAX_MOVES + 2] = {0}, n_missed = 0;

    for (unsigned seed = 0; seed < case_count(3000); seed++) {
        struct matrix *m = matrix_create(seed, 6 + seed % 3, seed % 2);
        unsigned fewest = 0, max_moves = 1 + seed / 2 % 3;

        fill(m, 1);
        m->demands[0].max_moves = max_moves;
        while (fewest <= max_moves
               && !fits_after_moves(m, matrix_held_cells(m), 0, fewest)) {
            fewest++;
        }
        struct joint_result *r =
            joint_make_room(solver, m->occupancy, m->demands, m->n, NULL);
        assert_bookable(m->occupancy, m->demands, m->n, r);
        assert_true(r->n_order <= max_moves + 1);
        for (size_t k = 0; k < r->n_order; k++) {
            assert_int_equal(r->outcomes[r->order[k]].moved_for,
                             k + 1 < r->n_order ? 0 : NO_ID);
        }

        if (fewest <= max_moves) {
            needing[fewest]++;
            n_missed += r->n_order != fewest + 1;
        } else {
            assert_int_equal(r->n_order, 0);
        }
        joint_result_destroy(r);
        matrix_destroy(m);
    }
    print_message("need 1, 2 and 3 moves: %u, %u, %u; not found so: %u\n",
                  needing[1], needing[2], needing[3], n_missed);
    assert_true(needing[1] > 100 && needing[2] > 10);
    assert_true(n_missed <= (needing[1] + needing[2]) / 25);
}

/* One that is more urgent outweighs all that are less so. */
static unsigned
worth(const struct joint_demand *demand)
{
    return demand->priority ? 1 : 16;
}

/* Returns the most worth that can be restored, booking one at a time. */
static unsigned
most_restorable(const struct matrix *m, uint64_t held, unsigned done)
{
    struct way ways[MATRIX_MAX_WAYS];
    unsigned most = 0;

    for (size_t i = 0; i < m->n; i++) {
        if (done >> i & 1 || m->demands[i].role != JOINT_PLACE) {
            continue;
        }
        uint64_t rest = held & ~matrix_present_cells(m, i);
        for (size_t j = matrix_ways(m, i, ways); j--;) {
            if (!(ways[j].cells & rest)) {
                unsigned sum =
                    worth(&m->demands[i])
                    + most_restorable(m, rest | ways[j].cells, done | 1U << i);
                most = sum > most ? sum : most;
            }
        }
    }
    return most;
}

static void
cut(struct matrix *m, uint32_t link)
{
    uint64_t cells = UINT64_C(0xf) << 4 * m->graph->forward[link];
    uint32_t reverse = m->graph->reverse[m->graph->forward[link]];

    cells |= reverse == NO_ID ? 0 : UINT64_C(0xf) << 4 * reverse;
    occupancy_close(m->occupancy, link, true);
    for (size_t i = 0; i < m->n; i++) {
        if (matrix_present_cells(m, i) & cells) {
            m->demands[i].role = JOINT_PLACE;
        }
    }
}

static unsigned
restore(const struct matrix *m)
{
    struct joint_result *r =
        joint_restore(solver, m->occupancy, m->demands, m->n, NULL);
    unsigned sum = 0;

    assert_bookable(m->occupancy, m->demands, m->n, r);
    for (size_t k = 0; k < r->n_order; k++) {
        const struct joint_demand *demand = &m->demands[r->order[k]];
        uint32_t moved_for = r->outcomes[r->order[k]].moved_for;
        if (demand->role == JOINT_PLACE) {
            sum += worth(demand);
        } else {
            assert_true(m->demands[moved_for].max_moves > 0);
        }
    }
    joint_result_destroy(r);
    return sum;
}

static void
test_restoration_agrees_with_a_brute_force(void **state UNUSED)
{
    unsigned n_cases = case_count(1000), n_best = 0, n_helped = 0;

    for (unsigned seed = 0; seed < n_cases; seed++) {
        struct matrix *m = matrix_create(seed, 7, seed % 2);

        fill(m, 0);
        cut(m, seed % m->graph->n_links);
        for (size_t i = 0; i < m->n; i++) {
            m->demands[i].priority = (seed + i) % 3 ? 4 : 0;
        }
        unsigned most = most_restorable(m, matrix_held_cells(m), 0);
        unsigned restored = restore(m);
        assert_true(restored <= most);
        n_best += restored == most;

        for (size_t i = 0; i < m->n; i++) {
            m->demands[i].max_moves = i % 4 ? 2 : 0;
        }
        n_helped += restore(m) > most;
        matrix_destroy(m);
    }
    print_message("%u cuts: %u the best; moves did better in %u\n", n_cases,
                  n_best, n_helped);
    assert_true(n_best >= n_cases * 995 / 1000);
    assert_true(n_helped > n_cases / 50);
}

/* A ring on which each node sends 'width' colours to every other. */
struct ring {
    struct graph *graph;
    struct occupancy *occupancy;
    struct problem *problems;
    struct joint_demand *demands;
    size_t n;
};

static struct ring
ring_create(uint32_t n_nodes, uint32_t n_colours, unsigned width)
{
    struct graph_builder *b = graph_builder_create(n_nodes, n_colours);
    struct ring ring = {
        .problems = calloc((size_t) n_nodes * n_nodes, sizeof *ring.problems),
        .demands = calloc((size_t) n_nodes * n_nodes, sizeof *ring.demands),
    };

    for (uint32_t from = 0; from < n_nodes; from++) {
        graph_builder_add(b, &(struct link_spec){.from = from,
                                                 .to = (from + 1) % n_nodes,
                                                 .forward = {.weight = 1000},
                                                 .reverse = {.weight = 1000}});
        for (uint32_t step = 1; step < n_nodes; step++, ring.n++) {
            ring.demands[ring.n].problem = &ring.problems[ring.n];
            ring.problems[ring.n] = (struct problem){
                .source = from,
                .target = (from + step) % n_nodes,
                .colours = width,
                .contiguous = true,
                .min_paths = 1,
                .max_paths = 1,
            };
        }
    }
    ring.graph = graph_builder_finish(b);
    ring.occupancy = occupancy_create(ring.graph);
    return ring;
}

static struct joint_result *
ring_plan(const struct ring *ring, struct joint_options options,
          struct solve_limits limits)
{
    struct joint_result *r = joint_plan(solver, ring->occupancy, ring->demands,
                                        ring->n, &options, &limits);
    assert_bookable(ring->occupancy, ring->demands, ring->n, r);
    return r;
}

static void
ring_clear(struct ring *ring)
{
    occupancy_destroy(ring->occupancy);
    graph_destroy(ring->graph);
    free(ring->problems);
    free(ring->demands);
}

static const struct joint_options fewest = {.fewest_colours = true};

/* All-to-all traffic on a ring of odd n loads each arc with (n * n - 1) / 8,
 * and that many colours are known to be enough. */
static void
test_a_ring_is_planned_to_its_bound(void **state UNUSED)
{
    for (int plain = 0; plain < 2; plain++) {
        struct ring ring = ring_create(9, 40, 1);
        for (size_t i = 0; !plain && i < ring.n; i++) {
            ring.problems[i].max_hops = 7;
        }
        struct joint_result *r =
            ring_plan(&ring, fewest, (struct solve_limits){0});
        assert_int_equal(r->highest_colour, 10);
        assert_int_equal(r->lower_bound, 10);
        assert_true(r->optimal);
        joint_result_destroy(r);
        ring_clear(&ring);
    }
}

static void
test_every_vector_width_gives_the_same_plan(void **state UNUSED)
{
    struct ring ring = ring_create(13, 130, 3);
    struct solve_limits limits = {.work = 2000000};
    struct joint_result *widest = ring_plan(&ring, fewest, limits);

    assert_in_range(widest->highest_colour, 63, 80);
    for (router_vector_bits = 128; router_vector_bits < 512;
         router_vector_bits *= 2) {
        struct joint_result *r = ring_plan(&ring, fewest, limits);
        for (size_t i = 0; i < ring.n; i++) {
            assert_memory_equal(r->outcomes[i].answer.paths[0].colours,
                                widest->outcomes[i].answer.paths[0].colours,
                                ring.graph->n_words * sizeof(uint64_t));
        }
        joint_result_destroy(r);
    }
    joint_result_destroy(widest);
    ring_clear(&ring);
}

static void
test_the_less_urgent_are_left_out(void **state UNUSED)
{
    struct ring ring = ring_create(7, 3, 1);

    /* Each node's demand of two hops backwards is urgent. */
    for (size_t i = 0; i < ring.n; i++) {
        ring.demands[i].priority = i % 6 == 4 ? 1 : 5;
    }
    struct joint_result *r =
        ring_plan(&ring, (struct joint_options){0}, briefly);
    for (size_t i = 4; i < ring.n; i += 6) {
        assert_int_equal(r->outcomes[i].answer.outcome, OUTCOME_FOUND);
    }
    assert_true(r->n_unplaced > 0 && r->cannot_all_fit && !r->optimal);
    joint_result_destroy(r);
    ring_clear(&ring);
}

static void
cancel_on_progress(const struct joint_progress *progress, void *cancel)
{
    atomic_store((atomic_bool *) cancel, progress->lower_bound > 0);
}

static void
test_any_limit_leaves_a_valid_plan(void **state UNUSED)
{
    struct ring ring = ring_create(13, 24, 1);

    for (uint64_t n = 1; n < 1000000; n += 1 + n / 4) {
        struct joint_result *r =
            ring_plan(&ring, fewest, (struct solve_limits){.work = n});
        assert_true(r->lower_bound <= 21);
        joint_result_destroy(r);
        joint_result_destroy(ring_plan(
            &ring, fewest,
            (struct solve_limits){.work = 200000, .memory_bytes = n}));
    }

    atomic_bool cancel = false;
    struct joint_options options = {
        .fewest_colours = true, .progress = cancel_on_progress, .aux = &cancel};
    struct joint_result *r =
        ring_plan(&ring, options, (struct solve_limits){.cancel = &cancel});
    assert_int_equal(r->limit, LIMIT_CANCELLED);
    assert_true(r->n_order > ring.n / 2);
    joint_result_destroy(r);
    ring_clear(&ring);
}

int
main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_plans_agree_with_a_brute_force),
        cmocka_unit_test(test_moves_agree_with_a_brute_force),
        cmocka_unit_test(test_restoration_agrees_with_a_brute_force),
        cmocka_unit_test(test_a_ring_is_planned_to_its_bound),
        cmocka_unit_test(test_every_vector_width_gives_the_same_plan),
        cmocka_unit_test(test_the_less_urgent_are_left_out),
        cmocka_unit_test(test_any_limit_leaves_a_valid_plan),
    };

    solver = solver_create();
    int n_failed = cmocka_run_group_tests(tests, NULL, NULL);
    solver_destroy(solver);
    return n_failed;
}

/* The solver's foundations: colour sets, the graph, the heap and the arena. */
#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

#include "solver/compiler.h"
#include "solver/graph_builder.h"
#include "solver/heap.h"
#include "solver/random.h"
#include "tests/unit/support/cases.h"

static unsigned
run_from(const uint64_t *set, size_t n_words, size_t first)
{
    unsigned n = 0;
    while (first + n < 64 * n_words && colours_has(set, first + n)) {
        n++;
    }
    return n;
}

static void
test_runs_of_colours(void **state UNUSED)
{
    struct random random = {1};

    for (unsigned i = 0; i < 1000; i++) {
        size_t n_words = 1 + random_below(&random, 5);
        unsigned k = 1 + random_below(&random, i % 2 ? 8 : 200);
        uint64_t set[5], starts[5], lowest[5];
        unsigned longest = 0, n_below = 0;

        colours_fill(set, 64 * n_words);
        for (unsigned n = random_below(&random, 12); n; n--) {
            colours_remove(set, random_below(&random, 64 * n_words));
        }
        colours_copy(starts, set, n_words);
        colours_keep_run_starts(starts, n_words, k);
        colours_copy(lowest, set, n_words);
        colours_keep_lowest(lowest, n_words, k);

        for (size_t colour = 0; colour < 64 * n_words; colour++) {
            unsigned run = run_from(set, n_words, colour);
            longest = run > longest ? run : longest;
            assert_int_equal(colours_has(starts, colour), run >= k);
            assert_int_equal(colours_has(lowest, colour), run && n_below++ < k);
        }
        assert_int_equal(colours_longest_run(set, n_words), longest);
    }
}

static void
check_arcs(const struct graph *g)
{
    assert_int_equal(g->first_out[g->n_nodes], g->n_arcs);
    assert_int_equal(g->first_in[g->n_nodes], g->n_arcs);
    for (uint32_t i = 0; i < g->n_arcs; i++) {
        uint32_t in = g->in_arcs[i], back = g->reverse[i];
        uint32_t first_out = g->first_out[g->tail[i]];
        uint32_t first_in = g->first_in[g->head[in]];

        assert_in_range(i, first_out, g->first_out[g->tail[i] + 1] - 1);
        assert_in_range(i, first_in, g->first_in[g->head[in] + 1] - 1);
        assert_true(i == first_out || g->weight[i - 1] <= g->weight[i]);
        assert_true(i == first_in
                    || g->weight[g->in_arcs[i - 1]] <= g->weight[in]);
        assert_true(back == NO_ID
                    || (g->reverse[back] == i && g->link[back] == g->link[i]
                        && g->head[back] == g->tail[i]));
    }
}

/* Only the true distances are, at each node, one more than at the nearest
 * neighbour. */
static void
check_hops(const struct graph *g, uint32_t target)
{
    const int64_t *hops = g->least_hops + (size_t) target * g->n_nodes;

    for (uint32_t node = 0; node < g->n_nodes; node++) {
        int64_t least = node == target ? 0 : UNREACHED;
        for (uint32_t arc = g->first_out[node]; arc < g->first_out[node + 1];
             arc++) {
            if (hops[g->head[arc]] < least - WEIGHT_SCALE) {
                least = hops[g->head[arc]] + WEIGHT_SCALE;
            }
        }
        assert_int_equal(hops[node], least);
    }
}

static void
test_graph_is_consistent(void **state UNUSED)
{
    for (unsigned seed = 0; seed < 300; seed++) {
        struct test_case *c = case_create(seed, 0);
        check_arcs(c->graph);
        check_hops(c->graph, c->problem.target);
        case_destroy(c);
    }
}

static void
test_link_keeps_its_direction_and_values(void **state UNUSED)
{
    struct graph_builder *builder = graph_builder_create(3, 70);
    const uint64_t too_many[] = {1, UINT64_MAX};
    const uint32_t srlgs[] = {4, 1};

    graph_builder_add(
        builder, &(struct link_spec){
                     2, 0, false, {5, 6, too_many}, {7, 8, NULL}, srlgs, 2});
    struct graph *g = graph_builder_finish(builder);
    uint32_t arc = g->forward[0], back = g->reverse[arc];

    assert_true(g->tail[arc] == 2 && g->head[arc] == 0);
    assert_true(g->weight[arc] == 5 && g->length_m[arc] == 6);
    assert_true(g->weight[back] == 7 && g->length_m[back] == 8);
    assert_int_equal(colours_count(graph_usable(g, arc), g->n_words), 7);
    assert_int_equal(colours_count(graph_usable(g, back), g->n_words), 70);
    assert_int_equal(g->n_srlgs, 5);
    assert_int_equal(g->first_member[4], 1);
    assert_int_equal(g->first_member[5], 2);
    graph_destroy(g);

    g = graph_builder_finish(graph_builder_create(0, 1));
    assert_int_equal(g->n_arcs, 0);
    graph_destroy(g);
}

static void
test_heap_orders_by_key_tie_and_id(void **state UNUSED)
{
    struct solve_limits limits = {0};
    struct arena arena = {0};
    struct random random = {2};
    struct heap heap = {0};
    struct search search;
    int64_t last = INT64_MIN;

    search_start(&search, &arena, &limits);
    for (unsigned i = 0; i < 1000; i++) {
        int64_t key = (int64_t) random_below(&random, 10) - 5;
        uint32_t tie = random_below(&random, 10);
        assert_true(
            heap_push(&search, &heap, (struct heap_item){key, tie, 999 - i}));
    }
    for (unsigned i = 0; i < 1000; i++) {
        struct heap_item item = heap_pop(&heap);
        int64_t rank = (item.key * 10 + item.tie) * 1000 + item.id;
        assert_true(rank > last);
        last = rank;
    }
    arena_trim(&arena, 0);
}

static void
test_arena_reuses_its_blocks(void **state UNUSED)
{
    const size_t sizes[] = {100, 1 << 20, 1 << 18, 100, 1 << 22};
    char *pieces[ARRAY_SIZE(sizes)];
    struct arena arena = {0};

    for (unsigned round = 0; round < 2; round++) {
        for (size_t i = 0; i < ARRAY_SIZE(sizes); i++) {
            char *piece = memset(arena_alloc(&arena, sizes[i]), 1, sizes[i]);
            assert_true(!round || piece == pieces[i]);
            pieces[i] = piece;
        }
        arena_release(&arena, (struct arena_mark){0});
    }
    assert_null(arena_alloc(&arena, SIZE_MAX - 8));
    arena_trim(&arena, 0);
    assert_null(arena.first);
}

int
main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_runs_of_colours),
        cmocka_unit_test(test_graph_is_consistent),
        cmocka_unit_test(test_link_keeps_its_direction_and_values),
        cmocka_unit_test(test_heap_orders_by_key_tie_and_id),
        cmocka_unit_test(test_arena_reuses_its_blocks),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

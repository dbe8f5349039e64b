/* The ledger: claims are all or none, and its indexes follow its lightpaths. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>

#include <cmocka.h>

#include "tests/unit/support/lightpaths.h"

static int
set_up(void **state)
{
    struct network *network = triangle(true);
    *state = ledger_create(network, NULL);
    network_unref(network);
    return 0;
}

static int
tear_down(void **state)
{
    ledger_destroy(*state);
    return 0;
}

static bool
add_example(struct ledger *ledger, const struct example *example)
{
    struct record stamp = {.revision = 1, .type = "test", .by = ""};
    struct lightpath *lp =
        lightpath_create(&example->data, &ledger->topology, &stamp);
    bool added = ledger_add(ledger, lp);
    lightpath_unref(lp);
    return added;
}

static bool
add(struct ledger *ledger, const char *name, const char *routes,
    uint64_t colours)
{
    struct example example;
    example_init(&example, ledger->topology.network, name, routes, colours);
    return add_example(ledger, &example);
}

static void
release(struct ledger *ledger, const char *name)
{
    struct lightpath *lp = ledger_find(ledger, name);
    ledger_remove(ledger, lp);
    lightpath_unref(lp);
}

/* 'names' has a letter for each lightpath that is expected, in order. */
static void
assert_selects(const struct ledger *ledger, uint32_t link, bool waiting,
               const char *names)
{
    struct selection selection = ledger_select(ledger, link, waiting);
    assert_int_equal(selection.n, strlen(names));
    for (size_t i = 0; i < selection.n; i++) {
        assert_int_equal(selection.items[i]->data.name[0], names[i]);
    }
    selection_clear(&selection);
}

static void
test_a_colour_has_one_holder_on_each_arc(void **state)
{
    struct ledger *ledger = *state;

    assert_true(add(ledger, "a", "ABC", 0x3));
    assert_false(add(ledger, "b", "BC", 0x6));
    assert_true(add(ledger, "b", "BC", 0x4));
    assert_true(add(ledger, "c", "CB", 0x3));
    assert_int_equal(held_on(ledger, "BC"), 0x7);

    release(ledger, "a");
    assert_int_equal(held_on(ledger, "AB"), 0);
    assert_int_equal(held_on(ledger, "BC"), 0x4);
    assert_int_equal(held_on(ledger, "CB"), 0x3);
}

static void
test_a_refused_lightpath_leaves_nothing_behind(void **state)
{
    struct ledger *ledger = *state;

    assert_true(add(ledger, "a", "AC", 0x1));
    assert_false(add(ledger, "b", "ABC AC", 0x3));
    assert_false(add(ledger, "c", "AB AB", 0x1));

    assert_int_equal(held_on(ledger, "AB") | held_on(ledger, "BC"), 0);
    assert_int_equal(held_on(ledger, "AC"), 0x1);
    assert_null(ledger_find(ledger, "b"));
    assert_int_equal(ledger->n_lightpaths, 1);
    assert_int_equal(ledger_count_owned(ledger, "alice"), 1);
    assert_selects(ledger, LINK_AB, true, "");
}

static void
test_a_bidirectional_lightpath_holds_both_arcs(void **state)
{
    struct ledger *ledger = *state;
    struct example both;

    example_init(&both, ledger->topology.network, "both", "ABC", 0x1);
    both.data.asks.bidirectional = true;
    assert_true(add(ledger, "back", "CB", 0x1));
    assert_false(add_example(ledger, &both));
    release(ledger, "back");

    assert_true(add_example(ledger, &both));
    assert_int_equal(held_on(ledger, "BA") & held_on(ledger, "CB"), 0x1);
    assert_selects(ledger, LINK_BC, false, "b");
}

static void
test_lightpaths_come_in_the_order_of_names(void **state)
{
    struct ledger *ledger = *state;

    assert_null(ledger_first(ledger, NULL));
    assert_true(add(ledger, "d", "AB", 0x1) && add(ledger, "B", "BA", 0x1)
                && add(ledger, "b", "AC", 0x1));

    assert_string_equal(ledger_first(ledger, NULL)->data.name, "B");
    assert_string_equal(ledger_first(ledger, "b")->data.name, "d");
    assert_string_equal(ledger_first(ledger, "c")->data.name, "d");
    assert_null(ledger_first(ledger, "d"));
    assert_ptr_equal(ledger_next(ledger_find(ledger, "B")),
                     ledger_find(ledger, "b"));
    assert_selects(ledger, LINK_AB, false, "Bd");
}

static void
test_leases_end_in_order(void **state)
{
    static const struct {
        const char *name;
        int64_t expires_ms;
    } leases[] = {{"late", 9}, {"never", 0}, {"soon", 5}, {"also soon", 5}};
    struct ledger *ledger = *state;

    for (size_t i = 0; i < ARRAY_SIZE(leases); i++) {
        struct example example;
        example_init(&example, ledger->topology.network, leases[i].name, "AB",
                     UINT64_C(1) << i);
        example.data.expires_ms = leases[i].expires_ms;
        assert_true(add_example(ledger, &example));
    }
    static const char *const order[] = {"also soon", "soon", "late"};
    for (size_t i = 0; i < ARRAY_SIZE(order); i++) {
        assert_string_equal(ledger_first_lease(ledger)->data.name, order[i]);
        release(ledger, order[i]);
    }
    assert_null(ledger_first_lease(ledger));
    assert_int_equal(ledger_count_owned(ledger, "alice"), 1);
    assert_int_equal(ledger_count_owned(ledger, "bob"), 0);
}

static void
test_only_broken_lightpaths_with_restore_wait(void **state)
{
    struct ledger *ledger = *state;
    struct example waiting;

    ledger_set_link(ledger, LINK_AB, LINK_DOWN);
    ledger_set_link(ledger, LINK_AC, LINK_DRAINING);
    assert_true(add(ledger, "failed", "AB", 0x1)
                && add(ledger, "up", "AC", 0x1));
    assert_int_equal(ledger_count_waiting(ledger), 0);

    example_init(&waiting, ledger->topology.network, "waiting", "ABC AC", 0x2);
    waiting.data.asks.restore = true;
    assert_true(add_example(ledger, &waiting));
    assert_selects(ledger, NO_ID, true, "w");
    assert_selects(ledger, LINK_AB, true, "fw");
    for (size_t i = 0; i < N_LIGHTPATH_STATES; i++) {
        assert_int_equal(ledger->n_in_state[i], 1);
    }

    release(ledger, "waiting");
    assert_int_equal(ledger_count_waiting(ledger), 0);
}

#define TEST(NAME) cmocka_unit_test_setup_teardown(NAME, set_up, tear_down)

int
main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(test_a_colour_has_one_holder_on_each_arc),
        TEST(test_a_refused_lightpath_leaves_nothing_behind),
        TEST(test_a_bidirectional_lightpath_holds_both_arcs),
        TEST(test_lightpaths_come_in_the_order_of_names),
        TEST(test_leases_end_in_order),
        TEST(test_only_broken_lightpaths_with_restore_wait),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

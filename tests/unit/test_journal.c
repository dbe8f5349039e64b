/* The journal, on a real SQLite store: what it undoes, and what it keeps. */
#include <event2/event.h>
#include <ftw.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>

#include <cmocka.h>

#include "daemon/state/journal.h"
#include "proto/util/xalloc.h"
#include "tests/unit/support/lightpaths.h"

struct fixture {
    char *directory;
    struct event_base *base;
    struct store *store;
    struct journal journal;
    struct records durable; /* All that has been committed. */
};

static struct error *
on_loaded(void *aux, const struct store_image *image)
{
    struct fixture *f = aux;
    return journal_load(&f->journal, image);
}

static void
on_committed(void *aux, uint64_t revision, UNUSED int64_t elapsed_ns)
{
    struct fixture *f = aux;
    journal_committed(&f->journal, revision, &f->durable);
}

static void
on_error(UNUSED void *aux, const struct error *error)
{
    fail_msg("%s", error->message);
}

static void
on_role_changed(UNUSED void *aux)
{
}

/* Starts a journal from what the fixture's directory holds. */
static void
start(struct fixture *f)
{
    static const struct store_callbacks callbacks = {
        .loaded = on_loaded,
        .committed = on_committed,
        .failed = on_error,
        .role_changed = on_role_changed,
        .broken = on_error,
    };
    struct config config = {.state = f->directory, .limits.history = 100};
    struct network *network = triangle(true);

    journal_init(&f->journal, network);
    network_unref(network);
    assert_null(store_open(&config, "", f->base, &callbacks, f, &f->store));
    while (!store_leads(f->store)) {
        event_base_loop(f->base, EVLOOP_ONCE);
    }
}

static void
stop(struct fixture *f)
{
    store_close(f->store);
    journal_clear(&f->journal);
}

static void
commit(struct fixture *f)
{
    assert_null(journal_submit(&f->journal, f->store));
    while (journal_backlog(&f->journal)) {
        event_base_loop(f->base, EVLOOP_ONCE);
    }
}

static void
set_network(struct journal *journal, bool closed)
{
    struct network *network = triangle(closed);
    assert_null(journal_set_network(journal, network, ""));
    network_unref(network);
}

static struct lightpath *
put(struct journal *journal, const char *name, const char *routes,
    uint64_t colours)
{
    struct example example;
    example_init(&example, journal->ledger->topology.network, name, routes,
                 colours);
    return journal_put(journal, &example.data, "lightpath.reserved", "alice");
}

/* Revision 1 is the network, and revision 2 the lightpath "first". */
static int
set_up(void **state)
{
    struct fixture *f = xcalloc(1, sizeof *f);

    f->directory = xstrdup("test_journal-XXXXXX");
    assert_non_null(mkdtemp(f->directory));
    f->base = event_base_new();
    start(f);
    set_network(&f->journal, true);
    assert_non_null(put(&f->journal, "first", "ABC", 0x1));
    commit(f);
    *state = f;
    return 0;
}

static int
remove_entry(const char *path, UNUSED const struct stat *status,
             UNUSED int type, UNUSED struct FTW *walk)
{
    return remove(path);
}

static int
tear_down(void **state)
{
    struct fixture *f = *state;

    stop(f);
    records_clear(&f->durable);
    event_base_free(f->base);
    int result = nftw(f->directory, remove_entry, 4, FTW_DEPTH | FTW_PHYS);
    free(f->directory);
    free(f);
    return result;
}

/* Adds five records, of every kind, to the open change. */
static void
change_everything(struct journal *journal)
{
    assert_non_null(put(journal, "second", "AB", 0x2));
    assert_non_null(put(journal, "first", "ABC", 0x4));
    journal_set_link(journal, LINK_BC, LINK_DRAINING, "");
    set_network(journal, false);
    journal_delete(journal, ledger_find(journal->ledger, "second"),
                   "lightpath.released", "");
}

static void
assert_unchanged(const struct journal *journal)
{
    const struct ledger *ledger = journal->ledger;

    assert_int_equal(journal->revision, 2);
    assert_int_equal(journal_backlog(journal), 0);
    assert_int_equal(ledger->topology.network->graph->n_links, 3);
    assert_int_equal(ledger->topology.link_states[LINK_BC], LINK_UP);
    assert_int_equal(ledger->n_lightpaths, 1);
    assert_int_equal(ledger_find(ledger, "first")->data.revision, 2);
    assert_int_equal(held_on(ledger, "AB"), 0x1);
    assert_int_equal(held_on(ledger, "BC"), 0x1);
}

static void
assert_changed(const struct journal *journal)
{
    const struct ledger *ledger = journal->ledger;

    assert_int_equal(journal->revision, 7);
    assert_int_equal(ledger->topology.network->graph->n_links, 2);
    assert_int_equal(ledger->topology.link_states[LINK_BC], LINK_DRAINING);
    assert_int_equal(ledger->n_lightpaths, 1);
    assert_int_equal(ledger_find(ledger, "first")->data.revision, 4);
    assert_int_equal(held_on(ledger, "AB"), 0x4);
}

static void
test_an_abandoned_change_is_undone(void **state)
{
    struct fixture *f = *state;

    change_everything(&f->journal);
    assert_changed(&f->journal);
    journal_abandon(&f->journal);
    assert_unchanged(&f->journal);
}

static void
test_abandoning_spares_what_was_submitted(void **state)
{
    struct fixture *f = *state;

    change_everything(&f->journal);
    assert_null(journal_submit(&f->journal, f->store));
    assert_non_null(put(&f->journal, "third", "AB", 0x8));
    journal_abandon(&f->journal);
    assert_changed(&f->journal);
    assert_int_equal(f->journal.durable, 2);

    commit(f);
    assert_int_equal(f->journal.durable, 7);
}

static void
test_a_failure_undoes_all_that_is_not_durable(void **state)
{
    struct fixture *f = *state;

    change_everything(&f->journal);
    assert_null(journal_submit(&f->journal, f->store));
    assert_non_null(put(&f->journal, "third", "AB", 0x8));
    uint64_t epoch = f->journal.epoch;

    journal_failed(&f->journal);
    assert_unchanged(&f->journal);
    assert_true(f->journal.epoch > epoch);
}

static void
test_a_refused_replacement_keeps_the_lightpath(void **state)
{
    struct fixture *f = *state;

    assert_null(put(&f->journal, "second", "BC", 0x3));
    assert_unchanged(&f->journal);

    assert_non_null(put(&f->journal, "second", "BC", 0x2));
    assert_null(put(&f->journal, "first", "ABC", 0x2));
    assert_int_equal(f->journal.revision, 3);
    assert_int_equal(held_on(f->journal.ledger, "AB"), 0x1);

    /* Its own colours are not in its way. */
    assert_non_null(put(&f->journal, "first", "ABC", 0x5));
    assert_int_equal(held_on(f->journal.ledger, "BC"), 0x7);
}

static void
test_a_restart_and_a_standby_reach_the_same_state(void **state)
{
    struct fixture *f = *state;
    struct network *network = triangle(true);
    struct journal standby;

    change_everything(&f->journal);
    commit(f);
    assert_int_equal(f->durable.n, 7);

    journal_init(&standby, network);
    assert_null(journal_follow(&standby, &f->durable, false));
    assert_changed(&standby);
    journal_clear(&standby);
    network_unref(network);

    stop(f);
    start(f);
    assert_changed(&f->journal);
}

static void
test_a_jump_in_revision_belongs_to_its_change(void **state)
{
    struct fixture *f = *state;

    journal_skip_to(&f->journal, 1000);
    assert_int_equal(put(&f->journal, "x", "AC", 0x1)->data.revision, 1001);
    journal_abandon(&f->journal);
    assert_int_equal(put(&f->journal, "x", "AC", 0x1)->data.revision, 3);

    journal_skip_to(&f->journal, 1);
    assert_int_equal(put(&f->journal, "y", "AC", 0x2)->data.revision, 4);
}

#define TEST(NAME) cmocka_unit_test_setup_teardown(NAME, set_up, tear_down)

int
main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(test_an_abandoned_change_is_undone),
        TEST(test_abandoning_spares_what_was_submitted),
        TEST(test_a_failure_undoes_all_that_is_not_durable),
        TEST(test_a_refused_replacement_keeps_the_lightpath),
        TEST(test_a_restart_and_a_standby_reach_the_same_state),
        TEST(test_a_jump_in_revision_belongs_to_its_change),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

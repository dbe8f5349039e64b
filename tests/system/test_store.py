"""The contract of daemon/store/store.h, on both back ends."""
import copy
import random
import time

import pytest

from harness.store import HISTORY, LIGHTPATH, LINK, NETWORK, Model

pytestmark = pytest.mark.concurrent


@pytest.fixture(params=["sqlite", "etcd"])
def start(request, tmp_path, open_store):
    """Opens the same store each time, and waits until it takes changes."""
    if request.param == "sqlite":
        settings = {"state": str(tmp_path / "odd ?#%41 name" / "state")}
        return lambda: open_store(settings).until_writable()

    etcd = request.getfixturevalue("etcd")
    settings = etcd.section()

    def on_etcd():
        etcd.expire(settings["prefix"])
        return open_store(settings).until_writable()
    return on_etcd


def reopened(store, start):
    store.close()
    again = start()
    assert again.model == store.model
    return again


def test_new_store_is_empty_and_leads(start):
    store = start()
    assert store.model == Model()
    assert store.role["leads"]
    reopened(store, start)


def test_rows_are_kept_by_table_and_key(start):
    store = start()
    store.commit((NETWORK, "", '{"links":[]}'), (LINK, "a", '"down"'),
                 (LIGHTPATH, "a", "1"), (LIGHTPATH, "A", "2"),
                 (LIGHTPATH, "é/'\"\t😀", '"ü"'), (LIGHTPATH, "empty", ""))
    store.commit((LIGHTPATH, "a", "3"), (LIGHTPATH, "never", None))
    store.commit((LINK, "a", None))
    assert len(reopened(store, start).model.rows) == 5


@pytest.mark.parametrize("seed", range(2))
def test_random_changes_survive_restarts(start, seed):
    rng = random.Random(seed)
    store, expected = start(), Model()
    for _ in range(3):
        for _ in range(150):
            rows = [(rng.choice([LINK, LIGHTPATH]), f"k{rng.randrange(400)}",
                     rng.choice([None, "v" * rng.randrange(900)]))
                    for _ in range(rng.choice([1, 1, 2, 40]))]
            if rng.random() < 0.005:
                rows.append((NETWORK, "", str(rng.random())))
            expected.apply(store.submit(expected.change(*rows)))
        store.until_revision(expected.revision)
        rng.choice([store.close, store.kill])()
        store = start()
        assert store.model == expected
        assert len(store.model.history) == HISTORY


def test_restore_jumps_in_revision(start):
    store = start()
    store.commit((NETWORK, "", "old"))
    store.submit([[2**40 + n, LIGHTPATH, f"p{n}", "v"] for n in range(3)])
    store = reopened(store.until_revision(2**40), start)
    store.commit((NETWORK, "", "new"))
    assert reopened(store, start).model.revision == 2**40 + 3


def test_change_far_beyond_the_limits_of_etcd(start):
    store = start()
    store.commit((NETWORK, "", "n" * 4_000_000),
                 *[(LIGHTPATH, f"p{n}", "v" * 100) for n in range(20_000)])
    store.commit((LIGHTPATH, "p7", None))
    assert len(reopened(store, start).model.rows) == 20_000


def test_big_change_cut_short_is_all_or_nothing(start):
    store = start()
    for delay in 0, 1, 2:
        before, after = copy.deepcopy(store.model), copy.deepcopy(store.model)
        big = after.change(*[(LIGHTPATH, f"p{n}", str(delay) * 3000)
                             for n in range(1000)])
        after.apply(store.submit(big))
        time.sleep(0.03 * delay)
        store.kill()
        store = start()
        assert store.model in (before, after)
        store.commit((LIGHTPATH, "next", str(delay)))
    reopened(store, start)

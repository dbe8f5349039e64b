"""The SQLite back end alone: a failing disk, damage, and its size."""
import contextlib
import copy
import random
import shutil
import sqlite3

import pytest

from harness import scaled
from harness.disk import BadDisk, contents
from harness.store import LIGHTPATH, NETWORK


@pytest.fixture
def state(tmp_path):
    return tmp_path / "state"


@pytest.fixture
def start(open_store, state):
    return lambda env=None: open_store({"state": str(state)}, env)


@pytest.fixture
def disk(tmp_path):
    return BadDisk(tmp_path / "disk")


def fill(store):
    """Leaves records both in the table of rows and in the log."""
    store.until_writable().commit(
        (NETWORK, "", "{}"), *[(LIGHTPATH, f"p{n}", f"value {n} " * 40)
                               for n in range(50)])
    for n in range(10):
        store.commit((LIGHTPATH, f"q{n}", f"logged {n} " * 40))
    return store


def test_format_rises_with_the_first_record_that_needs_it(start, state, disk):
    def format_after(store):
        store.close()
        with contextlib.closing(
                sqlite3.connect(state / "lightpathd.db")) as db:
            return db.execute("PRAGMA user_version").fetchone()[0]

    store = fill(start(disk.env))
    with disk.failing("write"):
        store.submit(store.model.change((LIGHTPATH, "new", "format 2")))
        store.expect("failed")
    store.expect("role")
    store.until_writable().commit((LIGHTPATH, "old", "1"))
    assert format_after(store) == 1

    store = start().until_writable()
    store.commit((LIGHTPATH, "new", "format 2"))
    assert format_after(store) == 2

    again = start().until_writable()
    assert again.model == store.model
    again.commit((LIGHTPATH, "new", None))
    assert format_after(again) == 2  # The history still has it.


def test_database_behind_a_symbolic_link(start, state, tmp_path):
    start().until_writable().close()
    target = tmp_path / "elsewhere.db"
    (state / "lightpathd.db").rename(target)
    (state / "lightpathd.db").symlink_to(target)

    store = fill(start())
    store.kill()
    assert (tmp_path / "elsewhere.db-wal").exists()
    again = start().until_writable()
    assert again.model == store.model
    again.close()

    # As when the disk that holds it is not mounted: this is no new site.
    target.unlink()
    assert "a file that is missing" in start().broken()
    assert (state / "lightpathd.db").is_symlink()


@pytest.mark.parametrize("name", [".", "lightpathd.db", "lightpathd.db-wal"])
def test_nothing_is_committed_to_a_file_that_has_moved(start, state, name):
    store = fill(start())
    path, aside = (state / name).resolve(), state.with_name("aside")
    path.rename(aside)
    store.submit(store.model.change((LIGHTPATH, "lost", "1")))
    assert "moved or deleted" in store.expect("failed", "committed")["message"]

    aside.rename(path)
    store.expect("role")
    store.until_writable().commit((LIGHTPATH, "kept", "1"))
    store.kill()
    assert start().until_writable().model == store.model


def refusal(start, state):
    before = contents(state)
    message = start().broken()
    assert contents(state) == before
    assert str(state) in message
    return message


def test_second_opener_is_refused(start, state):
    first = fill(start())
    assert "in use" in refusal(start, state)
    first.commit((LIGHTPATH, "still", "works"))


@pytest.mark.parametrize("statement, says", [
    ("PRAGMA user_version = 3", "format 3, from a newer"),
    ("PRAGMA application_id = 7", "not a store"),
    ("DROP TABLE log", "damaged"),
    ("DELETE FROM meta", "damaged"),
    ("UPDATE meta SET folded = folded + 1", "damaged"),
    ("DELETE FROM state WHERE key = 'p7'", "missing"),
    ("UPDATE state SET key = 'z' WHERE key = 'p7'", "wrong key"),
    ("UPDATE state SET record = record || 'x' WHERE key = 'p7'", "checksum"),
    ("DELETE FROM log WHERE last = 55", "gap"),
    ("DELETE FROM log", "ends too soon"),
])
def test_altered_store_is_refused(start, state, statement, says):
    fill(start()).close()
    with contextlib.closing(sqlite3.connect(state / "lightpathd.db")) as db:
        db.executescript(statement)
    assert says in refusal(start, state)


def flip(path, at):
    data = bytearray(path.read_bytes())
    data[data.index(at) if isinstance(at, bytes) else at] ^= 0x10
    path.write_bytes(data)


@pytest.mark.parametrize("harm", [
    lambda db, wal: db.write_bytes(b""),
    lambda db, wal: db.write_bytes(b"not a database " * 999),
    lambda db, wal: db.unlink(),
    lambda db, wal: flip(wal, 17),
    lambda db, wal: flip(wal, b"value 7 "),
    lambda db, wal: flip(wal, b"logged 8 "),
])
def test_damage_after_a_crash_is_refused(start, state, harm):
    fill(start()).kill()
    harm(state / "lightpathd.db", state / "lightpathd.db-wal")
    assert "damaged" in refusal(start, state)


def test_flipped_bit_is_refused_or_harmless(start, state):
    good = fill(start())
    good.close()
    path = state / "lightpathd.db"
    sound, rng, refused = path.read_bytes(), random.Random(1), 0
    for _ in range(scaled(30, 3000)):
        shutil.rmtree(state)
        state.mkdir()
        path.write_bytes(sound)
        page = rng.randrange(len(sound) // 4096) * 4096
        flip(path, page + rng.randrange(rng.choice([16, 128, 4096])))
        before, store = contents(state), start()
        if store.next()["event"] == "broken":
            refused += 1
            store.close()
            assert contents(state) == before
        else:
            assert store.model == good.model
            store.close()
    assert refused > 5


@pytest.mark.concurrent
@pytest.mark.parametrize("fault", ["write", "sync", "full"])
def test_failed_commit_stays_failed(start, disk, fault):
    """Its revisions are used again, by a shorter commit, before a crash."""
    store = fill(start(disk.env))
    with disk.failing(fault):
        store.submit(store.model.change((LIGHTPATH, "lost", "v" * 90_000)))
        assert store.expect("failed", "committed")["reason"] == "storage"
        assert store.expect("role")["refusal"] == "storage"
    store.until_writable().commit((LIGHTPATH, "kept", "v"))
    store.kill()
    assert start().until_writable().model == store.model


def test_failed_sync_is_settled_before_changes_resume(start, disk):
    store = fill(start(disk.env))
    with disk.failing("sync"):
        store.submit(store.model.change((LIGHTPATH, "lost", "v")))
        store.expect("failed")
        store.expect("role")
    store.until_writable().kill()
    assert start().until_writable().model == store.model


def test_starts_for_reading_on_a_failing_disk(start, disk):
    good = fill(start())
    good.kill()
    with disk.failing("write"):
        store = start(disk.env)
        assert store.expect("role")["refusal"] == "storage"
        assert store.model == good.model
    store.until_writable().commit((LIGHTPATH, "x", "1"))


def test_power_cuts(start, state, disk):
    """Some come after a failed sync, which leaves a whole commit unsynced."""
    rng = random.Random(2)
    fill(start()).close()
    disk.track(state)
    allowed = None
    for _ in range(scaled(15, 500)):
        store = start(disk.env).until_writable()
        assert allowed is None or store.model in allowed

        def change():
            return store.submit(store.model.change(*[
                (LIGHTPATH, f"p{rng.randrange(300)}",
                 rng.choice([None, "v" * rng.randrange(9000)]))
                for _ in range(rng.choice([1, 5, 200]))]))

        for _ in range(rng.randrange(12)):
            change()
            store.expect("committed")
        allowed = [store.model, copy.deepcopy(store.model)]
        if rng.random() < 0.5:
            with disk.failing("sync"):
                allowed[1].apply(change())
                store.expect("failed")
                store.kill()
        else:
            allowed[1].apply(change())
            store.kill()
        disk.cut_power(state, rng)


@pytest.mark.plain
def test_size_is_flat(start, state):
    store, sizes, n = start().until_writable(), [], 0
    for _ in range(4):
        for _ in range(scaled(40, 1000)):
            rows = []
            for n in range(n + 1, n + 126):
                rows += [(LIGHTPATH, f"p{n}", "v" * 700),
                         (LIGHTPATH, f"p{n - 500}", None)]
            store.commit(*rows)
        sizes.append(sum(path.stat().st_size for path in state.iterdir()))
    assert sizes[3] < sizes[1] * 1.1 and sizes[3] < 10 << 20

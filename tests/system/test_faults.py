"""The daemon on SQLite, through crashes, power cuts and a failing disk."""
import base64
import contextlib
import json
import random
import shutil
import sqlite3
import time
from pathlib import Path

import pytest

from harness import RpcError, scaled, wait_until
from harness.disk import BadDisk, contents
from harness.traffic import REGENERATED_RING, RING, Traffic

FORMAT_1 = Path(__file__).parent / "data" / "format-1"


@pytest.fixture
def ring(make_site):
    return make_site(RING)


@pytest.fixture
def disk(tmp_path):
    return BadDisk(tmp_path / "disk")


def crash_repeatedly(site, rounds, env=None, after_crash=lambda rng: None):
    rng, traffic = random.Random(1), Traffic(site)
    site.start(env=env)
    for n in range(rounds):
        with traffic.running():
            traffic.wait_progress(1)
            time.sleep(rng.uniform(0, 0.06))
            site.kill()
        after_crash(rng)
        if n % 4 == 3:  # And again, while it recovers.
            site.start(env=env, wait=False)
            time.sleep(rng.uniform(0, 0.02))
            site.kill()
            after_crash(rng)
        site.start(env=env)
        with site.client(validate=False) as client:
            traffic.audit(client)
    return traffic


def test_sigkill_under_load(ring):
    crash_repeatedly(ring, scaled(30, 1000))


def test_sigkill_under_regenerated_load(make_site):
    traffic = crash_repeatedly(make_site(REGENERATED_RING), scaled(10, 300))
    assert traffic.n_regenerated


def test_power_cut_under_load(ring, disk):
    ring.start()
    ring.stop()
    disk.track(ring.state)
    crash_repeatedly(ring, scaled(8, 300), disk.env,
                     lambda rng: disk.cut_power(ring.state, rng))


@pytest.mark.concurrent
@pytest.mark.parametrize("fault", ["full", "write", "sync"])
def test_failing_disk_under_load(ring, disk, fault):
    ring.start(env=disk.env)
    traffic, client = Traffic(ring), ring.client()
    with disk.failing(fault):
        with traffic.running():
            wait_until(lambda: "storage" in traffic.errors)
        traffic.audit(client)
    for _ in range(2):
        with traffic.running():
            traffic.wait_progress()
            traffic.errors.clear()
            # A full disk lets writes go on once there is a log to rewind.
            with disk.failing("sync" if fault == "full" else fault):
                wait_until(lambda: "storage" in traffic.errors)
            traffic.wait_progress()
        traffic.audit(client)
    ring.kill()
    ring.start()
    traffic.audit(ring.client())


def test_failed_change_is_shown_to_nobody(ring, disk):
    ring.start(env=disk.env)
    client, watcher = ring.client(), ring.client("observer")
    kept = client.call("lightpath.reserve", name="kept", source="a",
                       target="b")
    watcher.call("events.subscribe")
    with disk.failing("sync"):
        error = client.fails("storage", "lightpath.reserve", name="lost",
                             source="a", target="b")
        assert "a sync failed" in error.message
        client.fails("not_found", "lightpath.get", name="lost")
        assert client.call("lightpath.get", name="kept") == kept
        assert client.call("path.compute", source="a",
                           target="b")["paths"][0]["colours"] == [2]
        # A crash could still bring it to light, so it cannot be called gone.
        client.fails("storage", "lightpath.release", name="lost")

    def released():
        with contextlib.suppress(RpcError):
            return client.call("lightpath.release", name="kept")["released"]
    wait_until(released)
    event = watcher.event()
    assert event["type"] == "lightpath.released"
    assert event["revision"] == kept["revision"] + 1


def make_newer(path):
    with contextlib.closing(sqlite3.connect(path)) as db:
        db.execute("PRAGMA user_version = 3")


def rename_lightpath(path):
    path.write_bytes(path.read_bytes().replace(b"precious", b"previous"))


@pytest.mark.parametrize("harm, says", [
    (make_newer, "newer lightpathd"),
    (rename_lightpath, "damaged"),
    (lambda path: path.write_bytes(path.read_bytes()[:-5000]), "damaged"),
])
def test_bad_store_is_refused_untouched(ring, harm, says):
    ring.start()
    ring.client().call("lightpath.reserve", name="precious", source="a",
                       target="b")
    ring.stop()
    harm(ring.state / "lightpathd.db")
    before = contents(ring.state)
    log = ring.refuses_to_start()
    assert says in log and "lightpathd.db" in log
    assert contents(ring.state) == before


def test_format_1_still_opens(make_site):
    """The files come from the first release: never make them again."""
    expected = json.loads((FORMAT_1 / "expected.json").read_text())
    site = make_site(expected["network"])
    site.state.mkdir(exist_ok=True)
    shutil.copyfile(FORMAT_1 / "lightpathd.db", site.state / "lightpathd.db")
    site.start()
    check_format_1(site.client(), expected)


def test_format_1_still_opens_in_etcd(make_site, etcd):
    expected = json.loads((FORMAT_1 / "expected.json").read_text())
    section = etcd.section()
    for key, value in json.loads((FORMAT_1 / "etcd.json").read_text()).items():
        etcd.put(f"{section['prefix']}/{key}", base64.b64decode(value))
    site = make_site(expected["network"], {"etcd": section})
    site.start()
    check_format_1(site.client(), expected)


def check_format_1(client, expected):
    for old in expected["lightpaths"]:
        new = client.call("lightpath.get", name=old["name"])
        assert {key: new[key] for key in old} == old
    status = client.call("daemon.status")
    assert status["lightpaths"] == len(expected["lightpaths"])
    assert status["revision"] == expected["revision"]
    assert client.call("link.get", link="cd")["state"] == "down"
    client.call("events.subscribe", after=expected["revision"] - 1)
    assert client.event()["type"] == "lightpath.released"
    assert client.call("lightpath.release", name="plain")["released"]

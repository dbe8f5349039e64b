"""Format 2: when a site enters it, that it keeps opening, and that release
0.1.0 refuses it.

The last needs that release: set LIGHTPATH_0_1_0 to its build directory.
"""
import base64
import contextlib
import json
import os
import shutil
import sqlite3
from pathlib import Path

import pytest

from harness import Daemon, free_port, run, wait_until

FIXTURES = Path(__file__).parent / "data" / "format-2"
OLD_NETWORK = {"colours": 8, "links": [{"name": "ab", "from": "a", "to": "b"}]}
AB = {"source": "a", "target": "b"}


def backup_version(client):
    text = client.call("daemon.backup", offset=0)["data"]
    return json.loads(text.partition("\n")[0])["version"]


def sqlite_format(site):
    site.stop()
    with contextlib.closing(
            sqlite3.connect(site.state / "lightpathd.db")) as db:
        return db.execute("PRAGMA user_version").fetchone()[0]


def use_what_is_old(client):
    client.call("lightpath.reserve", AB, name="old", restore=True, ttl_s=3600)
    client.call("link.set", node="a", state="draining")
    client.call("link.set", links=["ab"], state="up")


@pytest.mark.parametrize("new", [
    {"labels": {"a": "b"}}, {"priority": 0}, {"source_port": "p"},
    {"movable": True}, {"allowed_thz": [[190, 200]]}, {"via": ["a"]},
    {"via": ["B"]}])
def test_a_new_field_raises_the_format_and_nothing_else_does(make_site, new):
    site = make_site(OLD_NETWORK)
    site.start()
    client = site.client()
    use_what_is_old(client)
    client.fails("blocked", "lightpath.reserve", {**AB, **new}, colours=8)
    assert (backup_version(client), sqlite_format(site)) == (1, 1)

    site.start()
    site.client().call("lightpath.reserve", {**AB, **new}, name="new")
    site.restart()
    client = site.client()
    assert backup_version(client) == 2
    client.call("lightpath.release", name="new")
    assert (backup_version(client), sqlite_format(site)) == (1, 2)


def test_a_new_kind_of_network_raises_the_format(make_site):
    site = make_site(OLD_NETWORK)
    site.start()
    client = site.client()
    with site.edit_network() as network:
        network["nodes"][0]["transit"] = False
    client.call("daemon.reload", dry_run=True)
    assert backup_version(client) == 1
    client.call("daemon.reload")
    assert (backup_version(client), sqlite_format(site)) == (2, 2)


def from_sqlite(site, _):
    site.state.mkdir(exist_ok=True)
    shutil.copyfile(FIXTURES / "lightpathd.db", site.state / "lightpathd.db")


def from_etcd(site, request):
    etcd = request.getfixturevalue("etcd")
    section = etcd.section()
    for key, value in json.loads((FIXTURES / "etcd.json").read_text()).items():
        etcd.put(f"{section['prefix']}/{key}", base64.b64decode(value))
    site.configure("etcd", section)


def from_backup(site, _):
    site.ctl("restore", FIXTURES / "backup.jsonl")


@pytest.mark.parametrize("load", [from_sqlite, from_etcd, from_backup])
def test_format_2_still_opens_whole(make_site, request, load):
    """The files come from the release that began format 2: never make them
    again."""
    expected = json.loads((FIXTURES / "expected.json").read_text())
    site = make_site(expected["network"])
    load(site, request)
    site.start()
    client = site.client()

    assert client.call("network.get") == expected["network"]
    found = client.call("lightpath.list")["lightpaths"]
    for old, new in zip(expected["lightpaths"], found, strict=True):
        assert old.items() <= new.items()
    for method, key in ("link.list", "links"), ("node.list", "nodes"):
        for old, new in zip(expected[key], client.call(method)[key],
                            strict=True):
            assert old.items() <= new.items()

    # The port is still held, though the links are free.
    client.fails("blocked", "lightpath.reserve", expected["blocked_by_port"])
    assert backup_version(client) == 2


def test_paths_that_a_forced_reload_broke_still_open(make_site):
    """One is off the grid, and one lacks regenerators.  Never make the file
    again."""
    backup = FIXTURES / "forced.jsonl"
    rows = [json.loads(line) for line in backup.read_text().splitlines()]
    site = make_site(rows[1]["value"])
    site.ctl("restore", backup)
    site.start()
    found = site.client().call("lightpath.list")["lightpaths"]
    for row, new in zip(rows[-1 - rows[0]["lightpaths"]:-1], found,
                        strict=True):
        assert row["value"].items() <= new.items()


@pytest.fixture
def released():
    if "LIGHTPATH_0_1_0" not in os.environ:
        pytest.skip("set LIGHTPATH_0_1_0 to the build of release 0.1.0")
    return str(Path(os.environ["LIGHTPATH_0_1_0"]) / "lightpathd")


def test_0_1_0_reads_what_is_old_and_refuses_the_rest(make_site, released,
                                                      tmp_path):
    def old_release_finds():
        daemon = Daemon([released, "-c", site.conf], tmp_path / "old.log")
        with contextlib.closing(daemon):
            daemon.wait_ready()
            return site.client().call("lightpath.list")["lightpaths"]

    site = make_site(OLD_NETWORK)
    site.start()
    use_what_is_old(site.client())
    lightpaths = site.client().call("lightpath.list")["lightpaths"]
    site.stop()
    assert old_release_finds() == lightpaths

    site.start()
    site.client().call("lightpath.reserve", AB, name="new", labels={"a": "b"})
    site.ctl("backup", tmp_path / "new.backup")
    site.client().call("lightpath.release", name="new")
    site.ctl("backup", tmp_path / "old.backup")
    site.kill()  # The format is in the write-ahead log alone.
    assert "format 2" in run(released, "-c", site.conf, status=1).stderr

    shutil.rmtree(site.state)
    assert "version 2" in run(released, "-c", site.conf, "--restore",
                              tmp_path / "new.backup", status=1).stderr
    run(released, "-c", site.conf, "--restore", tmp_path / "old.backup")
    assert old_release_finds() == lightpaths


def test_a_standby_of_0_1_0_stops(make_site, etcd, released, tmp_path):
    site, port = make_site(OLD_NETWORK, {"etcd": etcd.section()}), free_port()
    site.start()
    standby = Daemon([released, "-c", site.conf, "--https", "off", "--listen",
                      f"127.0.0.1:{port}"], tmp_path / "old.log")
    with contextlib.closing(standby):
        standby.wait_ready()
        use_what_is_old(site.client())
        wait_until(lambda: site.client(port=port).call("daemon.status")[
            "lightpaths"] == 1)
        site.client().call("lightpath.reserve", AB, labels={"a": "b"})
        standby.wait(1)
    assert "format 2" in standby.log

"""Requests that wait for a commit which hangs or fails."""
import contextlib
import json
import os

import pytest

from harness import request
from harness.disk import BadDisk
from harness.networks import network
from harness.process import resident_mib, wait_for_rest

AB = {"source": "A", "target": "B"}


@pytest.fixture
def disk(tmp_path):
    return BadDisk(tmp_path / "disk")


@pytest.fixture
def site(make_site, disk):
    site = make_site(network("A-B", colours=512))
    site.start(env=disk.env)
    return site


@contextlib.contextmanager
def hung(site, disk):
    """The next sync blocks in copying its file to a pipe that nobody reads.
    Only SIGKILL ends the daemon then."""
    os.mkfifo(disk.dir / "copy")
    (disk.dir / "synced").mkdir()
    try:
        yield
    finally:
        site.kill()


@pytest.mark.plain
def test_large_requests_do_not_pile_up(site, disk):
    client = site.client(validate=False)
    client.call("lightpath.reserve", AB)

    # Each of these takes about 20 MiB once it is parsed.
    line = json.dumps(request("daemon.status", {"x": [{}] * 80000}),
                      separators=(",", ":")) + "\n"
    with hung(site, disk):
        client.send("lightpath.reserve", AB)
        client.socket.settimeout(0.3)
        with contextlib.suppress(TimeoutError):
            for _ in range(12):
                client.send_raw(line)
        wait_for_rest(site.daemon.pid)
        assert resident_mib(site.daemon.pid, peak=True) < 100


@pytest.mark.plain
def test_replies_do_not_pile_up_across_connections(make_site, disk):
    """Each connection alone could hold 1 MiB of them."""
    chain = " ".join(f"n{i}-n{i + 1}" for i in range(200))
    site = make_site(network("A-B " + chain),
                     {"limits": {"output_bytes": 1 << 20}})
    site.start(env=disk.env)
    site.client().call("lightpath.reserve", AB)
    batch = json.dumps([request("network.get")] * 200) + "\n"

    with hung(site, disk):
        site.client().send("lightpath.reserve", AB)
        wait_for_rest(site.daemon.pid)
        before = resident_mib(site.daemon.pid)
        for _ in range(100):
            site.client(validate=False).send_raw(batch)
        wait_for_rest(site.daemon.pid)
        assert 16 < resident_mib(site.daemon.pid) - before < 70


def test_a_backup_outlives_a_later_change_that_fails(site, disk):
    client = site.client(validate=False)
    client.call("lightpath.reserve_all", requests=[AB] * 500)
    first = client.call("daemon.backup")
    with disk.failing("sync"):
        failed, last = client.pipeline([
            ("lightpath.reserve", AB),
            ("daemon.backup", {"offset": first["next"]})])
    assert failed["error"]["data"]["reason"] == "storage"
    assert last["result"]["next"] is None
    assert last["result"]["revision"] == first["revision"]


@pytest.mark.plain
def test_changes_do_not_pile_up_across_connections(site, disk):
    site.client().call("lightpath.reserve", AB, name="x")
    renew = request("lightpath.renew", {"name": "x", "ttl_s": 3600})
    batch = json.dumps([renew] * 1000) + "\n"

    with hung(site, disk):
        for _ in range(100):
            site.client(validate=False).send_raw(batch)

        # The refusal shows nothing of the state, so it need not wait.
        wait_for_rest(site.daemon.pid)
        error = site.client().fails("storage", "lightpath.release", name="x")
    assert "100000 records behind" in error.message

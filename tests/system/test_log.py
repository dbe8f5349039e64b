"""The log: neither a peer nor its own reader can make it harm the daemon."""
import os
import re
import socket
import subprocess

import pytest

import harness
from harness import pki
from harness.ports import PORTS, Wire, dial, read_to_end
from harness.web import Web


def test_a_peer_cannot_flood_the_log(site):
    pki.issue(site, "forger", "x\n2026-01-01T00:00:00Z forged\x1b[2J")
    before = len(site.daemon.log.splitlines())
    for port in PORTS * 150:
        with dial(site, port) as plain:
            plain.sendall(b"not TLS at all\n")
            read_to_end(plain)
    site.client("observer").pipeline([("daemon.reload",), ("nothing",)] * 300)

    # Another kind of refusal is still logged, and its text stays on its line.
    with Wire(site, "rpc", "forger") as wire:
        wire.rest()
    with Web(site) as web:
        assert web.metrics()[
            'lightpathd_connections_refused_total{reason="handshake"}'] == 300
    site.stop()
    lines = site.daemon.log.splitlines()[before:]
    assert len(lines) < 60
    assert sum("does not speak TLS" in line for line in lines) >= 10
    assert any(r"x\x0a2026-01-01T00:00:00Z forged\x1b[2J" in line
               for line in lines)


@pytest.fixture
def piped(make_site):
    """A site and its daemon, whose stderr is a socket posing as the journal;
    and the other end, read as far as "ready"."""
    site = make_site({"links": [{"from": "a", "to": "b"}]})
    ours, theirs = socket.socketpair()
    ours.settimeout(harness.TIMEOUT)
    stat = os.fstat(theirs.fileno())
    with theirs:
        daemon = subprocess.Popen(
            [harness.program("lightpathd"), "-c", site.conf], stderr=theirs,
            env={**os.environ,
                 "JOURNAL_STREAM": f"{stat.st_dev}:{stat.st_ino}"})
    with daemon, ours, ours.makefile() as log:
        try:
            for line in log:
                assert re.match(r"<[3-6]>[a-z]", line)
                if "ready" in line:
                    break
            yield site, daemon, ours, log
        finally:
            daemon.kill()


def churn(client, pairs):
    """Makes two long audit lines for each pair."""
    name = {"name": "\u2028" * 42}  # Escaped, each takes six bytes.
    batch = [harness.request("lightpath.reserve",
                             {**name, "source": "a", "target": "b"}),
             harness.request("lightpath.release", name)] * 250
    for _ in range(pairs // 250):
        assert all("result" in reply for reply in client.exchange(batch))


def lost_lines(site):
    with Web(site) as web:
        return web.metrics()["lightpathd_log_lines_lost_total"]


@pytest.mark.concurrent
def test_a_stalled_reader_loses_lines_that_are_counted(piped):
    site, daemon, _, log = piped
    client, changes = site.client(validate=False), 0
    while not (lost := lost_lines(site)):
        assert changes < 40_000
        churn(client, 1000)
        changes += 2000

    # A daemon that is stopping waits only briefly for its reader.
    lines = []
    while not lines or "lines of the log were" not in lines[-1]:
        lines.append(next(log))
    daemon.terminate()
    text = "".join(lines) + log.read()
    assert daemon.wait(harness.TIMEOUT) == 0, text[-4000:]
    told = sum(map(int, re.findall(r"<4>(\d+) lines of the log were", text)))
    assert told >= lost
    assert 0 <= text.count("\\u2028" * 42) + told - changes <= 3


def test_a_stalled_reader_does_not_prevent_stopping(piped):
    site, daemon, _, _ = piped
    churn(site.client(validate=False), 1000)
    daemon.terminate()
    assert daemon.wait(harness.TIMEOUT) == 0


def test_the_daemon_outlives_the_reader(piped):
    site, _, ours, _ = piped
    ours.shutdown(socket.SHUT_RD)
    churn(site.client(validate=False), 250)
    harness.wait_until(lambda: lost_lines(site) >= 500, "the count")

"""Clients that stall, never read, flood or vanish harm nobody else."""
import contextlib
import os
import re
import resource
import select
import signal
import socket
import struct
import time

import pytest

import harness
from harness import hard
from harness.ports import PORTS, STATUS, Wire, dial, encode, read_to_end
from harness.process import (cpu_seconds, descriptors, resident_mib,
                             wait_for_rest)
from harness.web import Web

both_ports = pytest.mark.parametrize("port", PORTS)
FOREVER_MS = 600_000
GET = harness.request("network.get")


@pytest.fixture
def start(make_site):
    def start(popen={}, **limits):
        site = make_site(hard.network(bypass=True), {
            "limits": {"handshake_ms": FOREVER_MS, "message_ms": FOREVER_MS,
                       **limits},
            "solver": {"max_time_limit_ms": FOREVER_MS}})
        site.start(**popen)
        return site
    return start


def metric(site, name):
    with Web(site, "observer") as web:
        return web.metrics().get("lightpathd_" + name, 0)


@contextlib.contextmanager
def frozen(site):
    """All that is sent meanwhile reaches the daemon at one moment."""
    site.daemon.signal(signal.SIGSTOP)
    os.waitpid(site.daemon.pid, os.WUNTRACED)
    yield
    site.daemon.signal(signal.SIGCONT)


def test_a_handshake_has_a_deadline(start):
    site = start()
    admitted = [Wire(site, port) for port in PORTS]
    site.configure("limits", handshake_ms=200)
    assert admitted[1].outcome() == "ok"
    assert admitted[0].outcome(harness.request("daemon.reload")) == "ok"

    began = time.monotonic()
    stalled = [dial(site, port) for port in PORTS * 2]
    for plain in stalled[:2]:
        plain.sendall(b"\x16\x03\x01\x02\x00")
    for plain in stalled:
        with plain:
            assert read_to_end(plain) == b""
    assert time.monotonic() - began > 0.15
    for wire in admitted:
        with wire:
            assert wire.outcome() == "ok"
    site.daemon.wait_log("handshake took too long", 4)


@both_ports
def test_a_message_has_a_deadline_that_dripping_does_not_move(start, port):
    site = start(message_ms=300)
    with Wire(site, port) as idle, Wire(site, port) as wire:
        assert idle.outcome() == wire.outcome() == "ok"
        began = time.monotonic()
        with contextlib.suppress(ConnectionError):
            for byte in encode(port, b"[" * 5000):
                wire.socket.sendall(bytes([byte]))
                if select.select([wire.socket], [], [], 0.02)[0]:
                    break
        assert 0.25 < time.monotonic() - began < 60
        assert port == "https" or b"within 300 ms" in wire.rest()
        assert wire.rest() == b""

        # Neither silence between messages nor a long solve is held against it.
        assert idle.outcome(harness.request(
            "path.compute", hard.request(time_limit_ms=400))) == "ok"


@both_ports
def test_stalled_handshakes_keep_no_client_out(start, port):
    site = start(connections=4, connections_per_client=4)
    with contextlib.ExitStack() as stack:
        stalled = [stack.enter_context(dial(site, port)) for _ in range(100)]
        with Wire(site, port) as wire:
            assert wire.outcome() == "ok"
        assert read_to_end(stalled[0]) == b""
        assert 60 <= metric(site, "connections_pending") <= 64


@both_ports
def test_a_rush_of_connections_is_taken_a_few_at_a_time(start, port):
    site = start()
    with Wire(site, "https") as wire, contextlib.ExitStack() as stack:
        assert wire.outcome() == "ok"
        with frozen(site):
            for _ in range(100):
                stack.enter_context(dial(site, port))
            wire.socket.sendall(b"GET /metrics HTTP/1.1\r\n\r\n"
                                b"GET /metrics HTTP/1.0\r\n\r\n")
        pending = re.findall(rb"\nlightpathd_connections_pending (\d+)",
                             wire.rest())
        assert 0 < int(pending[1]) < 50
        harness.wait_until(lambda: metric(site, "connections_pending") == 100)


@both_ports
def test_output_for_a_client_that_does_not_read_is_bounded(start, port):
    limit = 1 << 20  # Well over what the kernel takes.
    site = start(output_bytes=limit)
    with Wire(site, port) as wire:
        size = len(str(wire.exchange(GET)).replace(" ", ""))
        batch = [harness.request("network.get", id=i) for i in range(1000)]
        assert size * len(batch) > 6 * limit
        wire.send(batch)
        wait_for_rest(site.daemon.pid)
        assert limit // 2 < metric(site, "output_queued_bytes") < limit + size
        assert [reply["id"] for reply in wire.receive()] == list(range(1000))
    assert metric(site, "output_queued_bytes") == 0


@both_ports
def test_a_client_that_never_reads_is_closed(start, port):
    site = start(message_ms=300)
    with Wire(site, port) as wire:
        wire.send([GET] * 300)
        site.daemon.wait_log("does not read its replies")


@pytest.mark.parametrize("port, messages", [
    ("rpc", [GET] * 600), ("rpc", [[GET] * 600]), ("https", [[GET] * 600])],
    ids=["pipelined", "batch", "https"])
@pytest.mark.plain
def test_many_clients_that_do_not_read_share_a_cap(start, port, messages):
    limit, count = 1 << 20, 40
    site = start(output_bytes=limit)
    with contextlib.ExitStack() as stack:
        wires = [stack.enter_context(Wire(site, port)) for _ in range(count)]
        size = len(str(wires[0].exchange(GET)).replace(" ", ""))
        for wire in wires:
            wire.send(*messages)
        wait_for_rest(site.daemon.pid)
        queued = metric(site, "output_queued_bytes")
        assert 8 * limit < queued < 16 * limit + count * (16384 + size)
        assert site.client("observer").call("network.get")

        # One that reads after all gets everything, while the rest still wait.
        assert all(wires[-1].receive() for _ in messages)


@pytest.mark.plain
def test_a_batch_that_waits_costs_only_its_text(start):
    """Parsed, each would take about 20 MiB."""
    site = start(output_bytes=65536)
    batch = [GET] * 200 + [harness.request("link.list", {"x": [{}] * 60000})]
    with contextlib.ExitStack() as stack:
        before = resident_mib(site.daemon.pid)
        for _ in range(12):
            stack.enter_context(Wire(site, "rpc")).send(batch)
        wait_for_rest(site.daemon.pid)
        assert metric(site, "output_queued_bytes") > 12 * 32768
        assert resident_mib(site.daemon.pid) < before + 60


@pytest.mark.plain
def test_an_endless_line_costs_no_memory(start):
    site = start()
    with Wire(site, "rpc") as wire:
        assert wire.outcome() == "ok"
        before = resident_mib(site.daemon.pid, peak=True)
        for _ in range(64):
            wire.socket.sendall(b"x" * (1 << 20))
        assert wire.outcome(b"") == "too_large"
        assert wire.outcome() == "ok"
    assert resident_mib(site.daemon.pid, peak=True) < before + 8


def test_a_flood_gets_only_its_turn(start):
    """Counts the flood's requests that run before another client's one."""
    site = start()
    counter = harness.request("lightpath.renew", {"name": "x", "ttl_s": 999})
    with Wire(site, "rpc") as flood, Wire(site, "rpc") as other:
        # The socket that was served last may be the first to be served again.
        assert other.outcome() == "ok"
        made = flood.exchange(harness.request("lightpath.reserve", {
            "name": "x", "source": "h0", "target": "h1"}))
        first = made["result"]["revision"]

        del counter["id"]
        with frozen(site):
            flood.send(*[counter] * 300, STATUS)
            other.send(STATUS)
        assert flood.receive()["result"]["revision"] == first + 300
        assert other.receive()["result"]["revision"] < first + 250


@both_ports
@pytest.mark.parametrize("how", ["close", "reset", "in a batch", "flooding"])
@pytest.mark.concurrent
def test_the_work_of_a_client_that_vanishes_is_cancelled(start, port, how):
    site = start()
    slow = harness.request("lightpath.reserve",
                           hard.request(time_limit_ms=FOREVER_MS))
    with Wire(site, port, "controller") as wire:
        assert wire.outcome() == "ok"
        before = cpu_seconds(site.daemon.pid)
        wire.send([STATUS, slow] if how == "in a batch" else slow)
        harness.wait_until(
            lambda: cpu_seconds(site.daemon.pid) > before + 0.03)
        if how == "in a batch":
            wire.socket.recv(1 << 16)
        elif how == "flooding":
            wire.send(*[STATUS] * (100_000 // len(encode(port, STATUS))))
        elif how == "reset":
            wire.socket.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER,
                                   struct.pack("ii", 1, 0))

    harness.wait_until(
        lambda: not metric(site, 'client_connections{client="controller"}'))
    wait_for_rest(site.daemon.pid)
    assert site.client().call("daemon.status")["lightpaths"] == 0


@pytest.mark.plain
def test_few_descriptors_lower_the_limit_on_connections(start):
    site = start({"preexec_fn": lambda: resource.setrlimit(
        resource.RLIMIT_NOFILE, (32, 96))})
    site.daemon.wait_log("leaves room for 41 connections")
    with contextlib.ExitStack() as stack:
        wires = [stack.enter_context(Wire(site, "rpc")) for _ in range(43)]
        assert [w.outcome() for w in wires] == ["ok"] * 41 + ["busy"] * 2
        assert wires[0].outcome(harness.request("daemon.reload")) == "ok"


@both_ports
@pytest.mark.plain
def test_running_out_of_descriptors_does_not_spin(start, port):
    site = start()
    client = site.client()
    client.call("daemon.status")
    pid = site.daemon.pid
    limits = resource.prlimit(pid, resource.RLIMIT_NOFILE)
    resource.prlimit(pid, resource.RLIMIT_NOFILE,
                     (descriptors(pid) + 2, limits[1]))
    with contextlib.ExitStack() as stack:
        for _ in range(20):
            stack.enter_context(dial(site, port))
        site.daemon.wait_log("Too many open files")
        wait_for_rest(site.daemon.pid)
        client.call("lightpath.reserve", source="h0", target="h1")
    with Wire(site, port) as wire:
        assert wire.outcome() == "ok"

"""Each limit of docs/limits.md on what a client sends, from both sides."""
import contextlib
import json

import pytest

import harness
from harness import hard
from harness.ports import PORTS, STATUS, Wire

both_ports = pytest.mark.parametrize("port", PORTS)
EASY = {"source": "h0", "target": "h1"}
MESSAGE_BYTES = 256 * 1024


@pytest.fixture(scope="module")
def fixed(make_module_site):
    site = make_module_site(hard.network(), {
        "limits": {"batch": 5, "lightpaths_per_owner": 7,
                   "solves_per_client": 2},
        "solver": {"time_limit_ms": 50, "max_time_limit_ms": 100_000}})
    site.start()
    return site


@both_ports
def test_message_size(fixed, port):
    with Wire(fixed, port) as wire:
        for size, outcome in ((MESSAGE_BYTES, "ok"),
                              (MESSAGE_BYTES + 1, "too_large"),
                              (MESSAGE_BYTES * 4, "too_large"), (100, "ok")):
            message = json.dumps(STATUS).encode().rjust(size)
            assert wire.outcome(message) == outcome


@both_ports
def test_message_depth(fixed, port):
    def nested(depth):
        return (b'{"jsonrpc":"2.0","id":1,"method":"daemon.status",'
                b'"params":{"x":%s%s}}' % (b"[" * (depth - 2),
                                           b"]" * (depth - 2)))

    with Wire(fixed, port) as wire:
        assert wire.outcome(nested(32)) == "invalid_params"
        assert wire.outcome(nested(33)) == "too_large"
        assert wire.outcome(nested(100_000)) == "too_large"
        assert wire.outcome(harness.request("daemon.status", id="[" * 99)
                            ) == "ok"


@both_ports
def test_batch_length(fixed, port):
    def reserve_all(n):
        return harness.request("lightpath.reserve_all", {"requests": [
            {**EASY, "name": f"all-{i}"} for i in range(n)]})

    with Wire(fixed, port) as wire:
        assert len(wire.exchange([STATUS] * 5)) == 5
        assert wire.outcome([STATUS] * 6) == "too_large"
        assert wire.outcome(reserve_all(6)) == "too_large"
        assert wire.outcome(reserve_all(5)) == "ok"


def test_lightpaths_per_owner(fixed):
    client = fixed.client("controller")
    for i in range(6):
        client.call("lightpath.reserve", EASY, name=str(i))
    client.fails("too_large", "lightpath.reserve_all", requests=[EASY, EASY])
    last = client.call("lightpath.reserve", EASY, name="6")
    client.fails("too_large", "lightpath.reserve", EASY)

    assert client.call("lightpath.reserve", EASY, name="6") == last
    client.call("lightpath.modify", name="6", colours=2)
    fixed.client().call("lightpath.reserve", EASY)
    client.call("lightpath.release", name="0")
    client.call("lightpath.reserve", EASY)


@pytest.mark.concurrent
def test_solver_time(fixed):
    client = fixed.client()
    client.call("path.compute", EASY, time_limit_ms=100_000)
    error = client.fails("invalid_params", "path.compute", EASY,
                         time_limit_ms=100_001)
    assert error.data["field"] == "time_limit_ms"
    client.fails("time_limit", "path.compute", hard.request())


@pytest.mark.concurrent
def test_solver_memory(make_site):
    site = make_site(hard.network(), {"solver": {
        "memory_bytes": "1 MiB", "max_time_limit_ms": 600_000}})
    site.start()
    client = site.client()
    client.call("path.compute", hard.request(target="h8", colours=60))
    error = client.fails("time_limit", "path.compute",
                         hard.request(time_limit_ms=600_000))
    assert "memory" in error.message


@both_ports
@pytest.mark.concurrent
def test_solves_per_client(fixed, port):
    def attempt(name):
        with Wire(fixed, port, name) as wire:
            return wire.outcome(
                harness.request("path.compute", hard.request()))

    def occupy(stack):
        wire = stack.enter_context(Wire(fixed, port, "observer"))
        assert wire.outcome() == "ok"
        wire.send(harness.request("path.compute",
                                  hard.request(time_limit_ms=100_000)))

    with contextlib.ExitStack() as stack:
        occupy(stack)
        assert attempt("observer") == "time_limit"
        occupy(stack)
        assert attempt("observer") == "busy"
        assert attempt("controller") == "time_limit"
        fixed.client("observer").call("path.compute", EASY)
    harness.wait_until(lambda: attempt("observer") == "time_limit")


@both_ports
def test_connections_in_all_and_per_client(make_site, port):
    site = make_site("example", {"limits": {"connections": 4,
                                            "connections_per_client": 3}})
    site.start()
    with contextlib.ExitStack() as stack:
        def join(port, name):
            wire = stack.enter_context(Wire(site, port, name))
            return wire, wire.exchange().get("error", {}).get("message", "ok")

        held = [join(p, "controller") for p in ("rpc", "https", port)]
        assert [answer for _, answer in held] == ["ok"] * 3
        wire, answer = join(port, "controller")
        assert '"controller" has reached its limit of 3 connections' in answer
        assert wire.rest() == b""

        assert join(port, "observer")[1] == "ok"
        assert "limit of 4 connections" in join(port, "admin")[1]
        assert all(wire.outcome() == "ok" for wire, _ in held)
        held[2][0].close()
        harness.wait_until(lambda: join(port, "admin")[1] == "ok")

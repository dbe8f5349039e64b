"""Framing, half-closing, stopping and listening, on the wire."""
import contextlib
import json
import signal
import socket
import sys

import pytest

import harness
from harness import hard
from harness.ports import PORTS, STATUS, Wire, dial, read_to_end
from harness.web import Web

both_ports = pytest.mark.parametrize("port", PORTS)


@pytest.fixture(scope="module")
def fixed(make_module_site):
    site = make_module_site(hard.network(bypass=True))
    site.start()
    return site


def slow(ms, **more):
    return harness.request("lightpath.reserve",
                           hard.request(time_limit_ms=ms, **more), id="slow")


def test_lines_may_be_cut_and_joined_anyhow(fixed):
    line = json.dumps(STATUS).encode()
    with Wire(fixed, "rpc") as wire:
        for byte in line + b"\r\n":
            wire.socket.sendall(bytes([byte]))
        wire.socket.sendall(b"\n \r\n" + line + b"\n1\0\n" + line[:9])
        wire.socket.sendall(line[9:] + b"\n")
        assert ["result" in wire.receive() for _ in range(4)] == [
            True, True, False, True]


@both_ports
def test_many_records_that_arrive_together_are_all_read(fixed, port):
    with Wire(fixed, port) as wire:
        assert wire.outcome() == "ok"
        wire.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_CORK, 1)
        for i in range(200):
            wire.send(harness.request("daemon.status", id=i))
        wire.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_CORK, 0)
        assert [wire.receive()["id"] for _ in range(200)] == list(range(200))


@pytest.mark.concurrent
def test_a_client_that_shuts_its_side_down_gets_every_answer(fixed):
    with Wire(fixed, "rpc") as wire:
        wire.send(slow(350, name="half"),
                  harness.request("lightpath.release", {"name": "half"}))
        wire.socket.sendall(json.dumps(STATUS).encode())
        wire.shut_down()
        assert wire.receive()["result"]["name"] == "half"
        assert wire.receive()["result"]["released"]
        assert "line feed" in wire.receive()["error"]["message"]
        assert wire.rest() == b""


def test_the_daemon_ends_tls_properly(fixed):
    with fixed.tls().wrap_socket(dial(fixed, "rpc"),
                                 server_hostname="localhost") as tls:
        tls.unwrap()  # Raises unless our close_notify is answered.


@both_ports
@pytest.mark.concurrent
def test_stopping_answers_what_was_accepted(make_site, port):
    site = make_site(hard.network(bypass=True), {"limits": {
        "handshake_ms": 600_000}})
    site.start()
    with Wire(site, port) as busy, Wire(site, port) as idle, \
            dial(site, port) as silent:
        assert idle.outcome() == busy.outcome() == "ok"
        busy.send(slow(500, name="last"))
        for _ in range(3):  # The loop has turned, so it has read the request.
            assert idle.outcome() == "ok"
        site.daemon.signal(signal.SIGTERM)
        assert busy.receive()["result"]["name"] == "last"
        site.daemon.wait()
        assert busy.rest() == idle.rest() == read_to_end(silent) == b""
    site.start()
    site.client().call("lightpath.get", name="last")


def test_stopping_does_not_wait_for_a_client_that_never_reads(make_site):
    site = make_site(hard.network(), {"limits": {"message_ms": 600_000}})
    site.start()
    with Wire(site, "rpc") as wire, Web(site) as web:
        wire.send([harness.request("network.get")] * 1000)
        harness.wait_until(
            lambda: web.metrics()["lightpathd_output_queued_bytes"] > 4e6)
        site.stop()
    assert "does not read its replies" in site.daemon.log


def test_a_port_in_use_is_named_and_a_reload_moves_a_port(site, client):
    with socket.create_server(("127.0.0.1", harness.free_port())) as taken:
        port = taken.getsockname()[1]
        site.configure("daemon", listen=f"localhost:{port}")
        message = client.fails("invalid_params", "daemon.reload").message
        assert f"localhost:{port}: Address already in use" in message
        assert site.client().call("daemon.status")
    client.call("daemon.reload")
    assert site.client(port=port).call("daemon.status")
    with pytest.raises(ConnectionRefusedError):
        site.client()


# Does as systemd does: sockets from descriptor 3 on, and LISTEN_PID.
ACTIVATE = """
import fcntl, os, sys
fds = [fcntl.fcntl(int(fd), fcntl.F_DUPFD_CLOEXEC, 100)
       for fd in sys.argv[1].split(",")]
for i, fd in enumerate(fds):
    os.dup2(fd, 3 + i)
os.environ.update(LISTEN_PID=str(os.getpid()), LISTEN_FDS=str(len(fds)))
os.execv(sys.argv[2], sys.argv[2:])
"""


@contextlib.contextmanager
def activated(site, names):
    with contextlib.ExitStack() as stack:
        sockets = [stack.enter_context(socket.create_server(("127.0.0.1", 0)))
                   for _ in names.split(":")]
        fds = [s.fileno() for s in sockets]
        site.start(wait=False, pass_fds=fds, env={"LISTEN_FDNAMES": names},
                   wrapper=[sys.executable, "-c", ACTIVATE,
                            ",".join(map(str, fds))])
        yield [s.getsockname()[1] for s in sockets]


@pytest.mark.parametrize("names, ports", [
    ("https:rpc:rpc", ["https", "rpc", "rpc"]),
    ("a.socket:a.socket", ["rpc", "https"]),
    ("unknown:rpc", ["https", "rpc"]),
    ("rpc", ["rpc"])])
def test_sockets_from_systemd_go_by_name_and_then_by_order(make_site, names,
                                                           ports):
    site = make_site("example")
    with activated(site, names) as numbers:
        site.daemon.wait_ready()
        site.configure("daemon", listen=f"127.0.0.1:{harness.free_port()}")
        site.client(port=numbers[ports.index("rpc")]).call("daemon.reload")
        for port, number in [("https", site.https_port)][:len(ports) == 1] + [
                *zip(ports, numbers)]:
            site.port = site.https_port = number
            with Wire(site, port) as wire:
                assert wire.outcome() == "ok"


def test_a_socket_too_many_is_refused(make_site):
    site = make_site("example")
    with activated(site, "rpc:https:third"):
        assert site.daemon.wait(None) > 0
    assert 'the socket "third"' in site.daemon.log

"""The units, and the daemon's side of systemd's protocols."""
import http.client
import re
import socket
import time

import pytest

from harness import BUILD, TIMEOUT, free_port, program, run

UNITS = ["lightpathd.service", "lightpathd.socket", "lightpathd-https.socket"]


@pytest.fixture
def units(tmp_path):
    """The units, pointed at the programs as built, since none is installed."""
    for name in UNITS:
        text = (BUILD / "systemd" / name).read_text()
        (tmp_path / name).write_text(re.sub(
            r"(?m)^(Exec\w+=\+?)\S*/(\S+)",
            lambda found: found[1] + program(found[2]), text))
    return [tmp_path / name for name in UNITS]


class NotifySocket:
    def __init__(self):
        name = f"lightpath-test-notify-{free_port()}"
        self.env = {"NOTIFY_SOCKET": "@" + name}
        self.socket = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM)
        self.socket.bind("\0" + name)
        self.socket.settimeout(TIMEOUT)

    def expect(self, assignment):
        """Reads up to and including the next notification that has it."""
        deadline = time.monotonic() + TIMEOUT
        while assignment not in self.socket.recv(4096).decode().split("\n"):
            assert time.monotonic() < deadline, f"no {assignment}"

    def drain(self):
        self.socket.setblocking(False)
        try:
            while True:
                self.socket.recv(4096)
        except BlockingIOError:
            self.socket.settimeout(TIMEOUT)


@pytest.fixture
def notify():
    notify = NotifySocket()
    yield notify
    notify.socket.close()


@pytest.mark.plain
def test_units_verify(units):
    done = run("systemd-analyze", "verify", "--recursive-errors=no",
               "--man=no", *units)
    assert "lightpathd" not in done.stdout + done.stderr


@pytest.mark.plain
def test_exposure_is_at_most_1_5(units):
    run("systemd-analyze", "security", "--offline=true", "--threshold=15",
        units[0])


def test_ready_means_serving(make_site, notify):
    site = make_site()
    site.start(wait=False, env=notify.env)
    notify.expect("READY=1")
    assert site.client().call("daemon.status")["role"] == "leader"
    site.stop()
    notify.expect("STOPPING=1")


def test_not_ready_if_it_cannot_serve(make_site, notify):
    site = make_site()
    with socket.create_server(("127.0.0.1", site.https_port)):
        assert site.start(wait=False, env=notify.env).wait(None) > 0
    notify.socket.setblocking(False)
    with pytest.raises(BlockingIOError):
        notify.expect("READY=1")


@pytest.mark.parametrize("names", ["rpc:https", "https:rpc", "rpc"])
def test_socket_activation(make_site, names):
    site = make_site()
    given = {name: free_port() for name in names.split(":")}
    daemon = site.start(wait=False, wrapper=[
        "systemd-socket-activate", f"--fdname={names}",
        *(f"--listen=127.0.0.1:{port}" for port in given.values())])
    daemon.wait_log("Listening on", len(given))
    assert not re.search(r"\bready\b", daemon.log)

    client = site.client(port=given["rpc"])
    assert client.call("lightpath.reserve", source="Lyon",
                       target="Prague")["state"] == "up"
    web = http.client.HTTPSConnection(
        "localhost", given.get("https", site.https_port), context=site.tls(),
        timeout=TIMEOUT)
    web.request("GET", "/healthz")
    assert web.getresponse().status == 200
    web.close()
    with pytest.raises(ConnectionRefusedError):
        site.client()

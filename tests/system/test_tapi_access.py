"""The T-API gateway: passwords, and limits on its connections."""
import contextlib
import os
import pty
import re
import socket
import ssl
import stat
import subprocess

import pytest

from harness import BUILD, SOURCE, TIMEOUT, program, run
from harness.networks import network
from harness.tapi import CONNECTIVITY, PASSWORD, Gateway, basic, refused

LINE = network("A-B")


@pytest.fixture
def gateway(make_site):
    site = make_site(LINE)
    site.start()
    return Gateway(site, ["controller", "observer"])


def test_password_stores_a_salted_hash_as_private_as_the_key(make_site):
    site = make_site(LINE)
    (site.pki / "observer.key").chmod(0o640)
    hashes = set()
    for name, mode in ("admin", 0o600), ("observer", 0o640), ("admin", 0o600):
        site.ctl("password", name, input="secret\n")
        path = site.pki / f"{name}.password"
        assert stat.S_IMODE(path.stat().st_mode) == mode
        assert re.fullmatch(r"\$y\$\S+\n", path.read_text())
        hashes.add(path.read_text())
    assert len(hashes) == 3

    before = sorted(site.pki.iterdir())
    for name, text, cause in [
            ("nobody", "x", "does not list"), ("server", "x", "does not list"),
            ("../x", "x", "cannot name"), ("controller", "", "1 to 256"),
            ("controller", "x" * 257, "1 to 256"),
            ("controller", "a\0b", "control")]:
        assert cause in site.ctl("password", name, input=text, status=2).stderr
    assert sorted(site.pki.iterdir()) == before


@pytest.mark.parametrize("again, status", [("tty word", 0), ("other", 2)])
def test_password_asks_a_terminal_twice_without_echo(gateway, again, status):
    ours, theirs = pty.openpty()
    with subprocess.Popen(
            [program("lightpathctl"), "-d", gateway.site.dir, "password",
             "admin"], stdin=theirs, stdout=theirs, stderr=theirs) as process:
        shown = b""
        for prompt, typed in (b"password: ", "tty word"), (b"again: ", again):
            while not shown.endswith(prompt):
                shown += os.read(ours, 1000)
            os.write(ours, typed.encode() + b"\n")
        assert process.wait(TIMEOUT) == status
    os.close(ours)
    os.close(theirs)
    assert b"tty word" not in shown
    assert gateway.controller("admin", "tty word").status() == (
        401 if status else 200)


def test_only_the_right_password_gets_in(gateway):
    user = gateway.controller()
    assert user.status() == 200
    for header in [None, "Bearer x", "Basic", "Basic !!!!", "Basic YWJj",
                   basic("controller", ""), basic("controller", "guess-1"),
                   basic("controller", PASSWORD + "\0"),
                   basic("controller", "x" * 1000), basic("admin", PASSWORD),
                   basic("../pki/controller", PASSWORD), basic("guess-2", "")]:
        response = user.fetch("GET", "/nothing", None,
                              {"Authorization": header})
        refused(response, 401, "access-denied")
        assert response.headers["WWW-Authenticate"].startswith("Basic ")
    assert user.status() == 200

    gateway.process.wait_log("wrong password for controller from 127.0.0.1")
    gateway.process.stop()
    assert not re.search(f"guess|{PASSWORD}", gateway.process.log)


def test_changes_take_effect_on_an_open_connection(gateway):
    site, user = gateway.site, gateway.controller()
    watcher = gateway.controller("observer")
    assert (user.status(), watcher.status()) == (200, 200)

    site.ctl("password", "controller", input="é" * 128 + "\r\n")
    assert user.status() == 401
    user.authorization = basic("controller", "é" * 128)
    user.create("x", "A/1", "B/1")

    site.configure("clients", controller="observer")
    site.ctl("reload")
    refused(user.delete("x"), 403, "access-denied")

    # The gateway was watching the daemon as this client.
    site.configure("clients", controller=None)
    site.ctl("reload")
    assert (user.status(), watcher.status()) == (401, 200)

    site.configure("clients", controller="controller")
    refused(user.fetch("GET", "/restconf"), 403, "access-denied")
    site.ctl("reload")
    assert user.names() == ["x"]

    site.conf.write_text(site.conf.read_text() + "nonsense\n")
    assert user.status() == 200
    gateway.process.wait_log("earlier settings stay in force")
    (site.pki / "controller.password").unlink()
    assert user.status() == 401


def test_a_password_can_be_removed(gateway):
    user = gateway.controller()
    assert user.status() == 200
    gateway.site.ctl("password", "controller", "--remove")
    assert user.status() == 401


def test_a_guesser_is_slowed_and_holds_up_nobody_else(gateway):
    logged_in = gateway.controller()
    assert logged_in.status() == 200
    guessers = [gateway.controller(password=str(n)) for n in range(100)]
    for guesser in guessers:
        guesser.connect()
    for guesser in guessers:
        guesser.begin("GET", "/restconf")

    for user in (logged_in, gateway.controller("observer"),
                 gateway.controller(source_address=("127.0.0.2", 0))):
        assert user.status() == 200

    # Those that wait have not been looked at yet, and get 429 at the stop.
    gateway.process.stop()
    statuses = []
    for guesser in guessers:
        with contextlib.suppress(OSError):
            statuses.append(guesser.end().status)
    assert set(statuses) <= {401, 429} and 429 in statuses
    assert len(statuses) < len(guessers)


def test_the_right_password_follows_many_wrong_ones(gateway):
    guesser = gateway.controller(password="wrong")
    assert [guesser.status() for _ in range(8)] == [401] * 8
    assert gateway.controller().status() == 200


def has_closed(connection):
    try:
        return connection.recv(1) == b""
    except (ConnectionError, ssl.SSLError):
        return True


def test_strangers_keep_no_user_out(gateway):
    user = gateway.controller()
    assert user.status() == 200
    with contextlib.ExitStack() as stack:
        strangers = [stack.enter_context(socket.create_connection(
            ("127.0.0.1", gateway.port), TIMEOUT)) for _ in range(300)]
        assert gateway.controller("observer").status() == 200
        assert has_closed(strangers[0])
        assert user.status() == 200


def test_connections_have_limits_and_deadlines(gateway):
    gateway.site.configure("limits", connections_per_client=1, message_ms=50)
    first, second = gateway.controller(), gateway.controller()
    assert first.status() == 200
    refused(second.fetch("GET", "/restconf"), 503, "operation-failed",
            "too many connections")
    first.sock.sendall(b"GET /restconf HT")
    assert has_closed(first.sock)
    assert second.status() == 200

    gateway.site.configure("limits", handshake_ms=50)
    with socket.create_connection(("127.0.0.1", gateway.port), TIMEOUT) as raw:
        assert has_closed(raw)
    with socket.create_connection(("127.0.0.1", gateway.port), TIMEOUT) as raw:
        raw.sendall(b"GET /restconf HTTP/1.1\r\n\r\n")
        with contextlib.suppress(ConnectionError):
            assert b"HTTP" not in raw.recv(1000)


@pytest.mark.parametrize("rest", [
    b"Content-Length: 99999999\r\n\r\n",
    b"Expect: 100-continue\r\nContent-Length: 65537\r\n\r\n",
    b"Transfer-Encoding: chunked\r\n\r\n200000\r\n" + b"x" * 0x200000],
    ids=["announced", "expect", "chunked"])
def test_a_large_body_is_refused_before_it_is_whole(gateway, rest):
    user = gateway.controller()
    user.connect()
    user.sock.sendall(b"POST /restconf HTTP/1.1\r\n" + rest)
    reply = user.sock.makefile("rb").read()
    assert reply.startswith(b"HTTP/1.1 413") and b'"too-big"' in reply


def test_teraflowsdns_empty_expect_header_is_passed_over(gateway):
    user = gateway.controller()
    for name in "xy":
        body = user.body(name, "A/1", "B/1")
        assert user.fetch("POST", CONNECTIVITY, body,
                          {"Expect": ""}).status == 201
    refused(user.fetch("POST", CONNECTIVITY, body, {"Expect": "more"}), 400,
            "malformed-message", "Expect")


def test_a_renewed_certificate_is_used(gateway):
    def serial():
        user = gateway.controller()
        assert user.status() == 200
        return user.sock.getpeercert()["serialNumber"]
    old = serial()
    gateway.site.ctl("cert", "server", "--renew")
    assert serial() != old


def test_it_says_why_it_cannot_start(gateway, tmp_path):
    here = "-d", gateway.site.dir
    for args, cause in [
            (["-d", tmp_path], "lightpathd.conf"),
            ([*here, "x"], "unexpected"),
            ([*here, "--listen", "nowhere"], "nowhere"),
            ([*here, "--listen", f"127.0.0.1:{gateway.port}"], "in use")]:
        assert cause in run("lightpath-tapi", *args, status=2).stderr


def test_the_manual_page_has_every_option():
    page = (SOURCE / "docs/man/lightpath-tapi.8").read_text()
    assert re.findall(r"(?m)^\.It .*Fl -(\w+)", page) == re.findall(
        r"--(\w+)", run("lightpath-tapi", "--help").stdout)


def test_the_examples_of_the_manual(make_site):
    site = make_site(LINE)
    site.start()
    gateway = Gateway(site, [])
    script = "".join(re.findall(r"```sh\n(.*?)```",
                                (SOURCE / "docs/tapi.md").read_text(), re.S))
    done = run("bash", "-ec", script.replace("7439", str(gateway.port)),
               cwd=site.dir, env={"PATH": f"{BUILD}:{os.environ['PATH']}",
                                  "LIGHTPATH_DIR": "/nonexistent"})
    assert '"first"' in done.stdout and '"lower-frequency"' in done.stdout
    assert re.findall(r"(?m)^(\d{3})$", done.stdout) == ["201", "200", "204"]


@pytest.mark.plain
def test_the_unit_verifies_and_is_hardened(tmp_path):
    unit = tmp_path / "lightpath-tapi.service"
    unit.write_text(re.sub(
        r"(?m)^ExecStart=\S*", "ExecStart=" + program("lightpath-tapi"),
        (BUILD / "systemd" / unit.name).read_text()))
    done = run("systemd-analyze", "verify", "--recursive-errors=no",
               "--man=no", unit)
    assert "lightpath" not in done.stdout + done.stderr
    run("systemd-analyze", "security", "--offline=true", "--threshold=15",
        unit)

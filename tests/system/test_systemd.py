"""The units, and the daemon's side of systemd's protocols."""
import http.client
import os
import re
import socket
import ssl
import time

import pytest

from harness import (BUILD, TIMEOUT, free_port, hard, pki, program, run,
                     scaled)
from harness.notify import NotifySocket
from harness.procedures import follow, procedure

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


@pytest.fixture
def notify():
    with NotifySocket() as made:
        yield made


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


@pytest.mark.concurrent
def test_watchdog_is_fed_during_the_longest_solve(make_site, notify):
    site = make_site(hard.network(), {"solver": {"workers": 1}})
    site.start(env={**notify.env, "WATCHDOG_USEC": "200000"})
    client = site.client()
    client.send("path.compute", hard.request(time_limit_ms=120000))

    notify.drain()
    for _ in range(scaled(12, 200)):
        notify.expect("WATCHDOG=1")
    client.socket.setblocking(False)
    with pytest.raises(ssl.SSLWantReadError):
        client.socket.recv(1)


def reload_by_unit(site, status=0):
    unit = (BUILD / "systemd" / UNITS[0]).read_text()
    command = re.search(r"(?m)^ExecReload=\+\S*/(.*)", unit)[1]
    command = command.replace("$MAINPID", str(site.daemon.pid))
    return run(*re.sub(r"-d \S+", f"-d {site.dir}", command).split(),
               status=status)


def test_reload_reaches_a_daemon_whose_old_settings_keep_it_out(make_site):
    site = make_site("example")
    site.configure("clients", admin=None, other="admin")
    site.start()
    site.configure("clients", admin="admin")
    site.ctl("reload", status=5)
    reload_by_unit(site)

    site.port = free_port()
    site.configure("daemon", listen=f"127.0.0.1:{site.port}")
    reload_by_unit(site)

    assert site.client().call("daemon.status")

    # A daemon that can be asked gets no signal, and its refusal is reported.
    site.network_file.write_text("{")
    assert "network.json" in reload_by_unit(site, status=2).stderr
    site.stop()
    assert site.daemon.log.count("reload refused") == 1


def test_the_manuals_cure_for_an_expired_certificate(make_site):
    site = make_site("example")
    end = pki.issue(site, "server", "server", usages=[pki.SERVER],
                    valid=(-60, 2))
    site.start()
    time.sleep(max(0, end + 1.1 - time.time()))
    site.ctl("status", "--timeout", 1, status=4)
    follow(procedure("security.md", "A certificate has expired"), site,
           systemctl=lambda *_: reload_by_unit(site))
    site.ctl("status")


def allowed_system_calls(unit):
    """Applies the unit's SystemCallFilter= lines, as systemd does."""
    listing = run("systemd-analyze", "syscall-filter", "--no-pager").stdout
    sets = {name: re.findall(r"(?m)^ +([@\w-]+)$", body) for name, body in
            re.findall(r"(?m)^(@\S+)\n((?: .*\n)*)", listing)}

    def expand(names):
        return {call for name in names
                for call in (expand(sets[name]) if name in sets else [name])}

    allowed = set()
    for denies, names in re.findall(r"(?m)^SystemCallFilter=(~?)(.*)", unit):
        calls = expand(names.split())
        allowed = allowed - calls if denies else allowed | calls
    return allowed


@pytest.mark.plain
def test_the_filter_allows_what_the_daemon_calls(make_site, units, tmp_path):
    if run("strace", "true", status=None).returncode:
        pytest.skip("processes cannot be traced here")
    site, trace = make_site(hard.network()), tmp_path / "trace"
    site.start(wrapper=["strace", "-D", "-f", "-o", trace])
    client = site.client()
    client.call("lightpath.reserve", source="h0", target="h1",
                algorithm="ilp", time_limit_ms=120000)
    client.fails("time_limit", "path.compute", hard.request(time_limit_ms=300))
    client.call("daemon.reload")
    site.stop()

    called = set(re.findall(r"(?m)^\d+ +(\w+)\(", trace.read_text()))
    assert {"execve", "fdatasync", "accept4"} <= called
    if os.geteuid() == 0:
        called.discard("fchown")  # SQLite calls it only as root.
    assert called - allowed_system_calls(units[0].read_text()) == set()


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

"""lightpathctl when daemons come and go: finding the leader, retrying only
what is safe, and resuming a watch."""
import contextlib
import json
import signal
import socket
import ssl
import subprocess
import threading

import pytest

from harness import TIMEOUT, free_port, program, wait_until
from harness.etcd import wait_leads
from harness.networks import network

LINE = network("A-B", colours=32)


def servers(*ports):
    return "--server", ",".join(f"127.0.0.1:{port}" for port in ports)


@contextlib.contextmanager
def watching(site, *args):
    """Yields the process once it has subscribed."""
    with subprocess.Popen(
            [program("lightpathctl"), "-d", site.dir, "watch", "--json",
             *args],
            stdout=subprocess.PIPE, stderr=subprocess.PIPE,
            text=True) as process:
        try:
            assert "watching" in process.stderr.readline()
            yield process
        finally:
            process.kill()


def names_watched(process):
    output, log = process.communicate(timeout=TIMEOUT)
    assert process.returncode == 0, log
    return [json.loads(line)["name"] for line in output.splitlines()]


@contextlib.contextmanager
def failing_leader(site, error):
    """A daemon that leads until it is asked anything else, which it answers
    with `error` or, for None, by hanging up.  Yields its port."""
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(site.pki / "server.crt", site.pki / "server.key")
    listener = socket.create_server(("127.0.0.1", free_port()))
    listener.settimeout(TIMEOUT)

    def serve():
        with listener:
            plain = listener.accept()[0]
        with context.wrap_socket(plain, server_side=True) as link, \
                link.makefile() as lines:
            for message in map(json.loads, lines):
                if message["method"] == "daemon.status":
                    reply = {"result": {"role": "leader"}}
                elif error:
                    reply = {"error": {"message": "no", "data": error}}
                else:
                    return
                reply["id"] = message["id"]
                link.sendall(json.dumps(reply).encode() + b"\n")

    port = listener.getsockname()[1]
    thread = threading.Thread(target=serve)
    thread.start()
    yield port
    thread.join()


@pytest.mark.parametrize("error, unnamed_status", [
    (None, 4), ({"reason": "storage"}, 1), ({"reason": "not_leader"}, 0)])
def test_only_what_is_safe_is_sent_again(make_site, error, unnamed_status):
    site = make_site(LINE)
    site.start()
    with failing_leader(site, error) as port:
        site.ctl("reserve", "A", "B", "--name", "x", *servers(port, site.port))
    with failing_leader(site, error) as port:
        done = site.ctl("reserve", "A", "B", *servers(port, site.port),
                        status=unnamed_status)
    assert ("may have taken effect" in done.stderr) == (error is None)
    assert site.client().call("daemon.status")["lightpaths"] == (
        1 if unnamed_status else 2)


def test_only_the_sites_own_daemon_is_given_time_to_start(make_site):
    site = make_site(LINE)
    patient = "status", "--timeout", 86400
    site.ctl(*patient, *servers(site.port), status=4)
    site.configure("ctl", daemons=servers(site.port, free_port())[1])
    site.ctl(*patient, status=4)

    site.configure("ctl", daemons=None)
    site.start(wait=False, wrapper=["sh", "-c", 'sleep 0.3; exec "$@"', "sh"])
    site.ctl(*patient)


def test_a_frozen_daemon_is_given_up_on(make_site):
    site = make_site(LINE)
    site.start().signal(signal.SIGSTOP)
    done = site.ctl("status", "--timeout", 1, status=4)
    assert "does not answer" in done.stderr


def test_watch_resumes_after_a_restart(make_site):
    site = make_site(LINE)
    site.start()
    with watching(site, "--count", "2") as watch:
        site.ctl("reserve", "A", "B", "--name", "before")
        assert json.loads(watch.stdout.readline())["name"] == "before"
        watch.send_signal(signal.SIGSTOP)
        site.kill()
        site.start()
        site.ctl("reserve", "A", "B", "--name", "meanwhile")
        watch.send_signal(signal.SIGCONT)
        assert names_watched(watch) == ["meanwhile"]


def test_watch_does_not_hide_a_gap(make_site):
    site = make_site(LINE, {"limits": {"history": 1}})
    site.start()
    with watching(site) as watch:
        watch.send_signal(signal.SIGSTOP)
        site.restart()
        for _ in range(3):
            site.ctl("reserve", "A", "B")
        watch.send_signal(signal.SIGCONT)
        assert watch.wait(TIMEOUT) == 1
        assert "without a gap" in watch.stderr.read()


def test_two_daemons_on_etcd(make_site, etcd):
    section = etcd.section()
    site = make_site(LINE, {"etcd": section})
    first, second = free_port(), site.port
    leader = site.start("--listen", f"127.0.0.1:{first}", "--https", "off")
    wait_leads(site.client(port=first))
    site.start()
    standby = site.client()
    wait_until(lambda: standby.call("daemon.status")["leader"])

    site.ctl("reserve", "A", "B", "--name", "by-hint")
    assert "Reloaded" in site.ctl("reload").stdout
    site.configure("ctl", daemons=servers(free_port(), second, first)[1])
    roles = [line.split()[1]
             for line in site.ctl("status").stdout.splitlines()[-3:]]
    assert roles == ["away", "standby", "leader"]

    with watching(site, "--count", "2") as watch:
        site.ctl("reserve", "A", "B", "--name", "before")
        leader.kill()
        threading.Timer(0.3, etcd.expire, [section["prefix"]]).start()
        site.ctl("reserve", "A", "B", "--name", "after", "--timeout", TIMEOUT)
        assert names_watched(watch) == ["before", "after"]
    assert standby.call("daemon.status")["lightpaths"] == 3

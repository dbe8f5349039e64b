"""The T-API gateway's copy of the state, through restarts and failovers."""
import contextlib
import http.client
import random
import signal
import threading
import time

import pytest

from harness import free_port, scaled, wait_until
from harness.networks import network
from harness.tapi import (CONNECTIVITY, CONTEXT, SERVICES, SIPS, Gateway,
                          local_name, refused)
from harness.web import Web

RING = network("A-B B-C C-D D-A", 2048)


def held(client):
    return [lightpath["name"] for lightpath
            in client.call("lightpath.list")["lightpaths"]]


def test_reads_come_from_the_copy_and_are_never_stale(make_site):
    site = make_site(RING)
    site.start()
    direct = site.client("controller")
    for batch in "ab":  # More than one page.
        direct.call("lightpath.reserve_all", requests=[
            {"name": f"{batch}{n:03}", "source": "A", "target": "B"}
            for n in range(510)])
    user = Gateway(site).controller()
    assert len(user.names()) == 1020

    def listings():
        with Web(site) as web:
            return {series: count for series, count in web.metrics().items()
                    if "requests_total" in series and ".list" in series}
    before = listings()
    for _ in range(50):
        direct.call("lightpath.reserve", name="x", source="A", target="C")
        assert user.status(SERVICES + "=x") == 200
        direct.call("lightpath.release", name="x")
        assert user.status(SERVICES + "=x") == 404
    assert sum(before.values()) == 3 and listings() == before

    direct.call("lightpath.reserve", name="x", source="A", target="C", ttl_s=1)
    wait_until(lambda: user.status(SERVICES + "=x") == 404, "the lease's end")


def test_a_copy_made_during_changes_equals_a_fresh_one(make_site):
    site = make_site(RING)
    site.start()
    direct, stop = site.client("controller"), threading.Event()

    def churn():
        rng = random.Random(1)
        while not stop.is_set():
            name = f"n{rng.randrange(20)}"
            if not direct.call("lightpath.release", name=name)["released"]:
                direct.call("lightpath.reserve", name=name, restore=True,
                            source="A", target=rng.choice("BCD"))

    thread = threading.Thread(target=churn)
    thread.start()
    try:
        gateway = Gateway(site)
        user = gateway.controller()
        uuid = user.sip("C/2")
        with site.edit_network() as edited:
            edited["links"].insert(0, {"from": "Z", "to": "C"})
            edited["nodes"].insert(0, {"name": "Z"})
        site.ctl("reload")
        site.ctl("link", "set", "A-B", "down")
        user.create("new", "Z/1", "C/2")
    finally:
        stop.set()
        thread.join()

    assert user.sip("C/2") == uuid
    assert user.names() == held(direct)
    assert user.get(CONTEXT) == Gateway(site).controller().get(CONTEXT)


def test_503_while_no_daemon_leads(make_site):
    site = make_site(RING, {"tapi": {"ports_per_node": 2}})
    user = Gateway(site).controller()
    refused(user.fetch("GET", CONTEXT), 503, "operation-failed",
            str(site.port))
    site.start()
    assert [local_name(sip) for sip in user.get(SIPS)][:3] == [
        "A/1", "A/2", "B/1"]
    user.create("x", "A/1", "C/1")

    site.kill()
    for response in (user.fetch("GET", CONTEXT), user.delete("x"),
                     user.post("y", "A/1", "C/1")):
        refused(response, 503, "operation-failed")
    site.start()
    assert user.names() == ["x"]


def test_an_unusable_key_fails_only_its_user(make_site):
    site = make_site(RING)
    site.start()
    gateway = Gateway(site, [])
    for name in "admin", "controller":
        site.ctl("password", name, input="secret")
    (site.pki / "admin.key").write_text("")
    refused(gateway.controller("admin", "secret").fetch("GET", CONTEXT),
            500, "operation-failed", "admin.key")
    assert gateway.controller("controller", "secret").names() == []


@pytest.mark.parametrize("victim", ["gateway", "daemon"])
def test_a_kill_in_mid_request_loses_and_leaks_nothing(make_site, victim):
    site = make_site(RING)
    site.start()
    gateway, rng = Gateway(site), random.Random(victim)
    user, names = gateway.controller(), []

    for n in range(scaled(4, 200)):
        if n % 3 == 2:
            request, success = ("DELETE", f"{SERVICES}={names.pop(0)}"), 204
        else:
            names.append(f"s{n:03}")
            request, success = ("POST", CONNECTIVITY,
                                user.body(names[-1], "A/1", "C/1")), 201
        user.begin(*request)
        time.sleep(rng.uniform(0, 0.004))
        (gateway.process if victim == "gateway" else site.daemon).kill()
        status = None
        with contextlib.suppress(OSError, http.client.HTTPException):
            status = user.end().status
        user.close()
        assert status in (None, success, 503)
        gateway.start() if victim == "gateway" else site.start()

        if status == success:
            assert user.names() == names
        assert user.fetch(*request).status == success
        with site.client() as client:
            assert user.names() == held(client) == names
            used = [len(arc["used"])
                    for link in client.call("link.list")["links"]
                    for arc in link["arcs"]]
        assert sum(used) == 4 * len(names)


def test_it_stops_cleanly_while_requests_wait(make_site):
    site = make_site(RING)
    site.start()
    gateway = Gateway(site)
    writer, reader = gateway.controller(), gateway.controller()
    body = writer.body("x", "A/1", "C/1")
    site.daemon.signal(signal.SIGSTOP)
    writer.begin("POST", CONNECTIVITY, body)
    reader.begin("GET", CONTEXT)
    assert gateway.controller().status("/nothing") == 404
    gateway.process.stop()


@pytest.mark.parametrize("fault", [signal.SIGKILL, signal.SIGSTOP])
def test_it_follows_a_failover(make_site, etcd, fault):
    addresses = [f"127.0.0.1:{free_port()}" for _ in range(2)]
    site = make_site(RING, {"etcd": etcd.section(lease_s=2),
                            "daemon": {"https": "off"},
                            "ctl": {"daemons": ", ".join(addresses[::-1])}})
    leader = site.start("--listen", addresses[0])
    user = Gateway(site).controller()
    wait_until(lambda: user.status() == 200, "a leader")
    site.start("--listen", addresses[1])
    user.create("before", "A/1", "C/1")

    leader.signal(fault)
    statuses = []

    def created():
        statuses.append(user.post("after", "A/1", "C/1").status)
        return statuses[-1] != 503
    wait_until(created, "the standby to lead")
    assert statuses[-1] == 201
    assert user.names() == ["after", "before"]
    leader.kill()

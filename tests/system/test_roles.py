"""Every method against every role, on both ports."""
import re

import pytest

import harness
from harness.ports import PORTS, Wire

ROLES = ["observer", "controller", "admin"]
NETWORK = {"links": [{"name": "ab", "from": "a", "to": "b"}]}
PATH = {"source": "a", "target": "b"}

# The least role, and params that suit.  The lightpath "x" is the controller's.
METHODS = {
    "path.compute": ("observer", PATH),
    "lightpath.get": ("observer", {"name": "x"}),
    "lightpath.list": ("observer", {}),
    "link.get": ("observer", {"link": "ab"}),
    "link.list": ("observer", {}),
    "node.list": ("observer", {}),
    "network.get": ("observer", {}),
    "events.subscribe": ("observer", {}),
    "daemon.status": ("observer", {}),
    "lightpath.reserve": ("controller", PATH),
    "lightpath.reserve_all": ("controller", {"requests": [PATH]}),
    "lightpath.modify": ("controller", {"name": "x", "colours": 2}),
    "lightpath.renew": ("controller", {"name": "x", "ttl_s": 1000}),
    "lightpath.release": ("controller", {"name": "x"}),
    "link.set": ("admin", {"link": "ab", "state": "up"}),
    "daemon.reload": ("admin", {}),
    "daemon.backup": ("admin", {"offset": 0}),
    "daemon.restore": ("admin", {"offset": 0, "data": "{", "last": False}),
}

# What a call that is allowed gives, where that is not success.
ALLOWED = {("https", "events.subscribe"): {"invalid_request"},
           ("rpc", "daemon.restore"): {"ok", "conflict"},
           ("https", "daemon.restore"): {"ok", "conflict"}}


@pytest.fixture(scope="module")
def site(make_module_site):
    site = make_module_site(NETWORK)
    site.start()
    return site


def test_the_table_covers_every_method():
    source = (harness.SOURCE / "proto/rpc/method.c").read_text()
    assert set(re.findall(r'"([a-z]+\.[a-z_]+)"', source)) == set(METHODS)


@pytest.mark.parametrize("port", PORTS)
@pytest.mark.parametrize("role", ROLES)
def test_a_role_may_do_what_it_should_and_no_more(site, port, role):
    owner = site.client("controller")
    owner.call("lightpath.release", name="x")
    owner.call("lightpath.reserve", PATH, name="x")

    for method, (least, params) in METHODS.items():
        before = owner.call("daemon.status")["revision"]
        with Wire(site, port, role) as wire:
            outcome = wire.outcome(harness.request(method, params))
        if ROLES.index(role) >= ROLES.index(least):
            assert outcome in ALLOWED.get((port, method), {"ok"}), method
        else:
            assert outcome == "forbidden", method
            assert owner.call("daemon.status")["revision"] == before


@pytest.mark.parametrize("port", PORTS)
def test_a_controller_leaves_the_lightpaths_of_others_alone(site, port):
    admin = site.client()
    theirs = admin.call("lightpath.reserve", PATH, name="theirs")
    with Wire(site, port, "controller") as wire:
        for verb in "modify", "renew", "release":
            method = f"lightpath.{verb}"
            params = {**METHODS[method][1], "name": "theirs"}
            assert wire.outcome(harness.request(method, params)) == "forbidden"
    assert admin.call("lightpath.get", name="theirs") == theirs


def test_a_release_can_insist_on_the_owner(make_site):
    site = make_site()
    site.start()
    site.client("controller").call("lightpath.reserve", name="x",
                                   source="Lyon", target="Paris")
    admin = site.client()
    admin.fails("forbidden", "lightpath.release", name="x", owner="admin")
    assert admin.call("lightpath.release", name="x",
                      owner="controller")["released"]

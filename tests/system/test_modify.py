"""lightpath.modify, and leases."""
import sys
import time

import pytest

from harness import wait_until
from harness.networks import free, network, routes

AB = {"source": "A", "target": "B"}


@pytest.fixture
def site(make_site):
    site = make_site(network("A-B A-M M-B A-N:2 N-B:2"))
    site.start()
    return site


def modify(client, **changes):
    changed = client.call("lightpath.modify", name="x", **changes)
    assert client.call("lightpath.get", name="x") == changed
    return list(zip(routes(changed), (p["colours"] for p in changed["paths"])))


def test_growing_and_shrinking_keep_the_colours(client):
    client.call("lightpath.reserve", AB, name="low", colours=3)
    client.call("lightpath.reserve", AB, name="x", colours=2)
    client.call("lightpath.release", name="low")
    assert modify(client, colours=3) == [("AB", [1, 4, 5])]
    assert modify(client, contiguous=True) == [("AB", [3, 4, 5])]
    assert modify(client, gbps=500) == [("AB", [1, 2, 3, 4, 5])]
    assert modify(client, gbps=None) == [("AB", [1])]
    assert free(client, "A-B") == [2, 3, 4, 5, 6, 7, 8]
    assert modify(client, bidirectional=True) == [("AB", [1])]
    assert free(client, "A-B", 1) == [2, 3, 4, 5, 6, 7, 8]


def test_the_route_stays_while_it_serves(client):
    client.call("lightpath.reserve", AB, name="x", via=["N"])
    assert modify(client, via=None) == [("ANB", [1])]
    assert not client.call("lightpath.get", name="x")["optimal"]
    assert modify(client, reroute=True) == [("AB", [1])]
    assert client.call("lightpath.get", name="x")["optimal"]
    client.call("lightpath.reserve", AB, colours=6)
    assert modify(client, colours=3) == [("AMB", [1, 2, 3])]
    assert modify(client, target="N") == [("AN", [1, 2, 3])]


def test_the_paths_that_serve_stay(client):
    client.call("lightpath.reserve", AB, name="x", colours=2, via=["N"])
    assert modify(client, via=None, protect=True) == [
        ("ANB", [1, 2]), ("AB", [1, 2])]
    assert modify(client, avoid={"nodes": ["N"]}) == [
        ("AMB", [1, 2]), ("AB", [1, 2])]
    assert modify(client, protect=None) == [("AMB", [1, 2])]
    assert modify(client, paths=2, disjoint="link") == [
        ("AMB", [1]), ("AB", [1])]


def test_a_path_in_the_way_of_a_second_is_moved(make_site):
    site = make_site(network("S-A A-B B-T S-B:3 A-T:3"))
    site.start()
    client = site.client()
    client.call("lightpath.reserve", name="x", source="S", target="T")
    assert sorted(modify(client, protect=True)) == [("SAT", [1]), ("SBT", [1])]


def test_a_refusal_or_a_repeat_changes_nothing(client):
    client.call("lightpath.reserve", AB, name="x")
    made = client.call("lightpath.modify", name="x", colours=2)
    assert client.call("lightpath.modify", name="x", colours=2) == made
    client.fails("blocked", "lightpath.modify", name="x", colours=9)
    client.fails("not_found", "lightpath.modify", name="y", colours=1)
    for field, value in [("color", None), ("paths", 3), ("reroute", 1),
                         ("diverse_from", ["x"]), ("diverse_from", ["y"])]:
        error = client.fails("invalid_params", "lightpath.modify",
                             {"name": "x", field: value})
        assert error.data["field"] == field
    assert client.call("lightpath.list")["lightpaths"] == [made]


def test_a_failed_lightpath_can_ask_to_be_restored(client):
    client.call("lightpath.reserve", AB, name="x")
    client.call("link.set", link="A-B", state="down")
    client.call("lightpath.modify", name="x", restore=True)
    wait_until(lambda: client.call("lightpath.get", name="x")["state"] == "up")


def test_a_lease_ends_unless_it_is_confirmed(client):
    client.call("events.subscribe")
    held = client.call("lightpath.reserve", AB, name="kept", ttl_s=3600)
    assert abs(held["expires_ms"] / 1000 - time.time() - 3600) < 600
    assert client.call("lightpath.modify", name="kept",
                       colours=2)["expires_ms"] == held["expires_ms"]
    kept = client.call("lightpath.renew", name="kept", ttl_s=None)
    assert "expires_ms" not in kept

    client.call("lightpath.reserve", AB, name="x", ttl_s=3600)
    end = client.call("lightpath.renew", name="x", ttl_s=0.1)["expires_ms"]
    while (event := client.event())["type"] != "lightpath.expired":
        pass
    assert event["name"] == "x" and time.time() * 1000 >= end
    assert client.call("lightpath.list")["lightpaths"] == [kept]
    client.fails("not_found", "lightpath.renew", name="x", ttl_s=1)
    client.fails("invalid_params", "lightpath.renew", name="kept")


def test_a_lease_runs_while_the_daemon_is_down(site, client):
    long = client.call("lightpath.reserve", AB, name="long", ttl_s=3600)
    end = client.call("lightpath.reserve", AB, ttl_s=0.3)["expires_ms"]
    site.kill()
    wait_until(lambda: time.time() * 1000 > end)
    site.start()
    assert site.client().call("lightpath.list")["lightpaths"] == [long]


@pytest.mark.parametrize("method", ["lightpath.reserve", "lightpath.modify"])
def test_the_largest_number_is_compared_with_a_request(client, method):
    client.call("lightpath.reserve", AB, name="x")
    error = client.fails("invalid_params", method, AB, name="x",
                         max_km=sys.float_info.max)
    assert error.data["field"] == "max_km"

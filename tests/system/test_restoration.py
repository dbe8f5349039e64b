"""Nothing stays dark while a route is free: what restoration gives up in order
to fit, and how it places several lightpaths together."""
import pytest

from harness import wait_until
from harness.etcd import wait_leads
from harness.networks import free, network, routes

AZ = {"source": "A", "target": "Z"}
THREE_WAYS = "A-B:10 B-Z:10 A-C:20 C-Z:20 A-D:30 D-Z:30"


@pytest.fixture
def serve(make_site):
    def serve(links, directed=False, config=None, **more):
        topology = network(links, **more)
        for link in topology["links"]:
            link["directed"] = directed
        serve.site = make_site(topology, config or {})
        serve.site.start()
        return serve.site.client()
    return serve


def reserve(client, name, ends="AZ", **more):
    return client.call("lightpath.reserve", name=name, source=ends[0],
                       target=ends[1], **{"restore": True, **more})


def get(client, name):
    return client.call("lightpath.get", name=name)


def set_link(client, link, state="down"):
    """Checks that a dry run foretells the outcome, and returns that."""
    dry, real = (client.call("link.set", link=link, state=state, dry_run=dry)
                 for dry in (True, False))
    keys = "restored", "degraded", "failed"
    assert [dry[key] for key in keys] == [real[key] for key in keys]
    return tuple(real[key] for key in keys)


def warnings(client):
    return client.call("daemon.status")["warnings"]


@pytest.mark.parametrize("colours", [1, 8])
def test_openkilda_3140_as_many_paths_as_fit(serve, colours):
    client = serve("A-B:10 B-Z:10 A-C:20 C-Z:20 B-C:5", colours=colours)
    reserve(client, "x", protect=True)
    assert set_link(client, "A-B") == ([], ["x"], [])
    assert set_link(client, "C-Z") == ([], ["x"], [])
    made = get(client, "x")
    assert (routes(made), made["missing_paths"]) == (["ACBZ"], 1)

    serve.site.restart()
    client = serve.site.client()
    assert get(client, "x") == made
    assert set_link(client, "A-B", "up") == ([], [], [])
    assert set_link(client, "C-Z", "up") == (["x"], [], [])
    assert sorted(routes(get(client, "x"))) == ["ABZ", "ACZ"]
    assert "missing_paths" not in get(client, "x")


def test_the_rest_come_beside_the_stopgap(serve):
    client = serve(THREE_WAYS, colours=2)
    reserve(client, "x", protect=True, colours=2)
    client.call("link.set", link="A-D", state="down")
    for link in "A-B", "A-C":
        client.call("link.set", link=link, state="down")
    assert set_link(client, "A-D", "up") == ([], ["x"], [])
    assert set_link(client, "A-C", "up") == (["x"], [], [])
    assert routes(get(client, "x")) == ["ADZ", "ACZ"]


def test_a_split_lightpath_keeps_the_share_that_fits(serve):
    client = serve(THREE_WAYS, colours=4)
    reserve(client, "block", "AD", restore=False, max_hops=1)
    reserve(client, "x", paths=2, colours=6, disjoint="link")
    client.call("link.set", link="A-D", state="down")
    for link in "A-B", "A-C":
        client.call("link.set", link=link, state="down")
    assert set_link(client, "A-D", "up") == (["block"], ["x"], [])
    assert set_link(client, "A-B", "up") == (["x"], [], [])
    assert sum(len(p["colours"]) for p in get(client, "x")["paths"]) == 6


@pytest.mark.parametrize("cut, moved", [("A-B", "one"), ("A-C", "two")])
def test_openkilda_1231_diversity_binds_both(serve, cut, moved):
    client = serve(THREE_WAYS)
    reserve(client, "one")
    reserve(client, "two", diverse_from=["one"])
    assert set_link(client, cut) == ([moved], [], [])
    assert routes(get(client, moved)) == ["ADZ"]
    assert warnings(client) == []

    assert set_link(client, "A-D") == ([moved], [], [])
    assert routes(get(client, "one")) == routes(get(client, "two"))
    assert "two from one" in warnings(client)[0]
    client.call("link.set", link="A-D", state="up")
    again = client.call("lightpath.modify", name=moved, reroute=True)
    assert routes(again) == ["ADZ"] and warnings(client) == []


def test_only_the_diversity_that_cannot_be_kept_is_waived(serve):
    client = serve(THREE_WAYS, colours=2)
    reserve(client, "one")
    reserve(client, "p", diverse_from=["one"])
    reserve(client, "q", diverse_from=["one", "p"])
    assert set_link(client, "A-B") == (["one"], [], [])
    assert routes(get(client, "one")) == ["ADZ"]
    assert "q from one;" in warnings(client)[0]
    assert "p from" not in warnings(client)[0]


def test_openkilda_1548_it_keeps_its_colour_on_a_draining_link(serve):
    client = serve("A-B:10 B-C:10 B-D:10 D-C:10")
    reserve(client, "low", "AB", restore=False)
    reserve(client, "x", "AC", bidirectional=True)
    client.call("lightpath.release", name="low")
    client.call("link.set", link="A-B", state="draining")
    assert set_link(client, "B-C") == (["x"], [], [])
    [path] = get(client, "x")["paths"]
    assert (path["nodes"], path["colours"]) == ([*"ABDC"], [2])

    client.call("link.set", link="B-C", state="up")
    assert routes(client.call("lightpath.modify", name="x",
                              avoid={"nodes": ["D"]})) == ["ABC"]
    client.fails("blocked", "lightpath.modify", name="x", colours=2)
    client.fails("blocked", "lightpath.reserve", source="A", target="B")


CROSSED = "A-X X-Y Y-B C-P P-Q Q-D A-P:5 Q-B:5 C-X:5 Y-D:5"


@pytest.mark.parametrize("store", ["sqlite", "etcd"])
def test_two_exchange_the_colours_of_their_dead_paths(serve, request, store):
    config = {}
    if store == "etcd":
        config = {"etcd": request.getfixturevalue("etcd").section()}
    client = serve(CROSSED, directed=True, config=config, colours=1)
    wait_leads(client)
    if store == "etcd":
        standby = request.getfixturevalue("make_site")(
            serve.site.read_network(), config)
        standby.start()

    reserve(client, "ab", "AB")
    reserve(client, "cd", "CD")
    assert set_link(client, "A-X") == ([], [], ["ab"])
    assert set_link(client, "C-P") == (["ab", "cd"], [], [])
    listed = client.call("lightpath.list")
    assert [routes(lp) for lp in listed["lightpaths"]] == [["APQB"], ["CXYD"]]

    if store == "etcd":
        follower = standby.client()
        wait_until(lambda: follower.call("lightpath.list") == listed)
    else:
        serve.site.kill()
        serve.site.start()
        assert serve.site.client().call("lightpath.list") == listed


def test_one_that_stays_dark_keeps_its_colours(serve):
    client = serve(CROSSED, directed=True, colours=1)
    reserve(client, "ab", "AB")
    reserve(client, "cd", "CD")
    client.call("link.set", link="Y-D", state="down")
    client.call("link.set", link="A-X", state="down")
    assert set_link(client, "C-P") == ([], [], ["cd"])
    assert get(client, "ab")["state"] == "failed"
    assert free(client, "P-Q") == []


@pytest.mark.parametrize("urgent", "abc")
def test_the_most_urgent_outweighs_any_number(serve, urgent):
    client = serve("A-Z A-M M-Z", colours=5)
    reserve(client, "block", "AM", colours=3, restore=False)
    for name in "abc":
        reserve(client, name, colours=2 if name == urgent else 1,
                priority=3 if name == urgent else 4)
    assert set_link(client, "A-Z") == (
        [urgent], [], sorted(set("abc") - {urgent}))


def test_among_equals_as_many_as_possible(serve):
    client = serve("A-Z A-M M-Z", colours=5)
    reserve(client, "block", "AM", colours=3, restore=False)
    for name, colours in ("a", 2), ("b", 1), ("c", 1):
        reserve(client, name, colours=colours)
    assert set_link(client, "A-Z") == (["b", "c"], [], ["a"])


def test_an_earlier_one_gives_way_if_it_has_another_route(serve):
    client = serve("A-Z:1 A-M M-Z A-N:9 N-Z:9", colours=2)
    for ends in "AM", "AN":
        reserve(client, ends, ends, restore=False, max_hops=1)
    reserve(client, "a", priority=0)
    reserve(client, "b", avoid={"nodes": ["N"]})
    assert set_link(client, "A-Z") == (["a", "b"], [], [])
    assert routes(get(client, "a")) == ["ANZ"]


def test_a_priority_changes_in_place(serve):
    client = serve("A-Z")
    made = reserve(client, "x")
    changed = client.call("lightpath.modify", name="x", priority=0)
    assert changed["paths"] == made["paths"] and changed["optimal"]
    for bad in -1, 8, 1.5, "1":
        error = client.fails("invalid_params", "lightpath.modify", name="x",
                             priority=bad)
        assert error.data["field"] == "priority"


def test_a_renewal_returns_no_capacity(serve):
    """A round of restoration shows as a warning, since "x" names a node that
    has gone."""
    client = serve("A-M M-Z A-Z")
    reserve(client, "x", via=["M"])
    reserve(client, "other", restore=False)
    serve.site.write_network(network("A-Z"))
    client.call("daemon.reload", force=True)
    serve.site.daemon.wait_log("cannot re-route", 2)

    client.call("lightpath.renew", name="other", ttl_s=3600)
    client.call("lightpath.modify", name="other", priority=1)
    reserve(client, "brief", restore=False, ttl_s=0.2)
    serve.site.daemon.wait_log("lightpath.expired")
    serve.site.daemon.wait_log("cannot re-route", 3)
    before = serve.site.daemon.log.partition("lightpath.renewed")[2].partition(
        "lightpath.reserved")[0]
    assert "cannot re-route" not in before
    assert serve.site.daemon.log.count("cannot re-route") == 3

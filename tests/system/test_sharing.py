"""allow_shared and same_colours in the daemon: answers, restoration, modify
and restarts."""
import pytest

from harness import RpcError
from harness.networks import network, routes

AZ = {"source": "A", "target": "Z"}
SPUR = "A-B B-C C-Z B-D:2 D-Z:2"
THREE_WAYS = "A-B B-Z A-C:2 C-Z:2 A-D:3 D-Z:3"
NOTHING = {"links": [], "nodes": [], "srlgs": []}
SHARING = {"protect": True, "allow_shared": True}


@pytest.fixture
def serve(make_site):
    def serve(topology):
        serve.site = make_site(topology, {})
        serve.site.start()
        return serve.site.client()
    return serve


def compute(client, **more):
    return client.call("path.compute", {**AZ, **more})


def reserve(client, name, **more):
    return client.call("lightpath.reserve", {**AZ, "name": name, **more})


def modify(client, name, **more):
    return client.call("lightpath.modify", {"name": name, **more})


def get(client, name):
    return client.call("lightpath.get", name=name)


def colours(lightpath):
    return [path["colours"] for path in lightpath["paths"]]


def block(client, link, held):
    source, target = link.split("-")
    reserve(client, "on-" + link, source=source, target=target, route=[link],
            colours=len(held), allowed_colours=held)


def test_a_spur_is_protected_but_for_its_link(serve):
    topology = network(SPUR)
    for link in topology["links"][2::2]:
        link["srlgs"] = ["duct"]
    client = serve(topology)
    with pytest.raises(RpcError, match="disjoint"):
        compute(client, protect=True)

    answer = compute(client, **SHARING, disjoint=["node", "srlg"])
    assert answer["optimal"] and routes(answer) == ["ABCZ", "ABDZ"]
    assert answer["shared"] == {"links": ["A-B"], "nodes": ["B"],
                                "srlgs": ["duct"]}
    assert compute(client, **SHARING, source="B")["shared"] == NOTHING
    assert "shared" not in compute(client, source="B", protect=True)

    booked = reserve(client, "x", **SHARING)
    assert booked["shared"] == {**NOTHING, "links": ["A-B"]}
    assert sorted(colours(booked)) == [[1], [2]]
    serve.site.restart()
    assert get(serve.site.client(), "x") == booked


def test_diverse_from_shares_least_and_draws_no_warning(serve):
    client = serve(network(SPUR))
    made = client.call("lightpath.reserve_all", requests=[
        {**AZ, "name": "one"},
        {**AZ, "name": "two", "diverse_from": ["one"], "allow_shared": True}])
    two = made["lightpaths"][1]
    assert routes(two) == ["ABDZ"] and two["shared"]["links"] == ["A-B"]
    assert "diverse" not in str(client.call("daemon.status"))

    listed = compute(client, diverse_from=["two"], allow_shared=True,
                     alternatives=1)
    assert listed["shared"]["links"] == ["A-B"]
    assert listed["alternatives"][0]["shared"]["links"] == [
        "A-B", "B-D", "D-Z"]

    # Its own route would pass the checker, though it shares three links.
    assert routes(reserve(client, "three")) == ["ABCZ"]
    three = modify(client, "three", diverse_from=["one"], allow_shared=True)
    assert routes(three) == ["ABDZ"] and three["shared"]["links"] == ["A-B"]
    assert "shared" not in modify(client, "three", diverse_from=None,
                                  allow_shared=None)


def test_sharing_that_comes_later_draws_a_warning(serve):
    client = serve(network(SPUR))
    reserve(client, "one", restore=True)
    two = reserve(client, "two", diverse_from=["one"], allow_shared=True)
    assert two["shared"]["links"] == ["A-B"]
    assert client.call("link.set", link="B-C",
                       state="down")["restored"] == ["one"]
    [warning] = client.call("daemon.status")["warnings"]
    assert "no longer diverse: two from one" in warning

    two = modify(client, "two", reroute=True)
    assert two["shared"]["links"] == ["A-B", "B-D", "D-Z"]
    assert client.call("daemon.status")["warnings"] == []


def test_restoration_shares_only_what_it_must(serve):
    client = serve(network("A-B B-Z A-C:2 C-Z:2 B-D:3 D-Z:3"))
    assert reserve(client, "x", **SHARING, restore=True)["shared"] == NOTHING
    client.call("link.set", link="C-Z", state="down")
    x = get(client, "x")
    assert x["state"] == "up" and routes(x) == ["ABZ", "ABDZ"]
    assert x["shared"]["links"] == ["A-B"]


def test_modify_leaves_a_route_that_would_force_sharing(serve):
    client = serve(network("A-B B-C C-Z A-C:3 B-Z:3"))
    assert routes(reserve(client, "x")) == ["ABCZ"]
    x = modify(client, "x", **SHARING, disjoint="link")
    assert sorted(routes(x)) == ["ABZ", "ACZ"] and x["shared"] == NOTHING


def test_same_colours_through_restoration_and_modify(serve):
    client = serve(network(THREE_WAYS))
    block(client, "B-Z", [1])
    block(client, "A-C", [2])
    assert colours(compute(client, protect=True)) == [[2], [1]]

    x = reserve(client, "x", protect=True, same_colours=True, restore=True)
    assert routes(x) == ["ABZ", "ACZ"] and colours(x) == [[3], [3]]
    client.call("link.set", link="C-Z", state="down")
    x = get(client, "x")
    assert routes(x) == ["ABZ", "ADZ"] and colours(x) == [[3], [3]]

    block(client, "D-Z", [2])
    x = modify(client, "x", colours=2)
    assert routes(x) == ["ABZ", "ADZ"] and colours(x) == [[3, 4], [3, 4]]


def test_what_makes_no_sense_is_refused_by_name(serve):
    client = serve(network(THREE_WAYS))
    for field, more in [
            ("same_colours", {"same_colours": True, "paths": 2, "colours": 2}),
            ("same_colours", {"same_colours": 1, "protect": True}),
            ("same_colours", {"same_colours": True, "protect": True,
                              "algorithm": "bnb"}),
            ("allow_shared", {"allow_shared": True}),
            ("allow_shared", {**SHARING, "disjoint": "none"}),
            ("allow_shared", {**SHARING, "paths": 3}),
            ("allow_shared", {**SHARING, "algorithm": "mmpmin"})]:
        with pytest.raises(RpcError, match=field):
            compute(client, **more)

"""reserve_all when its order does not fit, and reservations with a placement.
"""
import json

import pytest

from harness.networks import network, routes

AZ = {"source": "A", "target": "Z"}
TRAP = "S1-X:1 X-Y:1 Y-T1:1 S2-X:1 Y-T2:1"
ONE = {"name": "one", "source": "S1", "target": "T1"}
TWO = {"name": "two", "source": "S2", "target": "T2"}


@pytest.fixture
def serve(make_site):
    def serve(*args, **more):
        topology = network(*args, **more)
        for link in topology["links"]:
            link["directed"] = True
        serve.site = make_site(topology)
        serve.site.start()
        return serve.site.client()
    return serve


def reserve_all(client, *requests):
    return client.call("lightpath.reserve_all",
                       requests=[*requests])["lightpaths"]


def refusal(client, *requests):
    error = client.fails("blocked", "lightpath.reserve_all",
                         requests=[*requests])
    assert client.call("daemon.status")["lightpaths"] == 0
    return error


@pytest.mark.parametrize("colours, more", [(8, {"diverse_from": ["one"]}),
                                           (1, {})])
def test_jgrapht_405_a_list_that_fits_in_another_order(serve, colours, more):
    client = serve(TRAP + " S1-T1:10", colours=colours)
    made = reserve_all(client, ONE, {**TWO, **more})
    assert [routes(lp) for lp in made] == [["S1T1"], ["S2XYT2"]]
    assert (made[0]["cost"], made[0]["optimal"]) == (10, False)
    assert reserve_all(client, ONE, {**TWO, **more}) == made


def test_a_refusal_is_proved_only_of_the_whole_list(serve):
    client = serve(TRAP + " S1-T1:10", colours=1)
    heuristic = {"algorithm": "ksp-ff"}
    error = refusal(client, {**ONE, **heuristic}, TWO)
    assert (error.data["index"], error.data["proved"]) == (1, False)

    error = refusal(client, ONE, {**TWO, "max_hops": 1})
    assert (error.data["index"], error.data["proved"]) == (1, True)
    assert error.data["cause"] == "constraints"

    assert refusal(client, TWO, {**TWO, "name": "three"}).data["proved"]


def test_a_list_leaves_room_for_a_later_placement(serve):
    client = serve("A-Z", colours=2)
    made = reserve_all(client, AZ, {
        **AZ, "placement": [{"links": ["A-Z"], "colours": [1]}]})
    assert [lp["paths"][0]["colours"] for lp in made] == [[2], [1]]


def test_a_placement_binds_only_the_first_booking(serve):
    client = serve("A-Z A-M M-Z A-N:2 N-Z:2")
    paths = client.call("path.compute", AZ, via=["N"],
                        allowed_colours=[5])["paths"]
    request = {**AZ, "name": "x", "restore": True, "placement": paths}
    made = client.call("lightpath.reserve", request)
    assert (made["paths"], made["optimal"]) == (paths, False)
    assert client.call("lightpath.reserve", request) == made

    error = client.fails("blocked", "lightpath.reserve", request, name="y")
    assert (error.data["cause"], error.data["proved"]) == ("no_colours", True)
    client.call("link.set", link="A-N", state="down")
    assert routes(client.call("lightpath.get", name="x")) == ["AZ"]
    assert client.fails("blocked", "lightpath.reserve", request,
                        name="y").data["cause"] == "unreachable"

    grown = client.call("lightpath.modify", name="x", colours=2)
    assert routes(grown) == ["AZ"] and "placement" not in grown["request"]
    there = [{"links": ["A-M", "M-Z"], "colours": [7, 8]}]
    serve.site.ctl("modify", "x", "--placement", json.dumps(there))
    assert routes(client.call("lightpath.get", name="x")) == ["AMZ"]


def test_a_placement_must_meet_its_request(serve):
    client = serve("A-Z A-M M-Z")
    direct = {"links": ["A-Z"], "colours": [1]}
    for more in ({"colours": 2}, {"avoid": {"links": ["A-Z"]}},
                 {"protect": True}, {"allowed_colours": [2]}):
        error = client.fails("blocked", "lightpath.reserve", AZ,
                             placement=[direct], **more)
        assert error.data["cause"] == "constraints"

    for bad in ([], {}, [1], [direct] * 9, [{"links": ["A-Z"]}],
                [{**direct, "colours": [9]}], [{**direct, "links": ["M-Z"]}],
                [{**direct, "links": ["A-M"]}], [{**direct, "links": ["?"]}],
                [{**direct, "links": ["A-Z"] * 3}], [{"segments": []}],
                [{"segments": [direct, direct]}]):
        error = client.fails("invalid_params", "lightpath.reserve", AZ,
                             placement=bad)
        assert error.data["field"] == "placement"
    assert client.call("daemon.status")["lightpaths"] == 0

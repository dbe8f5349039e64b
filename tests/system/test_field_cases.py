"""Faults that users of other path computers reported, each with its report.

The race of OpenKilda 1345 is in test_reserve.py.
"""
import pytest

from harness.networks import free, network, routes

AB = {"source": "A", "target": "B"}


@pytest.fixture
def serve(make_site):
    def serve(*args, **more):
        topology = args[0] if isinstance(args[0], dict) else network(*args,
                                                                     **more)
        serve.site = make_site(topology)
        serve.site.start()
        return serve.site.client()
    return serve


def cause(client, **request):
    error = client.fails("blocked", "lightpath.reserve", request)
    assert error.data["proved"]
    return error.data["cause"]


def test_gnpy_379_node_disjointness(serve):
    client = serve("A-B A-C B-M C-M M-D M-E D-Z E-Z")
    request = {"source": "A", "target": "Z", "colours": 2, "paths": 2}
    assert client.call("path.compute", request, disjoint="link")["cost"] == 8
    assert cause(client, **request, disjoint="node") == "not_disjoint"


def test_gnpy_425_directions_of_parallel_fibres(serve):
    client = serve("A-B A-B#2", colours=1)
    for name in "xy":
        made = client.call("lightpath.reserve", AB, name=name,
                           bidirectional=True)
        link = client.call("link.get", link=made["paths"][0]["links"][0])
        assert [arc["used"] for arc in link["arcs"]] == [
            [{"colour": 1, "lightpath": name}]] * 2
    assert cause(client, **AB, bidirectional=True) == "no_colours"


def test_gnpy_567_parallel_links(serve):
    made = serve("A-B A-B#2").call("lightpath.reserve", AB, colours=2, paths=2,
                                   disjoint="link")
    assert sorted(p["links"] for p in made["paths"]) == [["A-B"], ["A-B#2"]]


def test_gnpy_464_spectrum_set_aside(serve):
    client = serve({"colours": 8,
                    "links": [{"from": "A", "to": "B", "colours": ["3-4"]}]})
    for colour in 3, 4:
        made = client.call("lightpath.reserve", AB)
        assert made["paths"][0]["colours"] == [colour]
    assert cause(client, **AB) == "no_colours"


def test_gnpy_381_n_and_m(serve):
    made = serve("A-B").call("path.compute", AB, colours=4,
                             allowed_colours=["1-3", 5])
    assert made["paths"][0]["spectrum"] == [
        {"from_thz": 191.325, "to_thz": 191.475, "n": -272, "m": 12},
        {"from_thz": 191.525, "to_thz": 191.575, "n": -248, "m": 4}]


def test_n_and_m_only_where_both_are_whole(serve):
    client = serve({**network("A-B"),
                    "grid": {"first_thz": 193.103125, "spacing_ghz": 6.25}})
    runs = [client.call("path.compute", AB, colours=k)["paths"][0]["spectrum"]
            for k in (1, 2)]
    assert runs == [[{"from_thz": 193.1, "to_thz": 193.10625}],
                    [{"from_thz": 193.1, "to_thz": 193.1125, "n": 1, "m": 1}]]


def test_gnpy_223_km_not_hops(serve):
    client = serve("A-C:500 A-B:100 B-C:100")
    ends = {"source": "A", "target": "C"}
    found = client.call("path.compute", ends)
    assert (routes(found), found["cost"]) == (["ABC"], 200)
    found = client.call("path.compute", ends, objective="hops")
    assert (routes(found), found["cost"]) == (["AC"], 1)


def test_gnpy_304_an_error_names_the_culprit(make_site):
    site = make_site(network("A-B"))
    site.write_network({"nodes": [{"name": "A"}], "links": [
        {"name": "fibre-7", "from": "A", "to": "Atlantis"}]})
    log = site.refuses_to_start()
    assert all(word in log for word in ["network.json", "fibre-7", "Atlantis"])


def test_gnpy_detour_when_the_shortest_route_is_full(serve):
    client = serve("A-C A-B B-C", colours=1)
    assert [routes(client.call("lightpath.reserve", source="A", target="C"))
            for _ in range(2)] == [["AC"], ["ABC"]]


def test_openkilda_3255_no_leak_after_a_link_is_deleted(serve):
    client = serve("A-B B-C C-D", colours=2)
    client.call("lightpath.reserve", name="x", source="A", target="D",
                bidirectional=True)
    serve.site.write_network(network("A-B C-D", colours=2))
    assert client.call("daemon.reload", force=True)["failed"] == ["x"]
    assert client.call("lightpath.release", name="x")["released"]
    assert [free(client, link, arc) for link in ("A-B", "C-D")
            for arc in (0, 1)] == [[1, 2]] * 4


def test_openkilda_1068_an_update_checks_capacity(serve):
    client = serve("A-B", colours=4)
    a = client.call("lightpath.reserve", AB, name="a", colours=2)
    client.call("lightpath.reserve", AB, name="b", colours=2)
    client.fails("blocked", "lightpath.modify", name="a", colours=3)
    assert client.call("lightpath.get", name="a") == a


def test_openkilda_5428_a_protected_path_past_a_trap(serve):
    made = serve("S-A A-B B-T S-B:3 A-T:3").call(
        "lightpath.reserve", source="S", target="T", protect=True)
    assert (sorted(routes(made)), made["cost"]) == (["SAT", "SBT"], 8)


def test_openkilda_4955_a_refusal_has_a_cause(serve):
    client = serve("A-B C-D", colours=1)
    assert cause(client, source="A", target="C") == "unreachable"
    assert cause(client, **AB, protect=True) == "not_disjoint"
    client.call("lightpath.reserve", AB)
    assert cause(client, **AB) == "no_colours"


def test_frr_22834_an_unknown_name_is_harmless(serve):
    client = serve("A-B")
    made = client.call("lightpath.reserve", AB, name="x")
    assert [client.call("lightpath.release", name=name)["released"]
            for name in "yxx"] == [False, True, False]
    assert client.call("daemon.status")["revision"] == made["revision"] + 1


def test_pola_233_a_reload_takes_effect_on_open_connections(serve):
    client = serve("A-M M-B")
    serve.site.write_network(network("A-M M-B A-B"))
    serve.site.client().call("daemon.reload")
    assert routes(client.call("lightpath.reserve", AB)) == ["AB"]


def test_onos_bbc7ead126_a_refusal_takes_no_colour(serve):
    client = serve("A-B", colours=1)
    client.fails("blocked", "lightpath.reserve", AB, colours=2, paths=2)
    assert free(client, "A-B") == [1]


def test_a_full_port_is_no_fault_of_an_empty_link(serve):
    client = serve("A-B A-C", colours=2)
    client.call("lightpath.reserve", source="A", target="C", source_port="p")
    error = client.fails("blocked", "path.compute", AB, source_port="p",
                         colours=2, explain=True)
    assert (error.data["max_colours"], error.data["bottlenecks"]) == (1, [])

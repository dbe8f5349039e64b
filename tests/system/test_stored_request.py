"""A lightpath's request keeps its meaning while the network changes."""
import json
from pathlib import Path

import pytest

from harness.networks import network, routes
from harness.store import LIGHTPATH, LINK, NETWORK

AB = {"source": "A", "target": "B"}
LADDER = "A-B A-M M-B A-N:2 N-B:2 A-O:3 O-B:3"


def aliased(links=LADDER, **aliases):
    """A network in which each keyword is an alias of the node that it gets."""
    result = network(links)
    names = {link[end] for link in result["links"] for end in ("from", "to")}
    result["nodes"] = [
        {"name": name, "aliases": [a for a in aliases if aliases[a] == name]}
        for name in sorted(names)]
    return result


@pytest.fixture
def site(make_site):
    site = make_site(aliased(DC="A", far="B", hub="M"))
    site.start()
    return site


def reload(site, topology, **more):
    site.write_network(topology)
    return site.client().call("daemon.reload", **more)


def cut(client, link):
    return client.call("link.set", link=link, state="down")


def get(client, name="x"):
    return client.call("lightpath.get", name=name)


def modify(client, **changes):
    return client.call("lightpath.modify", name="x", **changes)


@pytest.mark.parametrize("later", [{}, {"DC": "O", "far": "M", "hub": "N"}])
@pytest.mark.parametrize("fields, after_cut", [
    ({}, ["AMB"]),
    ({"protect": True}, ["ANB", "AMB"]),
    ({"avoid": {"nodes": ["hub"]}}, ["ANB"]),
    ({"via": ["hub"]}, ["AMB"])])
def test_an_alias_takes_no_lightpath_with_it(site, client, later, fields,
                                             after_cut):
    request = {"name": "x", "source": "DC", "target": "far", "restore": True,
               **fields}
    made = client.call("lightpath.reserve", request)
    assert made["request"] == request
    reload(site, aliased(**later))
    site.restart()
    client = site.client()
    assert client.call("lightpath.reserve", request) == made

    assert routes(modify(client, colours=2)) == routes(made)
    assert routes(modify(client, source="DC", reroute=True)) == routes(made)
    cut(client, "A-B")
    assert get(client)["state"] == "up" and routes(get(client)) == after_cut


def test_a_field_with_a_new_value_is_resolved_afresh(site, client):
    made = client.call("lightpath.reserve", AB, name="x", via=["hub"],
                       avoid={"links": ["a-b"]})
    assert made["resolved"] == {"via": ["M"], "avoid": {"links": ["A-B"]}}
    reload(site, aliased(hub="N"))
    changed = modify(client, via=["HUB"], avoid=None)
    assert changed["resolved"] == {"via": ["N"]} and routes(changed) == ["ANB"]
    assert "resolved" not in modify(client, via=None)


def test_a_route_is_not_taken_over_by_a_link_of_that_spelling(site, client):
    client.call("lightpath.reserve", AB, name="x", route=["a-b"])
    topology = aliased()
    topology["links"].append({"name": "a-b", "from": "A", "to": "B"})
    reload(site, topology)
    assert modify(client, reroute=True)["paths"][0]["links"] == ["A-B"]


def test_a_request_that_needs_what_has_gone(site, client):
    client.call("lightpath.reserve", AB, name="x", via=["M"], restore=True)
    assert reload(site, aliased("A-B A-N N-B", M="N"),
                  force=True)["failed"] == ["x"]
    site.daemon.wait_log('cannot re-route lightpath x: via: node .*M.* is no')

    error = client.fails("invalid_params", "lightpath.modify", name="x",
                         colours=2)
    assert error.data["field"] == "via" and "no longer" in error.message
    client.fails("invalid_params", "lightpath.modify", name="x", restore=1)
    changed = modify(client, ttl_s=3600)
    assert changed["expires_ms"] and changed["request"]["restore"]
    assert routes(modify(client, via=None)) == ["AB"]


def test_a_modify_is_not_refused_for_what_it_inherits(site, client):
    client.call("lightpath.reserve", AB, name="x", avoid={"links": ["A-M"]},
                allowed_colours=["1-8"], max_km=50, time_limit_ms=5000)
    topology = network("A-B M-B A-N N-B", colours=4)
    del topology["links"][1]["km"]
    site.configure("solver", max_time_limit_ms=2000)
    reload(site, topology)
    for change in {"colours": 2}, {"restore": True}, {"reroute": True}:
        assert routes(modify(client, **change)) == ["AB"]
    for field, value in [("avoid", {"links": ["A-M", "A-N"]}), ("max_km", 9),
                         ("allowed_colours", [8]), ("time_limit_ms", 4000)]:
        assert client.fails("invalid_params", "lightpath.modify", {
            "name": "x", field: value}).data["field"] == field

    reload(site, network(LADDER))
    cut(client, "A-B")
    assert routes(get(client)) == ["ANB"]


def test_max_km_keeps_off_links_of_unknown_length(site, client):
    client.call("lightpath.reserve", AB, name="x", max_km=4, restore=True)
    client.call("lightpath.reserve", AB, name="y", max_km=4, via=["M"])
    client.call("lightpath.reserve", AB, name="z", max_km=4,
                route=["A-M", "M-B"])
    topology = network(LADDER)
    del topology["links"][1]["km"]
    reload(site, topology)
    for name in "yz":
        client.fails("blocked", "lightpath.modify", name=name, reroute=True)
    assert cut(client, "A-B")["restored"] == ["x"]
    assert routes(get(client)) == ["ANB"]
    assert cut(client, "A-N")["failed"] == ["x"]


def test_numbers_are_compared_by_value(client):
    request = {**AB, "name": "x", "gbps": 100, "allowed_colours": [1, 2.0],
               "max_km": 1.1 + 2.2, "seed": 2 ** 60}
    made = client.call("lightpath.reserve", request)
    same = {"gbps": 100.0, "allowed_colours": [1.0, 2]}
    assert client.call("lightpath.reserve", request, **same) == made
    assert modify(client, **same) == made
    for other in {"gbps": 100.5}, {"seed": 2 ** 60 + 1}:
        client.fails("name_in_use", "lightpath.reserve", request, **other)


@pytest.mark.parametrize("bulk", [
    {"source": "A" + " " * 20000}, {"allowed_colours": [2] * 10000},
    {"avoid": {"nodes": ["z"] * 200}}])
def test_what_is_stored_is_bounded(make_site, bulk):
    site = make_site(aliased("A-B B-" + "Z" * 200, z="Z" * 200))
    site.start()
    client = site.client(validate=False)
    made = client.call("lightpath.reserve", AB, name="x")
    client.call("path.compute", AB, **bulk)
    client.fails("too_large", "lightpath.reserve", AB, **bulk)
    client.fails("too_large", "lightpath.modify", name="x", **bulk)
    assert client.call("lightpath.list")["lightpaths"] == [made]


def test_a_row_without_resolved_names_keeps_its_meaning(make_site, open_store):
    backup = Path(__file__).parent / "data" / "format-1" / "backup.jsonl"
    rows = [json.loads(line) for line in backup.read_text().splitlines()[1:-1]]
    tables = {"network": NETWORK, "link": LINK, "lightpath": LIGHTPATH}
    site = make_site(rows[0]["value"])
    store = open_store({"state": str(site.state)}).until_writable()
    store.commit(*[(tables[row["table"]], row["key"],
                    json.dumps(row["value"], separators=",:"))
                   for row in rows])
    store.close()

    site.start()
    client = site.client()
    topology = client.call("network.get")
    for node in topology["nodes"]:
        node["aliases"] = {"N": ["hub"], "C": ["DC"]}.get(node["name"], [])
    reload(site, topology)
    client.call("link.set", link="A-M", state="up")
    assert cut(client, "A-B")["restored"] == ["aliased"]
    assert routes(get(client, "aliased")) == ["ANB"]

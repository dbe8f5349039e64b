"""Reserving, reading and releasing lightpaths."""
import concurrent.futures

import pytest

from harness import RpcError
from harness.networks import free, network


def test_reserve_get_release(site):
    controller = site.client("controller")
    preview = controller.call("path.compute", source="lyon ", target="Prague",
                              colours=3)
    before = controller.call("daemon.status")
    assert before["lightpaths"] == 0 and before["utilisation"] == 0

    request = {"name": "a", "source": "Lyon", "target": "Prague", "colours": 3}
    made = controller.call("lightpath.reserve", request)
    assert made["paths"] == preview["paths"]
    assert made["cost"] == preview["cost"] == made["paths"][0]["weight"]
    assert (made["owner"], made["state"]) == ("controller", "up")
    assert made["optimal"] and made["request"] == request
    assert made["revision"] == before["revision"] + 1
    assert controller.call("lightpath.get", name="a") == made

    path = made["paths"][0]
    arcs = controller.call("link.get", link=path["links"][0])["arcs"]
    assert {arc["from"]: arc["used"] for arc in arcs} == {
        "Lyon": [{"colour": c, "lightpath": "a"} for c in (1, 2, 3)],
        path["nodes"][1]: []}

    assert controller.call("lightpath.release", name="a") == {"released": True}
    controller.fails("not_found", "lightpath.get", name="a")
    assert controller.call("daemon.status")["utilisation"] == 0


def test_a_retry_is_safe(site, client):
    request = {"name": "a", "source": "Lyon", "target": "Paris", "gbps": 150.1}
    made = client.call("lightpath.reserve", request)
    assert made["paths"][0]["colours"] == [1, 2]
    assert client.call("lightpath.reserve", request, time_limit_ms=9) == made
    client.fails("name_in_use", "lightpath.reserve", request, gbps=100)
    site.client("controller").fails("name_in_use", "lightpath.reserve",
                                    request)

    site.kill()
    site.start()
    client = site.client()
    assert client.call("lightpath.reserve", request) == made
    assert client.call("daemon.status")["revision"] == made["revision"]


def test_generated_names_avoid_chosen_ones(client):
    ends = {"source": "Lyon", "target": "Paris"}
    revision = client.call("daemon.status")["revision"]
    chosen = f"lp-{revision + 2}"
    made = client.call("lightpath.reserve_all",
                       requests=[ends, ends, {**ends, "name": chosen}])
    names = [lp["name"] for lp in made["lightpaths"]]
    assert len(set(names)) == 3 and names[2] == chosen


def test_only_the_owner_or_an_admin_changes_a_lightpath(site, client):
    controller = site.client("controller")
    client.call("lightpath.reserve", name="a", source="Lyon", target="Paris")
    controller.call("lightpath.reserve", name="c", source="Lyon",
                    target="Paris")
    controller.fails("forbidden", "lightpath.release", name="a")
    controller.fails("forbidden", "lightpath.modify", name="a", colours=2)
    controller.fails("forbidden", "lightpath.renew", name="a", ttl_s=1)
    changed = client.call("lightpath.modify", name="c", colours=2)
    assert changed["owner"] == "controller"
    assert client.call("lightpath.release", name="c")["released"]


def test_listing_filters_and_pages(make_site):
    site = make_site(network("A-B B-C"))
    site.start()
    admin, controller = site.client(), site.client("controller")
    for name in "ebd":
        admin.call("lightpath.reserve", name=name, source="A", target="B")
    for name in "ca":
        controller.call("lightpath.reserve", name=name, source="C", target="A")
    admin.call("link.set", link="B-C", state="down")

    def pages(method, member, **params):
        result, after = [], None
        while True:
            page = admin.call(method, params, after=after, limit=2)
            result.append("".join(item["name"] for item in page[member]))
            if (after := page["next"]) is None:
                return result

    def lightpaths(**params):
        return pages("lightpath.list", "lightpaths", **params)

    assert lightpaths() == ["ab", "cd", "e"]
    assert lightpaths(link="A-B") == ["ab", "cd", "e"]
    assert lightpaths(link="B-C") == ["ac"]
    assert lightpaths(owner="admin") == ["bd", "e"]
    assert lightpaths(state="failed") == ["ac"]
    assert lightpaths(state="up", owner="controller") == [""]
    assert pages("link.list", "links") == ["A-BB-C"]
    assert pages("link.list", "links", node="C") == ["B-C"]
    assert admin.call("link.list", limit=1)["next"] == "A-B"
    admin.fails("not_found", "link.get", link="A-C")


def test_reserve_all_is_all_or_none(make_site):
    site = make_site(network("A-B A-C C-B", colours=2))
    site.start()
    client = site.client()
    ends = {"source": "A", "target": "B", "colours": 2}
    requests = [{**ends, "name": name} for name in "xyz"]
    revision = client.call("daemon.status")["revision"]

    error = client.fails("blocked", "lightpath.reserve_all", requests=requests)
    assert (error.data["index"], error.data["name"]) == (2, "z")
    error = client.fails("invalid_params", "lightpath.reserve_all",
                         requests=[requests[0], requests[0]])
    assert (error.data["index"], error.data["field"]) == (1, "name")
    assert client.call("daemon.status")["revision"] == revision
    assert free(client, "A-B") == [1, 2]

    made = client.call("lightpath.reserve_all", requests=requests[:2])
    assert [lp["paths"][0]["links"] for lp in made["lightpaths"]] == [
        ["A-B"], ["A-C", "C-B"]]
    assert client.call("lightpath.reserve_all", requests=requests[:2]) == made


@pytest.mark.parametrize("disjoint, way", [
    ("arc", ["A-B"]), ("none", ["A-M", "M-B"]), ("link", ["A-M", "M-B"]),
    ("srlg", ["A-N", "N-B"])])
def test_diverse_from(make_site, disjoint, way):
    topology = network("A-B A-M M-B A-N:2 N-B:2")
    for link in topology["links"][:2]:
        link["srlgs"] = ["duct"]
    site = make_site(topology)
    site.start()
    client = site.client()
    second = {"source": "A", "target": "B", "diverse_from": ["back"],
              "disjoint": disjoint}
    error = client.fails("invalid_params", "path.compute", second)
    assert error.data["field"] == "diverse_from"

    made = client.call("lightpath.reserve_all", requests=[
        {"name": "back", "source": "B", "target": "A"}, second])
    assert made["lightpaths"][1]["paths"][0]["links"] == way
    assert client.call("path.compute", second)["paths"][0]["links"] == way


def test_diverse_from_by_node_shares_only_its_own_ends(make_site):
    site = make_site(network("A-M M-B A-X X-M M-Y Y-B A-N:5 N-B:5"))
    site.start()
    client = site.client()
    ends = {"source": "A", "target": "B"}
    client.call("lightpath.reserve", ends, name="first")
    for disjoint, nodes in ("link", "AXMYB"), ("node", "ANB"):
        found = client.call("path.compute", ends, diverse_from=["first"],
                            disjoint=disjoint)
        assert found["paths"][0]["nodes"] == list(nodes)


@pytest.mark.concurrent
def test_fifty_clients_race_for_eight_colours(make_site):
    site = make_site(network("A-B", colours=8))
    site.start()
    clients = [site.client("controller") for _ in range(50)]

    def race(client):
        try:
            made = client.call("lightpath.reserve", source="A", target="B")
            return made["paths"][0]["colours"]
        except RpcError as error:
            assert error.reason == "blocked" and error.data["proved"]
            return []

    with concurrent.futures.ThreadPoolExecutor(50) as pool:
        won = sorted(sum(pool.map(race, clients), []))
    assert won == [1, 2, 3, 4, 5, 6, 7, 8]


def test_each_change_has_an_audit_line(site):
    name = 'x" by="admin'
    controller = site.client("controller")
    made = controller.call("lightpath.reserve", name=name, source="Lyon",
                           target="Paris")
    controller.call("lightpath.release", name=name)
    site.stop()
    for step, what in enumerate(["reserved", "released"]):
        assert (f'audit: lightpath.{what} revision={made["revision"] + step} '
                r'by="controller" name="x\" by=\"admin" source="Lyon" '
                'target="Paris"') in site.daemon.log

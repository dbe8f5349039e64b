"""The T-API gateway: what it shows, and how a service becomes a lightpath."""
import ast
import json
import re

import pytest

from harness import run, shared
from harness.networks import network, routes
from harness.tapi import (CONNECTIVITY, CONTEXT, DELETE_RPC, SERVICE, SERVICES,
                          SIPS, TOPOLOGIES, Gateway, capacity, local_name,
                          refused)

RING = network("A-B:100 B-C:100 A-D:150 D-C:150 C-E:50")
PHOTONIC = "tapi-photonic-media:media-channel-"
SIP_SPEC = PHOTONIC + "service-interface-point-spec"
END_SPEC = PHOTONIC + "connectivity-service-end-point-spec"
PROTECTED = {"resilience-type": {"protection-type": "ONE_PLUS_ONE_PROTECTION"}}
ONE_WAY = {"connectivity-direction": "UNIDIRECTIONAL"}


def edges(*colours):
    """The band of each (first, last) colour on the default grid."""
    return [(191275000 + 50000 * first, 191325000 + 50000 * last)
            for first, last in colours]


def bands(listed):
    return [(int(band["lower-frequency"]), int(band["upper-frequency"]))
            for band in listed]


def end_bands(service):
    return bands(end[END_SPEC]["mc-config"]["spectrum"]
                 for end in service["end-point"])


def sip_pool(controller, name):
    sip, = controller.get(f"{SIPS}={controller.sip(name)}")
    return sip[SIP_SPEC]["mc-pool"]


def by_name(controller, kind):
    topology, = controller.get(TOPOLOGIES)["topology"]
    return {local_name(thing): thing for thing in topology[kind]}


@pytest.fixture(scope="module")
def shared_gateway(make_module_site):
    site = make_module_site(RING, {"tapi": {"onos": "onos",
                                            "teraflowsdn": "tfs"}})
    for name in "onos", "tfs":
        site.ctl("cert", name, "--role", "controller")
    site.start()
    return Gateway(site, ["admin", "controller", "observer", "onos", "tfs"])


@pytest.fixture
def admin(shared_gateway):
    """The daemon itself, which is emptied after the test."""
    with shared_gateway.site.client() as client:
        yield client
        for lightpath in client.call("lightpath.list")["lightpaths"]:
            client.call("lightpath.release", name=lightpath["name"])
        for link in RING["links"]:
            client.call("link.set", link=link["name"], state="up")


@pytest.fixture
def gateway(shared_gateway, admin):
    return shared_gateway


@pytest.fixture
def controller(gateway):
    controller = gateway.controller()
    yield controller
    controller.close()


def test_create_read_and_delete(controller, admin):
    name = "svc/1 =é,%"
    location = controller.create(name, "A/1", "C/2", capacity("70", "GHz"))
    lightpath = admin.call("lightpath.get", name=name)
    assert (lightpath["owner"], routes(lightpath)) == ("controller", ["ABC"])
    assert lightpath["paths"][0]["colours"] == [1, 2]

    service, = controller.get(location)
    assert [service] == controller.get(SERVICES)
    assert service["uuid"] == name
    assert service["connectivity-direction"] == "BIDIRECTIONAL"
    assert service["requested-capacity"]["total-size"] == {
        "value": "70", "unit": "GHz"}
    assert [(end["local-id"], *end["service-interface-point"].values())
            for end in service["end-point"]] == [
                ("in", controller.sip("A/1")), ("out", controller.sip("C/2"))]
    assert end_bands(service) == edges((1, 2), (1, 2))

    assert controller.create(name, "A/1", "C/2",
                             capacity(70.0, "GHz")) == location
    assert admin.call("lightpath.get", name=name) == lightpath
    refused(controller.post(name, "A/1", "C/3"), 409, "resource-denied")

    for _ in range(2):
        assert controller.fetch("DELETE", location).status == 204
    refused(controller.fetch("GET", location), 404, "invalid-value")
    assert admin.call("daemon.status")["lightpaths"] == 0


@pytest.mark.parametrize("key", ["uuid", "service-id-or-name",
                                 "tapi-connectivity:service-id-or-name"])
def test_the_delete_rpc(controller, key):
    controller.create("x", "A/1", "C/1")
    body = {"tapi-connectivity:input": {key: "x"}}
    assert controller.fetch("POST", DELETE_RPC, body).status == 204
    assert controller.names() == []


def test_a_port_takes_each_colour_once(controller):
    controller.create("east", "A/1", "B/1")
    controller.create("south", "A/1", "D/1")
    controller.create("other", "A/2", "D/2", ONE_WAY)
    assert {s["uuid"]: end_bands(s)[:1] for s in controller.get(SERVICES)} == {
        "east": edges((1, 1)), "south": edges((2, 2)), "other": edges((1, 1))}

    pool = sip_pool(controller, "D/1")
    assert bands(pool["supportable-spectrum"]) == edges((1, 8))
    assert bands(pool["available-spectrum"]) == edges((1, 1), (3, 8))
    assert bands(pool["occupied-spectrum"]) == edges((2, 2))


def test_only_ones_own_services_are_shown_and_deleted(gateway, controller):
    controller.create("mine", "A/1", "C/1")
    uuid = controller.get(CONNECTIVITY)["connection"][0]["uuid"]
    assert controller.get(f"{CONNECTIVITY}/connection={uuid}")

    for name in "admin", "tfs", "observer":
        other = gateway.controller(name)
        context = json.dumps(other.get(CONTEXT))
        assert "mine" not in context and "cep-list" not in context
        assert other.status(f"{SERVICES}=mine") == 404
        assert other.status(f"{CONNECTIVITY}/connection={uuid}") == 404
        refused(other.delete("mine"), 403, "access-denied")
        refused(other.fetch("POST", DELETE_RPC, {"input": {"uuid": "mine"}}),
                403, "access-denied")
        assert "occupied-spectrum" in sip_pool(other, "A/1")
    refused(other.post("new", "A/1", "C/1"), 403, "access-denied")
    assert controller.names() == ["mine"]


def test_the_topology_has_spectrum_states_and_routes(controller, admin):
    controller.create("x", "A/1", "C/1", PROTECTED | ONE_WAY)
    admin.call("lightpath.reserve", source="B", target="A", colours=3)
    admin.call("link.set", link="A-D", state="down")
    admin.call("link.set", link="C-E", state="draining")

    links = by_name(controller, "link")
    assert {name: (link["administrative-state"], link["operational-state"])
            for name, link in links.items() if name in "A-B A-D C-E"} == {
                "A-B": ("UNLOCKED", "ENABLED"), "C-E": ("LOCKED", "ENABLED"),
                "A-D": ("UNLOCKED", "DISABLED")}

    nodes = by_name(controller, "node")
    points = {edge["uuid"]: (f"{name}:{local_name(edge)}", edge)
              for name, node in nodes.items()
              for edge in node["owned-node-edge-point"]}
    held = [bands(points[end["node-edge-point-uuid"]][1][
        PHOTONIC + "node-edge-point-spec"]["mc-pool"]["occupied-spectrum"])
        for end in links["A-B"]["node-edge-point"]]
    assert held == [edges((1, 1)), edges((1, 3))]

    connection, = controller.get(CONNECTIVITY)["connection"]
    assert [" ".join(points[point["node-edge-point-uuid"]][0]
                     for point in route["connection-end-point"])
            for route in connection["route"]] == [
                "A:1 A:A-B B:A-B B:B-C C:B-C C:1",
                "A:1 A:A-D D:A-D D:D-C C:D-C C:1"]

    topology, = controller.get(TOPOLOGIES)["topology"]
    path = f"{TOPOLOGIES}/topology={topology['uuid']}"
    assert controller.get(path) == [topology]
    assert controller.get(f"{path}/node={nodes['B']['uuid']}") == [nodes["B"]]
    assert controller.get(
        f"{path}/link={links['A-B']['uuid']}") == [links["A-B"]]

    assert controller.get(SERVICES)[0]["operational-state"] == "ENABLED"
    admin.call("link.set", link="A-B", state="down")
    assert controller.get(SERVICES)[0]["operational-state"] == "DISABLED"


def test_constraints_reach_the_daemon(controller, admin):
    node, link = ({name: thing["uuid"] for name, thing
                   in by_name(controller, kind).items()}
                  for kind in ("node", "link"))
    controller.create("first", "A/4", "C/4")
    for more, expected, fields in [
            ({"exclude-node": [node["B"]]}, ["ADC"], {}),
            ({"exclude-link": [link["B-C"]]}, ["ADC"], {}),
            ({"topology-constraint": {"include-node": [node["D"]]}},
             ["ADC"], {}),
            ({"include-link": [link["D-C"], link["A-D"]]}, ["ADC"], {}),
            ({"diversity-exclusion": [{"connectivity-service-uuid": "first"}],
              "diversity-policy": "NODE"}, ["ADC"], {"disjoint": "node"}),
            ({"max-allowed-hops": {"value": "2"}}, ["ABC"], {"max_hops": 2}),
            (PROTECTED, ["ABC", "ADC"], {"protect": True}),
            ({"resilience-type": {"protection-type": "DYNAMIC_RESTORATION"}},
             ["ABC"], {"restore": True}),
            ({"route-objective-function": "MIN_WORK_ROUTE_COST"},
             ["ABC"], {"objective": "weight"}),
            ({"connectivity-constraint": ONE_WAY | capacity(0.25, "TBPS")},
             ["ABC"], {"bidirectional": False, "gbps": 250}),
            (capacity(50001, "MHz"), ["ABC"], {"colours": 2}),
            ({"route-objective-function": "10000", "schedule": {}, "extra": 1,
              "diversity-policy": "NONE"}, ["ABC"], {"colours": 1})]:
        controller.create("x", "A/1", "C/1", more)
        lightpath = admin.call("lightpath.get", name="x")
        assert routes(lightpath) == expected, more
        assert fields.items() <= lightpath["request"].items(), more
        controller.delete("x")

    refused(controller.post("x", "A/1", "C/1",
                            {"include-link": [link["A-B"]]}),
            400, "invalid-value", "whole path")


def test_a_fixed_band_is_covered_or_refused(controller):
    def post(uuid, lower, upper):
        body = controller.body(uuid, "A/1", "C/1")
        body[SERVICE][0]["end-point"][1][END_SPEC] = {"mc-config": {
            "spectrum": {"lower-frequency": lower, "upper-frequency": upper,
                         "frequency-constraint": {"grid-type": "NONE"}}}}
        return controller.fetch("POST", CONNECTIVITY, body)

    assert post("exact", "191425000", "191525000").status == 201
    assert post("inside", 191630000, 191680000).status == 201
    assert [end_bands(s)[0] for s in controller.get(SERVICES)] == edges(
        (3, 4), (7, 8))
    refused(post("x", 191475000, 191525000), 409, "resource-denied")
    refused(post("x", 191700000, 191750000), 400, "invalid-value", "191725000")
    refused(post("x", 191375000, 191325000), 400, "invalid-value", "below")


def test_a_bad_service_is_refused_by_name(controller, admin):
    end = {"service-interface-point": {"service-interface-point-uuid": "zz"}}
    for more, words in [
            ({"uuid": None}, "uuid"), ({"uuid": 7}, "uuid"),
            ({"uuid": "x" * 129}, "name"), ({"end-point": [end]}, "of two"),
            ({"end-point": [end, end]}, "service-interface-point zz"),
            ({"end-point": [1, 2]}, "service-interface-point"),
            (capacity(0, "GHz"), "above 0"), (capacity(-1, "GHz"), "value"),
            (capacity("1e3", "GHz"), "value"), (capacity(1, "GB"), "unit"),
            ({"requested-capacity": 50}, "requested-capacity"),
            ({"schedule": {"start-time": "20300101"}}, "schedule"),
            ({"max-allowed-delay": {"value": "5"}}, "max-allowed-delay"),
            ({"service-layer": "ODU"}, "service-layer"),
            ({"exclude-node": ["B"]}, "exclude-node"),
            ({"diversity-policy": "SNG"}, "diversity-policy"),
            ({"diversity-exclusion": [{"connectivity-service-uuid": "no"}]},
             "no"),
            ({"resilience-type": {"protection-type": "ONE_FOR_ONE"}},
             "protection-type")]:
        refused(controller.post("x", "A/1", "C/1", more),
                400, "invalid-value", words)
    refused(controller.post("x", "A/1", "A/2"), 400, "invalid-value", "node A")
    for size in capacity(50000.0, "GHz"), capacity(10**12, "TBPS"):
        refused(controller.post("x", "A/1", "C/1", size),
                409, "resource-denied", "the grid has 8")
    refused(controller.post("x", "A/1", "E/1", PROTECTED),
            409, "resource-denied", "blocked")
    assert admin.call("daemon.status")["lightpaths"] == 0


def test_a_bad_request_is_refused_by_name(controller):
    fetch = controller.fetch
    for body in "", "{", "[]", '{"a":1,"a":2}', '{"a":1\0}', "[" * 60000:
        refused(fetch("POST", CONNECTIVITY, body), 400, "malformed-message")
    refused(fetch("POST", CONNECTIVITY, {}), 400, "invalid-value", SERVICE)
    refused(fetch("POST", DELETE_RPC, {}), 400, "invalid-value", "service-id")
    for path in ("/nothing", CONTEXT + "/x", SIPS + "=x", SERVICES + "=x/y",
                 TOPOLOGIES + "/topology=x",
                 CONTEXT + "%2Fservice-interface-point"):
        refused(fetch("GET", path), 404, "invalid-value")
    for path in SERVICES + "=%00", SERVICES + "=%FF", CONTEXT + "?depth=1":
        refused(fetch("GET", path), 400, "invalid-value")
    for method, path in (("PATCH", SERVICES + "=x"), ("DELETE", SERVICES),
                         ("DELETE", CONTEXT), ("GET", DELETE_RPC)):
        response = fetch(method, path)
        refused(response, 405, "operation-not-supported")
        assert method not in response.headers["Allow"]
    refused(fetch("POST", CONNECTIVITY, {}, {"Content-Type": "text/plain"}),
            415, "invalid-value")
    refused(fetch("GET", CONTEXT, None, {"Accept": "application/xml"}),
            406, "invalid-value")
    refused(fetch("GET", CONTEXT, None, {"Origin": "https://example.net"}),
            403, "access-denied", "Origin")
    refused(fetch("POST", CONNECTIVITY, " " * 3000000),
            413, "too-big", "65536")
    refused(fetch("GET", CONTEXT, None, {"X": "x" * 17000}),
            400, "malformed-message", "16384")

    assert fetch("HEAD", CONTEXT).body == b""
    assert b"/restconf" in fetch("GET", "/.well-known/host-meta").body
    assert controller.get(CONTEXT.replace(":", "%3A") + "/")


def test_departures_are_for_one_user_alone(gateway, controller):
    onos, tfs = gateway.controller("onos"), gateway.controller("tfs")
    for user in controller, onos, tfs:
        user.create("x", "A/1", "C/1", capacity(400, "GHz"))
        service, = user.get(SERVICES)
        reply = json.loads(user.fetch("GET", f"{SIPS}={user.sip('A/1')}").body)
        sip, = reply["tapi-common:service-interface-point"]
        assert reply.get(SIP_SPEC) == (sip[SIP_SPEC] if user is onos else None)
        assert ("available-spectrum" in sip[SIP_SPEC]["mc-pool"]) == (
            user is onos)
        assert service.get("connectivity-constraint") == (
            {"connectivity-direction": "BIDIRECTIONAL"}
            | capacity("400", "GHz") if user is tfs else None)
        user.delete("x")

    numbers = {sip["uuid"].split("-")[-1] for sip in onos.get(SIPS)}
    assert len(numbers) == 20
    assert all(re.fullmatch(r"[1-9]\d{11}", number) for number in numbers)


def test_the_requests_of_the_three_drivers(controller):
    log = shared("tapi", "requests.log").read_text()
    theirs = dict.fromkeys(re.findall(r'point-uuid": ?"(.*?)"', log))
    for old, name in zip(theirs, ["A/1", "C/1"], strict=True):
        log = log.replace(old, controller.sip(name))
    for line in log.splitlines():
        status, method, path, headers, body = re.fullmatch(
            r"(\d+) (\w+) (\S+) (\{.*?\}) ?(.*)", line).groups()
        headers = {key.title(): value
                   for key, value in ast.literal_eval(headers).items()
                   if key != "Authorization"}
        response = controller.fetch(method, path, body or None,
                                    {"Content-Type": None, **headers})
        assert response.status == int(status), (line, response)
    assert controller.names() == []


def regenerating_network(spacing_ghz):
    """A rate cannot cross it without a regenerator.  It has SRLGs and a
    one-way link too."""
    result = network("A-B:600 B-C:600 A-D:700 D-C:700 C-E:50 E-F:50", 32)
    result["links"][0]["srlgs"] = ["duct", "bridge"]
    result["links"][-1]["directed"] = True
    return result | {
        "grid": {"first_thz": 191.35, "spacing_ghz": spacing_ghz},
        "nodes": [{"name": name, "regenerators": 4} for name in "ABCDEF"],
        "modes": [{"name": "200G", "gbps": 200, "width_ghz": 50,
                   "reach_km": 800}]}


@pytest.mark.parametrize("spacing_ghz", [50, 12.5])
def test_a_rate_is_served_by_a_mode(make_site, spacing_ghz):
    site = make_site(regenerating_network(spacing_ghz),
                     {"tapi": {"onos": "admin"}})
    site.start()
    gateway = Gateway(site, ["controller", "admin"])
    controller = gateway.controller()
    controller.create("near", "A/2", "B/2")
    controller.create("far", "A/1", "C/1", capacity(200, "GBPS"))

    lightpath = site.client().call("lightpath.get", name="far")
    segments = lightpath["paths"][0]["segments"]
    assert lightpath["mode"] == "200G" and len(segments) == 2
    service, = controller.get(SERVICES + "=far")
    assert end_bands(service) == [
        tuple(round(segment["spectrum"][0][edge] * 1e6)
              for edge in ("from_thz", "to_thz")) for segment in segments]
    assert len(set(end_bands(service))) == 2

    def grid(user):
        return list(user.get(SIPS)[0][SIP_SPEC]["mc-pool"][
            "available-spectrum"][0]["frequency-constraint"].values())
    assert grid(gateway.controller("admin")) == ["DWDM", "G_50GHZ"]
    assert grid(controller) == {50: ["DWDM", "G_50GHZ"],
                                12.5: ["FLEX", "G_12_5GHZ"]}[spacing_ghz]


@pytest.mark.parametrize("spacing_ghz", [50, 12.5])
def test_yanglint_accepts_the_context(make_site, tmp_path, spacing_ghz):
    modules = shared("tapi", "yang")
    site = make_site(regenerating_network(spacing_ghz))
    site.start()
    controller, admin = Gateway(site).controller(), site.client()

    def check():
        path = tmp_path / "context.json"
        path.write_bytes(controller.fetch("GET", CONTEXT).body)
        run("yanglint", "-p", modules, "-t", "data", *modules.glob("*.yang"),
            path)
        return {service["uuid"]: service["operational-state"]
                for service in controller.get(SERVICES)}

    assert check() == {}
    controller.create("protected", "A/1", "C/1", PROTECTED)
    controller.create("regenerated", "A/2", "C/2",
                      PROTECTED | capacity(0.4, "TBPS"))
    controller.create("failed", "C/1", "F/1", ONE_WAY | capacity(37.5, "GHz"))
    site.client("controller").call("lightpath.reserve", name="direct",
                                   source="A", target="E", paths=2, colours=2)
    admin.call("link.set", link="E-F", state="down")
    states = {"protected": "ENABLED", "regenerated": "ENABLED",
              "failed": "DISABLED", "direct": "ENABLED"}
    assert check() == states

    # A node goes, and most ports, from under the services.
    with site.edit_network() as edited:
        del edited["links"][-1], edited["nodes"][-1]
    site.configure("tapi", ports_per_node=1)
    admin.call("daemon.reload", force=True)
    assert check() == states

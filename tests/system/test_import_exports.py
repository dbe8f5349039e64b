"""OpenROADM, Net2Plan, OFDS and flex-net-sim."""
import base64
import json

import pytest

from harness import shared

DEGREE_KM = pytest.approx(111.195, abs=0.001)
COMMON = "org-openroadm-common-network:"
TOPOLOGY = "org-openroadm-network-topology:"


def degree(name, roadm, used=()):
    bits = sum(1 << slot for slot in range(768) if slot not in used)
    return {
        "node-id": name, COMMON + "node-type": "DEGREE",
        TOPOLOGY + "degree-attributes": {"avail-freq-maps": [{
            "freq-map": base64.b64encode(bits.to_bytes(96, "little")).decode(),
            "map-name": "cband", "start-edge-freq": "191.32500000",
            "effective-bits": 768, "freq-map-granularity": "6.25000"}]},
        "supporting-node": [
            {"network-ref": "openroadm-network", "node-ref": roadm},
            {"network-ref": "clli-network", "node-ref": "elsewhere"}]}


def arc(a, b, fibres, kind="ROADM-TO-ROADM"):
    return {
        "link-id": f"{a}>{b}", COMMON + "opposite-link": f"{b}>{a}",
        COMMON + "link-type": kind, "source": {"source-node": a},
        "destination": {"dest-node": b},
        TOPOLOGY + "OMS-attributes": {"span": {"link-concatenation": [
            {"SRLG-Id": srlg, "SRLG-length": str(metres)}
            for srlg, metres in fibres.items()]}}}


def topology(*more_links):
    """Two parallel links, whose arcs would pair the other way by length."""
    return {"network-id": "openroadm-topology", "node": [
        degree("A1", "A", range(3)), degree("A2", "A"),
        degree("B1", "B", [767]), degree("B2", "B"), degree("C1", "C"),
        {"node-id": "X", COMMON + "node-type": "XPONDER", "supporting-node": [
            {"network-ref": "openroadm-network", "node-ref": "X"}]}],
        "ietf-network-topology:link": [
            arc("A1", "B1", {1: 30000, 2: 20000}), arc("A2", "B2", {3: 60000}),
            arc("B1", "A1", {1: 60000}), arc("B2", "A2", {3: 50000}),
            arc("A1", "A2", {}, "EXPRESS-LINK"), *more_links]}


def as_xml(name, value):
    name = name.split(":")[-1]
    if isinstance(value, list):
        return "".join(as_xml(name, item) for item in value)
    if isinstance(value, dict):
        value = "".join(as_xml(*member) for member in value.items())
    return f"<{name}>{value}</{name}>\n"


@pytest.mark.parametrize("content", [
    {"ietf-network:network": [topology()]},
    {"networks": {"network": [{"network-id": "clli-network", "node": [
        {"node-id": "elsewhere"}]}, topology()]}},
    {"data": {"network": [topology()]}},
    {"ietf-restconf:data": {"ietf-network:networks": {"network": topology()}}},
    topology(), as_xml("network", topology())],
    ids=["json", "all networks", "data", "datastore", "bare", "xml"])
def test_openroadm(convert, content):
    network = convert(content)
    assert network["nodes"] == [{"name": name} for name in "ABC"]
    assert network["colours"] == 768
    assert network["grid"] == {"first_thz": 191.328125, "spacing_ghz": 6.25}
    assert network["links"] == [
        {"name": "A-B", "from": "A", "to": "B", "km": 50, "srlgs": ["1", "2"],
         "colours": ["4-767"], "reverse": {"km": 60}},
        {"name": "A-B#2", "from": "A", "to": "B", "km": 60, "srlgs": ["3"],
         "reverse": {"km": 50}}]


def test_spectrum_in_use_stays_in_use_on_another_grid(convert):
    network = convert(topology(), "--spacing-ghz", 50)
    assert (network["colours"], network["grid"]["first_thz"]) == (96, 191.35)
    assert network["links"][0]["colours"] == ["2-95"]

    network = convert(topology(), "--first-thz", 191.303125, "--colours", 10)
    assert network["links"][0]["colours"] == ["8-10"]


def test_a_map_that_is_longer_than_it_says(convert):
    convert(topology())
    assert "effective-bits" not in convert.report
    content = json.dumps(topology()).replace('bits": 768', 'bits": 8')
    assert convert(content)["colours"] == 8
    assert convert.report.count("only its 8 effective-bits") == 1


@pytest.mark.parametrize("wrapper", ["request", "gnpy-api:request"])
def test_what_transportpce_sends_to_gnpy(convert, wrapper):
    prefix = "gnpy-network-topology:"
    network = {
        "elements": [
            {"uid": "a", "type": prefix + "Roadm"},
            {"uid": "b", "type": prefix + "Roadm"},
            {"uid": "f", "type": prefix + "Fiber",
             "params": {"length": 7000, "length_units": prefix + "m"}}],
        "connections": [{"from_node": "a", "to_node": "f"},
                        {"from_node": "f", "to_node": "b"}]}
    service = {"service": {"path-request": []}}
    assert convert.links({wrapper: {**service, "topology": network}}) == [
        ("a", "b", 7)]
    convert.refuses({wrapper: service}, 1, "lightpathctl plan")
    convert.refuses({"topology": {}, "data": {}}, 1, "unknown format")


def test_openroadm_with_numbered_wavelengths(convert):
    content = topology()
    content["node"][1][TOPOLOGY + "degree-attributes"] = {
        "available-wavelengths": [{"index": 1}, {"index": 96}]}
    assert convert(content)["links"][1]["colours"] == ["1-8", "761-768"]

    del content["node"][1][TOPOLOGY + "degree-attributes"]
    assert "colours" not in convert(content)["links"][1]
    assert "taken to be all free" in convert.report


@pytest.mark.parametrize("old, new, words", [
    ('"20000"', '"far"', ["SRLG-length", '"far"']),
    ('"freq-map": "+', '"freq-map": "*', ["base64"]),
    ('"effective-bits": 768', '"effective-bits": 800', ["768 bits"]),
    ('"191.32500000"', '"186"', ["one grid"]),
    ('"dest-node": "B1"', '"dest-node": "B9"', ['"B9"']),
])
def test_bad_openroadm(convert, old, new, words):
    convert.refuses(json.dumps(topology()).replace(old, new, 1), 1, *words)


def n2p_link(number, a, b, km, more=""):
    return (f'<link id="{number}" originNodeId="{a}" destinationNodeId="{b}" '
            f'lengthInKm="{km}" {more}/>\n')


def n2p(fibre_name, fibres, tail=""):
    return f"""<network version="6">
<node id="3" name="ANYCAST" xCoord="0" yCoord="0">
<tag value="TAGNODE_INDICATIONVIRTUALORIGINNODE"/></node>
<node id="4" name="Lyon" xCoord="4.84" yCoord="45.76"/>
<node id="5" name="Paris" xCoord="2.35" yCoord="48.86"/>
<layer id="1" name="IP" isDefaultLayer="true">{n2p_link(6, 4, 5, 1)}</layer>
<layer id="2" name="{fibre_name}">{fibres}</layer>{tail}</network>"""


def test_net2plan(convert):
    fibres = (n2p_link(7, 4, 5, 465, 'capacity="320.0" name="Link-0"')
              + n2p_link(8, 5, 4, 467, 'capacity="300.0"'))
    network = convert(n2p("WDM", fibres, '<srg id="9" links="6 8"/>'))
    assert network["nodes"] == [{"name": "Lyon", "lat": 45.76, "lon": 4.84},
                                {"name": "Paris", "lat": 48.86, "lon": 2.35}]
    assert (network["colours"], network["grid"]["spacing_ghz"]) == (320, 12.5)
    assert network["links"] == [
        {"name": "Lyon-Paris", "from": "Lyon", "to": "Paris", "km": 465,
         "srlgs": ["srg-0"], "reverse": {"km": 467, "colours": ["1-300"]}}]

    coupling = '<layerCouplingDemand upperLayerLinkId="6"/>'
    assert convert.links(n2p("", fibres, coupling)) == [("Lyon", "Paris", 465)]
    assert convert.links(n2p("Layer 0", fibres)) == [("Lyon", "Paris", 465)]
    convert.refuses(n2p("WDM", ""), 6, '"WDM", has no links')
    convert.refuses(n2p("WDM", n2p_link(7, 4, 99, 1)), 8, '"99"')


def test_net2plan_with_ranges_of_slots(convert):
    def design(*ranges):
        return n2p("Layer 0", "".join(
            n2p_link(7 + i, 4 + i, 5 - i, 9).replace(
                "/>", '><attribute key="Fiber_OpticalSlotRanges" '
                f'value="{text}"/></link>') for i, text in enumerate(ranges)))

    network = convert(design("10 309", "50 99 200 209"))
    assert (network["colours"], network["grid"]["spacing_ghz"]) == (300, 12.5)
    assert "colours" not in network["links"][0]
    assert network["links"][0]["reverse"] == {"colours": ["41-90", "191-200"]}
    for bad in "5", "9 1", "1 x", "0 99999":
        convert(design("10 309", bad))
        assert "96 colours are assumed" in convert.report


def test_net2plan_with_an_untagged_virtual_node(convert):
    content = n2p("WDM", n2p_link(7, 4, 5, 9)).replace("INDICATION", "")
    assert len(convert(content)["nodes"]) == 3
    content = content.replace("ANYCAST", "ANYCASTORIGIN,")
    assert len(convert(content)["nodes"]) == 2


def test_net2plan_without_ids(convert):
    assert convert.links(
        '<network><physicalTopology><node name="a" xCoord="0" yCoord="0"/>'
        '<node name="b" xCoord="0" yCoord="0"/><link originNodeId="1" '
        'destinationNodeId="0" linkLengthInKm="5"/></physicalTopology>'
        "</network>") == [("b", "a", 5)]


def ofds(*spans):
    return {"links": [{"rel": "describedby"}], "spans": list(spans), "nodes": [
        {"id": str(i), "name": name,
         "location": {"type": "Point", "coordinates": [10.5, 20 + i, 0]}}
        for i, name in enumerate("ab")]}


def span(*points, **more):
    return {"start": "0", "end": "1", "route": {"coordinates": points}, **more}


def test_ofds(convert):
    long_route = [[10.5, 20 + i / 50000] for i in range(50001)]
    content = {"networks": [ofds(
        span([10.5, 20], [10.5, 21], fibreLength=130),
        span([10.5, 20], [10.5, 21.5], [10.5, 21], fibreLength=0),
        span([[0, 0], [0, 0.5]], [[9, 9], ["9", "9.5"]]),
        span(*long_route), {"start": "1", "end": "0"},
        span(end=None), span(end="elsewhere"))]}
    assert [km for _, _, km in convert.links(content)] == [
        130, pytest.approx(222.39), DEGREE_KM, DEGREE_KM, DEGREE_KM]
    assert "warning: left out 2 spans" in convert.report


def test_ofds_networks_have_their_own_ids(convert):
    network = convert({"networks": [ofds(span()), ofds(span())]})
    assert len(network["nodes"]) == 4 and "2 components" in convert.report
    assert convert.links(ofds(span())) == [("a", "b", DEGREE_KM)]
    convert.refuses(json.dumps(ofds(span([10, 95], [0, 0]))), 1, "latitude")
    convert.refuses(json.dumps(ofds(span(fibreLength=-1))), 1, "negative")


def flex_net_sim(*slots):
    nodes = [{"id": 0, "label": "a"}, {"id": 1}, {"id": 2}]
    return {"nodes": nodes, "links": [
        {"id": i, "src": i % 2, "dst": 1 - i % 2, "length": 80.0, "slots": n}
        for i, n in enumerate(slots)]}


def test_flex_net_sim(convert):
    network = convert(flex_net_sim(320, 100))
    assert (network["colours"], network["grid"]["spacing_ghz"],
            network["gbps_per_colour"]) == (320, 12.5, 25)
    assert network["links"] == [{"name": "a-1", "from": "a", "to": "1",
                                 "km": 80, "reverse": {"colours": ["1-100"]}}]
    assert convert(flex_net_sim({"L": 480, "C": 344}))["colours"] == 344
    assert "several fibres, bands or cores" in convert.report
    convert.refuses(json.dumps(flex_net_sim(5000)), 1, '"slots"', "2048")


@pytest.mark.parametrize("name, nodes, links, km", [
    ("workbooks/Traffic_Small_M-H_D2.3.xlsx", 52, 72, None),
    ("net2plan/NSFNet_N14_E42.n2p", 14, 21, 22700),
    ("net2plan/example7nodes_ipOverWDM.n2p", 7, 8, None),
    ("openroadm/NW-simple-topology.json", 10, 15, 1500),
    ("openroadm/honeynode-topo.json", 2, 1, 100),
    ("ofds/ANG_TEL_ofds-json_16nov2025.json", 33, 40, None),
    ("flex-net-sim/NSFNet.json", 14, 22, 21300)])
def test_published(convert, name, nodes, links, km):
    network = convert(shared("topologies/" + name).read_bytes())
    assert (len(network["nodes"]), len(network["links"])) == (nodes, links)
    assert km in (None, sum(link["km"] for link in network["links"]))
    assert convert(network) == network

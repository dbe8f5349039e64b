"""GNPy, node-link JSON, GML, GraphML and SNDlib."""
import pytest

GML = """# Typed in.
Creator "a [test]"
graph [
  label "Net"
  node [ id 7 label "Z&uuml;rich &amp; Co" Latitude 47.38 Longitude 8.54 ]
  node [ id 8 label "Lyon" Latitude 45.76 Longitude 4.84 graphics [ x 1 y 2 ] ]
  edge [ source 7 target 8 LinkLabel "10 Gb/s" ]
]
"""
GRAPHML = """<?xml version="1.0" encoding="ISO-8859-1"?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
<key id="a" for="node" attr.name="lat"/><key id="b" attr.name="Longitude"/>
<key id="c" for="node" attr.name="label"/><graph edgedefault="undirected">
<edge source="7" target="8"/>
<node id="7"><data key="c">Zürich &amp; Co</data><data key="a">47.38</data>
<data key="b">8.54</data></node><node id="8"><data key="c"> Lyon </data>
<data key="a">45.76</data><data key="b">4.84</data></node></graph></graphml>
"""
SNDLIB = """?SNDlib native format; type: network; version: 1.0
META (
  origin = typed in :)
)
NODES (
  Zürich ( 8.54 47.38 )
  Lyon (4.84 45.76) # west
)
LINKS (
  L1 ( Zürich Lyon ) 0.00 0.00 0.00 0.00 ( 40.00 3.00 )
)
DEMANDS (
  D1 ( Lyon Zürich ) 1 5.00 UNLIMITED
)
ADMISSIBLE_PATHS (
  D1 (
    P_0 ( L1 )
  )
)
"""
SNDLIB_XML = """<network xmlns="http://sndlib.zib.de/network">
<networkStructure><nodes coordinatesType="geographical">
<node id="Zürich"><coordinates><x>8.54</x><y>47.38</y></coordinates></node>
<node id="Lyon"><coordinates><x>4.84</x><y>45.76</y></coordinates></node>
</nodes><links><link id="L1"><source>Zürich</source><target>Lyon</target>
</link></links></networkStructure><demands><demand id="D1">
<source>Lyon</source><target>Zürich</target></demand></demands></network>
"""
NODE_LINK = """{"directed": false, "graph": {"demands": {"7": {"8": NaN}}},
"nodes": [{"id": 7, "name": "Zürich & Co", "pos": [8.54, 47.38]},
{"id": [0, 1], "name": "Lyon", "pos": [4.84, 45.76]}],
"edges": [{"source": 7.0, "target": [0, 1], "dist": NaN}]}
"""
KM = pytest.approx(335.3, abs=0.1)


@pytest.mark.parametrize("text", [
    GML, GML.upper().replace("Z&UUML;RICH &AMP; CO", "Z&#xfc;rich & Co")
    .replace("LYON", "Lyon"), " ".join(GML.split("\n")[1:]),
    GRAPHML, GRAPHML.encode("latin-1"), GRAPHML.encode("utf-16"),
    "\n" + GRAPHML.replace("ü", "&uuml;"), NODE_LINK,
    NODE_LINK.replace("edges", "links"),
], ids=range(9))
def test_one_network_in_many_forms(convert, text):
    assert convert.links(text) == [("Zürich & Co", "Lyon", KM)]


@pytest.mark.parametrize(
    "text", [SNDLIB, SNDLIB.split("\n", 1)[1], SNDLIB_XML], ids=range(3))
def test_sndlib(convert, text):
    assert convert(text)["links"] == [
        {"name": "L1", "from": "Zürich", "to": "Lyon", "km": KM}]


def test_xml_in_the_code_page_that_it_declares(convert):
    text = GRAPHML.replace("ISO-8859-1", "windows-1251")
    text = text.replace("Zürich &amp; Co", "Цюрих").encode("cp1251")
    assert convert.names(text) == ["Цюрих", "Lyon"]


def test_graphml_defaults_nesting_and_mixed_directions(convert):
    links = convert("""<graphml xmlns:y="y">
    <key id="k" for="edge" attr.name="length"><default>9</default></key>
    <graph edgedefault="directed"><node id="a"><data key="g">
    <y:NodeLabel>Drawn<y:LabelModel/></y:NodeLabel></data>
    <graph><node id="a::b"/></graph></node>
    <edge source="a" target="a::b"/>
    <edge source="a" target="a::b" directed="false"><data key="k">4</data>
    </edge></graph></graphml>""")["links"]
    assert [(link["from"], link["km"], "directed" in link)
            for link in links] == [("Drawn", 9, True), ("Drawn", 4, False)]


def test_node_link_ends_by_place(convert):
    links = [{"source": 1, "target": 0}]
    for key in ("id", "name"):
        assert convert.links({"nodes": [{key: "a"}, {key: "b"}],
                              "links": links}) == [("b", "a", None)]


def test_node_link_ends_by_name(convert):
    assert convert.links({
        "nodes": [{"name": "a"}, {"name": "b"}],
        "links": [{"source": "b", "target": "a"}]}) == [("b", "a", None)]


BOMB = ('<?xml version="1.0"?>\n<!DOCTYPE g [<!ENTITY a "aaaa">'
        '<!ENTITY b "&a;&a;&a;">]><graphml>&b;</graphml>')


@pytest.mark.parametrize("text, line, words", [
    (GML.replace("target 8", "target 9"), 7, ['"9"']),
    (GML.replace("target 8", ""), 7, ["no target"]),
    (GML.replace("id 8", "id 7"), 6, ["duplicate", "line 5"]),
    (GML.replace("47.38", "north"), 5, ['"north"', "Latitude"]),
    (GML.replace('"Net"', '"Net'), 4, ["quote"]),
    (GML.replace("8.54 ]", "8.54"), 5, ["not closed"]),
    (GML[:-2], 3, ["not closed"]),
    (GML + "]", 9, ["closes nothing"]),
    ("graph [\n" + "a [ " * 9999, 2, ["32 levels"]),
    (GRAPHML.replace('target="8"', 'target="9"'), 5, ['"9"']),
    (GRAPHML[:-19], 8, ["ends inside <graph>"]),
    (GRAPHML.replace("&amp;", "&"), 6, ["bad XML", "& "]),
    ("<graphml>\n" + "<a>" * 9999, 2, ["32 levels"]),
    ("<html/>", 1, ["<html>"]),
    (BOMB, 2, ["entities"]),
    (SNDLIB.replace("Zürich Lyon", "Zürich Lyons"), 10, ['"Lyons"', '"Lyon"']),
    (SNDLIB.replace("8.54 ", ""), 6, ['"Zürich"']),
    (SNDLIB[:SNDLIB.index(")\nDEM")], 9, ["not closed"]),
    (SNDLIB_XML.replace("<target>Lyon</target>", ""), 5, ["no target"]),
    (NODE_LINK.replace("7.0", "6"), 4, ['"6"']),
    (NODE_LINK.replace('"dist": NaN', '"dist": -2'), 4, ["dist", "negative"]),
    (NODE_LINK.replace("false", '"no"'), 1, ['"directed"']),
], ids=lambda value: str(value)[-20:])
def test_refused(convert, text, line, words):
    convert.refuses(text, line, *words)


def test_xml_reads_no_other_file(convert, tmp_path):
    (tmp_path / "names.dtd").write_text('<!ENTITY name "Elsewhere">')
    doctype = f'<!DOCTYPE graphml SYSTEM "{tmp_path}/names.dtd">'
    text = GRAPHML.replace("<graphml ", doctype + "<graphml ")
    assert convert.names(text) == ["Zürich & Co", "Lyon"]
    convert.refuses(text.replace("Lyon", "&name;"), 7, "&name;")


def gnpy(*chains, **cities):
    """Names that begin with r and t are ROADMs and transceivers, with e
    amplifiers; a number is a fibre's km and a string of digits its metres."""
    kinds = {"r": "Roadm", "t": "Transceiver", "e": "Edfa"}
    elements, connections = {}, []
    for chain in chains:
        uids = []
        for item in chain:
            if str(item)[0] in kinds:
                element = {"uid": item, "type": kinds[item[0]], "metadata": {
                    "location": {"city": cities.get(item)}}}
            else:
                unit = "m" if isinstance(item, str) else "km"
                element = {"uid": f"fibre {len(elements)}", "type": "Fiber",
                           "params": {"length": item, "length_units": unit}}
            elements[element["uid"]] = element
            uids.append(element["uid"])
        connections += [{"from_node": a, "to_node": b}
                        for a, b in zip(uids, uids[1:])]
    return {"elements": list(elements.values()), "connections": connections}


def test_gnpy_sums_chains_and_pairs_parallel_ones(convert):
    plain = gnpy(["r1", 50, "e1", "30500", "r2"], ["r1", 200, "r2"],
                 ["r1", 10, "r2"], ["r2", 201, "r1"], ["r2", 80.5, "e2", "r1"])
    for file in (plain, {"gnpy-network-topology:topology": plain}):
        assert [(link["km"], link.get("reverse"), link.get("directed"))
                for link in convert(file)["links"]] == [
            (80.5, None, None), (200, {"km": 201}, None), (10, None, True)]


def test_gnpy_names(convert):
    network = convert(gnpy(
        ["t1", "r1", "t1"], ["r1", 5, "r2", 5, "r3", 5, "t4"], ["r2", "t2"],
        r1="Lyon", t1="Lyon", r2="Paris", r3="Paris", t4="Lille"))
    assert network["nodes"] == [
        {"name": "Lyon", "aliases": ["t1", "r1"]},
        {"name": "r2", "aliases": ["t2"]}, {"name": "r3"},
        {"name": "Lille", "aliases": ["t4"]}]


def test_gnpy_loose_ends_and_circles_are_left_out(convert):
    file = gnpy(["r1", 5, "r2"], ["r2", 5, "e1"], ["e2", 5, "e2"])
    assert convert.links(file) == [("r1", "r2", 5)]
    assert "left out 4 elements" in convert.report


def test_gnpy_faults(convert):
    convert.refuses(gnpy(["r1", "e1", "e2", "e1"]), None, "branches", '"e1"')
    convert.refuses(gnpy(["r1", -5, "r2"]), None, '"fibre 1"', "-5")
    file = gnpy(["r1", 5, "r2"])
    file["connections"][1]["to_node"] = "r22"
    convert.refuses(file, None, '"r22"', "to_node")
    file["elements"][1]["params"]["length_units"] = "rods"
    convert.refuses(file, None, '"rods"')

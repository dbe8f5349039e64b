"""The rules that all foreign formats share."""
import pytest

from harness import run

DEGREE_KM = pytest.approx(111.195, abs=0.001)


def graph(nodes, *links):
    """Node-link JSON.  Nodes count from 0; a link is (a, b[, fields])."""
    return {"directed": False,
            "nodes": [{"id": i, **node} for i, node in enumerate(nodes)],
            "links": [{"source": a, "target": b, **dict(*more)}
                      for a, b, *more in links]}


def lengths(convert, *args):
    return [km for _, _, km in convert.links(*args)]


def test_every_node_is_kept_under_a_unique_name(convert):
    labels = ["x", "x", None, "2", "x#1", " ", "two\nlines"]
    names = convert.names(graph([{"label": s} for s in labels], (0, 1)))
    assert names == ["x#0", "x#1#2", "2#3", "2", "x#1", "5", "two lines"]
    assert "6 components, 5 of them isolated" in convert.report


def test_a_garbled_label_is_mended(convert):
    nodes = [{"label": "Ko\x9aice"}, {"label": "5° E"}]
    assert convert.names(graph(nodes, (0, 1))) == ["Ko¿ice", "5° E"]
    assert "garbled" in convert.report


def test_parallel_links_stay_and_loops_go(convert):
    assert convert.links(graph([{}, {}], (0, 1), (1, 1), (1, 0))) == [
        ("0", "1", None), ("1", "0", None)]
    assert "1 self-loop" in convert.report


BOTH_WAYS = "a b 5\nb c 7\nb a 6\nc b 7\nc d 1\n"


def test_a_table_of_both_directions_is_directed(convert):
    assert convert(BOTH_WAYS)["links"] == [
        {"name": "a-b", "from": "a", "to": "b", "km": 5, "reverse": {"km": 6}},
        {"name": "b-c", "from": "b", "to": "c", "km": 7},
        {"name": "c-d", "from": "c", "to": "d", "km": 1, "directed": True}]
    assert "--undirected" in convert.report


@pytest.mark.parametrize("text, flags, one_way", [
    (BOTH_WAYS, ["--undirected"], [False] * 5),
    ("a b\nb a\nb c\nc d\n", [], [False] * 4),
    ("a b\nb a\nb c\nc d\n", ["--directed"], [False, True, True]),
    ("graph [ directed 1 node [ id 1 ] node [ id 2 ] "
     "edge [ source 1 target 2 ] ]", [], [True]),
    (graph([{}, {}], (0, 1), (1, 0)), ["--directed"], [False]),
])
def test_directions(convert, text, flags, one_way):
    links = convert(text, *flags)["links"]
    assert ["directed" in link for link in links] == one_way


def test_length_is_the_files_then_the_great_circle_then_the_median(convert):
    nodes = [{"lat": 0, "lon": 0}, {"lat": 1, "lon": 0}, {}]
    file = graph(nodes, (0, 1, {"km": 150}), (0, 1), (1, 2, {"km": 900}),
                 (0, 2))
    assert lengths(convert, file) == [150, DEGREE_KM, 900, 150]
    assert "warning: 1 link with neither" in convert.report


HERE, NORTH = {"lat": 50, "lon": 8}, {"lat": 51, "lon": 8}


@pytest.mark.parametrize("nodes, links, wanted, warning", [
    ([HERE, HERE, NORTH, {}], [(0, 1), (1, 0), (1, 2), (2, 3)],
     [(0, 1), (0, 1), (DEGREE_KM, None), (DEGREE_KM, None)], "2 links of 0"),
    ([{}] * 3, [(0, 1, {"km": 0.0001}), (1, 2, {"km": 0.2})],
     [(0, 0.2), (0.2, None)], "1 link of 0 km"),
    ([HERE, HERE, {}], [(0, 1), (1, 2)],
     [(0, 1), (None, None)], "each weighs 1 and has no km"),
    ([HERE, HERE, NORTH], [(0, 1, {"cost": 0}), (1, 2)],
     [(0, None), (DEGREE_KM, 1)], "no weight is above 0"),
], ids=["one city", "short", "no median", "costs"])
def test_no_hop_is_free_unless_the_file_says(convert, nodes, links, wanted,
                                             warning):
    network = convert(graph(nodes, *links))
    assert [(link.get("km"), link.get("weight"))
            for link in network["links"]] == wanted
    assert warning in convert.report
    assert convert(network) == network


def test_only_the_direction_of_0_km_gets_a_weight(convert):
    link, = convert("a b 0\nb a 5\n")["links"]
    assert (link["weight"], link["reverse"]) == (1, {"km": 5, "weight": 5})


def test_great_circle_across_the_date_line(convert):
    nodes = [{"lat": 0, "lon": 179.5}, {"lat": 0, "lon": -179.5}]
    assert lengths(convert, graph(nodes, (0, 1))) == [DEGREE_KM]


@pytest.mark.parametrize("fields, km, weight", [
    ({"weight": 40}, 40, None),
    ({"weight": 1}, DEGREE_KM, None),
    ({"weight": 3, "dist": 120}, 120, 3),
    ({"cost": 3}, DEGREE_KM, 3),
    ({"length": 7, "length_km": 120}, 120, None),
    ({"length": 130000}, 130, None),
    ({"length": 500, "length_units": "m"}, 0.5, None),
    ({"distance_miles": 100}, 160.934, None),
    ({"distance": "120 km", "max_path_length": 3}, 120, None),
])
def test_fields_and_units(convert, fields, km, weight):
    nodes = [{"lat": 50, "lon": 8}, {"lat": 51, "lon": 8}]
    link, = convert(graph(nodes, (0, 1, fields)))["links"]
    assert (link["km"], link.get("weight")) == (km, weight)


def test_an_unknown_unit_is_not_km(convert):
    table = "from,to,length,unit\na,b,5,n/a\nb,c,500,furlong\n"
    convert.refuses(table, 3, '"furlong" is not km', "--length-unit")
    assert lengths(convert, table, "--length-unit", "m") == [0.005, 0.5]
    convert.refuses(graph([{}, {}], (0, 1, {"length": 5, "units": "cm"})),
                    None, '"cm" is not km')
    convert("from,to,Length (cm)\na,b,5\n", "--length-field", 3)
    assert 'warning: lengths are from "Length (cm)"' in convert.report


@pytest.mark.parametrize("text, flags, note", [
    ("from,to,km\na,b,5\n", ["--length-unit", "mi"], "in mi (--length-unit"),
    ("from,to,length_m\na,b,5\n", [], '"length_m", in m\n'),
    ("from,to,weight\na,b,5\n", ["--length-unit", "ft"], '"weight", in ft\n'),
    ("from,to,length\na,b,5 m\nb,c,5\n", [], "in several units")])
def test_the_note_names_the_unit(convert, text, flags, note):
    convert(text, *flags)
    assert note in convert.report


@pytest.mark.parametrize("nodes", [
    [{"pos": [10, 20]}, {"pos": [10, 21]}],
    [{"pos": [0.1, -0.2]}, {"pos": [0.9, 0.3]}],
    [{"pos": [10.5, 20]}, {"pos": [10, 210]}],
    [{"x": 10.5, "y": 20}, {"x": 10.5, "y": 21}],
    [{"lon": 10, "lat": 20}, {"lon": 300, "lat": 400}],
    [{"lon": 0, "lat": 0}] * 2,
    [{"lon": i, "lat": 2 * i} for i in range(30)],
], ids=["whole", "layout", "range", "x and y", "mislabelled", "zero", "grid"])
def test_pixels_are_not_degrees(convert, nodes):
    network = convert(graph(nodes, (0, 1)))
    assert "km" not in network["links"][0] and "lat" not in network["nodes"][0]
    assert "drawing" in convert.report and "weighs 1" in convert.report


def test_the_flag_settles_coordinates(convert):
    file = graph([{"x": 10, "y": 20}, {"x": 10, "y": 21}], (0, 1))
    assert lengths(convert, file, "--coordinates", "degrees") == [DEGREE_KM]
    file = graph([{"lon": 1.5, "lat": 20}, {"lon": 1.5, "lat": 99}], (0, 1))
    assert lengths(convert, file, "--coordinates", "pixels") == [None]
    convert.refuses(file, None, "99", flags=["--coordinates", "degrees"])


@pytest.mark.parametrize("stray",
                         [{"lat": 0, "lon": 0}, {"lat": 505, "lon": 8}])
def test_a_stray_position_is_ignored(convert, stray):
    nodes = [{"lat": 50.5 + i, "lon": 8} for i in range(4)] + [stray]
    assert lengths(convert, graph(nodes, (0, 1), (0, 4))) == [DEGREE_KM] * 2
    assert "warning: ignored" in convert.report


def test_the_report_cannot_steer_a_terminal(convert):
    convert("from,to,\x1b[2J\na,b,c\n")
    assert "\x1b" not in convert.report and "\\x1b[2J" in convert.report


@pytest.mark.parametrize("flags", [
    ["--colours", "0"], ["--length-unit", "rods"], ["--header", "maybe"],
    ["--encoding", "none-such"], ["--length-field", "none-such"],
    ["--spacing-ghz", "nan"], ["--first-thz", "191350"],
    ["--directed", "--undirected"]])
def test_bad_flags(tmp_path, flags):
    (tmp_path / "links").write_text("a b 1\n")
    done = run("lightpathctl", "convert", tmp_path / "links", *flags,
               status=None)
    assert done.returncode and not done.stdout and flags[-1] in done.stderr


def weights(convert, column, *values):
    rows = [f"n{i},n{i + 1},{value}" for i, value in enumerate(values)]
    network = convert("\n".join([f"source,target,{column}", *rows]))
    return [link["weight"] for link in network["links"]]


@pytest.mark.parametrize("column", ["cost", "weight", "length"])
def test_small_weights_are_scaled(convert, column):
    assert weights(convert, column, 0.0004, 0.0006) == [0.004, 0.006]
    assert "multiplied by 10," in convert.report


def test_weights_lose_no_precision_in_silence(convert):
    assert weights(convert, "cost", 1.0001, 1.0004) == [10.001, 10.004]
    assert weights(convert, "cost", 0.001, 2.5) == [0.001, 2.5]
    assert "0.001" not in convert.report
    assert weights(convert, "cost", 1 / 3, 0) == [333.333, 0]
    assert "rounded" in convert.report
    convert.refuses("from,to,cost\na,b,1e8\nb,c,1e-8\n", 3, "1e-08", "scale")


@pytest.mark.parametrize("content", [
    "a b 1\n", {"links": [{"from": "a", "to": "b"}], "gbps_per_colour": 7}])
def test_the_grid(convert, content):
    convert(content, "--colours", 320)
    assert "from 191.325 to 207.325 THz" in convert.report
    assert "warning: the band" in convert.report
    assert "--spacing-ghz" in convert.report

    network = convert(content, "--colours", 320, "--spacing-ghz", 12.5,
                      "--first-thz", 191.30625)
    assert network["grid"] == {"first_thz": 191.30625, "spacing_ghz": 12.5}
    assert network["gbps_per_colour"] == 25
    assert "from 191.3 to 195.3 THz" in convert.report
    assert "gbps_per_colour is 25" in convert.report
    assert "warning" not in convert.report


@pytest.mark.parametrize("content, words", [
    ({"Edfa": [], "SI": []}, ["equipment library", "--equipment"]),
    ({"gnpy-api:api": {"gnpy-eqpt-config:equipment": {}}}, ["--equipment"]),
    ({"100": [{"QPSK": {"slots": 4}}]}, ["bit-rate", "--equipment"]),
    ({"path-request": []}, ["service file", "plan"]),
    ('[{"source": "a", "target": "b"}]', ["requests", "plan"]),
    ({"type": "FeatureCollection", "features": []}, ["unknown format"]),
    ({"nodes": [], "links": [{"a": 1, "z": 2}]}, ["unknown format"]),
])
def test_json_that_is_not_a_network(convert, content, words):
    convert.refuses(content, 1, "not a network", *words)


def test_a_misspelt_network_file_is_still_one(convert):
    convert.refuses({"lnks": [{"from": "a", "to": "b"}]}, 2,
                    'unknown field "lnks"')


def test_gnpy_api_wrapper(convert):
    topology = {
        "elements": [{"uid": "a", "type": "Roadm"},
                     {"uid": "b", "type": "Roadm"},
                     {"uid": "f", "type": "Fiber", "params": {"length": 80}}],
        "connections": [{"from_node": "a", "to_node": "f"},
                        {"from_node": "f", "to_node": "b"}]}
    assert convert.links({"gnpy-api:api": {
        "gnpy-path-computation:services": {},
        "gnpy-network-topology:topology": topology}}) == [("a", "b", 80)]

"""The native network file, as people write it and get it wrong."""
import json
import math

import pytest

from harness import NETWORKS, run

FULL = {
    "colours": 80,
    "grid": {"first_thz": 191.30625, "spacing_ghz": 12.5},
    "gbps_per_colour": 37.5,
    "nodes": [{"name": "Lyon", "lat": 45.76, "lon": -4.84, "aliases": ["LYS"]},
              {"name": "Zürich \"Nord\""}, {"name": "alone"}],
    "links": [{"name": "one", "from": "Lyon", "to": "Zürich \"Nord\"",
               "km": 465.001, "weight": 7, "colours": ["1-70", 80],
               "srlgs": ["duct-7", "bridge"],
               "reverse": {"km": 467, "weight": 0, "colours": []}},
              {"name": "two", "from": "Lyon", "to": "Zürich \"Nord\"",
               "km": 0, "directed": True}]}
TEXT = json.dumps(FULL, indent=1, ensure_ascii=False) + "\n"

SAVED = {
    "bom": TEXT.encode("utf-8-sig"),
    "utf-16": TEXT.encode("utf-16"),
    "utf-16-be without a mark": TEXT.encode("utf-16-be"),
    "utf-32": TEXT.encode("utf-32"),
    "windows": TEXT.replace("\n", "\r\n").encode("cp1252"),
    "cr": TEXT.replace("\n", "\r").encode(),
    "one accent apart": TEXT.replace("ü", "u\u0308", 1).encode(),
    "spaces and case": TEXT.replace('"from": "', '"From ": " ').encode(),
    "fenced": f"```json\n{TEXT}```\n".encode(),
}


def test_every_field_survives(convert):
    assert convert(FULL) == FULL


def test_defaults(convert):
    assert convert({"links": [{"from": "a", "to": "b"}]}) == {
        "colours": 96, "grid": {"first_thz": 191.35, "spacing_ghz": 50},
        "gbps_per_colour": 100, "nodes": [{"name": "a"}, {"name": "b"}],
        "links": [{"name": "a-b", "from": "a", "to": "b"}]}


def test_colours_flag_overrides_the_file(convert):
    assert convert(FULL, "--colours", "200")["colours"] == 200
    convert.refuses(FULL, None, "1 to 8", flags=["--colours", "8"])


def test_km_mixed_with_unit_weights_is_reported(convert):
    convert('{"links": [{"from": "a", "to": "b", "km": 5},\n'
            '{"from": "b", "to": "c"}]}')
    assert ":2: " in convert.report and "weigh 1" in convert.report


@pytest.mark.parametrize("form", SAVED)
def test_however_it_was_saved(convert, form):
    assert convert(SAVED[form]) == FULL


def test_the_daemon_reads_it_as_it_was_saved(make_site):
    site = make_site(FULL)
    site.network_file.write_bytes(SAVED["windows"])
    site.conf.write_bytes(
        site.conf.read_text().replace("\n", "\r\n").encode("utf-16"))
    site.start()
    assert site.client().call("network.get") == FULL


@pytest.mark.parametrize("fields, words", [
    ('"km": -1', ['"km"', "-1"]),
    ('"km": "5"', ['"km"', "number"]),
    ('"weight": 1e10', ['"weight"']),
    ('"lenght": 5', ['"lenght"']),
    ('"colours": ["90-97"]', ["90-97", "1 to 96"]),
    ('"srlgs": [7]', ['"srlgs"']),
    ('"directed": "yes"', ['"directed"']),
    ('"directed": true, "reverse": {}', ['"reverse"']),
    ('"reverse": {"km": 1}', ['"reverse"', '"km"']),
    ('"reverse": {"name": "x"}', ['"name"']),
    ('"name": "a\\u001b[2J"', ["control character"]),
    ('"name": " "', ["empty"]),
    ('"name": "%s"' % ("x" * 601), ["600"]),
    ('"from": "c"', ["duplicate", "from"]),
    ('"km": 1,', ["comma"]),
    ('“km”: 1', ["quotes"]),
    ('"km": 1 // long', ["comments"]),
], ids=lambda value: str(value)[:30])
def test_a_bad_field_is_blamed_on_its_line(convert, fields, words):
    convert.refuses('{"links": [\n{"from": "a", "to": "b",\n%s\n}]}' % fields,
                    3, *words)


@pytest.mark.parametrize("text, words", [
    ('{"links": [{"from": "Lyon",\n"to": "Pari"}],\n'
     '"nodes": [{"name": "Lyon"}, {"name": "Paris"}]}', ['"Pari"', '"Paris"']),
    ('{"links": [], "nodes": [{"name": "a"},\n{"name": "a"}]}', ["duplicate"]),
    ('{"links": [], "nodes": [{"name": "a", "aliases": ["b"]},\n'
     '{"name": "b"}]}', ["alias"]),
    ('{"links": [], "nodes": [{"name": "a", "lon": 0,\n"lat": 91}]}', ["lat"]),
    ('{"links": [], "nodes": [\n{"name": "a", "lat": 1}]}', ['"lon"']),
    ('{"links": [{"name": "x", "from": "a", "to": "b"},\n'
     '{"name": "x", "from": "a", "to": "b"}]}', ["duplicate", '"x"']),
    ('{"links": [\n{"from": "a"}]}', ['"to" is missing']),
    ('{"links": [\n7]}', ["object"]),
    ('{"links": [],\n"colours": 2049}', ["2048"]),
    ('{"links": [],\n"colors": 8}', ['"colors"']),
    ('{"links": [],\n"version": 2}', ['"version"']),
    ('{"links": [],\n"links": []}', ["duplicate"]),
    ('{"links": [], "grid":\n{"spacing_ghz": 0}}', ["spacing_ghz"]),
    ('\n{"nodes": []}', ['"links" is missing']),
    ('{"links": [\n{"from": "a", "to"', ["file ends"]),
    ('{"links": []}\n{}', ["end of the file"]),
    ('{"links":\n' + "[" * 100000, ["32 levels"]),
    ('{"links": [\n{"comment": "%s"}]}' % ("x" * 2 ** 20), ["1 MiB"]),
    ('{"links": [\n' + "{}," * 1000000 + "{}]}", ["1000000"]),
], ids=lambda value: str(value)[:40])
def test_a_bad_file_is_refused(convert, text, words):
    convert.refuses(text, 2, *words)


def test_a_huge_file_is_refused_unread(tmp_path):
    with open(tmp_path / "huge", "wb") as file:
        file.truncate(2 ** 40)
    done = run("lightpathctl", "convert", file.name, status=None)
    assert done.returncode and "256 MiB" in done.stderr


def test_only_convert_drops_a_self_loop(convert, make_site):
    looped = {"links": [{"from": "a", "to": "b"}, {"from": "b", "to": "b"}]}
    assert convert.links(looped) == [("a", "b", None)]
    assert "self-loop" in convert.report

    site = make_site(looped)
    site.write_network(looped)
    assert "self-loop" in site.refuses_to_start("-n")


def test_the_daemon_names_the_command_for_a_foreign_file(make_site):
    site = make_site("example")
    for text, title in [
            ("graph [ node [ id 1 ] ]", "GML"), ("<graphml/>", "GraphML"),
            ('{"elements": []}', "GNPy"), ("from,to\na,b\n", "table"),
            ('{"links": [{"source": 1, "target": 2}]}', "node-link"),
            ("?SNDlib native format", "SNDlib")]:
        site.network_file.write_text(text)
        log = site.refuses_to_start("-n")
        assert title in log
        assert f"lightpathctl convert {site.network_file}" in log


@pytest.mark.parametrize("name, nodes, links", [
    ("europe", 34, 57), ("grid", 25, 40), ("example", 6, 8)])
def test_samples(convert, name, nodes, links):
    network = convert((NETWORKS / f"{name}.json").read_text())
    assert (len(network["nodes"]), len(network["links"])) == (nodes, links)
    assert "warning" not in convert.report


def test_europe_has_the_lengths_of_its_coordinates():
    europe = json.loads((NETWORKS / "europe.json").read_text())
    points = {}
    for node in europe["nodes"]:
        lat, lon = math.radians(node["lat"]), math.radians(node["lon"])
        points[node["name"]] = (math.cos(lat) * math.cos(lon),
                                math.cos(lat) * math.sin(lon), math.sin(lat))
    for link in europe["links"]:
        chord = math.dist(points[link["from"]], points[link["to"]])
        assert abs(link["km"] - 2 * 6371 * math.asin(chord / 2)) < 0.51

"""Published networks, against the counts of independent readers.  They are not
ours to distribute, so these tests skip where they are absent."""
import json
import re

import pytest

from harness import run, shared

# The listed counts leave out this file's transceivers and its line.
NO_ROADM = {"gnpy/edfa_example_network.json": (2, 1, True, 80, "")}
THESIS = {"thesis/nsfnet.csv": (14, 42, True, None, ""),
          "thesis/pan-european.csv": (28, 82, True, None, ""),
          "thesis/usa.csv": (24, 86, True, None, "")}


@pytest.fixture(scope="module")
def files():
    """{path: (nodes, edges, whether edges are arcs, km, quirks)}"""
    readme = shared("topologies/README.md")
    listed = {}
    for line in readme.read_text().splitlines():
        cells = [cell.strip() for cell in line.split("|")[1:-1]]
        if len(cells) == 9 and cells[4].isdigit():
            name, _, _, _, nodes, edges, directed, km, quirks = cells
            listed[name] = (
                int(nodes), int(edges),
                directed == "yes" or "once per direction" in quirks,
                None if km == "-" else float(km), quirks)
    listed |= NO_ROADM | THESIS
    found = {readme.parent / name: facts for name, facts in listed.items()}
    assert set(found) == {path for folder in {p.parent for p in found}
                          for path in folder.iterdir()}
    return found


def number_before(words, text, default):
    match = re.search(r"(\d+) " + words, text)
    return int(match[1]) if match else default


def test_counts_lengths_and_fixed_point(files, tmp_path):
    for path, (nodes, edges, arcs, km, quirks) in files.items():
        done = run("lightpathctl", "convert", path)
        network = json.loads(done.stdout)
        lengths = [link.get("km") for link in network["links"]]
        if arcs:
            lengths += [link.get("reverse", link).get("km")
                        for link in network["links"] if "directed" not in link]

        assert len(network["nodes"]) == nodes, path
        assert len(lengths) == edges - number_before("self-", quirks, 0), path
        assert (number_before("components", done.stderr, 1)
                == number_before("components", quirks, 1)), path
        if km:
            assert sum(lengths) == pytest.approx(km, abs=0.05), path
        elif re.search("pixel|not lon/lat", quirks):
            assert set(lengths) == {None}, path
        else:
            assert None not in lengths or set(lengths) == {None}, path

        (tmp_path / "once").write_text(done.stdout)
        again = run("lightpathctl", "convert", tmp_path / "once")
        assert again.stdout == done.stdout, path


def test_two_formats_of_one_network_agree(files):
    by_name = {}
    for path in files:
        if path.parent.name.startswith(("zoo", "sndlib")):
            network = json.loads(run("lightpathctl", "convert", path).stdout)
            links = sorted((sorted([link["from"], link["to"]]), link.get("km"))
                           for link in network["links"])
            assert by_name.setdefault(path.stem, links) == links, path


@pytest.mark.plain
def test_a_daemon_serves_a_reservation_on_each(files, make_site):
    for path in files:
        with make_site(path) as site:
            link = site.read_network()["links"][-1]
            site.start()
            lightpath = site.client("controller").call(
                "lightpath.reserve", source=link["from"], target=link["to"],
                colours=4)
            assert lightpath["paths"][0]["colours"] == [1, 2, 3, 4], path
            assert lightpath["cost"] <= (link.get("km") or 1), path

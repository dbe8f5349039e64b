"""GNPy's sheets Nodes, Links, Eqpt and Roadms, in a workbook and as CSV."""
import copy
import csv
import json
import pathlib

import pytest

from harness import run
from test_equipment import LIBRARY, SIDE

PUBLISHED = pathlib.Path(__file__).parents[3] / "shared"

CABLE = ["Distance (km)", "Fiber type", "lineic att", "Con_in", "Con_out",
         "PMD", "Cable id"]
AMPLIFIER = ["amp type", "att_in", "amp gain", "delta p", "tilt", "att_out"]
SHEETS = {
    "Nodes": [
        ["City", "Region", "Latitude", "Longitude", "Type",
         "Booster_restriction", "Preamp_restriction"],
        ["A", "", 48.5, 2.5, "ROADM", "fixed | line", ""],
        ["Hut", "", 48.4, 2.6, "ILA"],
        ["Joint", "", 48.3, 2.7, "FUSED"],
        ["B", "", 47.5, 3.5, "ROADM"]],
    "Links": [
        ["A remark, with commas"],
        ["", "", "east cable (from a to z)", *[""] * 6, "west (from z to a)"],
        ["Node A", "Node Z", *CABLE, *CABLE],
        ["A", "Hut", 60.5, "G652", 0.25, 0.5, "", "", "F1", 61],
        ["Joint", "Hut", 30, "G652", "", "", "", "", "", "", "", 0.3],
        ["Joint", "B", 40, "G652", "", "", "", 2]],
    "Eqpt": [
        ["", "", "east", *[""] * 5, "west"],
        ["Node A", "Node Z", *AMPLIFIER, *AMPLIFIER],
        ["A", "Hut", "line", "", "", 1, "", 2, "fused"],
        ["Hut", "A", "fixed", "", "", "", "", "", "two", 0.5]],
    "Roadms": [
        ["Node A", "Node Z", "per degree target power (dBm)"],
        ["A", "Hut", -17.5]]}


def fibre(km, loss=0.2, **more):
    return {"kind": "fibre", "km": km, "type": "G652", "loss_db_per_km": loss,
            **more}


SPLICE = {"kind": "splice", "loss_db": 1}
PMD = pytest.approx(2 / 40 ** 0.5)
EAST = [{"kind": "launch", "power_dbm": -17.5},
        {"kind": "amplifier", "type": "line", "power_offset_db": 1,
         "attenuator_out_db": 2},
        fibre(60.5, 0.25, connector_in_db=0.5),
        {"kind": "amplifier", "type": "two", "attenuator_in_db": 0.5},
        fibre(30, 0.3), SPLICE, fibre(40, pmd_ps_sqrt_km=PMD)]
WEST = [fibre(40, pmd_ps_sqrt_km=PMD), SPLICE, fibre(30),
        {"kind": "amplifier", "type": "fixed"},
        fibre(61, 0.25, connector_in_db=0.5), {"kind": "splice", "loss_db": 0}]


@pytest.fixture
def from_csv(tmp_path):
    """Converts SHEETS, after `edit`, from a file for each."""
    def convert(edit=None, german=False, status=0):
        sheets = copy.deepcopy(SHEETS)
        if edit:
            edit(sheets)
        (tmp_path / "library").write_text(json.dumps(LIBRARY))
        (tmp_path / "side.json").write_text(json.dumps(SIDE))
        flags = ["--equipment", tmp_path / "library"]
        for name, rows in sheets.items():
            with open(tmp_path / name, "w", newline="") as file:
                csv.writer(file, delimiter=";" if german else ",").writerows(
                    [str(cell).replace(".", "," if german else ".")
                     for cell in row] for row in rows)
            flags += {"Nodes": ["--node-table"], "Eqpt": ["--eqpt-table"],
                      "Roadms": ["--roadms-table"], "Links": []}[name]
            flags.append(tmp_path / name)
        return run("lightpathctl", "convert", *flags, status=status)
    return convert


@pytest.mark.parametrize("german", [False, True])
def test_sites_between_roadms_make_one_link(from_csv, german):
    done = from_csv(german=german)
    network = json.loads(done.stdout)
    a, b = network["nodes"]
    assert (a["name"], a["lat"], a["aliases"]) == (
        "A", 48.5, ["trx A", "roadm A"])
    assert a["roadm"]["boosters"] == ["fixed", "line"] and "roadm" not in b
    assert network["links"] == [{
        "name": "A-B", "from": "A", "to": "B", "km": 130.5, "line": EAST,
        "reverse": {"km": 131, "line": WEST}}]
    assert "warning" not in done.stderr


def test_parallel_lines_through_the_same_sites(from_csv):
    def double(sheets):
        sheets["Links"] += [["B", "Joint", 50, "G652"],
                            ["Hut", "Joint", 20, "G652"],
                            ["Hut", "A", 10, "G652"]]
        sheets["Eqpt"] += [["A", "Hut", "fixed"], ["Hut", "A", "line"]]
        sheets["Roadms"] += [["A", "Hut", -16.5]]
    done = from_csv(double)
    first, second = json.loads(done.stdout)["links"]
    assert (first["line"], first["reverse"]["line"]) == (EAST, WEST)
    assert second["line"] == [
        {"kind": "launch", "power_dbm": -16.5},
        {"kind": "amplifier", "type": "fixed"}, fibre(10),
        {"kind": "amplifier"}, fibre(20), SPLICE, fibre(50)]
    assert second["reverse"]["line"][3]["type"] == "line"
    assert "taken to be a ROADM" not in done.stderr

    done = from_csv(lambda sheets: (double(sheets), sheets["Links"].pop(-2)))
    assert len(json.loads(done.stdout)["nodes"]) == 4
    assert "taken to be a ROADM" in done.stderr


def test_links_alone_keep_their_west_lengths(from_csv):
    done = from_csv(lambda sheets: [
        sheets.pop(name) for name in ("Nodes", "Eqpt", "Roadms")])
    links = json.loads(done.stdout)["links"]
    assert [link["name"] for link in links] == [
        "A-Hut", "Joint-Hut", "Joint-B"]
    assert links[0]["reverse"]["km"] == 61
    assert "--node-table" in done.stderr


def put(sheet, row, column, value):
    return lambda sheets: sheets[sheet][row].__setitem__(column, value)


@pytest.mark.parametrize("edit, km, words", [
    (put("Links", 5, 2, ""), 170.5, 'Links:6: "fiber from Joint to B": its '
     "distance is blank"),
    (put("Nodes", 2, 4, ""), 130.5, 'Nodes:3: "Hut": its type is none of'),
    (put("Nodes", 4, 4, "ILA"), 130.5, 'Nodes:5: "B": it does not have two'),
    (put("Eqpt", 2, 6, -1), 130.5, 'Eqpt:3: "east edfa in A to Hut": tilt'),
])
def test_what_is_assumed_is_said(from_csv, edit, km, words):
    done = from_csv(edit)
    assert [link["km"] for link in json.loads(done.stdout)["links"]] == [km]
    assert words in done.stderr


@pytest.mark.parametrize("edit, words", [
    (put("Links", 3, 9, "far"), 'Links:4: the west "Distance" must be a num'),
    (put("Links", 3, 2, "#REF!"), 'Links:4: "Distance" must be a number'),
    (put("Links", 3, 1, "Hutt"), 'Links:4: "Node Z": unknown city "Hutt"'),
    (put("Links", 4, 0, ""), 'Links:5: "Node A": it is blank'),
    (put("Links", 4, 3, "x"), 'Links:5: element "fiber from Joint to Hut"'),
    (put("Nodes", 3, 0, "A"), 'Nodes:4: duplicate city "A"'),
    (put("Eqpt", 2, 1, "B"), 'Eqpt:3: no link joins "A" and "B"'),
    (put("Eqpt", 3, 2, "x"), 'Eqpt:4: element "east edfa in Hut to A": unkn'),
    (lambda sheets: sheets["Eqpt"].append(["Hut", "Joint"]),
     "Eqpt:5: an earlier row"),
    (put("Roadms", 0, 0, "x"), "Roadms:1: GNPy's sheet \"Roadms\" needs"),
])
def test_a_fault_names_its_sheet_and_row(from_csv, edit, words):
    done = from_csv(edit, status=None)
    assert done.returncode > 0 and done.stdout == "" and words in done.stderr


def published(name):
    if not (PUBLISHED / name).exists():
        pytest.skip("../shared is not there")
    return PUBLISHED / name


def test_gnpy_s_example_gives_what_its_json_does():
    flags = "--equipment", published("signal/inputs/eqpt_config.json")
    workbook, expected = (
        run("lightpathctl", "convert", *flags,
            published(f"signal/inputs/meshTopologyExampleV2.{kind}")).stdout
        for kind in ("xls", "json"))

    # The workbook gives one cable a PMD, which the published JSON lacks.
    pmd = ', "pmd_ps_sqrt_km": 0.67082039325'
    assert workbook.count(pmd) == 2
    assert workbook.replace(pmd, "") == expected


def test_a_service_through_amplifier_sites_takes_their_link():
    workbook = published("topologies/workbooks/ila_constraint.xlsx")
    done = run("lightpathctl", "convert", workbook)
    links = json.loads(done.stdout)["links"]
    assert [link["km"] for link in links] == [113.181, 210, 240, 160, 160]

    plan = json.loads(run("lightpathctl", "plan", workbook, "--topology",
                          workbook, "--json").stdout)
    assert {request["name"]: request["route"]
            for request in plan["requests"]}.items() >= {
        name: [link["name"]]
        for name, link in zip(["main", "prot", "3", "4", "5"], links)}.items()

"""lightpathctl plan, and reserve-all of what it prints."""
import csv
import itertools
import json
import os
import pty
import signal
import subprocess

import pytest

from harness import NETWORKS, TIMEOUT, program, run, shared
from harness.networks import network

RING = "A-B B-C C-D D-E E-A"


def write(path, rows, header="source,target"):
    path.write_text("\n".join([header, *rows]) + "\n")
    return path


def all_pairs(nodes):
    return [f"{a},{b}" for a, b in itertools.permutations(nodes, 2)]


def plan_on(tmp_path, topology, demands, *flags, status=0):
    path = tmp_path / "network.json"
    path.write_text(json.dumps(topology))
    return run("lightpathctl", "plan", demands, "--topology", path, *flags,
               status=status)


def book(site, plan, status=0):
    return site.ctl("reserve-all", "-", "--json", input=json.dumps(plan),
                    status=status)


def names(site):
    listing = json.loads(site.ctl("list", "--json").stdout)
    return {lightpath["name"] for lightpath in listing["lightpaths"]}


def test_the_fewest_colours_are_found_proved_and_booked(make_site, tmp_path):
    site = make_site(network(RING, colours=8))
    site.start()
    demands = write(tmp_path / "all.csv", all_pairs("ABCDE"))
    plan = json.loads(
        site.ctl("plan", demands, "--fewest-colours", "--json").stdout)
    assert {key: plan[key] for key in plan if key != "requests"} == {
        "unplaced": [], "highest_colour": 3, "lower_bound": 3, "optimal": True}
    assert not names(site)

    booked = json.loads(book(site, plan).stdout)["lightpaths"]
    assert [lp["name"] for lp in booked] == [f"d{i + 1}" for i in range(20)]
    for request, lightpath in zip(plan["requests"], booked):
        [planned], [path] = request["placement"], lightpath["paths"]
        assert planned == {key: path[key] for key in ("links", "colours")}

    # A second plan goes round the first, and takes other names.
    more = json.loads(
        site.ctl("plan", demands, "--fewest-colours", "--json").stdout)
    assert (more["highest_colour"], more["optimal"]) == (6, True)
    book(site, more)
    assert len(names(site)) == 40


def test_every_field_is_honoured_on_the_daemons_state(make_site, tmp_path):
    site = make_site(network(RING + " A-C", colours=6))
    site.start()
    site.ctl("reserve", "A", "C", "--name", "lit", "--bidirectional")
    site.ctl("link", "set", "D-E", "draining")
    demands = write(tmp_path / "mixed.csv", [
        "p,A,C,2,true,,,", "q,A,C,1,,lit,,", "r,A,C,1,,q,,", "s,E,D,1,,,,",
        "t,B,C,1,,,A,", "u,B,A,2,,,,5-6",
    ], "name,source,target,colours,protect,diverse_from,via,allowed_colours")
    plan = json.loads(site.ctl("plan", demands, "--fewest-colours", "--json",
                               "--contiguous", "--restore").stdout)
    assert (plan["highest_colour"], plan["lower_bound"]) == (6, 6)
    booked = json.loads(book(site, plan).stdout)["lightpaths"]
    routes = {lp["name"]: {"".join(path["nodes"]) for path in lp["paths"]}
              for lp in booked}
    assert routes.pop("s") in ({"EABCD"}, {"EACD"})
    del routes["u"]
    assert routes == {"p": {"AC", "ABC"}, "q": {"ABC"}, "r": {"AC"},
                      "t": {"BAC"}}
    assert booked[-1]["paths"][0]["colours"] == [5, 6]
    assert all(lp["request"]["restore"] for lp in booked)


def test_modes_and_regenerators(make_site, tmp_path):
    topology = json.loads((NETWORKS / "europe-flex.json").read_text())
    site = make_site(topology)
    site.start()
    cities = ["Madrid", "Warsaw", "Rome", "London"]
    demands = write(tmp_path / "rates.csv", all_pairs(cities))
    flags = ("--mode", "400G", "--max-regenerators", "4", "--bidirectional",
             "--fewest-colours", "--time-limit-ms", "300", "--json")
    plan = json.loads(site.ctl("plan", demands, *flags).stdout)
    segments = [request["placement"][0]["segments"]
                for request in plan["requests"]]
    assert len(segments) == 12 and max(map(len, segments)) > 1
    assert all(s["margin_db"] >= 0 for path in segments for s in path)
    book(site, plan)

    # What is left of the pools counts in the next plan.
    many = write(tmp_path / "many.csv", ["Madrid,Warsaw"] * 60)
    plan = json.loads(site.ctl("plan", many, *flags, status=None).stdout)
    assert plan["requests"] and plan["unplaced"]
    book(site, plan)


def test_it_says_why_a_demand_has_no_path(tmp_path):
    topology = network("A-B B-C X-Y", colours=1)
    demands = write(tmp_path / "d.csv", [
        "long,A,C,", "left,A,B,", "right,B,C,", "island,A,X,",
        "=cmd,C,A,island"], "name,source,target,diverse_from")
    plan = json.loads(plan_on(tmp_path, topology, demands, "--json").stdout)
    assert [r["name"] for r in plan["requests"]] == ["left", "right"]
    why = [(u["name"], u["reason"], u["cause"]) for u in plan["unplaced"]]
    assert why == [
        ("long", "crowded", "no_colours"),
        ("island", "impossible", "unreachable"),
        ("=cmd", "dependent", "constraints")]
    assert plan["optimal"] and plan["lower_bound"] == 2

    table = plan_on(tmp_path, topology, demands).stdout
    assert "it must be diverse from island, which has no path" in table
    assert table.endswith("Placed 2 of 5 demands, up to colour 1; "
                          "no plan places more.\n")
    text = plan_on(tmp_path, topology, demands, "--csv", "-").stdout
    rows = list(csv.DictReader(text.splitlines()))
    assert (rows[0]["route"], rows[0]["colours"]) == ("A > B", "1")
    assert rows[-1]["name"] == "'=cmd"
    done = plan_on(tmp_path, topology, demands, "--fewest-colours", status=3)
    assert "3 did not fit" in done.stderr


@pytest.mark.parametrize("flags, missing", [
    # GNPy judges these two with their neighbours 75 GHz away, and we at the
    # mode's own width of 37.5 GHz.
    ([], {"75", "89"}),
    (["--regenerators", "100", "--max-regenerators", "8"], set())])
def test_what_gnpy_serves_is_served_with_its_margin(flags, missing):
    data = shared("signal")
    plan = json.loads(run(
        "lightpathctl", "plan", data / "services/conus_services.json",
        "--topology", data / "inputs/CORONET_CONUS_Topology.json",
        "--equipment", data / "inputs/eqpt_config.json",
        "--neighbours", "same", "--json", *flags).stdout)
    answers = json.loads((data / "services/conus_response.json").read_text())
    served = {answer["response-id"] for answer in answers["response"]
              if "no-path" not in answer}
    assert served - {r["name"] for r in plan["requests"]} == missing
    assert all(segment["margin_db"] >= 0 for request in plan["requests"]
               for segment in request["placement"][0]["segments"])
    why = {demand["name"]: demand["message"] for demand in plan["unplaced"]}
    assert "fits in its spacing" in why["too-narrow"]


@pytest.mark.parametrize("rows, flags, message", [
    (["a,A,B,", "b,A,Z,"], [], "d.csv:3: target"),
    (["a,A,B,", "a,B,C,"], [], "d.csv:3: the name a is on line 2 too"),
    (["a,A,B,b", "b,B,C,"], [], "d.csv:2: diverse_from: b is neither"),
    (["a,A,B,"], ["--name", "x"], "cannot share a --name"),
    (["a,A,B,"], ["--time-limit-ms", "0"], "time-limit-ms"),
])
def test_a_bad_demand_is_named_by_its_line(tmp_path, rows, flags, message):
    demands = write(tmp_path / "d.csv", rows,
                    "name,source,target,diverse_from")
    done = plan_on(tmp_path, network(RING), demands, *flags, status=2)
    assert message in done.stderr and not done.stdout


def test_progress_is_shown_and_an_interrupt_prints_the_best_plan(tmp_path):
    # A torus, on which the search neither meets its bound nor soon gives up.
    size = 10
    nodes = [f"n{i}" for i in range(size * size)]
    links = [{"from": nodes[i], "to": nodes[j]} for i in range(len(nodes))
             for j in (i // size * size + (i + 1) % size,
                       (i + size) % len(nodes))]
    topology = tmp_path / "torus.json"
    topology.write_text(json.dumps({"colours": 512, "links": links}))
    demands = write(tmp_path / "d.csv", all_pairs(nodes))

    terminal, stderr = pty.openpty()
    with subprocess.Popen(
            [program("lightpathctl"), "plan", demands, "--topology", topology,
             "--fewest-colours", "--json", "--time-limit-ms", "600000"],
            stdout=subprocess.PIPE, stderr=stderr) as process:
        try:
            os.close(stderr)
            shown = b""
            while b"9900 of 9900 placed" not in shown:
                shown += os.read(terminal, 4096)
            process.send_signal(signal.SIGINT)
            plan = json.loads(process.communicate(timeout=TIMEOUT)[0])
        finally:
            process.kill()
            os.close(terminal)
    assert process.returncode == 0 and len(plan["requests"]) == 9900
    assert plan["lower_bound"] <= 125 < plan["highest_colour"]
    assert not plan["optimal"]


def test_a_long_list_is_booked_in_parts_or_not_at_all(make_site):
    site = make_site(network("A-B B-C", colours=12), {"limits": {"batch": 4}})
    site.start()
    requests = [{"name": f"r{i}", "source": "A", "target": "B"}
                for i in range(13)]
    book(site, requests[:2])

    done = book(site, requests, status=3)
    assert "requests[12]" in done.stderr
    assert "the 10 booked before that were released" in done.stderr
    assert json.loads(done.stdout)["error"]["data"]["index"] == 12
    assert names(site) == {"r0", "r1"}

    first = book(site, requests[:12]).stdout
    assert len(names(site)) == 12
    assert book(site, requests[:12]).stdout == first

    done = book(site, [{"source": "B", "target": "C"}] * 5, status=2)
    assert "requests[0] has no name" in done.stderr

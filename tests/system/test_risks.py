"""Cuts of several links at once, and `lightpathctl risks`."""
import json
import os
import pty
import random
import subprocess

import pytest

from harness import program

#   a --- b    "top" and "middle" share a duct; "far" goes round by c.
DUCT = {"colours": 4, "links": [
    {"name": "top", "from": "a", "to": "b", "km": 1, "srlgs": ["duct"]},
    {"name": "middle", "from": "a", "to": "b", "km": 2, "srlgs": ["duct"]},
    {"name": "ac", "from": "a", "to": "c", "km": 9},
    {"name": "cb", "from": "c", "to": "b", "km": 9, "directed": True}]}


@pytest.fixture
def site(make_site):
    site = make_site(DUCT)
    site.start()
    return site


def reserve(client, name, source="a", target="b", **more):
    return client.call("lightpath.reserve", name=name, source=source,
                       target=target, **more)


def states(client):
    return {link["name"]: link["state"]
            for link in client.call("link.list")["links"]
            if link["state"] != "up"}


@pytest.mark.parametrize("which", [
    {"srlg": "duct"}, {"links": ["top", "middle", "top"]}])
def test_nothing_is_restored_into_the_duct_that_is_cut(site, client, which):
    before = reserve(client, "x", restore=True)["revision"]
    watcher = site.client("observer")
    watcher.call("events.subscribe")

    what_if = client.call("link.set", which, state="down", dry_run=True)
    assert (what_if["restored"], what_if["revision"]) == (["x"], before)
    assert not states(client)

    result = client.call("link.set", which, state="down")
    assert result == {**what_if, "revision": before + 3}
    events = [watcher.event() for _ in range(3)]
    assert [event.get("link") for event in events] == ["top", "middle", None]
    assert events[2]["lightpath"]["paths"][0]["links"] == ["ac", "cb"]
    site.restart()
    assert states(site.client()) == {"top": "down", "middle": "down"}


def test_a_node_takes_its_links_in_both_directions(site, client):
    reserve(client, "x", restore=True)
    assert client.call("link.set", node="b", state="down")["failed"] == ["x"]
    assert states(client).keys() == {"top", "middle", "cb"}
    assert client.call("link.set", node="b", state="up")["restored"] in (
        [], ["x"])
    assert client.call("lightpath.get", name="x")["state"] == "up"
    assert not states(client)


@pytest.mark.parametrize("params, reason, field", [
    ({}, "invalid_params", "link"),
    ({"link": "top", "node": "a"}, "invalid_params", "node"),
    ({"links": ["top"], "srlg": "duct"}, "invalid_params", "srlg"),
    ({"links": []}, "invalid_params", "links"),
    ({"links": "top"}, "invalid_params", "links"),
    ({"links": ["top", 7]}, "invalid_params", "links"),
    ({"node": ["a"]}, "invalid_params", "node"),
    ({"srlg": None}, "invalid_params", "srlg"),
    ({"links": ["top", "nowhere"]}, "not_found", "links"),
    ({"node": "nowhere"}, "not_found", "node"),
    ({"srlg": "nowhere"}, "not_found", "srlg"),
])
def test_a_bad_selection_changes_nothing(client, params, reason, field):
    error = client.fails(reason, "link.set", params, state="down")
    assert error.data["field"] == field
    assert not states(client)


def test_the_command_line(site, client):
    assert site.ctl("link", "set", "--srlg", "duct", "down", "-n").stdout \
        .startswith("Dry run. If each link of duct were down:")
    assert site.ctl("link", "set", "top", "ac", "draining").stdout \
        .startswith("Each of top, ac is draining.")
    site.ctl("link", "set", "--node", "c", "down")
    assert states(client) == {"top": "draining", "ac": "down", "cb": "down"}
    site.ctl("link", "set", "down", status=2)
    site.ctl("link", "set", "top", "down", "--node", "a", status=2)


def test_risks_for_people(site, client):
    assert site.ctl("risks").stdout.startswith("0 of 8 single failures")
    reserve(client, "bare")
    reserve(client, "pair", protect=True, disjoint="link")
    reserve(client, "safe", restore=True)
    reserve(client, "dark", target="c")
    client.call("link.set", link="ac", state="down")
    revision = client.call("daemon.status")["revision"]

    terminal, its_end = pty.openpty()
    done = subprocess.run([program("lightpathctl"), "-d", site.dir, "risks"],
                          stdout=subprocess.PIPE, stderr=its_end, text=True,
                          check=True)
    assert b"%" in os.read(terminal, 4096)
    os.close(terminal)
    os.close(its_end)
    assert [" ".join(line.split()) for line in done.stdout.splitlines()] == [
        "FAILURE NAME DARK ENDING LIGHTPATHS",
        "srlg duct 3 - bare, pair, safe",
        "node a 3 3 bare, pair, safe",
        "node b 3 3 bare, pair, safe",
        "link top 1 - bare",
        "",
        "4 of 8 single failures would leave lightpaths dark "
        "(links: 4, nodes: 3, SRLGs: 1).",
        "Dark already, and not counted: dark"]
    assert client.call("daemon.status")["revision"] == revision
    site.ctl("--as", "observer", "risks", status=5)


def test_risks_agree_with_real_cuts(make_site):
    rng = random.Random(3)
    nodes = "abcdef"
    ends = [*zip(nodes, nodes[1:] + "a"), "ad", "be"]
    network = {"colours": 4, "links": [
        {"name": a + b, "from": a, "to": b, "srlgs": [f"g{n % 3}"]}
        for n, (a, b) in enumerate(ends)]}
    requests = [dict(zip(["source", "target"], rng.sample(nodes, 2)),
                     name=f"p{n}", restore=n % 4 > 0, colours=1 + n % 2)
                for n in range(10)]
    site = make_site(network)
    site.start()
    client = site.client()

    def really_cut(kind, name):
        failed = client.call("link.set", {kind: name}, state="down")["failed"]
        for request in requests:
            client.call("lightpath.release", name=request["name"])
        client.call("link.set", {kind: name}, state="up")
        client.call("lightpath.reserve_all", requests=requests)
        return failed

    client.call("lightpath.reserve_all", requests=requests)
    report = json.loads(site.ctl("risks", "--json").stdout)
    assert report["tried"] == {"links": 8, "nodes": 6, "srlgs": 3}
    sizes = [len(risk["failed"]) for risk in report["risks"]]
    assert sizes == sorted(sizes, reverse=True) and len(set(sizes)) > 2

    failures = ([("link", a + b) for a, b in ends]
                + [("node", node) for node in nodes]
                + [("srlg", f"g{n}") for n in range(3)])
    assert {(risk["kind"], risk["name"]): risk["failed"]
            for risk in report["risks"]} == {
        failure: failed for failure in failures
        if (failed := really_cut(*failure))}

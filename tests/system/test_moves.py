"""Moving lightpaths: max_moves, movable, and draining."""
import json
import random

import pytest

from harness import wait_until
from harness.client import RpcError
from harness.networks import network, routes

AC = {"source": "A", "target": "C"}


def place(client, name, link, colour, **fields):
    source, target = link.split("-")
    return client.call(
        "lightpath.reserve", name=name, source=source, target=target,
        placement=[{"links": [link], "colours": [colour]}],
        **{"movable": True, **fields})


def colours(client, name):
    return client.call("lightpath.get", name=name)["paths"][0]["colours"]


@pytest.fixture
def line(make_site):
    """A-B-C, on which no colour is free from end to end."""
    site = make_site(network("A-B B-C", colours=2))
    site.start()
    place(site.client("controller"), "left", "A-B", 1)
    place(site.client("controller"), "right", "B-C", 2, movable=False)
    return site


def test_a_move_and_its_reservation_are_one_lasting_change(line):
    client, watcher = line.client(), line.client("observer")
    assert client.fails("blocked", "lightpath.reserve", AC).data["proved"]
    before = watcher.call("events.subscribe")["revision"]

    answer = client.call("path.compute", AC, max_moves=3)
    [move] = answer["moves"]
    assert (move["name"], move["paths"][0]["colours"]) == ("left", [2])
    assert colours(client, "left") == [1]

    made = client.call("lightpath.reserve", AC, name="long", max_moves=3)
    assert (made["moves"], made["paths"]) == ([move], answer["paths"])
    moved, reserved = watcher.event(), watcher.event()
    assert moved["type"] == "lightpath.moved"
    assert moved["revision"] == before + 1
    assert moved["lightpath"]["owner"] == "controller"
    assert moved["lightpath"]["paths"] == move["paths"]
    assert reserved["lightpath"] == made

    line.kill()
    line.start()
    client = line.client()
    assert client.call("lightpath.reserve", AC, name="long",
                       max_moves=3) == made
    assert colours(client, "left") == [2]
    assert "left" in line.ctl("show", "long").stdout


def test_only_what_is_movable_moves_and_within_its_constraints(line):
    client = line.client()
    client.call("lightpath.modify", name="left", movable=False)
    refusal = client.fails("blocked", "lightpath.reserve", AC, max_moves=4)
    assert refusal.data["proved"]

    client.call("lightpath.modify", name="left", movable=True,
                allowed_colours=[1])
    refusal = client.fails("blocked", "lightpath.reserve", AC, max_moves=4)
    assert not refusal.data["proved"]
    assert colours(client, "left") == [1]


def test_a_list_that_fails_moves_nothing(line):
    client = line.client()
    first = {**AC, "name": "first", "max_moves": 1}
    client.fails("blocked", "lightpath.reserve_all",
                 requests=[first, {**first, "name": "second"}])
    assert colours(client, "left") == [1]

    made = client.call("lightpath.reserve_all", requests=[
        first, {"source": "B", "target": "A"}])["lightpaths"]
    assert [len(lp.get("moves", [])) for lp in made] == [1, 0]


def test_a_modify_makes_room(make_site):
    site = make_site(network("A-B", colours=5))
    site.start()
    client = site.client()
    place(client, "grows", "A-B", 1, contiguous=True)
    place(client, "wall", "A-B", 4, movable=False)
    place(client, "gives", "A-B", 2)
    grown = client.call("lightpath.modify", name="grows", colours=3,
                        max_moves=1)
    assert grown["paths"][0]["colours"] == [1, 2, 3]
    assert colours(client, "gives") == [5]


def test_a_move_keeps_lightpaths_diverse(make_site):
    site = make_site(network("A-B A-M M-B", colours=2))
    site.start()
    client = site.client()
    place(client, "wall", "A-B", 2, movable=False)
    place(client, "main", "A-B", 1)
    client.call("lightpath.reserve", name="spare", source="A", target="B",
                diverse_from=["main"])
    direct = {"source": "A", "target": "B", "max_hops": 1, "max_moves": 2}
    client.fails("blocked", "lightpath.reserve", direct)
    assert client.call("link.set", link="A-B", state="draining",
                       dry_run=True)["moved"] == []

    client.call("lightpath.release", name="spare")
    [move] = client.call("lightpath.reserve", direct)["moves"]
    assert routes(move) == ["AMB"]


def test_a_move_keeps_clear_of_a_dependent_that_cannot_move(make_site):
    site = make_site(network("A-B A-M M-B A-N:5 N-B:5", colours=2))
    site.start()
    client = site.client()
    place(client, "wall", "A-B", 2, movable=False)
    place(client, "main", "A-B", 1)
    spare = client.call("lightpath.reserve", name="spare", source="A",
                        target="B", diverse_from=["main"])
    assert routes(spare) == ["AMB"]
    [move] = client.call("lightpath.reserve", source="A", target="B",
                         max_hops=1, max_moves=1)["moves"]
    assert routes(move) == ["ANB"]


def test_a_failed_lightpath_can_be_allowed_moves(make_site):
    site = make_site(network("A-C A-B B-C", colours=2))
    site.start()
    client = site.client()
    place(client, "left", "A-B", 1, movable=False)
    place(client, "right", "B-C", 2, movable=False)
    place(client, "x", "A-C", 1, restore=True)
    assert client.call("link.set", link="A-C", state="down")["failed"] == ["x"]

    # No move helps yet, and that is no reason to refuse.
    x = client.call("lightpath.modify", name="x", max_moves=1)
    assert (x["state"], x["request"]["max_moves"]) == ("failed", 1)

    client.call("lightpath.modify", name="left", movable=True)
    wait_until(lambda: client.call("lightpath.get", name="x")["state"] == "up")
    assert colours(client, "left") == [2]


def test_restoration_makes_room_for_the_most_urgent(make_site):
    site = make_site(network("A-C A-B B-C", colours=2))
    site.start()
    client = site.client()
    place(client, "left", "A-B", 1)
    place(client, "right", "B-C", 2, movable=False)
    for name, colour, priority in ("a", 1, 5), ("b", 2, 1):
        place(client, name, "A-C", colour, restore=True, max_moves=1,
              priority=priority)

    for dry_run in True, False:
        result = client.call("link.set", link="A-C", state="down",
                             dry_run=dry_run)
        assert [result[key] for key in ("moved", "restored", "failed")] == [
            ["left"], ["b"], ["a"]]
        assert colours(client, "left") == [1 if dry_run else 2]
    assert client.call("lightpath.get", name="b")["moves"][0]["name"] == "left"


def test_draining_moves_what_it_can(make_site):
    site = make_site(network("A-B A-M M-B A-N:5 N-B:5", colours=3))
    site.start()
    client = site.client()
    ends = {"source": "A", "target": "B"}
    pair = client.call("lightpath.reserve", ends, name="pair", protect=True,
                       movable=True)
    client.call("lightpath.reserve", ends, name="fixed")
    client.call("lightpath.reserve", ends, name="bound", movable=True,
                max_hops=1)
    client.call("lightpath.reserve", name="back", source="B", target="A",
                movable=True)

    drain = {"link": "A-B", "state": "draining"}
    assert client.call("link.set", drain, dry_run=True)["moved"] == [
        "back", "pair"]
    assert client.call("lightpath.get", name="pair") == pair
    assert "back" in site.ctl("link", "set", "A-B", "draining").stdout

    after = client.call("lightpath.get", name="pair")
    assert routes(pair) == ["AB", "AMB"] and routes(after) == ["ANB", "AMB"]
    assert after["paths"][1] == pair["paths"][1]
    left = client.call("lightpath.list", link="A-B")["lightpaths"]
    assert [lp["name"] for lp in left] == ["bound", "fixed"]

    client.call("lightpath.modify", name="fixed", movable=True)
    assert client.call("link.set", drain)["moved"] == ["fixed"]


def cells(lightpath):
    return {(link, colour) for path in lightpath["paths"]
            for link in path["links"] for colour in path["colours"]}


def test_under_random_traffic_every_move_is_make_before_break(make_site):
    links = "A-B B-C C-D D-E E-F F-A A-D B-E"
    site = make_site(network(links, colours=8))
    site.start()
    client, watcher = site.client(), site.client("observer")
    seen = watcher.call("events.subscribe")["revision"]
    draw = random.Random(16)
    lit, n_moves = {}, 0

    for i in range(400):
        source, target = draw.sample("ABCDEF", 2)
        if len(lit) > 20:
            client.call("lightpath.release", name=draw.choice(sorted(lit)))
        if i % 20 == 19:
            link = draw.choice(links.split())
            for state in draw.choice(["down", "draining"]), "up":
                client.call("link.set", link=link, state=state)
        try:
            client.call("lightpath.reserve", source=source, target=target,
                        colours=draw.choice([1, 1, 2, 3]), contiguous=True,
                        bidirectional=True, movable=draw.random() < 0.8,
                        restore=True, max_moves=draw.randrange(4))
        except RpcError as error:
            assert error.reason == "blocked"

        while seen < client.call("daemon.status")["revision"]:
            event = watcher.event()
            seen = event["revision"]
            if event["type"] == "lightpath.moved":
                n_moves += 1
                assert lit[event["name"]]["request"]["movable"]
                assert not any(cells(event["lightpath"]) & cells(lightpath)
                               for lightpath in lit.values())
            if "lightpath" in event:
                lit[event["name"]] = event["lightpath"]
            elif event["type"] == "lightpath.released":
                del lit[event["name"]]
    assert n_moves > 30

    site.kill()
    site.start()
    listed = json.loads(site.ctl("list", "--json").stdout)["lightpaths"]
    held = [cell for lightpath in listed for cell in cells(lightpath)]
    assert len(held) == len(set(held)) and len(listed) == len(lit)

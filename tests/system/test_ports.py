"""Add/drop ports, and bands of allowed spectrum."""
import concurrent.futures
import json
import random

import pytest

from harness import RpcError, scaled
from harness.networks import network, routes

STAR = network("H-A H-B H-C A-B:5 B-C:5", 4)


@pytest.fixture
def site(make_site):
    site = make_site(STAR)
    site.start()
    return site


def reserve(client, name, ends, **more):
    return client.call("lightpath.reserve", name=name, source=ends[0],
                       target=ends[1], **more)


def colours(lightpath):
    return [path["colours"] for path in lightpath["paths"]]


def offered(client, ends, **more):
    return colours(client.call("path.compute", source=ends[0], target=ends[1],
                               **more))[0]


def assert_no_clash(client):
    """No colour is added, or dropped, for two lightpaths at one port."""
    users = {}
    for lightpath in client.call("lightpath.list")["lightpaths"]:
        request = lightpath["request"]
        for end, side, segment in ("source", "add", 0), ("target", "drop", -1):
            if end + "_port" not in request:
                continue
            for path in lightpath["paths"]:
                for colour in path.get("segments", [path])[segment]["colours"]:
                    for used in (["add", "drop"]
                                 if request.get("bidirectional") else [side]):
                        key = (lightpath[end], request[end + "_port"], used,
                               colour)
                        assert users.setdefault(
                            key, lightpath["name"]) == lightpath["name"], key
    return users


def test_a_port_adds_and_drops_each_colour_once(client):
    reserve(client, "x", "HA", source_port="p", target_port="q")
    assert offered(client, "HB", source_port="p") == [2]
    assert offered(client, "hB", source_port="p") == [2]
    assert offered(client, "BA", target_port="q", route=["A-B"]) == [2]
    assert offered(client, "BH", target_port="p", bidirectional=True) == [2]
    for ends, more in [("HB", {}), ("HB", {"source_port": "P"}),
                       ("BH", {"source_port": "p", "target_port": "p"}),
                       ("HB", {"target_port": "q"})]:
        assert offered(client, ends, **more) == [1]

    reserve(client, "y", "HC", source_port="p", colours=3)
    refusal = client.fails("blocked", "lightpath.reserve", source="H",
                           target="B", source_port="p", explain=True)
    assert (refusal.data["proved"], refusal.data["max_colours"]) == (True, 0)
    assert "port" in str(refusal)
    client.fails("blocked", "lightpath.reserve", source="H", target="B",
                 source_port="p",
                 placement=[{"links": ["H-B"], "colours": [1]}])

    client.call("lightpath.release", name="x")
    assert offered(client, "HB", source_port="p") == [1]


def test_ports_outlast_a_restart_a_reload_and_a_backup(site, make_site,
                                                       tmp_path):
    reserve(site.client(), "x", "HA", source_port="p", bidirectional=True)
    site.kill()
    site.start()
    assert offered(site.client(), "BH", target_port="p") == [2]

    # Its only link goes, and the nodes get other numbers.
    site.write_network(network("C-B B-A H-B H-C", 4))
    site.ctl("reload", "--force")
    assert offered(site.client(), "BH", target_port="p") == [2]

    site.ctl("backup", tmp_path / "backup")
    other = make_site(STAR)
    other.start()
    other.ctl("restore", tmp_path / "backup")
    assert offered(other.client(), "BH", target_port="p") == [2]


def test_modify_changes_the_port(client):
    reserve(client, "x", "HA", source_port="p")
    reserve(client, "y", "HB", source_port="q")
    assert colours(client.call("lightpath.modify", name="y",
                               source_port="p")) == [[2]]
    assert offered(client, "HC", source_port="p") == [3]
    assert offered(client, "HC", source_port="q") == [1]

    assert colours(client.call("lightpath.modify", name="x",
                               source_port="r")) == [[1]]
    assert offered(client, "HC", source_port="r") == [2]
    client.call("lightpath.modify", name="x", source_port=None)
    assert offered(client, "HC", source_port="r") == [1]


def test_restoration_keeps_to_the_ports(client):
    reserve(client, "other", "HC", source_port="p")
    pair = reserve(client, "pair", "HA", source_port="p", protect=True,
                   restore=True)
    assert colours(pair) == [[2], [2]]

    client.call("link.set", link="H-B", state="down", dry_run=True)
    assert client.call("link.set", link="H-B",
                       state="down")["restored"] == ["pair"]
    pair = client.call("lightpath.get", name="pair")
    assert (routes(pair), colours(pair)) == (["HA", "HCBA"], [[2], [2]])
    assert offered(client, "HA", source_port="p") == [3]


def test_reserve_all_fits_them_jointly_at_a_port(client):
    first = {"name": "any", "source": "H", "target": "A", "source_port": "p"}
    second = first | {"name": "low", "target": "B", "allowed_colours": [1]}
    third = second | {"name": "too", "target": "C"}
    client.fails("blocked", "lightpath.reserve_all",
                 requests=[first, second, third])
    booked = client.call("lightpath.reserve_all", requests=[first, second])
    assert [colours(lp) for lp in booked["lightpaths"]] == [[[2]], [[1]]]


def test_moves_make_room_at_a_port_and_keep_to_it(client):
    reserve(client, "fixed", "HC", source_port="p", allowed_colours=[2])
    reserve(client, "mover", "HA", source_port="p", movable=True)
    low = {"source": "H", "target": "B", "source_port": "p",
           "allowed_colours": [1]}
    client.fails("blocked", "lightpath.reserve", **low)
    move, = client.call("lightpath.reserve", **low, max_moves=1)["moves"]
    assert (move["name"], colours(move)) == ("mover", [[3]])

    # Its old colour is still lit at the port when it lands.
    assert client.call("link.set", link="H-A",
                       state="draining")["moved"] == ["mover"]
    assert colours(client.call("lightpath.get", name="mover")) == [[4]]
    assert len(assert_no_clash(client)) == 3
    assert offered(client, "HC", source_port="p") == [3]


def test_alternatives_and_pairs_keep_to_the_ports(client):
    reserve(client, "x", "HC", source_port="p")
    request = {"source": "H", "target": "A", "source_port": "p"}
    others = client.call("path.compute", **request,
                         alternatives=5)["alternatives"]
    assert [colours(answer) for answer in others] == [[[2]], [[2]]]
    assert colours(client.call("path.compute", **request, protect=True,
                               same_colours=True,
                               allow_shared=True)) == [[2], [2]]


def test_plan_and_lp_see_the_daemons_ports(site, client, tmp_path):
    model = "lp", "H", "B", "--source-port", "p"
    idle = site.ctl(*model).stdout
    reserve(client, "x", "HA", source_port="p")
    assert site.ctl(*model).stdout == site.ctl(
        "lp", "H", "B", "--allowed-colours", "2-4").stdout != idle

    demands = tmp_path / "demands.json"
    demands.write_text(json.dumps([
        {"source": "H", "target": end, "source_port": "p"} for end in "BC"]))
    plan = site.ctl("plan", demands, "--fewest-colours", "--json",
                    "--time-limit-ms", 200).stdout
    assert json.loads(plan)["highest_colour"] == 3
    site.ctl("reserve-all", "-", input=plan)
    assert len(assert_no_clash(client)) == 3


def test_a_regenerator_parts_the_two_ports(make_site):
    site = make_site(network("A-B:60 B-C:60 A-D:1 C-D:500", 2) | {
        "nodes": [{"name": "B", "regenerators": 1},
                  *({"name": n} for n in "ACD")],
        "modes": [{"name": "m", "gbps": 100, "width_ghz": 50,
                   "reach_km": 200}]})
    site.start()
    client = site.client()
    reserve(client, "added", "AD", source_port="p", allowed_colours=[1])
    reserve(client, "dropped", "DC", target_port="p", allowed_colours=[2],
            route=["C-D"])

    request = {"source": "A", "target": "C", "mode": "m",
               "source_port": "p", "target_port": "p"}
    client.fails("blocked", "path.compute", **request)
    path, = client.call("lightpath.reserve", **request,
                        max_regenerators=1)["paths"]
    assert [segment["colours"] for segment in path["segments"]] == [[2], [1]]
    assert len(assert_no_clash(client)) == 4
    client.fails("blocked", "path.compute", source="D", target="C",
                 target_port="p")

    # It keeps its colour at the port when its last segment's link has gone.
    client.call("lightpath.release", name="dropped")
    with site.edit_network() as edited:
        del edited["links"][1]
    site.ctl("reload", "--force")
    site.restart()
    assert offered(site.client(), "DC", target_port="p") == [2]


def test_racing_clients_never_share_a_colour_at_a_port(make_site):
    site = make_site(network("H-A H-B H-C A-B B-C C-A", 6))
    site.start()

    def work(seed):
        rng, client, most = random.Random(seed), site.client(), 0
        for _ in range(scaled(120, 3000)):
            name, chance = f"{seed}-{rng.randrange(4)}", rng.random()
            try:
                if chance < 0.1:
                    client.call("link.set", link=rng.choice(["H-A", "B-C"]),
                                state=rng.choice(["up", "down", "draining"]))
                elif chance < 0.25:
                    client.call("lightpath.modify", name=name,
                                source_port=rng.choice("pq"))
                elif not client.call("lightpath.release",
                                     name=name)["released"]:
                    reserve(client, name, rng.sample("HABC", 2), restore=True,
                            source_port="p", target_port=rng.choice("pq"),
                            movable=chance < 0.6, max_moves=rng.randrange(3),
                            protect=chance > 0.8, colours=rng.randint(1, 2),
                            bidirectional=rng.random() < 0.5,
                            algorithm="ilp" if chance < 0.27 else "exact")
            except RpcError as error:
                assert error.reason in ("blocked", "not_found", "time_limit")
            most = max(most, len(assert_no_clash(client)))
        return most

    with concurrent.futures.ThreadPoolExecutor() as pool:
        assert max(pool.map(work, range(3))) > 15

    # Nothing is left behind at any port.
    client = site.client()
    for lightpath in client.call("lightpath.list")["lightpaths"]:
        client.call("lightpath.release", name=lightpath["name"])
    for source, target in "HB", "BA", "AC", "CH":
        for port in "pq":
            offered(client, (source, target), colours=6, bidirectional=True,
                    source_port=port)


def test_allowed_thz_takes_whole_colours_only(site, client):
    """Colour 1 is 191.325 to 191.375 THz."""
    for bands, expected in [
            ([[191.375, 191.475]], [2, 3]), ([[191.374, 191.474]], [2]),
            ([[191.376, 200]], [3, 4]), ([[0, 191.375]], [1]),
            ([[191.475, 191.6], [191.3, 191.4]], [1, 4]),
            ([[191.4, 191.425], [191.375, 191.4]], [2])]:
        assert offered(client, "HA", allowed_thz=bands,
                       colours=len(expected)) == expected
        client.fails("blocked", "path.compute", source="H", target="A",
                     allowed_thz=bands, colours=len(expected) + 1)
    assert offered(client, "HA", allowed_thz=[[191.375, 192]],
                   allowed_colours=[1, 4]) == [4]

    done = site.ctl("reserve", "H", "A", "--allowed-thz", "190-191,191.42-192",
                    "--source-port", "p", "--json")
    assert colours(json.loads(done.stdout)) == [[3]]
    assert "--allowed-thz" in site.ctl("compute", "H", "A", "--allowed-thz",
                                       "191", status=2).stderr


@pytest.mark.parametrize("field, values", [
    ("allowed_thz", [[], [191, 192], [[191]], [[192, 191]], [["191", 192]],
                     [[191, 192, 193]], [[-1, 192]], [[191300, 192000]],
                     "191-192", [[191, 192]] * 257]),
    ("source_port", ["", 1, "a\n", "x" * 129]), ("target_port", [["p"]])])
def test_bad_values_are_refused_by_name(client, field, values):
    for value in values:
        refusal = client.fails("invalid_params", "path.compute", source="H",
                               target="A", **{field: value})
        assert refusal.data["field"] == field

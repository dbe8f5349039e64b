"""Modes, segments and regenerators in the daemon: booking, restoration,
modify, reloads and restarts."""
import concurrent.futures
import copy

import pytest

from harness import RpcError, wait_until
from harness.etcd import wait_leads
from harness.networks import free, network, routes
from harness.web import Web

AZ = {"source": "A", "target": "Z"}
FAST = {"name": "fast", "gbps": 400, "width_ghz": 50, "reach_km": 500}
SLOW = {"name": "slow", "gbps": 200, "width_ghz": 50, "reach_km": 1000}
LINE = "A-B:400 B-C:400 C-Z:400"


def optical(links, modes=(FAST, SLOW), pools=None, colours=8):
    topology = {**network(links, colours), "modes": copy.deepcopy([*modes])}
    names = sorted({link[end] for link in topology["links"]
                    for end in ("from", "to")})
    topology["nodes"] = [
        {"name": name, "regenerators": (pools or {}).get(name, 0)}
        for name in names]
    return topology


def measured(gsnr_db):
    topology = optical("A-Z A-M M-Z", [
        {"name": "m", "gbps": 100, "width_ghz": 50, "gbaud": 32,
         "required_osnr_db": 15}])
    for link, figure in zip(topology["links"], [gsnr_db, 30, 30]):
        link["gsnr_db"] = figure
    return topology


@pytest.fixture
def serve(make_site):
    def serve(topology, config=None):
        serve.site = make_site(topology, config or {})
        serve.site.start()
        return serve.site.client()
    return serve


def reserve(client, name, **more):
    return client.call("lightpath.reserve", {**AZ, "name": name, **more})


def get(client, name):
    return client.call("lightpath.get", name=name)


def segments(lightpath, path=0):
    return ["".join(s["nodes"]) for s in lightpath["paths"][path]["segments"]]


def spare(client):
    return {node["name"]: node["free_regenerators"]
            for node in client.call("node.list")["nodes"]
            if node["regenerators"]}


def scrape(site):
    with Web(site, "observer") as web:
        return web.metrics()


def cut(client, link):
    return client.call("link.set", link=link, state="down")


def test_each_segment_holds_its_own_colours(serve):
    client = serve(optical(LINE, [FAST], {"B": 3, "C": 3}, colours=3))
    for link, colour in ("A-B", 1), ("B-C", 3):
        client.call("lightpath.reserve", source=link[0], target=link[2],
                    bidirectional=True, allowed_colours=[colour])
    made = reserve(client, "x", gbps=800, max_regenerators=2,
                   bidirectional=True)
    assert (made["mode"], made["carriers"]) == ("fast", 2)
    assert [s["colours"] for s in made["paths"][0]["segments"]] == [
        [2, 3], [1, 2], [1, 2]]

    serve.site.kill()
    serve.site.start()
    client = serve.site.client()
    assert get(client, "x") == made
    assert spare(client) == {"B": 1, "C": 1}
    assert [free(client, link, 1) for link in ("A-B", "B-C", "C-Z")] == [
        [], [], [3]]
    metrics = scrape(serve.site)
    assert metrics['lightpathd_node_regenerators_used{node="B"}'] == 2
    client.call("lightpath.release", name="x")
    assert spare(client) == {"B": 3, "C": 3}


def test_a_network_without_pools_is_not_said_to_have_run_out(serve):
    error = serve(optical(LINE)).fails("blocked", "path.compute", AZ, gbps=400,
                                       max_regenerators=2)
    assert error.data["cause"] == "no_regenerator"
    assert "no node has a pool" in error.message


def test_nodes_come_in_pages(serve):
    client = serve(optical(LINE, pools={"C": 5}))
    first = client.call("node.list", limit=3)
    assert first["nodes"][2] == {
        "name": "C", "regenerators": 5, "free_regenerators": 5}
    rest = client.call("node.list", after=first["next"])
    assert ([n["name"] for n in rest["nodes"]], rest["next"]) == (["Z"], None)


@pytest.mark.concurrent
def test_nothing_overdraws_a_pool(serve):
    client = serve(optical("A-B:400 B-Z:400", [FAST], {"B": 3}))
    request = {**AZ, "gbps": 400, "max_regenerators": 1}
    client.fails("blocked", "lightpath.reserve_all", requests=[request] * 4)
    assert spare(client) == {"B": 3}

    def race(racer):
        try:
            return racer.call("lightpath.reserve", request)["mode"]
        except RpcError as error:
            return error.data["cause"]

    with concurrent.futures.ThreadPoolExecutor(8) as pool:
        outcomes = pool.map(race, [serve.site.client() for _ in range(8)])
    assert sorted(outcomes) == ["fast"] * 3 + ["no_regenerator"] * 5


def test_a_standby_takes_over_the_pools(serve, make_site, etcd):
    topology, config = optical(LINE, pools={"B": 1}), {"etcd": etcd.section()}
    client = serve(topology, config)
    wait_leads(client)
    standby = make_site(topology, config)
    standby.start()
    made = reserve(client, "x", gbps=200, max_regenerators=1)
    serve.site.stop()
    client = standby.client()
    wait_leads(client)
    assert get(client, "x") == made and spare(client) == {"B": 0}
    client.fails("blocked", "lightpath.reserve", made["request"], name="y")


def test_restoration_keeps_a_lightpath_lit(serve):
    client = serve(optical("A-Z:400 A-M:450 M-Z:450 " + LINE,
                           pools={"B": 2, "C": 2}))
    reserve(client, "auto", gbps=400, restore=True, max_regenerators=2)
    reserve(client, "fixed", mode="fast", restore=True)
    assert cut(client, "A-Z")["failed"] == ["fixed"]
    moved = get(client, "auto")
    assert (moved["mode"], moved["carriers"]) == ("slow", 2)
    assert segments(moved) == ["AMZ"]

    cut(client, "A-M")
    moved = get(client, "auto")
    assert (moved["mode"], segments(moved)) == ("fast", ["AB", "BC", "CZ"])
    assert spare(client) == {"B": 1, "C": 1}


def test_a_lightpath_may_reuse_its_own_regenerator(serve):
    client = serve(optical("A-B:400 B-Z:400 B-M:200 M-Z:250", [FAST],
                           {"B": 1}))
    reserve(client, "x", gbps=400, max_regenerators=1, restore=True)
    assert cut(client, "B-Z")["restored"] == ["x"]
    assert segments(get(client, "x")) == ["AB", "BMZ"]


def test_a_new_path_takes_the_mode_of_the_one_that_works(serve):
    client = serve(optical("A-Z:400 A-Z#2:450 A-M:450 M-Z:450",
                           pools={"M": 1}))
    old = reserve(client, "x", gbps=400, protect=True, restore=True)
    assert cut(client, "A-Z")["degraded"] == ["x"]
    client.call("lightpath.modify", name="x", restore=False)
    client.call("link.set", link="A-Z", state="up")
    client.call("lightpath.modify", name="x", max_regenerators=1, restore=True)
    assert cut(client, "A-Z")["restored"] == ["x"]
    new = get(client, "x")
    assert (new["mode"], segments(new)) == ("fast", ["AM", "MZ"])
    assert new["paths"][1] == old["paths"][1]


def test_modify_changes_rate_and_mode(serve):
    client = serve(optical("A-Z:400 A-M:450 M-Z:450"))
    reserve(client, "x", colours=1)

    def modify(**fields):
        made = client.call("lightpath.modify", name="x", **fields)
        return (made.get("mode"), made.get("carriers"), routes(made),
                made["paths"][0]["colours"])

    assert modify(gbps=400) == ("fast", 1, ["AZ"], [1])
    assert modify(gbps=800) == ("fast", 2, ["AZ"], [1, 2])
    assert modify(via=["M"]) == ("slow", 4, ["AMZ"], [1, 2, 3, 4])
    error = client.fails("blocked", "lightpath.modify", name="x", mode="fast")
    assert error.data["cause"] == "no_signal"
    assert modify(mode="slow", gbps=None) == ("slow", 1, ["AMZ"], [1])
    assert modify(mode=None, colours=2) == (None, None, ["AMZ"], [1, 2])


def test_modify_grows_only_as_far_as_the_pools_allow(serve):
    client = serve(optical("A-B:400 B-Z:400", [FAST], {"B": 2}))
    reserve(client, "x", gbps=400, max_regenerators=1)
    client.call("lightpath.modify", name="x", gbps=800)
    assert spare(client) == {"B": 0}
    error = client.fails("blocked", "lightpath.modify", name="x", gbps=1200)
    assert error.data["cause"] == "no_regenerator"
    assert get(client, "x")["carriers"] == 2


def test_a_regenerated_answer_can_be_placed(serve):
    client = serve(optical(LINE, pools={"B": 1, "C": 1}))
    request = {"gbps": 400, "max_regenerators": 2}
    answer = client.call("path.compute", {**AZ, **request})
    made = reserve(client, "x", placement=answer["paths"], **request)
    assert (made["mode"], made["paths"]) == (answer["mode"], answer["paths"])

    for segment in answer["paths"][0]["segments"]:
        segment["colours"] = [5]
    error = client.fails("blocked", "lightpath.reserve", {**AZ, **request},
                         placement=answer["paths"])
    assert error.data["cause"] == "no_regenerator"


def test_a_rate_from_before_the_modes_stays_colours(serve):
    client = serve(network("A-Z:400 A-M:900 M-Z:900"))
    reserve(client, "x", gbps=200, restore=True)
    serve.site.write_network(optical("A-Z:400 A-M:900 M-Z:900"))
    client.call("daemon.reload")
    assert cut(client, "A-Z")["restored"] == ["x"]
    assert "mode" not in get(client, "x")


def no_transit_at_b():
    topology = optical(LINE, pools={"B": 2, "C": 2})
    topology["nodes"][1]["transit"] = False
    return topology


@pytest.mark.parametrize("harmful, says", [
    (optical(LINE, [SLOW], {"B": 2, "C": 2}), "modes"),
    (optical(LINE, [{**FAST, "width_ghz": 75}], {"B": 2, "C": 2}), "width"),
    (optical(LINE, [{**FAST, "gbps": 300}], {"B": 2, "C": 2}), "rate"),
    (network(LINE), "modes"),
    (optical(LINE, pools={"B": 2}), "regenerators"),
    (optical("A-B:400 C-Z:400", pools={"B": 2, "C": 2}), "links"),
    (no_transit_at_b(), "transit")])
def test_taking_away_what_is_in_use(serve, harmful, says):
    original = optical(LINE, [SLOW, FAST], {"B": 2, "C": 2})
    client, site = serve(original), serve.site
    made = reserve(client, "x", mode="fast", gbps=400, max_regenerators=2)
    site.write_network(harmful)
    error = client.fails("conflict", "daemon.reload")
    assert error.data["lightpaths"] == ["x"] and says in error.message

    assert client.call("daemon.reload", force=True)["failed"] == ["x"]
    broken = get(client, "x")
    site.restart()
    client = site.client()
    assert get(client, "x") == broken and broken["mode"] == "fast"
    assert free(client, "C-Z")[0] == 2

    site.write_network(original)
    assert client.call("daemon.reload")["restored"] == ["x"]
    assert get(client, "x")["paths"] == made["paths"]
    assert spare(client) == {"B": 1, "C": 1}


def test_a_smaller_pool_cuts_the_least_urgent(serve):
    links = "A-B:400 B-Z:400"
    client = serve(optical(links, [FAST], {"B": 3}))
    for name, priority in ("a", 7), ("b", 0):
        reserve(client, name, gbps=400, max_regenerators=1, priority=priority,
                restore=True)
    serve.site.write_network(optical(links, [FAST], {"B": 2}))
    assert client.call("daemon.reload")["failed"] == []

    serve.site.write_network(optical(links, [FAST], {"B": 1}))
    client.fails("conflict", "daemon.reload")
    assert client.call("daemon.reload", force=True)["failed"] == ["a"]
    assert get(client, "a")["paths"][0]["lacks_regenerators"]
    serve.site.write_network(optical(links + " A-Q", [FAST], {"B": 1}))
    assert client.call("daemon.reload")["failed"] == ["a"]

    client.call("lightpath.release", name="b")
    wait_until(lambda: get(client, "a")["state"] == "up")
    assert spare(client) == {"B": 0}


@pytest.mark.parametrize("good, bad", [
    (measured(25), measured(14)),
    (optical("A-Z:400 A-M:200 M-Z:250", [FAST]),
     optical("A-Z:600 A-M:200 M-Z:250", [FAST]))])
def test_short_of_margin(serve, good, bad):
    client, site = serve(good), serve.site
    reserve(client, "x", mode="auto", route=["A-Z"])
    metric = "lightpathd_lightpaths_short_of_margin"
    assert scrape(site)[metric] == 0

    site.write_network(bad)
    for dry_run in True, False:
        result = client.call("daemon.reload", dry_run=dry_run)
        assert result["short_of_margin"] == ["x"]
        assert result["links_changed"] == ["A-Z"]
    assert "short of margin" in site.ctl("reload").stdout
    site.restart()
    client = site.client()
    status = client.call("daemon.status")
    assert status["short_of_margin"] == scrape(site)[metric] == 1
    assert any("short of margin" in w for w in status["warnings"])
    assert get(client, "x")["short_of_margin"]

    moved = client.call("lightpath.modify", name="x", route=None)
    assert routes(moved) == ["AMZ"] and "short_of_margin" not in moved
    assert scrape(site)[metric] == 0

"""link.set: cuts, restoration and draining."""
import pytest

from harness import hard, wait_until
from harness.disk import BadDisk
from harness.networks import free, network, routes

AB = {"source": "A", "target": "B"}
LADDER = "A-B A-M M-B A-N:2 N-B:2 A-O:3 O-B:3"


def start(make_site, links=LADDER, **more):
    site = make_site(network(links, **more))
    site.start()
    return site, site.client()


def set_link(client, link, state, **more):
    result = client.call("link.set", link=link, state=state, **more)
    return result["restored"], result["degraded"], result["failed"]


def get(client, name):
    return client.call("lightpath.get", name=name)


def test_a_cut_restores_degrades_and_fails(make_site):
    site, client = start(make_site)
    client.call("lightpath.reserve", AB, name="r", restore=True,
                avoid={"nodes": ["M"]})
    client.call("lightpath.reserve", AB, name="d", protect=True)
    client.call("lightpath.reserve", AB, name="f")
    before = client.call("lightpath.list")

    outcome = (["r"], ["d"], ["f"])
    assert set_link(client, "A-B", "down", dry_run=True) == outcome
    assert client.call("lightpath.list") == before
    assert client.call("link.get", link="A-B")["state"] == "up"
    assert set_link(client, "A-B", "down") == outcome

    site.kill()
    site.start()
    client = site.client()
    assert routes(get(client, "r")) == ["ANB"]
    assert [get(client, name)["state"] for name in "rdf"] == [
        "up", "degraded", "failed"]
    assert get(client, "f")["paths"][0]["broken"]
    assert free(client, "A-B") == [1, 4, 5, 6, 7, 8]
    assert routes(client.call("path.compute", AB)) == ["AMB"]

    revision = client.call("daemon.status")["revision"]
    assert set_link(client, "A-B", "down") == ([], ["d"], ["f"])
    assert client.call("daemon.status")["revision"] == revision
    assert set_link(client, "A-B", "up") == (["d", "f"], [], [])
    assert client.call("daemon.status")["states"] == {
        "up": 3, "degraded": 0, "failed": 0}
    assert routes(get(client, "r")) == ["ANB"]


@pytest.mark.parametrize("fields", [
    {"protect": True, "colours": 2},
    {"paths": 2, "colours": 5, "disjoint": "node", "contiguous": True}])
@pytest.mark.parametrize("cut", [0, 1])
def test_the_path_that_works_stays_in_its_place(make_site, fields, cut):
    _, client = start(make_site)
    old = client.call("lightpath.reserve", AB, name="x", restore=True,
                      **fields)["paths"]
    assert set_link(client, old[cut]["links"][0], "down") == (["x"], [], [])
    new = get(client, "x")["paths"]
    assert new[1 - cut] == old[1 - cut]
    assert new[cut]["nodes"] == ["A", "N", "B"]
    assert len(new[cut]["colours"]) == len(old[cut]["colours"])


def test_a_lightpath_may_reuse_its_own_colours(make_site):
    _, client = start(make_site, "S-A A-B A-M M-B", colours=1)
    client.call("lightpath.reserve", name="x", source="S", target="B",
                restore=True)
    assert set_link(client, "A-B", "down") == (["x"], [], [])
    assert routes(get(client, "x")) == ["SAMB"]


def test_restoration_stays_diverse(make_site):
    _, client = start(make_site)
    client.call("lightpath.reserve", AB, name="other", via=["M"])
    client.call("lightpath.reserve", AB, name="x", restore=True,
                diverse_from=["other"])
    set_link(client, "A-B", "down")
    assert routes(get(client, "x")) == ["ANB"]
    client.call("lightpath.release", name="other")
    set_link(client, "A-N", "down")
    assert routes(get(client, "x")) == ["AMB"]


def test_restoration_is_tried_again_when_capacity_returns(make_site):
    site, client = start(make_site, "A-B A-M M-B", colours=1)
    client.call("lightpath.reserve", AB, name="x", restore=True)
    client.call("lightpath.reserve", AB, name="in-the-way")
    assert set_link(client, "A-B", "down") == ([], [], ["x"])

    site.restart()
    client = site.client()
    client.call("lightpath.release", name="in-the-way")
    wait_until(lambda: get(client, "x")["state"] == "up")
    assert routes(get(client, "x")) == ["AMB"]

    assert set_link(client, "A-M", "down") == ([], [], ["x"])
    assert set_link(client, "A-B", "up") == (["x"], [], [])


def test_a_draining_link_keeps_what_it_has_and_takes_nothing_new(make_site):
    _, client = start(make_site)
    made = client.call("lightpath.reserve", AB, name="x", colours=3,
                       restore=True)
    assert set_link(client, "A-B", "draining") == ([], [], [])
    assert get(client, "x") == made
    assert routes(client.call("path.compute", AB)) == ["AMB"]
    assert routes(client.call("lightpath.modify", name="x",
                              colours=2)) == ["AB"]
    assert routes(client.call("lightpath.modify", name="x",
                              colours=3)) == ["AMB"]


@pytest.mark.concurrent
def test_a_cut_under_a_thousand_lightpaths_among_other_changes(make_site):
    site, admin = start(make_site, "A-B A-M M-B", colours=1200)
    other = site.client("controller", validate=False)
    other.call("lightpath.reserve_all", requests=[
        {**AB, "name": f"x{i:04}", "restore": True} for i in range(1000)])

    admin.send("link.set", link="A-B", state="down")
    others = other.pipeline([("lightpath.reserve", {
        "source": "A", "target": "M"})] * 200)
    assert all("result" in reply for reply in others)
    assert admin.receive()["result"]["degraded"] == []

    wait_until(lambda: admin.call("daemon.status")["states"]["up"] == 1200)
    assert free(admin, "A-M") == [] and len(free(admin, "A-B")) == 1200


def test_restoration_skips_names_to_avoid_that_have_gone(make_site):
    site, client = start(make_site, LADDER + " A-Z")
    client.call("lightpath.reserve", AB, name="x", restore=True,
                avoid={"links": ["A-Z"], "nodes": ["Z", " m"]})
    site.write_network(network(LADDER))
    client.call("daemon.reload")
    assert set_link(client, "A-B", "down") == (["x"], [], [])
    assert routes(get(client, "x")) == ["ANB"]


def start_hard(make_site, config=None, **start):
    """A cut of "bypass" gives "hard" a search that runs to its limit, and
    then "z" an easy one."""
    topology = hard.network(bypass=True)
    topology["colours"] += 1
    topology["links"].append({"name": "spare", "from": hard.SOURCE,
                              "to": hard.TARGET, "weight": 2000,
                              "colours": [topology["colours"]]})
    site = make_site(topology, config or {})
    site.start(**start)
    client = site.client()
    client.call("lightpath.reserve", hard.request(
        name="hard", restore=True, route=["bypass"], time_limit_ms=200))
    client.call("lightpath.modify", name="hard", route=None)
    client.call("lightpath.reserve", hard.request(
        name="z", colours=1, restore=True, max_hops=1))
    return site, client


def send_cut(site, client):
    """Returns the connection of a cut, once `client` has seen it recorded."""
    client.call("events.subscribe")
    admin = site.client()
    admin.send("link.set", link="bypass", state="down")
    assert client.event()["type"] == "link.changed"
    return admin


@pytest.mark.concurrent
def test_a_cut_is_recorded_before_its_search(make_site):
    site, client = start_hard(make_site)
    admin = send_cut(site, client)
    client.fails("blocked", "lightpath.reserve",
                 hard.request(colours=2, max_hops=1))
    assert [(e["type"], e["name"], e["lightpath"]["state"], e["by"])
            for e in (client.event() for _ in range(3))] == [
        ("lightpath.changed", "hard", "failed", "admin"),
        ("lightpath.changed", "z", "failed", "admin"),
        ("lightpath.restored", "z", "up", "admin")]
    result = admin.receive()["result"]
    assert (result["restored"], result["failed"]) == (["z"], ["hard"])


@pytest.mark.concurrent
@pytest.mark.parametrize("who_goes", ["caller", "daemon"])
def test_a_cut_is_finished_whoever_goes(make_site, who_goes):
    site, client = start_hard(make_site)
    admin = send_cut(site, client)
    if who_goes == "daemon":
        site.kill()
        site.start()
        client = site.client()
    admin.close()
    assert client.call("link.get", link="bypass")["state"] == "down"
    assert get(client, "hard")["state"] == "failed"
    wait_until(lambda: get(client, "z")["paths"][0]["links"] == ["spare"])


@pytest.mark.concurrent
def test_a_cut_whose_caller_goes_waits_for_no_long_solve(make_site):
    site, client = start_hard(make_site, {
        "solver": {"workers": 1, "max_time_limit_ms": 600_000}})
    slow = [site.client(name) for name in ("controller", "observer")]
    for other in slow:
        other.send("path.compute", hard.request(time_limit_ms=600_000))
    send_cut(site, client).close()
    wait_until(lambda: get(client, "z")["paths"][0]["links"] == ["spare"])
    for other in slow:
        other.close()


@pytest.mark.concurrent
def test_a_cut_is_not_made_again_when_its_search_ends(make_site):
    site, client = start_hard(make_site)
    admin = send_cut(site, client)
    set_link(client, "bypass", "up")
    with site.edit_network() as topology:
        topology["links"].reverse()
    client.call("daemon.reload")
    assert "result" in admin.receive()
    assert client.call("link.get", link="bypass")["state"] == "up"
    assert client.call("daemon.status")["states"]["up"] == 2


@pytest.mark.concurrent
def test_a_cut_that_cannot_be_stored_is_undone_whole(make_site, tmp_path):
    disk = BadDisk(tmp_path / "disk")
    _, client = start_hard(make_site, env=disk.env)
    before = client.call("lightpath.list")
    with disk.failing("write"):
        client.fails("storage", "link.set", link="bypass", state="down")
        assert client.call("link.get", link="bypass")["state"] == "up"
        assert client.call("lightpath.list") == before


@pytest.mark.concurrent
def test_a_cut_does_not_report_a_namesake(make_site):
    site, client = start_hard(make_site)
    admin = send_cut(site, client)
    client.pipeline([
        ("lightpath.release", {"name": "hard"}),
        ("lightpath.reserve", hard.request(name="hard", colours=1))])
    assert get(client, "hard")["state"] == "up"
    assert "hard" not in admin.receive()["result"]["restored"]

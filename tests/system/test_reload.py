"""daemon.reload, SIGHUP, and starting with a network file that has changed."""
import signal

import pytest

from harness import run
from harness.networks import free, network, routes

AB = {"source": "A", "target": "B"}
TRIANGLE = "A-B A-M M-B"


@pytest.fixture
def site(make_site):
    site = make_site(network(TRIANGLE))
    site.start()
    return site


def changed(**link):
    topology = network(TRIANGLE)
    topology["links"][0].update(link)
    return topology


def test_a_reload_says_what_changed(site, client):
    made = client.call("lightpath.reserve", AB, name="x")
    assert client.call("daemon.reload")["revision"] == made["revision"]

    site.write_network(network("B-C A-B:5"))
    site.configure("clients", observer=None, controller="admin",
                   bob="observer")
    site.configure("solver", objective="hops", workers=7)
    expected = {
        "network_changed": True, "nodes_added": ["C"], "nodes_removed": ["M"],
        "links_added": ["B-C"], "links_removed": ["A-M", "M-B"],
        "links_changed": ["A-B"], "clients_added": ["bob"],
        "clients_removed": ["observer"], "clients_changed": ["controller"],
        "needs_restart": ["solver.workers"],
        "restored": [], "degraded": [], "failed": []}
    assert client.call("daemon.reload", dry_run=True) == {
        **expected, "dry_run": True, "revision": made["revision"]}
    assert client.call("daemon.status")["links"] == 3
    assert client.call("daemon.reload") == {
        **expected, "dry_run": False, "revision": made["revision"] + 2}

    assert client.call("lightpath.get", name="x")["paths"][0]["km"] == 5
    assert free(client, "A-B")[0] == 2
    assert client.call("path.compute", AB)["cost"] == 1
    assert client.call("daemon.reload")["needs_restart"] == ["solver.workers"]


def test_a_move_within_its_own_port_asks_for_a_restart(site, client):
    site.configure("daemon", listen=f"localhost:{site.port}")
    error = client.fails("invalid_params", "daemon.reload")
    assert "restart" in error.message
    assert site.client().call("daemon.status")


def test_a_check_refuses_flags_that_put_both_ports_at_one_address(site):
    done = run("lightpathd", "-n", "-c", site.conf,
               "--https", f"127.0.0.1:{site.port}", status=1)
    assert str(site.port) in done.stderr


def test_sighup_reloads(site, client):
    site.write_network(network("A-B"))
    site.daemon.signal(signal.SIGHUP)
    site.daemon.wait_log("daemon.reloaded")
    assert client.call("daemon.status")["links"] == 1


@pytest.mark.parametrize("file", ["network.json", "lightpathd.conf",
                                  "pki/server.crt"])
def test_one_bad_file_stops_the_whole_reload(site, client, file):
    site.write_network(network("A-B"))
    site.configure("clients", observer=None)
    (site.dir / file).write_text("nonsense\n")
    assert file in client.fails("invalid_params", "daemon.reload").message
    site.daemon.signal(signal.SIGHUP)
    site.daemon.wait_log("reload refused", 2)
    assert site.client("observer").call("daemon.status")["links"] == 3
    assert file in site.refuses_to_start("-n")


@pytest.mark.parametrize("harmful", [
    network("A-M M-B"), network(TRIANGLE, colours=1), changed(colours=[1]),
    changed(to="C"), changed(directed=True), changed(reverse={"colours": []}),
    changed(directed=True, to="A", **{"from": "B"})])
def test_taking_away_what_is_in_use(site, client, harmful):
    made = client.call("lightpath.reserve", AB, name="x", colours=2,
                       bidirectional=True)
    client.call("lightpath.reserve", name="safe", source="A", target="M")
    site.write_network(harmful)
    error = client.fails("conflict", "daemon.reload")
    assert error.data["lightpaths"] == ["x"]

    site.restart()
    client = site.client()
    assert "stored network" in client.call("daemon.status")["warnings"][0]
    assert client.call("lightpath.get", name="x") == made

    assert client.call("daemon.reload", force=True)["failed"] == ["x"]
    assert client.call("daemon.status")["warnings"] == []
    cut = client.call("lightpath.get", name="x")
    assert cut["paths"] == [{**made["paths"][0], "broken": True}]
    assert client.call("lightpath.reserve", made["request"]) == cut

    site.restart()
    client = site.client()
    assert client.call("lightpath.get", name="x") == cut
    site.write_network(network(TRIANGLE))
    assert client.call("daemon.reload")["restored"] == ["x"]
    assert client.call("lightpath.get", name="x")["paths"] == made["paths"]
    assert free(client, "A-B", 0) == free(client, "A-B", 1) == [*range(3, 9)]


def test_a_forced_reload_restores(site, client):
    client.call("lightpath.reserve", AB, name="x", restore=True,
                allowed_colours=["2-8"])
    client.call("link.set", link="A-B", state="draining")
    site.write_network(network("A-M M-B", colours=4))
    assert client.call("daemon.reload", force=True)["restored"] == ["x"]
    assert routes(client.call("lightpath.get", name="x")) == ["AMB"]

    site.write_network(network(TRIANGLE))
    client.call("daemon.reload")
    assert client.call("link.get", link="A-B")["state"] == "up"


def test_a_start_adopts_a_harmless_file(site, client):
    made = client.call("lightpath.reserve", AB, name="x")
    client.call("link.set", link="A-M", state="down")
    site.write_network(network("C-A A-M A-B", colours=100))
    assert "3 links" in run("lightpathd", "-nc", site.conf).stdout
    site.restart()
    client = site.client()
    assert client.call("network.get")["colours"] == 100
    assert client.call("lightpath.get", name="x") == made
    assert free(client, "A-B") == [*range(2, 101)]
    assert client.call("link.get", link="A-M")["state"] == "down"


@pytest.mark.parametrize("first, second", [
    (network("A-M M-B"), network("A-B A-M")),
    (changed(colours=[1]), changed(colours=[2])),
    (changed(colours=[1]), changed(colours=[])),
    (changed(colours=[1]), network("A-M M-B"))])
def test_earlier_harm_excuses_no_other(site, client, first, second):
    client.call("lightpath.reserve", AB, name="x", colours=2, protect=True)
    site.write_network(first)
    assert client.call("daemon.reload", force=True)["degraded"] == ["x"]
    site.write_network(second)
    assert client.fails("conflict", "daemon.reload").data["lightpaths"] == [
        "x"]
    site.write_network({**first, "colours": 100})
    assert client.call("daemon.reload")["degraded"] == ["x"]


def test_a_forced_reload_reports_all_that_it_can_restore(make_site):
    site = make_site(network(TRIANGLE, colours=300))
    site.start()
    client = site.client(validate=False)
    client.call("lightpath.reserve_all",
                requests=[{**AB, "restore": True}] * 310)
    site.write_network(network("A-M M-B", colours=300))
    for dry_run in True, False:
        result = client.call("daemon.reload", force=True, dry_run=dry_run)
        assert (len(result["restored"]), len(result["failed"])) == (290, 10)

"""A reload applies a network file that was edited, never one that went stale.
"""
import shutil

import pytest

from harness.etcd import wait_leads
from harness.networks import network

OLD, NEW = network("A-B B-C"), network("A-B B-C A-C")


def links(client):
    return client.call("daemon.status")["links"]


def is_stale(client):
    return any("stale" in w for w in client.call("daemon.status")["warnings"])


@pytest.mark.parametrize("second", ["follows", "restarts", "starts late"])
def test_a_new_leader_keeps_the_network(make_site, etcd, second):
    config = {"etcd": etcd.section()}
    one, two = make_site(OLD, config), make_site(OLD, config)
    one.start()
    wait_leads(one.client())
    if second != "starts late":
        two.start()
    one.write_network(NEW)
    one.client().call("daemon.reload")
    one.client().call("lightpath.reserve", name="x", source="A", target="C")
    if second != "follows":
        two.restart() if two.daemon else two.start()
    one.stop()

    client = two.client()
    wait_leads(client)
    assert is_stale(client)
    two.configure("clients", observer=None)
    shutil.copy(shutil.copy(two.network_file, two.dir / "copy"),
                two.network_file)
    result = client.call("daemon.reload", force=True)
    assert result["clients_removed"] == ["observer"]
    assert not result["network_changed"] and "stale" in result["warnings"][0]
    assert links(client) == 3 and is_stale(client)

    two.network_file.write_text(two.ctl("call", "network.get").stdout)
    assert not is_stale(client)
    assert "warnings" not in client.call("daemon.reload")
    client.call("lightpath.release", name="x")
    two.write_network(OLD)
    assert client.call("daemon.reload")["links_removed"] == ["A-C"]


def test_a_file_that_changes_while_the_daemon_is_stopped(make_site, etcd):
    site = make_site(OLD, {"etcd": etcd.section()})
    site.start()
    for topology, applied in (NEW, True), (OLD, False):
        wait_leads(site.client())
        site.stop()
        site.write_network(topology)
        site.start()
        client = site.client()
        wait_leads(client)
        assert client.call("daemon.reload")["network_changed"] == applied
        assert links(client) == 3


def test_a_restored_backup_outlasts_the_file(make_site, tmp_path):
    original, site = make_site(NEW), make_site(OLD)
    original.start()
    original.ctl("backup", tmp_path / "backup")
    site.start()
    site.client().call("daemon.restore", last=True,
                       data=(tmp_path / "backup").read_text())
    assert is_stale(site.client())
    assert "stale" in site.ctl("reload").stdout
    site.restart()
    assert links(site.client()) == 3

    site.write_network(network("A-B"))
    site.ctl("reload")
    assert links(site.client()) == 1

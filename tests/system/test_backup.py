"""The daemon's side of backup and restore."""
import hashlib
import json
from pathlib import Path

import pytest

from harness import run
from harness.etcd import wait_leads
from harness.networks import network

AB = {"source": "A", "target": "B"}
FORMAT_1 = Path(__file__).parent / "data" / "format-1" / "backup.jsonl"


def backup(client, between=lambda: None):
    text, offset = "", 0
    while offset is not None:
        piece = client.call("daemon.backup", offset=offset)
        text, offset = text + piece["data"], piece["next"]
        between()
    return text


def restore(client, text):
    offset = 0
    for at in range(0, len(text), 20000):
        result = client.call("daemon.restore", offset=offset,
                             data=text[at:at + 20000],
                             last=at + 20000 >= len(text))
        offset = result["received"]
    return result


def state(client):
    return (client.call("network.get"), client.call("link.list")["links"],
            client.call("lightpath.list")["lightpaths"])


@pytest.fixture(scope="module")
def original(make_module_site):
    """A backup of several pieces, and the state that it was taken of."""
    site = make_module_site(network("A-B B-C C-D", colours=400))
    site.start()
    client = site.client(validate=False)
    client.call("lightpath.reserve_all", requests=[
        {"name": "€" * 40 + str(i), "source": "A", "target": "C",
         "ttl_s": 3600} for i in range(300)])
    client.call("lightpath.reserve", name='"value":', source="B", target="D")
    client.call("link.set", link="A-B", state="draining")
    site.write_network(network("A-B B-C", colours=400))
    revision = client.call("daemon.reload", force=True)["revision"]

    before = state(client)
    text = backup(client, lambda: client.call("lightpath.reserve", source="C",
                                              target="B"))
    assert len(text) > 128 * 1024
    return text, before, revision


def test_a_running_daemon_takes_a_backup_whole(make_site, original):
    text, before, revision = original
    site = make_site(network("A-B X-Y"))
    site.start()
    client = site.client(validate=False)
    client.call("link.set", link="X-Y", state="down")
    result = restore(client, text)
    assert result["lightpaths"] == 301 and result["revision"] > revision
    assert state(client) == before

    site.kill()
    site.write_network(before[0])
    site.start()
    client = site.client(validate=False)
    assert state(client) == before
    assert client.call("daemon.status")["revision"] == result["revision"]
    with pytest.raises(Exception, match="empty site"):
        restore(client, text)


def test_restore_without_serving(make_site, original, tmp_path):
    text, before, _ = original
    site = make_site(before[0])
    (tmp_path / "backup").write_text(text)
    run("lightpathd", "-c", site.conf, "--restore", tmp_path / "backup")
    assert "empty site" in site.refuses_to_start("--restore",
                                                 tmp_path / "backup")
    site.start()
    assert state(site.client(validate=False)) == before


def resealed(lines):
    text = "".join(line + "\n" for line in lines)
    digest = hashlib.sha256(text.encode()).hexdigest()
    return text + json.dumps({"sha256": digest}, separators=",:") + "\n"


def test_a_bad_backup_changes_nothing(client, original):
    text = original[0]
    lines = text.splitlines()[:5]
    before = state(client)
    for bad, words in [
            ("hello\n", "not a backup"),
            (text[:len(text) // 2], "cut short"),
            (text.replace('"colours":[7]', '"colours":[399]'), "checksum"),
            (text.replace('"version":1', '"version":3'), "version 3"),
            (resealed(lines[:1]), "network is missing"),
            (resealed(lines + [""]), "line 6"),
            (resealed(lines + [lines[4].replace("€", "e")]), "another holds")]:
        with pytest.raises(Exception, match=words):
            restore(client, bad)
    client.fails("invalid_params", "daemon.restore", offset=5, data="x")
    assert state(client) == before


def test_a_file_is_restored_byte_for_byte(make_site, tmp_path):
    old, new = make_site(network("A-B")), make_site(network("A-B"))
    old.start()
    client = old.client()
    client.call("lightpath.reserve", AB, name="\ufeffsvc\ufeff1")
    (tmp_path / "backup").write_bytes(backup(client).encode())
    assert "No such file" in new.refuses_to_start("--restore", tmp_path / "no")
    assert "directory" in new.refuses_to_start("--restore", tmp_path)
    run("lightpathd", "-c", new.conf, "--restore", tmp_path / "backup")
    new.start()
    assert state(new.client()) == state(client)


@pytest.mark.parametrize("store", ["sqlite", "etcd"])
def test_no_subscriber_resumes_into_another_history(make_site, request, store):
    def start():
        config = ({"etcd": request.getfixturevalue("etcd").section()}
                  if store == "etcd" else {})
        site = make_site(network("A-B"), config)
        site.start()
        wait_leads(site.client())
        return site, site.client()

    def go_on(client, n):
        return [client.call("lightpath.reserve", AB)["revision"]
                for _ in range(n)]

    _, client = start()
    seen = go_on(client, 2)
    text = backup(client)
    seen += go_on(client, 2)

    for _ in range(2):
        site, client = start()
        restored, resumed = client.pipeline([
            ("daemon.restore", {"data": text, "last": True}),
            ("events.subscribe", {"after": seen[-1]})])
        assert resumed["error"]["data"]["reason"] == "conflict"
        own = [restored["result"]["revision"], *go_on(client, 3)]
        assert own[-1] < 2 ** 53

        site.restart()
        client = site.client()
        for revision in seen:
            client.fails("conflict", "events.subscribe", after=revision)
        client.call("events.subscribe", after=own[0])
        assert client.event()["revision"] == own[1]
        seen += own


def test_the_revision_jumps_though_the_clock_is_behind(make_site):
    lines = FORMAT_1.read_text().splitlines()[:-1]
    header = {**json.loads(lines[0]), "revision": 2 ** 52}
    site = make_site(network("A-B"))
    site.start()
    client = site.client()
    revision = restore(client, resealed([json.dumps(header), *lines[1:]]))[
        "revision"]
    assert 2 ** 52 + 2 ** 32 < revision < 2 ** 53
    assert str(revision) in site.ctl("status").stdout


def test_format_1_is_still_restored_whole(make_site):
    """The file comes from the first release: never make it again."""
    rows = [json.loads(line) for line in FORMAT_1.read_text().splitlines()]

    def table(name):
        return {r["key"]: r["value"] for r in rows if r.get("table") == name}

    site = make_site(table("network")[""])
    run("lightpathd", "-c", site.conf, "--restore", FORMAT_1)
    site.start()
    topology, links, lightpaths = state(site.client())
    assert topology == table("network")[""]
    assert {link["name"]: {"state": link["state"]} for link in links
            if link["state"] != "up"} == table("link")
    assert len(lightpaths) == rows[0]["lightpaths"] == 4
    for new in lightpaths:
        assert table("lightpath")[new["name"]].items() <= new.items()

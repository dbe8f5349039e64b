"""The daemon's side of backup and restore."""
import hashlib
import json

import pytest

from harness import run
from harness.networks import network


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
            (text.replace('"version":1', '"version":2'), "version 2"),
            (resealed(lines[:1]), "network is missing"),
            (resealed(lines + [""]), "line 6"),
            (resealed(lines + [lines[4].replace("€", "e")]), "another holds")]:
        with pytest.raises(Exception, match=words):
            restore(client, bad)
    client.fails("invalid_params", "daemon.restore", offset=5, data="x")
    assert state(client) == before

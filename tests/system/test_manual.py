"""The examples of the README, the tutorial and the operator's guide, run as
they stand."""
import json
import os
import re

import pytest

from harness import BUILD, SOURCE, run, shared, wait_until

CORONET = "topologies", "gnpy", "CORONET_CONUS_Topology.json"


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (SOURCE / page).read_text(),
                      re.S)


def shell(site, script, **more):
    """Runs a script with the site's own port and directory."""
    script = script.replace("7437", str(site.port))
    script = re.sub(r"(?m)^export PATH.*", "", script)
    return run("bash", "-ec", script, cwd=site.dir, env={
        "PATH": f"{BUILD}:{os.environ['PATH']}",
        "LIGHTPATH_DIR": str(site.dir)}, **more).stdout


@pytest.mark.parametrize("network", ["europe", "coronet"])
def test_readme(make_site, network):
    site = make_site(shared(*CORONET) if network == "coronet" else network)
    site.start()
    client = site.client()
    examples = blocks("README.md", "sh") + blocks("README.md", "python")
    if network == "coronet":
        for old, new in ("Lyon|Madrid", "Seattle"), ("Prague|Warsaw", "Miami"):
            examples = [re.sub(old, new, text) for text in examples]
    commands, openssl, python = examples

    assert "bank" in shell(site, commands)
    assert client.call("daemon.status")["lightpaths"] == 0

    # Its time may be too short on a busy machine, but a retry is safe.
    reply = json.loads(wait_until(lambda: shell(site, openssl, status=None)))
    assert reply["result"] == client.call("lightpath.get", name="svc-1")

    assert len(python.splitlines()) == 10
    paths, state, released = shell(
        site, f"cd pki; /usr/bin/python3 - <<'END'\n{python}END").splitlines()
    assert "'colours': [5, 6, 7, 8]" in paths
    assert (state, released) == ("up", "{'released': True}")


def test_tutorial_shows_what_its_commands_print(make_site):
    site = make_site("europe-flex")
    site.start()
    steps = re.findall(r"(?m)^\$ (.*)\n((?:[^$].*\n)*)",
                       "".join(blocks("docs/tutorial.md", "console")))
    assert len(steps) > 10
    for command, shown in steps:
        printed = shell(site, f"exec 2>&1; {command}", status=None)
        start, cut, _ = shown.partition("...\n")
        assert (printed[:len(start)] if cut else printed) == start, command


def test_operators_guide(site, client):
    shell(site, "\n".join(blocks("docs/operating.md", "sh")))
    lightpaths = client.call("lightpath.list")["lightpaths"]
    assert [(lp["name"], lp["state"]) for lp in lightpaths] == [
        (name, "up") for name in ("bank", "spare", "trial", "video")]
    assert not any("expires_ms" in lp for lp in lightpaths)
    assert "Lyon-Paris" not in lightpaths[1]["paths"][0]["links"]
    assert (site.dir / "monday.backup").stat().st_size


def test_every_page_is_listed_and_every_link_leads_somewhere():
    readme = SOURCE / "README.md"
    pages = sorted((SOURCE / "docs").glob("*.md"))
    assert [p.name for p in pages
            if f"(docs/{p.name})" not in readme.read_text()] == []
    assert [(page.name, target) for page in [readme, *pages]
            for target in re.findall(r"\]\((?!https?:|#)([^)#]+)",
                                     page.read_text())
            if not (page.parent / target).exists()] == []

"""lightpathctl's commands against a real daemon."""
import json
import os
import pty
import re
import shlex
import subprocess
import termios

import pytest

from harness import NETWORKS, TIMEOUT, program, run, shared
from harness.networks import network

TRIANGLE = network("A-B:100 B-C:100 A-C:500")


@pytest.fixture
def site(make_site):
    site = make_site(TRIANGLE)
    site.start()
    return site


def result(site, *args, **more):
    return json.loads(site.ctl(*args, "--json", **more).stdout)


def rows(done):
    """A table, by the first word of each line."""
    return {words[0]: words[1:]
            for words in map(str.split, done.stdout.splitlines()) if words}


def test_coronet(make_site):
    site = make_site(shared("topologies/gnpy/CORONET_CONUS_Topology.json"))
    site.start()
    assert "75 nodes, 99 links" in site.ctl("status").stdout
    shown = site.ctl("reserve", "Seattle", "Miami", "--colours", 4).stdout
    assert re.search(r"path 1 .*Seattle > .*Miami\n", shown)
    assert "191.325-191.525 THz" in shown

    lightpath, = result(site, "list")["lightpaths"]
    hops = len(lightpath["paths"][0]["links"])
    bars = re.findall(r"[<>#.]{96}$", site.ctl("links").stdout, re.M)
    assert len(bars) == 99
    assert sum(bar[:5] in (">>>>.", "<<<<.") for bar in bars) == hops
    site.ctl("release", lightpath["name"])
    assert site.ctl("links").stdout.count("." * 96) == 99


def test_a_lightpaths_life(site):
    shown = site.ctl("reserve", "A", "C", "--name=x", "--colours", 2,
                     "--ttl_s", 7200).stdout
    for line in ["lightpath +x", "path 1 +A > B > C", "links +A-B, B-C",
                 "colours +1-2", r"cost +200 \(exact, optimal\)",
                 r"spectrum +191.325-191.425 THz \(n -276, m 8\)",
                 "lease +ends in (2h 0m|1h 5.m), at .*"]:
        assert re.search(f"^ *{line}$", shown, re.M), shown
    assert rows(site.ctl("list"))["x"][:7] == [
        "up", "admin", "A", "C", "1-2", "2", "200"]

    assert "expires_ms" not in result(site, "renew", "x", "--forever")
    assert "expires_ms" in result(site, "renew", "x", "--ttl-s", 9000)
    path, = result(site, "modify", "x", "--colours", 3,
                   "--avoid-nodes", "B")["paths"]
    assert (path["links"], path["colours"]) == (["A-C"], [1, 2, 3])
    path, = result(site, "modify", "x", "--unset", "avoid",
                   "--reroute")["paths"]
    assert path["links"] == ["A-B", "B-C"]

    assert result(site, "show", "x") == site.client().call(
        "lightpath.get", name="x")
    assert site.ctl("release", "x", "x").stdout.splitlines() == [
        "Released x.", "There is no lightpath x; nothing to release."]
    assert site.ctl("list").stdout == "No lightpaths.\n"


def test_exit_statuses(site):
    site.ctl("reserve", "A", "B", "--name", "x")
    for status, args, cause in [
            (1, "reserve A C --name x", "another request"),
            (2, "reserve A", "needs SOURCE TARGET"),
            (2, "reserve A B C", 'unexpected "C"'),
            (2, "reserve A Z", 'unknown node "Z"'),
            (2, "reserve A B --colours many", "takes a whole number"),
            (2, "reserve A B --colours", "--colours needs a value (N)"),
            (2, "reserve A B --name --protect", "write --name=--protect"),
            (2, "reserve A B --name --protetc", "--name needs a value"),
            (2, "reserve A B --name -j", "--name needs a value"),
            (2, "reserve A B --col 2", "takes no --col"),
            (2, "compute A B --name x", "takes no --name"),
            (2, "link set A-B down --dry-run=false", "takes no value"),
            (2, "modify x", "say what to change"),
            (2, "modify x --unset colour", 'no field "colour"'),
            (2, "renew x", "--forever"),
            (2, "reserv A B", "unknown command"),
            (2, "call daemon.status {", "not a JSON object"),
            (2, "status --server nowhere", "not HOST:PORT"),
            (3, "compute A B --colours 8 --max-hops 1 --explain",
             "colours that would fit: 7"),
            (5, "release x --as controller", "x"),
            (6, "show y", '"y"')]:
        done = site.ctl(*args.split(), status=status)
        assert cause in done.stderr and not done.stdout, args

    refusal = result(site, "show", "y", status=6)
    assert refusal["error"]["data"]["reason"] == "not_found"
    assert "HTTPS" in site.ctl(
        "status", "-s", f"127.0.0.1:{site.https_port}", status=4).stderr
    site.stop()
    assert f"127.0.0.1:{site.port}" in site.ctl(
        "status", "--timeout", 1, status=4).stderr


def test_a_value_may_begin_with_a_dash(site):
    for words in ["--name=--protect"], ["--name", "-1"], ["--name", "-"]:
        name = result(site, "reserve", "A", "B", *words)["name"]
        assert name == words[-1].removeprefix("--name=")


def test_the_error_says_how_to_write_a_name_with_a_comma(make_site):
    name = "King's, London"
    site = make_site(
        {"links": [{"from": "A", "to": to} for to in ("B", name)]})
    site.start()
    for command in [
            ["lightpathctl", "-d", site.dir, "compute", "A", "B"],
            ["lightpath-sim", "blocking", site.network_file, "--requests=9"]]:
        error = run(*command, "--avoid-nodes", name, status=2).stderr
        run(*command, *shlex.split(error.split(", write ")[1]))
    assert "write" not in site.ctl("compute", "A", "B", "--via", "A,Z",
                                   status=2).stderr


def test_output_that_cannot_be_written_is_a_failure():
    with open("/dev/full", "w") as full:
        done = subprocess.run(
            [program("lightpathctl"), "convert", NETWORKS / "europe.json"],
            stdout=full, stderr=subprocess.PIPE, text=True)
    assert done.returncode == 1 and "No space left" in done.stderr


def test_watch_ends_quietly_when_its_reader_leaves(site):
    reader, writer = os.pipe()
    os.close(reader)
    with open(writer, "w") as pipe:
        subprocess.run(
            [program("lightpathctl"), "-d", site.dir, "watch", "--after", "0"],
            stdout=pipe, check=True, timeout=TIMEOUT)


def test_links_draws_each_direction(make_site):
    fibres = network("A-B")
    fibres["links"][0]["colours"] = ["1-6"]
    site = make_site(fibres)
    site.start()
    site.ctl("reserve", "A", "B", "--colours", 2, "--name", "out")
    site.ctl("reserve", "B", "A", "--colours", 2, "--allowed-colours", "2-3")
    assert rows(site.ctl("links"))["A-B"] == ["1", "up", "2/2", ">#<...xx"]
    assert re.search(r"A > B: 2 used, 4 free\n +used +1-2 by out\n +free +3-6",
                     site.ctl("links", "A-B").stdout)


def test_the_bar_fits_the_terminal(make_site):
    site = make_site(network("A-B", colours=400))
    site.start()
    site.ctl("reserve", "A", "B", "--allowed-colours", "400")
    ours, theirs = pty.openpty()
    termios.tcsetwinsize(ours, (24, 80))
    with open(ours) as screen, open(theirs, "w") as terminal:
        subprocess.run([program("lightpathctl"), "-d", site.dir, "links"],
                       stdout=terminal, check=True, timeout=TIMEOUT)
        _, row, _, legend = [screen.readline().rstrip() for _ in range(4)]
    assert 60 < len(row) <= 80 and row.endswith("..>")
    assert "A mark is 8 colours" in legend


def test_list_reads_every_page(make_site):
    site = make_site(network("A-B", colours=1200))
    site.start()
    names = [f"n{i:04}" for i in range(1200)]
    site.client(validate=False).pipeline(
        ("lightpath.reserve", {"name": name, "source": "A", "target": "B"})
        for name in names)
    assert list(rows(site.ctl("list")))[1:] == names
    assert [x["name"] for x in result(site, "list")["lightpaths"]] == names
    assert not result(site, "list", "--owner", "observer")["lightpaths"]


def test_names_cannot_act_on_the_terminal(site):
    name = "a\u202eb"
    outputs = [site.ctl("reserve", "A", "B", "--name", name).stdout,
               site.ctl("list").stdout, site.ctl("links", "A-B").stdout,
               site.ctl("list", "--json").stdout,
               site.ctl("watch", "--after", 1, "--count", 1).stdout]
    for output in outputs:
        assert "a\\u202eb" in output.lower() and "\u202e" not in output
    assert result(site, "show", name)["name"] == name
    error = site.ctl("compute", "\x1b[2J", "B", status=2).stderr
    assert "\x1b" not in error
    error = site.ctl("show", os.fsdecode(b"\xff"), status=2).stderr
    assert "not UTF-8" in error


def test_columns_align_wide_letters(site):
    site.ctl("reserve", "A", "B", "--name", "東京大阪")
    site.ctl("reserve", "A", "B", "--name", "Zürich")
    lines = site.ctl("list").stdout.splitlines()
    assert [line.split("up")[0] for line in lines[1:]] == [
        "Zürich    ", "東京大阪  "]


def test_link_set_and_its_dry_run(site):
    site.ctl("reserve", "A", "B", "--name", "fixed")
    site.ctl("reserve", "A", "C", "--name", "moves", "--restore")
    effect = ["  restored (1): moves", "  failed (1): fixed"]
    cut = "link", "set", "A-B", "down"
    assert site.ctl(*cut, "--dry-run").stdout.splitlines()[1:] == effect
    assert rows(site.ctl("links"))["A-B"][1] == "up"
    assert site.ctl(*cut).stdout.splitlines()[1:] == effect
    assert list(rows(site.ctl("list", "--state", "failed"))) == [
        "NAME", "fixed"]
    assert "(broken)" in site.ctl("show", "fixed").stdout


def test_reserve_all_takes_each_shape_of_file(site):
    one = {"source": "A", "target": "B"}
    for text in [json.dumps([one, one], indent=1),
                 json.dumps({"requests": [one, one]}),
                 f"{json.dumps(one)}\r\n\r\n{json.dumps(one)}\r\n"]:
        assert len(result(site, "reserve-all", "-", input=text)[
            "lightpaths"]) == 2
    done = site.ctl("reserve-all", "-", status=2,
                    input=f"{json.dumps(one)}\n\n{{oops}}")
    assert "stdin:3:" in done.stderr
    site.ctl("reserve-all", "-", status=3,
             input=json.dumps([one, {**one, "colours": 8, "max_hops": 1}]))
    assert result(site, "status")["lightpaths"] == 6


def test_watch_gives_the_time_only_to_what_it_sees_happen(site):
    after = result(site, "reserve", "A", "B", "--name", "old")["revision"] - 1
    with subprocess.Popen(
            [program("lightpathctl"), "-d", site.dir, "watch", "--count=2",
             f"--after={after}"], stdout=subprocess.PIPE, text=True) as watch:
        try:
            old = watch.stdout.readline()
            site.ctl("release", "old")
            new = watch.communicate(timeout=TIMEOUT)[0]
        finally:
            watch.kill()
    assert re.match(r"\(earlier\) +\d+  lightpath.reserved", old)
    assert re.match(r"[\d-]{10} [\d:]{8}  \d+  lightpath.released", new)


def test_call_is_raw(site):
    params = json.dumps({"source": "A", "target": "C"})
    expected = site.client().call("path.compute", source="A", target="C")
    for done in (site.ctl("call", "path.compute", params),
                 site.ctl("call", "path.compute", "-", input=params)):
        assert json.loads(done.stdout) == expected
    refusal = json.loads(site.ctl("call", "no.such", status=2).stdout)
    assert refusal["error"]["code"] == -32601


def test_reload_waits_for_the_outcome(site):
    site.ctl("reserve", "A", "C", "--name", "x")
    site.write_network(network("A-B:100 A-C:500"))
    assert "lightpaths: x" in site.ctl("reload", status=1).stderr
    assert "links removed (1): B-C" in site.ctl(
        "reload", "--force", "--dry-run").stdout
    assert result(site, "status")["links"] == 3
    assert "failed (1): x" in site.ctl("reload", "--force").stdout
    site.configure("limits", batch="many")
    assert re.search(r"lightpathd.conf:\d+: batch",
                     site.ctl("reload", status=2).stderr)


@pytest.mark.parametrize("running", [True, False])
def test_backup_and_restore(make_site, tmp_path, running):
    old = make_site(network("A-B B-C", colours=300))
    old.start()
    old.client(validate=False).pipeline(
        ("lightpath.reserve",
         {"name": f"{'€' * 40}{i}", "source": "A", "target": "C"})
        for i in range(300))
    backup = tmp_path / "backup"
    assert "Saved 300 lightpaths" in old.ctl("backup", backup).stdout
    assert backup.stat().st_mode & 0o077 == 0
    assert "--force" in old.ctl("backup", backup, status=2).stderr
    old.ctl("backup", backup, "--force")
    assert old.ctl("backup", "-").stdout == backup.read_text()

    # This network would also fit the lightpaths, and so win at a restart.
    new = make_site(network("A-B B-C C-D", colours=300))
    before = new.network_file.read_text()
    if running:
        new.start()
    text = backup.read_text()
    for damaged in "", "{}\n", text[:200], text[:-200]:
        done = new.ctl("restore", "-", input=damaged, status=None)
        assert done.returncode in (1, 2)
    assert new.network_file.read_text() == before

    new.ctl("restore", backup)
    assert (new.dir / "network.json.old").read_text() == before
    new.restart() if running else new.start()
    assert result(new, "list")["lightpaths"] == result(
        old, "list")["lightpaths"]
    assert result(new, "call", "network.get") == result(
        old, "call", "network.get")
    assert "empty site" in new.ctl("restore", backup, status=1).stderr


@pytest.mark.parametrize("own", [True, False])
def test_restore_changes_only_its_daemons_file(site, make_site, tmp_path, own):
    site.ctl("backup", tmp_path / "backup")
    target = make_site(network("X-Y"))
    target.start()
    if not own:
        target.configure("daemon", listen=f"127.0.0.1:{site.port}")
    before = target.network_file.read_text()
    done = target.ctl("restore", tmp_path / "backup",
                      "--server", f"localhost:{target.port}")
    assert (target.network_file.read_text() != before) == own
    assert ("no file here is changed" in done.stderr) != own


def test_lp_models_what_the_daemon_would_solve(site, tmp_path):
    def optimum(*args):
        model, solution = tmp_path / "model.lp", tmp_path / "solution"
        done = site.ctl("lp", "A", "C", "--colours", 5, *args)
        model.write_text(done.stdout)
        run("cbc", model, "solve", "solution", solution)
        verdict = solution.read_text().splitlines()[0]
        return float(verdict.split()[-1]) if "Optimal" in verdict else None

    site.ctl("reserve", "B", "A", "--colours", 4)
    assert optimum() == 200
    site.ctl("reserve", "A", "B", "--colours", 4)
    assert optimum() == optimum("--algorithm", "ilp-original") == 500
    site.ctl("link", "set", "A-C", "draining")
    assert optimum() is None
    assert optimum("--network", site.network_file) == 200
    site.ctl("lp", "A", "C", "--algorithm", "bnb", status=2)

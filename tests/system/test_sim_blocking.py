"""lightpath-sim blocking, against formulas, published figures and misuse."""
import csv
import json
import math
import os
import pty
import subprocess
from xml.etree import ElementTree

import pytest
from harness import NETWORKS, program, run, shared

GRID = NETWORKS / "grid.json"
EUROPE = NETWORKS / "europe.json"
FLEX = "--sizes 1:70,2:15,3:10,4:5 --contiguous --bidirectional"
BRIEF = "--loads 30 --runs 2 --requests 400"


def sim(network, flags, *more, **keywords):
    return run("lightpath-sim", "blocking", network, *flags.split(), *more,
               **keywords)


def rows(network, flags, *more, table="--csv"):
    def value(text):
        try:
            return float(text)
        except ValueError:
            return text or None

    lines = sim(network, flags, *more, table, "-").stdout.splitlines()
    return [{key: value(text) for key, text in row.items()}
            for row in csv.DictReader(lines)]


def network_of(tmp_path, *links):
    path = tmp_path / "network.json"
    path.write_text(json.dumps({"links": [
        {"from": a, "to": b, "km": km} for a, b, km in links]}))
    return path


@pytest.fixture
def link(tmp_path):
    return network_of(tmp_path, ("a", "b", 80))


def blocking_by_size(colours, loads):
    """Kaufman and Roberts's recursion, in percent; Erlang B for one size."""
    q = [1.0]
    for n in range(1, colours + 1):
        q.append(sum(load * k * q[n - k]
                     for k, load in loads.items() if k <= n) / n)
    return {k: 100 * sum(q[-k:]) / sum(q) for k in loads}


def erlang_b(colours, load):
    terms = [load ** n / math.factorial(n) for n in range(colours + 1)]
    return 100 * terms[-1] / sum(terms)


@pytest.mark.parametrize("flags, share", [
    ("--bidirectional", 1), ("--source a --target b", 1), ("--source b", 1),
    ("", 0.5), ("--bidirectional --objective capacity", 1)])
def test_one_link_follows_erlang_b(link, flags, share):
    for row in rows(link, f"--colours 10 --sizes 1 --loads 12,20 {flags}",
                    "--warm-up", 200):
        load = row["load_erlang"] * share
        expected = erlang_b(10, load)
        assert row["request_blocking_ci95"] < 0.12 * expected
        assert row["request_blocking_pct"] == pytest.approx(
            expected, abs=2 * row["request_blocking_ci95"])
        assert row["bandwidth_blocking_pct"] == row["request_blocking_pct"]
        assert row["mean_hops"] == 1 and row["mean_km"] == 80
        if not flags.startswith("--source"):
            assert row["utilisation_pct"] == pytest.approx(
                load * (100 - expected) / 10, rel=0.02)


def test_the_defaults_are_those_of_the_thesis(link):
    table = rows(link, "--bidirectional --runs 4")
    assert [row["load_erlang"] for row in table] == list(range(10, 101, 10))
    assert table[0]["requests"] == 4 * 10000

    shares = {k: 60 / 137 / k for k in range(1, 6)}
    for row in table[:3]:
        lost = blocking_by_size(8, {k: row["load_erlang"] * share
                                    for k, share in shares.items()})
        assert row["request_blocking_pct"] == pytest.approx(
            sum(lost[k] * shares[k] for k in lost), abs=1)
        assert row["bandwidth_blocking_pct"] == pytest.approx(
            sum(lost.values()) / 5, abs=1)


def test_the_load_at_a_level_inverts_erlang_b(link):
    table = rows(link, "--colours 10 --sizes 1 --bidirectional --loads 4:7:1 "
                 "--levels 0.01,2,50", table="--levels-csv")
    low, middle, high = (row for row in table if row["measure"] == "requests")
    assert low["offered_erlang"] is None and high["offered_erlang"] is None
    assert erlang_b(10, middle["offered_erlang"]) == pytest.approx(2, rel=0.1)
    assert middle["carried_erlang"] == pytest.approx(
        0.98 * middle["offered_erlang"])


@pytest.mark.parametrize("runs, t", [(2, 12.706), (10, 2.262), (12, 2.201),
                                     (31, 2.042)])
def test_intervals_use_students_t(link, runs, t):
    [row] = rows(link, f"--loads 5 --requests 300 --runs {runs}")
    assert row["request_blocking_ci95"] == pytest.approx(
        t * row["request_blocking_sd"] / math.sqrt(runs), rel=5e-4)
    assert row["request_blocking_sd"] > 0


def test_the_warm_up_is_served_but_not_counted(link):
    flags = "--sizes 1 --bidirectional --loads 1000000 --runs 1 --requests 20"
    [cold], [warm] = rows(link, flags), rows(link, flags, "--warm-up", 5)
    assert (cold["blocked"], warm["blocked"]) == (20 - 8, 20 - 3)
    assert warm["requests"] == 20 and warm["request_blocking_ci95"] is None


@pytest.mark.parametrize("name, slots, load, mean, deviation", [
    ("nsfnet_deeprmsa", 40, 240, 4.01, 0.22),
    ("cost239_ptrnet_real", 40, 420, 6.24, 0.25),
    ("usnet_ptrnet", 40, 280, 5.40, 0.46),
    ("nsfnet_deeprmsa", 80, 240, 1.63, 0.15),
    ("cost239_ptrnet_real", 80, 460, 3.52, 0.19),
    ("usnet_ptrnet", 80, 330, 3.50, 0.28)])
def test_ksp_ff_matches_doherty_et_al(name, slots, load, mean, deviation):
    network = shared("topologies", "nodelink-xlron", f"{name}_undirected.json")
    [row] = rows(network, FLEX if slots == 80 else "--sizes 1 --bidirectional",
                 "--colours", slots, "--loads", load, "--warm-up", 3000,
                 "--policies", "ksp-ff:ksp-k=5")
    assert row["request_blocking_pct"] == pytest.approx(mean,
                                                        abs=2 * deviation)


def test_capacity_blocks_a_quarter_of_ksp_ff_on_flex_grid():
    capacity, ksp = rows(GRID, f"{FLEX} --colours 80 --loads 310 --runs 4",
                         "--policies",
                         "capacity,ksp-ff:ksp-k=50:ksp-order=hops")
    assert ksp["request_blocking_pct"] > 0.3
    assert capacity["blocked"] < ksp["blocked"] / 4


@pytest.mark.parametrize("flags", ["--loads 12",
                                   "--loads 16 --paths 2 --disjoint arc"])
def test_capacity_blocks_less_on_scattered_colours(flags):
    capacity, weight = rows(GRID, f"{flags} --policies capacity,weight")
    assert 0 < capacity["blocked"] < 0.9 * weight["blocked"]


@pytest.mark.concurrent
def test_only_the_seed_changes_the_result():
    flags = ("--policies exact,capacity,dijkstra-q --loads 20,40 --runs 3 "
             "--requests 500")
    first = rows(GRID, flags, "--threads", 1)
    assert rows(GRID, flags, "--threads", 5) == first
    assert rows(GRID, flags, "--seed", 2) != first
    assert rows(GRID, "--policies dijkstra-q --loads 40 --runs 3",
                "--requests", 500) == first[-1:]


def test_policies_meet_the_same_requests(link):
    table = rows(link, f"{BRIEF} --policies exact,bnb,capacity,ksp-ff")
    assert len({row["blocked"] for row in table}) == 1 < len(table)
    assert table[0]["blocked"] > 0


def test_request_fields_reach_the_solver(tmp_path):
    triangle = network_of(tmp_path, ("a", "b", 500), ("a", "c", 100),
                          ("c", "b", 100))
    table = rows(triangle, "--source a --target b --loads 0.001 --sizes 2 "
                 "--runs 1 --requests 9 --max-km 1000 --policies exact,hops,"
                 "max_hops=1,avoid-nodes=c,hops:via=c,protect,max-km=150,"
                 "paths=3:disjoint=link,allowed-colours=1,route=a-b")
    assert [row["mean_km"] for row in table] == [
        200, 500, 500, 500, 200, 350, None, 350, None, 500]


def test_no_request_ends_at_an_avoided_node(tmp_path):
    line = network_of(tmp_path, ("a", "b", 1), ("b", "c", 7))
    [row] = rows(line, "--avoid-nodes a --loads 0.001 --requests 50")
    assert row["blocked"] == 0 and row["mean_km"] == 7


def test_rates_round_up_to_colours():
    assert (rows(GRID, BRIEF, "--gbps", "100:3,250:1")
            == rows(GRID, BRIEF, "--sizes", "1:0.75,3:0.25"))


def test_it_reads_a_foreign_format(tmp_path):
    table = tmp_path / "links.csv"
    table.write_text("from,to,miles\nOslo,Bergen,100\n")
    [row] = rows(table, f"{BRIEF} --length-field miles --length-unit mi")
    assert row["mean_km"] == pytest.approx(160.934, abs=0.001)


def test_a_limit_is_reported_and_repeatable():
    flags = ("--colours 8 --algorithm bnb --paths 4 --disjoint arc --sizes 4 "
             "--time-limit-ms 1 --loads 60 --runs 1 --requests 40 --csv -")
    first = sim(EUROPE, flags)
    assert "a limit cut" in first.stderr
    assert sim(EUROPE, flags).stdout == first.stdout


def test_table_csv_and_plot_agree_and_keep_text_as_text(tmp_path):
    network = network_of(tmp_path, ("a", "b", 1), ("b", "'`\"<", 1))
    title = f"<b>&' `touch {tmp_path}/run` \"@x\" a_b\nset"
    policy = "avoid-nodes='`\"<"
    done = sim(network, "--loads 2,9 --requests 500", "--title", title,
               "--policies", f"capacity,{policy}", "--plot", "requests",
               "--csv", tmp_path / "a.csv", "--svg", tmp_path / "a.svg")

    written = (tmp_path / "a.csv").read_text()
    for row, line in zip(csv.DictReader(written.splitlines()),
                         done.stdout.splitlines()[2:6], strict=True):
        assert line.split()[:3] == [
            row["policy"], row["load_erlang"],
            f"{float(row['request_blocking_pct']):.3f}"]
    assert "under 2" in done.stdout

    texts = {"".join(element.itertext()).strip() for element in
             ElementTree.parse(tmp_path / "a.svg").iterfind(".//{*}text")}
    assert {"capacity", "requests blocked (%)", policy.replace("'", "’"),
            title.replace("'", "’").replace("\n", "\\x0a")} <= texts
    assert not (tmp_path / "run").exists()


@pytest.mark.parametrize("flags", [
    "--loads 0.01", "--loads 0.01,50 --runs 1",
    "--loads 5 --sizes 2 --allowed-colours 1",
    "--loads 0.01,0.02 --policies exact,max-hops=1"])
def test_it_plots_sweeps_with_little_to_show(flags):
    svg = sim(GRID, f"--requests 50 --svg - {flags}").stdout
    assert "exact" in "".join(ElementTree.fromstring(svg).itertext())


def test_progress_is_drawn_only_on_a_terminal():
    assert "%" not in sim(GRID, "--runs 1").stderr

    ours, theirs = pty.openpty()
    endless = [program("lightpath-sim"), "blocking", GRID,
               "--requests", "1000000000"]
    with subprocess.Popen(endless, stderr=theirs) as child:
        try:
            os.close(theirs)
            seen = b""
            while b"]   0%" not in seen:
                seen += os.read(ours, 1000)
        finally:
            child.kill()
            os.close(ours)
    assert b"\r[" in seen


@pytest.mark.parametrize("flags, complaint", [
    ("--source \x1b[2J", "\\x1b[2J"),
    ("--frobnicate", "no option --frobnicate"),
    ("--runs", "--runs needs a value"),
    ("--runs 0", "--runs takes a whole number"),
    ("--title --protect", "--title needs a value"),
    ("--runs 999999", "is over 1000000"),
    ("--seed -1", "--seed takes"),
    ("--threads 0", "--threads takes"),
    ("--warm-up 1e3", "--warm-up takes"),
    ("--loads 0", "--loads takes numbers"),
    ("--loads nan", "--loads takes numbers"),
    ("--loads 5,,6", "empty item"),
    ("--loads 9:1:1", "FIRST:LAST:STEP"),
    ("--loads 1:9:0", "FIRST:LAST:STEP"),
    ("--loads 1:9:1e-300", "at most 1000"),
    ("--levels 100", "--levels takes"),
    ("--sizes 1.5", "whole number of colours"),
    ("--sizes 1:0", "--sizes takes"),
    ("--sizes 1 --gbps 100", "not both"),
    ("--colours 4000", "--colours"),
    ("--contiguous=yes", "takes true or false"),
    ("--directed=false", "takes no value"),
    ("--paths 9", "paths"),
    ("--source nowhere", "--source"),
    ("--source 1 --target 1", "source and target"),
    ("--route 1-2", "needs --source and --target"),
    ("--avoid-links nothing", "nothing"),
    ("--algorithm bnb,exact", "--policies compares several"),
    ("--policies exact,best", '"best" is no algorithm'),
    ("--policies ksp-ff:ksp-k", "needs a value"),
    ("--policies exact,bnb:capacity", "bnb cannot honour"),
    ("--colours 8 --sizes 9,10", "every size is too large"),
    ("--plot pie", "bandwidth or requests"),
    ("--csv missing/a.csv", "cannot write missing/a.csv"),
    ("--csv .", "Is a directory"),
    ("--csv a --svg ./a", "name one file"),
    ("--csv grid.json", "overwrite the network"),
    ("--node-table n.csv --csv ./n.csv", "overwrite the node table"),
    ("another.json", "does not expect")])
def test_bad_options_are_refused_before_any_work(tmp_path, flags, complaint):
    (tmp_path / "grid.json").write_bytes(GRID.read_bytes())
    done = sim("grid.json", f"--requests 1000000000 --levels-csv b {flags}",
               status=2, cwd=tmp_path)
    assert complaint in done.stderr and not done.stdout
    assert os.listdir(tmp_path) == ["grid.json"]


def test_a_policy_adds_to_what_all_avoid_and_replaces_the_rest(tmp_path):
    triangle = network_of(tmp_path, ("a", "b", 1), ("b", "c", 1),
                          ("a", "c", 1))

    def outcome(common, policy):
        row, = rows(triangle, f"{BRIEF} {common} --policies {policy}")
        return {**row, "policy": None}

    assert outcome("--avoid-links a-b", "avoid-links=a-c") == outcome(
        "--avoid-links a-b,a-c", "exact")
    assert outcome("--allowed-colours 1-4", "allowed-colours=3-8") == outcome(
        "--allowed-colours 3-8", "exact")


def test_options_are_spelt_as_for_lightpathctl():
    assert rows(EUROPE, BRIEF, "--max_km=900", "--protect", "--protect=false",
                "--seed", 5, "--seed", 2) == rows(
                    EUROPE, BRIEF, "--max-km", 900, "--seed", 2)


def test_missing_programs_and_files_are_named(tmp_path):
    bare = {"PATH": str(tmp_path)}
    assert "gnuplot-nox" in sim(GRID, "--requests 1000000000 --svg -",
                                status=2, env=bare).stderr
    assert "cbc" in sim(GRID, "--policies exact,ilp", status=1,
                        env=bare).stderr
    assert "none.json" in sim(tmp_path / "none.json", "", status=2).stderr
    assert "No space" in sim(GRID, BRIEF, "--csv", "/dev/full",
                             status=1).stderr


def test_help_lists_the_request_fields_and_the_commands():
    assert "--max-km X" in sim("--help", "").stdout
    assert "blocking" in run("lightpath-sim", "--help").stdout
    assert "no command" in run("lightpath-sim", "block", status=2).stderr


def test_moves_make_room_and_repeat():
    flags = ("--loads 25 --runs 2 --requests 1500 "
             "--policies exact,max-moves=1,max-moves=3")
    none, one, three = table = rows(GRID, flags)
    assert none["blocked"] > one["blocked"] > three["blocked"] > 0
    assert 0 == none["mean_moves"] < one["mean_moves"] < three["mean_moves"]
    assert rows(GRID, flags, "--threads", 1) == table


def test_moves_mend_only_fragmentation(link):
    """On one link, they can do no better than to drop contiguity."""
    scattered, contiguous, moved = rows(
        link, "--colours 8 --sizes 1,3 --loads 3 --bidirectional --runs 2 "
        "--requests 3000 --policies exact,contiguous,contiguous:max-moves=2")
    least, middle, most = (row["bandwidth_blocking_pct"]
                           for row in (scattered, moved, contiguous))
    assert least <= middle < most

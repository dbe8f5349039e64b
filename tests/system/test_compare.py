"""lightpath-sim compare: the experiment of section 7.1 of the thesis."""
import csv
import statistics
from xml.etree import ElementTree

import pytest

from harness import run

SMALL = ("--nodes", "20,40", "--instances", 3)
N_INSTANCES = 2 * 18 * 3


def compare(*args, **more):
    return run("lightpath-sim", "compare", *args, **more)


def rows(text):
    return list(csv.DictReader(text.splitlines()))


def by_instance(solves):
    instances = {}
    for row in solves:
        key = tuple(row[name] for name in (
            "nodes", "arc_density_pct", "colour_density_pct", "instance"))
        instances.setdefault(key, {})[row["algorithm"]] = (
            row["outcome"], row["cost"] and float(row["cost"]), row["proved"])
    return instances


def solve(*args):
    return by_instance(rows(compare(*args, "--solves-csv", "-").stdout))


@pytest.mark.parametrize("problem, entrants", [
    ("smp", {"exact", "bnb", "dijkstra-q", "dijkstra-t", "dijkstra-x",
             "intersection", "intersection-fast", "mmpmin", "ksp-ff"}),
    ("ammp", {"exact", "bnb", "mmpmin"}),
    ("mmp", {"exact", "mmpmin"}),
])
def test_nothing_beats_a_proof(problem, entrants):
    instances = solve("--problem", problem, *SMALL)
    assert len(instances) == N_INSTANCES
    for answers in instances.values():
        assert set(answers) == entrants
        outcome, least, proved = answers["exact"]
        assert proved == "1"
        assert answers.get("bnb", answers["exact"]) == answers["exact"]
        for other, cost, _ in answers.values():
            assert other == "blocked" or (outcome == "found" and cost >= least)
    assert {a["exact"][0] for a in instances.values()} == {"found", "blocked"}


@pytest.mark.parametrize("by", ["nodes", "density", "colours"])
def test_table_sums_up_the_solves(tmp_path, by):
    done = compare(*SMALL, "--algorithms", "bnb,intersection", "--by", by,
                   "--csv", tmp_path / "a", "--solves-csv", tmp_path / "b")
    table = rows((tmp_path / "a").read_text())
    solves = rows((tmp_path / "b").read_text())
    for row in solves:
        row["density"] = "{arc_density_pct}/{colour_density_pct}".format(**row)

    assert {r[by] for r in table} == {"all"} | {r[by] for r in solves}
    for row in table[1::2]:
        group = [r for r in solves if row[by] in ("all", r[by])]
        pairs = [(a["intersection"][1], a["bnb"][1])
                 for a in by_instance(group).values()]
        found = [(cost, least) for cost, least in pairs if cost]
        n_solvable = sum(1 for _, least in pairs if least)
        assert int(row["instances"]) == len(pairs)
        assert int(row["solvable"]) == n_solvable
        assert float(row["found_pct"]) == pytest.approx(
            100 * len(found) / len(pairs))
        assert float(row["median_ms"]) == pytest.approx(statistics.median(
            float(r["cpu_ms"]) for r in group[1::2]))
        if found:
            assert float(row["best_pct"]) == pytest.approx(
                100 * sum(a == b for a, b in found) / n_solvable)
            assert float(row["mean_cost_ratio"]) == pytest.approx(
                statistics.mean(a / b for a, b in found))
    assert f"SMP on {N_INSTANCES} random instances" in done.stdout


@pytest.mark.concurrent
def test_instances_depend_only_on_the_seed():
    whole = solve(*SMALL, "--threads", 1)
    assert solve(*SMALL, "--threads", 4) == whole
    assert solve(*SMALL, "--seed", 2) != whole
    part = solve("--nodes", 40, "--densities", "90/60", "--instances", 2)
    assert len(part) == 2 and all(whole[key] == part[key] for key in part)


def test_unit_weights():
    instances = solve("--nodes", 10, "--densities", "100/100",
                      "--algorithms", "bnb", "--unit-weights")
    assert {answers["bnb"][1] for answers in instances.values()} == {1}


@pytest.mark.concurrent
def test_ilps_run_side_by_side():
    instances = solve("--nodes", 8, "--densities", "60/70", "--instances", 4,
                      "--algorithms", "bnb,ilp,ilp-original", "--threads", 4)
    for answers in instances.values():
        assert answers["ilp"] == answers["ilp-original"] == answers["bnb"]


def test_limit_is_counted_apart():
    done = compare("--nodes", 200, "--densities", "90/80", "--instances", 1,
                   "--algorithms", "ilp", "--time-limit-ms", 1, "--csv", "-")
    row = rows(done.stdout)[-1]
    assert (row["limit_pct"], row["blocked_pct"]) == ("100", "0")
    assert row["best_pct"] == ""


@pytest.mark.parametrize("more, axis", [
    ((), "CPU time (ms)"),
    (("--time-axis", "ratio"), "CPU time / least CPU time"),
    (("--densities", "1/1"), "nothing to show"),
])
def test_profiles(tmp_path, more, axis):
    compare(*SMALL, *more, "--cost-svg", tmp_path / "cost.svg",
            "--time-svg", tmp_path / "time.svg")
    cost, time = (" ".join(ElementTree.parse(tmp_path / name).getroot()
                           .itertext()) for name in ("cost.svg", "time.svg"))
    assert "cost / least cost" in cost and "dijkstra-x" in cost
    assert axis in time and "intersection-fast" in time


@pytest.mark.parametrize("args, complaint", [
    ("--problem tsp", "--problem"),
    ("--algorithms astar", "is none of exact, bnb"),
    ("--algorithms bnb,bnb", "bnb twice"),
    ("--problem mmp --algorithms bnb", "bnb cannot solve MMP"),
    ("--nodes 1", "--nodes"),
    ("--nodes 10.5", "not a whole number"),
    ("--nodes 10000", "the most is 12000000"),
    ("--densities 10", "ARCS/COLOURS"),
    ("--densities 0/40", "--densities"),
    ("--densities 10/101", "--densities"),
    ("--densities 10/40,10/40", "10/40 twice"),
    ("--instances 0", "--instances"),
    ("--instances 1000000", "is over 1000000"),
    ("--time-limit-ms 0", "--time-limit-ms"),
    ("--by weight", "--by"),
    ("--csv /nonexistent/a.csv", "cannot write"),
    ("--csv a --solves-csv a", "name one file"),
])
def test_bad_options(tmp_path, args, complaint):
    done = compare(*args.split(), status=2, cwd=tmp_path)
    assert complaint in done.stderr
    assert not done.stdout and not list(tmp_path.iterdir())


@pytest.mark.parametrize("args, package", [
    ("--algorithms ilp", "coinor-cbc"), ("--cost-svg -", "gnuplot-nox")])
def test_missing_program_is_named_first(tmp_path, args, package):
    done = compare(*args.split(), status=2, env={"PATH": str(tmp_path)})
    assert package in done.stderr

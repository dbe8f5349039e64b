"""Measures planning, making room and joint restoration against their targets.

usage: ./dev bench joint [full] [colours | moves | restoration | services]...

The default is a short form: a few instances and one setting.  "full" runs all
81 instances and all six settings, one process to a core.
"""
import csv
import json
import os
import sys
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from math import log
from pathlib import Path

from harness import SOURCE, run

DATA = Path(os.environ.get("LIGHTPATH_SHARED", SOURCE.parent / "shared"))
XLRON = DATA / "topologies/nodelink-xlron"
NETWORKS = {"NSFNET": XLRON / "nsfnet_deeprmsa_undirected.json",
            "COST239": XLRON / "cost239_ptrnet_real_undirected.json",
            "USNET": XLRON / "usnet_ptrnet_undirected.json"}

SHORT = {"ATT", "ATT2", "Brasil", "Finland", "NSF-12", "Y3-020-1", "Y3-040-1",
         "Y4-100-1", "Y4-100-2", "Z04x25-040", "Z10x10-100", "rsa-german500",
         "rsa-germany50"}

# Network, slots, and the load to start from with 0, 1, 2 and 3 moves.
SETTINGS = [("NSFNET", 80, (280, 310, 325, 338)),
            ("COST239", 80, (570, 610, 630, 630)),
            ("USNET", 80, (330, 360, 375, 385)),
            ("NSFNET", 40, (245, 255, 255, 255)),
            ("COST239", 40, (495, 515, 515, 515)),
            ("USNET", 40, (275, 290, 290, 290))]
ERLANG_TARGETS = {1: 310, 2: 325, 3: 338}


def verdict(met):
    return "met" if met else "MISSED"


def plan(demands, topology, *flags):
    return json.loads(run("lightpathctl", "plan", demands, "--topology",
                          topology, "--json", *flags, timeout=120).stdout)


def check_plan(result, instance, bidirectional):
    """Checks a plan against the files, with none of the product's code."""
    network = json.loads(Path(f"{instance}.network.json").read_text())
    ends, n_parallel = {}, Counter()
    for link in network["links"]:
        pair = link["from"], link["to"]
        n_parallel[pair] += 1
        suffix = f"#{n_parallel[pair]}" if n_parallel[pair] > 1 else ""
        ends["-".join(pair) + suffix] = pair
    with open(f"{instance}.demands.csv") as file:
        demands = list(csv.DictReader(file))
    assert len(result["requests"]) == len(demands)

    taken = set()
    for demand, request in zip(demands, result["requests"]):
        [path] = request["placement"]
        first, node = path["colours"][0], demand["source"]
        assert path["colours"] == [*range(first,
                                          first + int(demand["colours"]))]
        for link in path["links"]:
            for colour in path["colours"]:
                cell = link, None if bidirectional else node, colour
                assert cell not in taken
                taken.add(cell)
            [node] = set(ends[link]) - {node}
        assert node == demand["target"]
    assert max(colour for *_, colour in taken) == result["highest_colour"]


def plan_instance(row):
    instance = DATA / "planning/instances" / row["name"]
    wide = row["name"].startswith("rsa-")
    result = plan(f"{instance}.demands.csv", f"{instance}.network.json",
                  "--fewest-colours", "--time-limit-ms", 10000,
                  *(["--contiguous", "--bidirectional"] if wide else []))
    check_plan(result, instance, wide)
    return result["highest_colour"], result["lower_bound"]


def colours(full):
    print("fewest colours, in at most 10 s each")
    with open(DATA / "planning/best.csv") as file:
        rows = [row for row in csv.DictReader(file)
                if full or row["name"] in SHORT]
    excess, gaps, total, n_optimal = [], [], 0, 0
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        for row, (ours, bound) in zip(rows, pool.map(plan_instance, rows)):
            record = row["best_published"]
            print(f"  {row['name']:15} {ours:4}  bound {bound:4}",
                  f" record {record:>4}" if record else "")
            if record:
                total += ours
                n_optimal += ours == bound
                excess.append(ours - int(record))
            else:
                gaps.append(ours / int(row["lower_bound"]) - 1)
    print(f"  {len(excess)} public instances: {total} colours, record "
          f"{total - sum(excess)}", verdict(sum(excess) <= 0))
    print(f"  {sum(x < 0 for x in excess)} below their record, "
          f"{sum(x > 0 for x in excess)} above, {n_optimal} proved optimal; "
          f"the worst {max(excess):+} (target: +1)", verdict(max(excess) <= 1))
    print(f"  rsa-*: at most {100 * max(gaps):.1f}% above the bound "
          "(target: 2%)", verdict(max(gaps) <= 0.02))


def blocking_pct(network, slots, load, n_moves, runs):
    sizes = "1" if slots == 40 else "1:70,2:15,3:10,4:5"
    lines = run("lightpath-sim", "blocking", NETWORKS[network],
                *f"--colours {slots} --sizes {sizes} --contiguous "
                f"--bidirectional --requests 13000 --runs {runs} "
                f"--loads {load:.0f} --csv - --policies "
                f"capacity:max-moves={n_moves}:time-limit-ms=50".split(),
                timeout=3600).stdout.splitlines()
    [row] = csv.DictReader(lines)
    return max(float(row["request_blocking_pct"]), 0.001)


def load_at_level(load, measure, level=0.1):
    """Steps from `load` until blocking passes the level, and interpolates in
    the logarithm of blocking."""
    blocked = measure(load)
    factor = 1.03 if blocked < level else 1 / 1.03
    while True:
        next_load = round(load * factor)
        next_blocked = measure(next_load)
        if (blocked < level) != (next_blocked < level):
            share = log(level / blocked) / log(next_blocked / blocked)
            return load + share * (next_load - load)
        load, blocked = next_load, next_blocked


def moves(full):
    print("Erlang at 0.1% blocking, by the most moves for a request")
    for network, slots, starts in SETTINGS if full else SETTINGS[:1]:
        has_targets = (network, slots) == SETTINGS[0][:2]
        runs = 30 if has_targets else 6
        print(f"  {network:8} {slots} slots", end="")
        for n_moves, start in enumerate(starts):
            load = load_at_level(start, lambda load: blocking_pct(
                network, slots, load, n_moves, runs))
            print(f"  {n_moves}: {load:.0f}", end="", flush=True)
            if has_targets and n_moves:
                target = ERLANG_TARGETS[n_moves]
                print(f" (target {target}) {verdict(load >= target)}", end="")
        print()


def restoration(full):
    print("lightpaths left down, over all single cuts of NSFNET")
    for load in (240, 280, 320) if full else (280,):
        broken, in_order, jointly, with_moves, ms = map(int, run(
            "tests/bench/restoration", NETWORKS["NSFNET"], load, 10,
            timeout=600).stdout.split())
        print(f"  {load} E: of {broken}, {in_order} in order", end="")
        for label, n, target in (("jointly", jointly, 30),
                                 ("with 2 moves", with_moves, 60)):
            fewer = 100 * (1 - n / in_order)
            print(f"; {n} {label}, {fewer:.0f}% fewer", end="")
            if load == 280:
                print(f" (target {target}%)", verdict(fewer >= target), end="")
        print(f"; at most {ms} ms a cut")


def services(_):
    print("GNPy's 100 services on CONUS (target: all 62 that GNPy serves)")
    data = DATA / "signal"
    answers = json.loads((data / "services/conus_response.json").read_text())
    theirs = {answer["response-id"] for answer in answers["response"]
              if "no-path" not in answer}
    for label, flags in (
            ("without regenerators", ""),
            ("with regenerators", "--regenerators 100 --max-regenerators 8")):
        requests = plan(data / "services/conus_services.json",
                        data / "inputs/CORONET_CONUS_Topology.json",
                        "--equipment", data / "inputs/eqpt_config.json",
                        "--neighbours", "same", *flags.split())["requests"]
        ours = {request["name"] for request in requests}
        least = min(segment["margin_db"] for request in requests
                    for segment in request["placement"][0]["segments"])
        print(f"  {label}: {len(ours)} served, {len(ours & theirs)} of "
              f"GNPy's; least margin {least:.2f} dB",
              verdict(theirs <= ours and least >= 0))


def main():
    parts = {part.__name__: part
             for part in (colours, moves, restoration, services)}
    names = [name for name in sys.argv[1:] if name != "full"]
    if not set(names) <= set(parts):
        sys.exit(__doc__)
    if not (DATA / "planning").exists():
        print(f"There are no published instances in {DATA} (set "
              "LIGHTPATH_SHARED): nothing to measure.")
        return
    sys.stdout.reconfigure(line_buffering=True)
    for name in names or parts:
        parts[name]("full" in sys.argv)


if __name__ == "__main__":
    main()

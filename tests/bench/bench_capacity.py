"""Measures the simulator and the capacity objective against their targets.

usage: ./dev bench capacity [published | record | others | thesis | time]...

The constants of the objective were tuned on none of these networks but the
grid, and on other seeds.
"""
import csv
import os
import sys
from pathlib import Path

from harness import NETWORKS, SOURCE, run

DATA = Path(os.environ.get("LIGHTPATH_SHARED", SOURCE.parent / "shared"),
            "topologies")
FILES = {
    "NSFNET": DATA / "nodelink-xlron/nsfnet_deeprmsa_undirected.json",
    "COST239": DATA / "nodelink-xlron/cost239_ptrnet_real_undirected.json",
    "USNET": DATA / "nodelink-xlron/usnet_ptrnet_undirected.json",
    "JPN48": DATA / "nodelink-xlron/jpn48_undirected.json",
    "CORONET": DATA / "gnpy/CORONET_CONUS_Topology.json",
    "Germany50": DATA / "nodelink-topohub/germany50.json",
    "NSFNet-21": DATA / "thesis/nsfnet.csv",
    "USA": DATA / "thesis/usa.csv",
    "Pan-European": DATA / "thesis/pan-european.csv",
    "europe.json": NETWORKS / "europe.json",
    "grid.json": NETWORKS / "grid.json",
}
KSP_50 = "ksp-ff:ksp-k=50:ksp-order=hops"
REQUESTS, BANDWIDTH = "request_blocking_pct", "bandwidth_blocking_pct"

# Network, slots, Erlang, mean and deviation: arXiv 2502.12804, appendix A.
PUBLISHED = [("NSFNET", 40, 240, 4.01, 0.22), ("COST239", 40, 420, 6.24, 0.25),
             ("USNET", 40, 280, 5.40, 0.46), ("NSFNET", 80, 240, 1.63, 0.15),
             ("COST239", 80, 460, 3.52, 0.19), ("USNET", 80, 330, 3.50, 0.28)]

# Network, slots, Erlang and blocking: arXiv 2605.02075, read off a plot.
RECORD = [("NSFNET", 80, 280, 0.39), ("COST239", 80, 570, 0.37),
          ("USNET", 80, 320, 0.34), ("NSFNET", 40, 240, 0.39),
          ("COST239", 40, 490, 0.32), ("USNET", 40, 270, 0.27)]

# Loads at which ksp-ff blocks about as much as in the settings above.
OTHERS = [("Pan-European", 80, 210), ("Germany50", 80, 380),
          ("JPN48", 80, 190), ("CORONET", 80, 195), ("europe.json", 80, 280)]

# Flags, baselines, and by network the loads that span 0.1% to 10%.  An ILP
# takes too long for so many requests; "exact" finds answers of the same cost.
THESIS = {
    "SMP": ("", "bnb,dijkstra-q,dijkstra-t,dijkstra-x,intersection,"
            "intersection-fast",
            {"grid.json": "9,16,26", "NSFNet-21": "5,10,18",
             "USA": "11,19,30", "Pan-European": "5,10,19"}),
    "MMP": ("--paths 2", "exact,mmpmin",
            {"grid.json": "14,22,33", "NSFNet-21": "8,14,24",
             "USA": "16,25,38", "Pan-European": "8,14,25"}),
    "AMMP": ("--paths 2 --disjoint arc --time-limit-ms 2", "exact,bnb,mmpmin",
             {"grid.json": "12,20,30", "NSFNet-21": "6,12,20",
              "USA": "14,22,34", "Pan-European": "6,12,21"}),
}


def traffic(slots):
    sizes = "1" if slots == 40 else "1:70,2:15,3:10,4:5"
    return f"--colours {slots} --sizes {sizes} --contiguous --bidirectional"


def present(cases):
    return [case for case in cases if FILES[case[0]].exists()]


def simulate(network, flags):
    lines = run("lightpath-sim", "blocking", FILES[network], *flags.split(),
                "--csv", "-", timeout=3600).stdout.splitlines()
    return [{key: text if key == "policy" else float(text or "nan")
             for key, text in row.items()} for row in csv.DictReader(lines)]


def verdict(met):
    return "met" if met else "MISSED"


def published():
    print("ksp-ff, K = 5, against published blocking (target: within 2 sd)")
    for network, slots, load, mean, deviation in present(PUBLISHED):
        [row] = simulate(network, f"{traffic(slots)} --loads {load} "
                         "--warm-up 3000 --policies ksp-ff:ksp-k=5")
        off = (row[REQUESTS] - mean) / deviation
        print(f"  {network:8} {slots} slots {load} E  {row[REQUESTS]:.2f}%  "
              f"published {mean:.2f}%  {off:+.1f} sd ", verdict(abs(off) <= 2))


def against_ksp(network, slots, load, runs):
    """Prints the start of a line, and returns the two blocking figures."""
    ours, ksp, shortest = simulate(
        network, f"{traffic(slots)} --loads {load} --requests 13000 "
        f"--runs {runs} --policies capacity,{KSP_50},weight")
    longer = [100 * (ours[key] / other[key] - 1) for other in (ksp, shortest)
              for key in ("mean_hops", "mean_km")]
    print(f"  {network:12} {slots} slots {load} E  {ours[REQUESTS]:.3f}% "
          f"+- {ours['request_blocking_ci95']:.3f}  "
          f"ksp-ff {ksp[REQUESTS]:.3f}%  weight {shortest[REQUESTS]:.3f}%\n"
          "      hops and km: "
          "{:+.0f}% {:+.0f}% on ksp-ff, {:+.0f}% {:+.0f}% on weight;"
          .format(*longer), f"{ours[REQUESTS] / ksp[REQUESTS]:.2f}x ksp-ff",
          end="")
    return ours[REQUESTS], ksp[REQUESTS]


def record():
    print("capacity (targets: 0.25x ksp-ff with K = 50, 0.33x the record)")
    for network, slots, load, best in present(RECORD):
        ours, ksp = against_ksp(network, slots, load, runs=60)
        print(f" {verdict(ours <= ksp / 4)}, {ours / best:.2f}x the record",
              verdict(ours <= best / 3))


def others():
    print("capacity on further networks (target: 0.25x ksp-ff with K = 50)")
    for network, slots, load in present(OTHERS):
        ours, ksp = against_ksp(network, slots, load, runs=10)
        print("", verdict(ours <= ksp / 4))


def thesis():
    print("capacity over the best baseline, in bandwidth blocked, on the "
          "thesis's traffic (target: under 1)")
    for problem, (flags, baselines, loads) in THESIS.items():
        for network, sweep in present(loads.items()):
            ratios = []
            for load, runs in zip(sweep.split(","), (80, 20, 8)):
                ours, *rest = (row[BANDWIDTH] for row in simulate(
                    network, f"{flags} --loads {load} --runs {runs} "
                    f"--policies capacity,{baselines}"))
                ratios.append((ours / min(rest), min(rest), load))
            print(f"  {problem:4} {network:12}", *(
                f" {load:>2} E: {ratio:.2f}x {best:5.2f}%"
                for ratio, best, load in ratios), "",
                verdict(max(ratios)[0] < 1))


def time():
    print("CPU time of a solve, capacity over weight (target: at most 10x)")
    cases = [(network, f"{slots} slots", f"{traffic(slots)} --loads {load}")
             for network, slots, load, *_ in RECORD + OTHERS]
    cases += [("USNET", "320 slots", f"{traffic(320)} --loads 1400"),
              ("CORONET", "320 slots", f"{traffic(320)} --loads 750"),
              ("CORONET", "96, scattered", "--colours 96 --loads 300")]
    cases += [("grid.json", problem, f"{flags} --loads 20")
              for problem, (flags, *_) in THESIS.items()]
    for network, label, flags in present(cases):
        weight, capacity = map(float, run(
            "tests/bench/capacity_time", FILES[network],
            *flags.split()).stdout.split())
        print(f"  {network:12} {label:14} {capacity:6.2f} us over",
              f"{weight:5.2f} us  {capacity / weight:4.1f}x",
              verdict(capacity <= 10 * weight))


def main():
    parts = {part.__name__: part
             for part in (published, record, others, thesis, time)}
    if not set(sys.argv[1:]) <= set(parts):
        sys.exit(__doc__)
    if not DATA.exists():
        print(f"There are no published networks in {DATA} (set "
              "LIGHTPATH_SHARED): measuring only on those in etc/networks.")
    sys.stdout.reconfigure(line_buffering=True)
    for name in sys.argv[1:] or parts:
        parts[name]()


if __name__ == "__main__":
    main()

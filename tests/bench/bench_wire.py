"""The daemon over real TLS, with every reply durable.

    ./dev bench wire [rate] [hard] [memory] [scale]
"""
import contextlib
import functools
import json
import sys
import tempfile
import time
from pathlib import Path

import harness
from harness import hard
from harness.process import resident_mib
from harness.web import Web
from wire import (Target, backbone, generated_network, interleave, print_rates,
                  redis, verdict)

ROUNDS = 5
PIPELINE = 16
HARD_SOLVES = 16  # All that one client may have in flight.


def rate(directory):
    name, network = backbone(96)
    print(f"Reserve and release on {name}, against SET and DEL; "
          f"32 connections; medians of {ROUNDS}")
    with harness.Site(directory, network) as site, redis(site) as baseline:
        site.start()
        targets = {"lightpathd": Target(site), "Redis": baseline}
        runs = {f"{name}, {depth} in flight":
                functools.partial(target.load, "-t", 1500, "-d", depth)
                for depth in (1, PIPELINE) for name, target in targets.items()}
        results = interleave(runs, ROUNDS)
    print_rates(results)

    def ratio(depth):
        return (results[f"lightpathd, {depth} in flight"]["rate"]
                / results[f"Redis, {depth} in flight"]["rate"])
    verdict("rate against Redis", f"{ratio(1):.2f}x",
            "at least 0.5x, aim 0.8x", ratio(1) >= 0.5)
    print(f"  pipelined rate against Redis: {ratio(PIPELINE):.2f}x")


def under_hard_load(directory):
    name, network = backbone(96)
    print(f"The same on {name} while another client has {HARD_SOLVES} hard "
          "solves in flight")
    ordinary = directory.with_name("ordinary.json")
    ordinary.write_text(json.dumps(network))
    network.pop("nodes", None)
    network["links"] += hard.network()["links"]

    def solves_given_up(web):
        return web.metrics().get('lightpathd_requests_total{method='
                                 '"path.compute",outcome="time_limit"}', 0)

    def beside_hard_solves():
        with contextlib.ExitStack() as stack:
            web = stack.enter_context(Web(site))
            before = solves_given_up(web)
            for _ in range(HARD_SOLVES):
                client = stack.enter_context(site.client("observer"))
                for _ in range(50):
                    client.send("path.compute", hard.request())
            result = target.load("-t", 1500)
            assert solves_given_up(web) > before, "the solves were not hard"
        time.sleep(0.5)  # For the daemon to cancel the rest.
        return result

    with harness.Site(directory, network) as site:
        site.start()
        target = Target(site, network=ordinary)
        results = interleave({"alone": lambda: target.load("-t", 1500),
                              "beside hard solves": beside_hard_solves},
                             ROUNDS)
    print_rates(results)
    ratio = (results["beside hard solves"]["p99_ms"]
             / results["alone"]["p99_ms"])
    verdict("p99 against alone", f"{ratio:.2f}x", "at most 5x", ratio <= 5)


def store_mib(site):
    return sum(f.stat().st_size for f in site.state.iterdir()) / 2**20


def memory(directory):
    name, network = backbone(2048)
    print(f"10,000 lightpaths on {name} with 2,048 colours, then churn")
    print(f"  {'operations':>12}{'resident MiB':>14}{'store MiB':>11}")
    with harness.Site(directory, network) as site:
        site.start()
        target = Target(site, options=["-w", 1, "-d", PIPELINE])
        target.load("-m", "fill", "-n", 10_000, "-x", "held")
        samples = []
        for step in range(6):
            if step:
                target.load("-n", 200_000, "-x", f"churn{step}")
            samples.append((resident_mib(site.daemon.pid), store_mib(site)))
            print(f"  {step * 200_000:12,}{samples[-1][0]:14.1f}"
                  f"{samples[-1][1]:11.1f}", flush=True)
        peak = resident_mib(site.daemon.pid, peak=True)
    verdict("peak resident memory", f"{peak:.1f} MiB", "under 64", peak < 64)
    for what, first, last in zip(("memory", "store"), samples[1], samples[-1]):
        verdict(f"{what} after 1,000,000 against after 200,000",
                f"{last / first:.2f}x", "flat, within 1.1x",
                last / first <= 1.1)


def restart_ms(site):
    site.stop()
    began = time.perf_counter()
    site.start(wait=False)
    while "ready" not in site.daemon.log:
        assert site.daemon.running, site.daemon.log
        time.sleep(0.001)
    return (time.perf_counter() - began) * 1000


def scale(directory):
    print("Scale: generated networks with 2,048 colours, lightpaths of one or "
          "two hops")
    sizes = {"75 nodes, 10,000 lightpaths": (75, 10_000),
             "75 nodes, 100,000 lightpaths": (75, 100_000),
             "750 nodes, 10,000 lightpaths": (750, 10_000)}

    def measure(site):
        took_ms = restart_ms(site)
        mib = resident_mib(site.daemon.pid)
        target = Target(site, options=["-l", "-w", 1, "-n", 5000])
        release = target.load("-m", "release")
        target.load("-m", "fill", "-d", PIPELINE)
        return {"memory": mib, "restart time": took_ms,
                "cost of a release": release["cpu_us"]}

    with contextlib.ExitStack() as stack:
        runs = {}
        for name, (nodes, lightpaths) in sizes.items():
            site = stack.enter_context(harness.Site(
                directory / str(len(runs)), generated_network(nodes, 2048)))
            site.start()
            Target(site).load("-m", "fill", "-l", "-w", 1, "-d", PIPELINE,
                              "-n", lightpaths)
            runs[name] = functools.partial(measure, site)
        results = interleave(runs, ROUNDS)

    print(f"  {'':30}{'resident MiB':>13}{'restart ms':>12}"
          f"{'release, CPU us':>17}")
    for name, result in results.items():
        print("  {:30}{:13.1f}{:12.0f}{:17.1f}".format(name, *result.values()))
    base, *larger = results.values()
    for what, result in zip(("lightpaths", "network"), larger):
        for figure, most in zip(base, (10, 10, 1.25)):
            ratio = result[figure] / base[figure]
            verdict(f"10x the {what}, {figure}", f"{ratio:.2f}x",
                    f"at most {most}x", ratio <= most)


PARTS = {"rate": rate, "hard": under_hard_load, "memory": memory,
         "scale": scale}


def main():
    names = sys.argv[1:] or PARTS
    if not set(names) <= set(PARTS):
        sys.exit(__doc__)

    # Not in /tmp, which may be in memory, where a sync costs nothing.
    with tempfile.TemporaryDirectory(dir=harness.BUILD) as directory:
        for name in names:
            PARTS[name](Path(directory, name))
            print()


if __name__ == "__main__":
    main()

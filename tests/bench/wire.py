"""The parts of the wire benchmark: networks, Redis and the load generator."""
import contextlib
import itertools
import json
import math
import os
import random
import socket
import statistics
import subprocess
from pathlib import Path

import harness


def generated_network(n_nodes, colours):
    """A Gabriel graph of random points, much like a national backbone."""
    rng = random.Random(n_nodes)
    side_km = 400 * math.sqrt(n_nodes)
    points = [(rng.uniform(0, side_km), rng.uniform(0, side_km))
              for _ in range(n_nodes)]
    links = []
    for a, b in itertools.combinations(range(n_nodes), 2):
        km = math.dist(points[a], points[b])
        centre = [(p + q) / 2 for p, q in zip(points[a], points[b])]
        if km < 2000 and all(math.dist(centre, point) >= km / 2
                             for c, point in enumerate(points)
                             if c not in (a, b)):
            links.append({"from": f"n{a}", "to": f"n{b}", "km": round(km, 1)})
    return {"colours": colours, "links": links}


def backbone(colours):
    """Returns a name and a network of 75 nodes: CORONET if it is at hand."""
    root = os.environ.get("LIGHTPATH_SHARED", harness.SOURCE.parent / "shared")
    coronet = Path(root, "topologies/gnpy/CORONET_CONUS_Topology.json")
    if not coronet.exists():
        return "a generated network", generated_network(75, colours)
    converted = harness.run("lightpathctl", "convert", coronet,
                            "--colours", colours)
    return "CORONET CONUS", json.loads(converted.stdout)


class Target:
    """A server that the generator can drive, with the certificates of `site`
    and between the nodes of its network."""

    def __init__(self, site, port=None, pid=None, options=(), network=None):
        self.options = ["-p", port or site.port, "-P", pid or site.daemon.pid,
                        "-k", site.pki, "-f", network or site.network_file,
                        *options]

    def load(self, *options):
        """Runs tests/bench/load, and returns its figures."""
        done = harness.run("tests/bench/load", *self.options, *options,
                           timeout=600)
        result = json.loads(done.stdout)
        assert not result["errors"], f"{result}: {done.stderr}"
        return result


@contextlib.contextmanager
def redis(site):
    """Redis with the site's certificates, on its disk, syncing each write."""
    port, directory = harness.free_port(), site.dir / "redis"
    directory.mkdir()
    settings = {
        "bind": "127.0.0.1", "port": 0, "tls-port": port, "dir": directory,
        "tls-cert-file": site.pki / "server.crt",
        "tls-key-file": site.pki / "server.key",
        "tls-ca-cert-file": site.pki / "ca.crt", "tls-auth-clients": "yes",
        "appendonly": "yes", "appendfsync": "always", "save": "",
        "auto-aof-rewrite-percentage": 0, "logfile": "log"}
    words = [str(word) for key, value in settings.items()
             for word in (f"--{key}", value)]

    def listening():
        assert server.poll() is None, (directory / "log").read_text()
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", port)) == 0

    with subprocess.Popen(["redis-server", *words]) as server:
        try:
            harness.wait_until(listening, "Redis")
            yield Target(site, port, server.pid, ["-r"])
        finally:
            server.terminate()


def interleave(runs, rounds):
    """Calls each of {name: function} in turn, `rounds` times after a round to
    warm up, and returns the median of each figure by name."""
    results = [{name: run() for name, run in runs.items()}
               for _ in range(rounds + 1)][1:]
    return {name: {figure: statistics.median(r[name][figure] for r in results)
                   for figure in results[0][name]} for name in runs}


def print_rates(results):
    print(f"  {'':28}{'requests/s':>11}{'p50 ms':>9}{'p99 ms':>9}"
          f"{'CPU us/request':>16}")
    for name, r in results.items():
        print(f"  {name:28}{r['rate']:11,.0f}{r['p50_ms']:9.2f}"
              f"{r['p99_ms']:9.2f}{r['cpu_us']:16.1f}")


def verdict(what, value, target, met):
    print(f"  {what}: {value} (target: {target}): "
          f"{'met' if met else 'MISSED'}", flush=True)

"""The etcd store: its rate beside SQLite's, and how soon a standby leads.

    ./dev bench etcd
"""
import functools
import statistics
import tempfile
import time
from pathlib import Path

import harness
from harness.etcd import Etcd
from wire import Target, backbone, interleave, print_rates, verdict

ROUNDS = 5


def rate(directory, etcd):
    name, network = backbone(96)
    print(f"Reserve and release on {name}; 32 connections; one etcd member; "
          f"medians of {ROUNDS}")
    config = {"etcd": etcd.section(lease_s=None)}
    with (harness.Site(directory / "sqlite", network) as local,
          harness.Site(directory / "shared", network, config) as shared):
        runs = {}
        for name, site in ("SQLite", local), ("etcd", shared):
            site.start()
            runs[name] = functools.partial(Target(site).load, "-t", 1500)
        results = interleave(runs, ROUNDS)
    print_rates(results)
    ratio = results["etcd"]["rate"] / results["SQLite"]["rate"]
    verdict("etcd against SQLite", f"{ratio:.2f}x", "at least 0.25x",
            ratio >= 0.25)


def takeover_s(site, end):
    """From ending the leader until a new standby has made a reservation."""
    leader, port = site.daemon, harness.free_port()
    site.start("--listen", f"127.0.0.1:{port}",
               "--https", f"127.0.0.1:{harness.free_port()}")
    with site.client(port=port, validate=False) as client:
        began = time.perf_counter()
        end(leader)
        while "error" in client.exchange(harness.request(
                "lightpath.reserve", {"source": "a", "target": "b"})):
            time.sleep(0.005)
        return time.perf_counter() - began


def takeover(directory, etcd):
    print(f"Takeover with the default lease; {ROUNDS} times each")
    with harness.Site(directory, {"links": [{"from": "a", "to": "b"}]},
                      {"etcd": etcd.section(lease_s=None)}) as site:
        site.start()
        for what, end, most in [("SIGKILL", harness.Daemon.kill, 5),
                                ("SIGTERM", harness.Daemon.stop, 0.5)]:
            times = [takeover_s(site, end) for _ in range(ROUNDS)]
            verdict(f"after {what}",
                    f"median {statistics.median(times):.2f} s, "
                    f"worst {max(times):.2f} s",
                    f"within {most} s", max(times) <= most)


def main():
    # Not in /tmp, which may be in memory, where a sync costs nothing.
    with (tempfile.TemporaryDirectory(dir=harness.BUILD) as directory,
          Etcd(Path(directory, "etcd")) as etcd):
        rate(Path(directory, "rate"), etcd)
        takeover(Path(directory, "takeover"), etcd)


if __name__ == "__main__":
    main()

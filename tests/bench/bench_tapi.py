"""A create and a delete through the T-API gateway, against the same over the
daemon's own HTTPS port.

    ./dev bench tapi
"""
import json
import random
import sys
import tempfile
import time
from pathlib import Path

import harness
from harness import tapi
from harness.process import cpu_seconds
from harness.web import Web
from wire import backbone, interleave, verdict

ROUNDS = 5
PAIRS = 200
STANDING = 100  # Services that stay, so that the network is not empty.


def timed(site, gateway, connection, requests, reconnect):
    """Sends prepared requests, one at a time, and gives figures for a pair."""
    def cpu():
        return cpu_seconds(site.daemon.pid) + cpu_seconds(gateway.process.pid)

    started, used = time.perf_counter(), cpu()
    for method, path, body, headers in requests:
        if reconnect:
            connection.close()
            connection.connect()
        connection.request(method, path, body, headers)
        response = connection.getresponse()
        reply = response.read()
        assert response.status < 300 and b'"error"' not in reply, reply
    pairs = len(requests) / 2
    return {"ms": (time.perf_counter() - started) * 1e3 / pairs,
            "cpu_ms": (cpu() - used) * 1e3 / pairs}


def measure(directory):
    name, network = backbone(96)
    print(f"Create and delete on {name}, one at a time; medians of {ROUNDS}")
    with harness.Site(directory, network) as site:
        site.start()
        gateway = tapi.Gateway(site)
        user, web = gateway.controller(), Web(site, "controller")
        nodes = [node["name"] for node in site.read_network()["nodes"]]
        rng = random.Random(1)
        for n in range(STANDING):
            user.create(f"standing-{n}", *(f"{node}/2" for node
                                           in rng.sample(nodes, 2)))

        # The baseline books the same lightpaths, without ports or labels.
        through, direct = [], []
        login = {"Authorization": user.authorization}
        for _ in range(PAIRS):
            source, target = rng.sample(nodes, 2)
            body = json.dumps(user.body("x", f"{source}/1", f"{target}/1"))
            through += [("POST", tapi.CONNECTIVITY, body.encode(), login),
                        ("DELETE", tapi.SERVICES + "=x", None, login)]
            for method, more in [("reserve", {
                    "source": source, "target": target, "contiguous": True,
                    "bidirectional": True}), ("release", {})]:
                call = harness.request(f"lightpath.{method}",
                                       {"name": "x", **more}, 1)
                direct.append(("POST", "/rpc", json.dumps(call).encode(), {}))

        def runner(connection, requests, reconnect):
            return lambda: timed(site, gateway, connection,
                                 requests[:PAIRS // 2] if reconnect
                                 else requests, reconnect)
        results = interleave({
            "daemon, kept open": runner(web, direct, False),
            "gateway, kept open": runner(user, through, False),
            "daemon, new connections": runner(web, direct, True),
            "gateway, new connections": runner(user, through, True)}, ROUNDS)
        web.close()

        started = cpu_seconds(gateway.process.pid)
        sizes = [len(user.fetch("GET", tapi.CONTEXT).body) for _ in range(20)]
        read_ms = (cpu_seconds(gateway.process.pid) - started) * 1e3 / 20

    print(f"  {'':26}{'ms a pair':>10}{'CPU ms of the servers':>23}")
    for what, figures in results.items():
        print(f"  {what:26}{figures['ms']:10.2f}{figures['cpu_ms']:23.2f}")
    print(f"  the context with {STANDING} services: {sizes[0] / 1e6:.1f} MB, "
          f"{read_ms:.1f} ms of the gateway's CPU")
    for how in "kept open", "new connections":
        ratio = (results[f"gateway, {how}"]["ms"]
                 / results[f"daemon, {how}"]["ms"])
        verdict(f"gateway against daemon, {how}", f"{ratio:.2f}x",
                "at most 5x", ratio <= 5)


if __name__ == "__main__":
    if len(sys.argv) > 1:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory(dir=harness.BUILD) as scratch:
        measure(Path(scratch, "site"))

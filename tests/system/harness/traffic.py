"""Clients that reserve and release through faults, and audit the outcome."""
import collections
import contextlib
import itertools
import random
import threading
import time

from .client import Client, RpcError
from .env import wait_until

COLOURS = 12
NODES = "abcdef"

# So small that colours change hands all the time.
RING = {"colours": COLOURS,
        "links": [{"name": a + b, "from": a, "to": b}
                  for a, b in zip(NODES, NODES[1:] + NODES[0])]}


# Every lightpath of more than one link is regenerated, and pools run out.
POOL = 3
REGENERATED_RING = {
    **RING,
    "nodes": [{"name": node, "regenerators": POOL} for node in NODES],
    "links": [{**link, "km": 100} for link in RING["links"]],
    "modes": [{"name": "m", "gbps": 100, "width_ghz": 50, "reach_km": 150}]}


def slots(lightpath):
    """The (from, to, colour) triples that a lightpath holds."""
    return {(*arc, colour) for path in lightpath["paths"]
            for segment in path.get("segments", [path])
            for arc in zip(segment["nodes"], segment["nodes"][1:])
            for colour in segment["colours"]}


def regenerators(lightpaths):
    """How many the lightpaths hold at each node."""
    used = collections.Counter()
    for lightpath in lightpaths:
        for path in lightpath["paths"]:
            for segment in path.get("segments", [])[1:]:
                used[segment["nodes"][0]] += lightpath["carriers"]
    return used


class Traffic:
    """Load for a site on RING or REGENERATED_RING.  A request whose outcome is
    unknown is repeated, on the next of `ports`, as the protocol says."""

    def __init__(self, site, ports=None, clients=6):
        self.acknowledged = 0
        self.errors = set()
        self.n_regenerated = 0
        self._has_modes = "modes" in site.read_network()
        self._context = site.tls("controller")
        self._ports = ports or [site.port]
        self._lock = threading.Lock()
        self._names = (f"lp{n}" for n in itertools.count())
        self._held = {}  # Acknowledged, and no release has been sent.
        self._revisions = set()
        self._clients = [{"rng": random.Random(n), "mine": [], "unsure": None}
                         for n in range(clients)]
        self._stop, self._failures = False, []

    @contextlib.contextmanager
    def running(self):
        self._stop = False
        threads = [threading.Thread(target=self._run, args=[state])
                   for state in self._clients]
        for thread in threads:
            thread.start()
        try:
            yield
        finally:
            self._stop = True
            for thread in threads:
                thread.join()
            if self._failures:
                raise self._failures[0]

    def wait_progress(self, changes=20):
        goal = self.acknowledged + changes
        wait_until(lambda: self.acknowledged >= goal or self._failures,
                   "changes to be acknowledged")

    def audit(self, client):
        """Compares what was acknowledged with the daemon, while at rest."""
        found = {lightpath["name"]: lightpath for lightpath
                 in client.call("lightpath.list")["lightpaths"]}
        unsure = {state["unsure"][1]["name"]
                  for state in self._clients if state["unsure"]}
        for name, lightpath in self._held.items():
            assert found.get(name) == lightpath, f"{name} was lost"
        assert found.keys() - unsure == self._held.keys(), "a release was lost"

        taken = sorted((*slot, name) for name, lightpath in found.items()
                       for slot in slots(lightpath))
        used = []
        for link in client.call("link.list")["links"]:
            for arc in link["arcs"]:
                colours = [use["colour"] for use in arc["used"]] + arc["free"]
                assert sorted(colours) == list(range(1, COLOURS + 1))
                used += [(arc["from"], arc["to"], use["colour"],
                          use["lightpath"]) for use in arc["used"]]
        assert sorted(used) == taken, "a colour leaked or is held twice"

        held = regenerators(found.values())
        for node in client.call("node.list")["nodes"]:
            assert node["regenerators"] - held[node["name"]] == node[
                "free_regenerators"], "a regenerator leaked or is held twice"

    def _run(self, state):
        try:
            for port in itertools.cycle(self._ports):
                if self._stop:
                    return
                try:
                    with Client(port, self._context, validate=False,
                                timeout=3) as client:
                        while not self._stop:
                            self._step(client, state)
                except RpcError as error:
                    assert error.reason in ("storage", "not_leader"), error
                    self.errors.add(error.reason)
                except OSError:
                    pass
                time.sleep(0.02)
        except BaseException as failure:
            self._failures.append(failure)

    def _choose(self, rng, mine):
        with self._lock:
            if len(mine) > rng.randrange(12):
                name = mine.pop(rng.randrange(len(mine)))
                del self._held[name]
                return "lightpath.release", {"name": name}
            source, target = rng.sample(NODES, 2)
            size = {"colours": rng.randint(1, 3)}
            if self._has_modes:
                size = {"gbps": rng.choice([100, 200]), "max_regenerators": 4}
            return "lightpath.reserve", {
                "name": next(self._names), "source": source, "target": target,
                **size}

    def _step(self, client, state):
        repeated = state["unsure"] is not None
        if not repeated:
            state["unsure"] = self._choose(state["rng"], state["mine"])
        try:
            result = client.call(*state["unsure"])
        except RpcError as error:
            if error.reason != "blocked":
                raise
        else:
            with self._lock:
                self.acknowledged += 1
                if "released" in result:
                    assert result["released"] or repeated, "a reserve was lost"
                else:
                    self._note_reserved(result)
                    state["mine"].append(result["name"])
        state["unsure"] = None

    def _note_reserved(self, lightpath):
        wanted = slots(lightpath)
        for other in self._held.values():
            assert not wanted & slots(other), "a colour was granted twice"
        held = regenerators([lightpath, *self._held.values()])
        assert max(held.values(), default=0) <= POOL, "a pool was overdrawn"
        self.n_regenerated += bool(regenerators([lightpath]))
        assert lightpath["revision"] not in self._revisions
        self._revisions.add(lightpath["revision"])
        self._held[lightpath["name"]] = lightpath

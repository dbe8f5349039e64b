"""Random operations from several clients at once, checked against a model.

In each round every client sends a request, and the daemon may be killed before
it answers.  The events then say what happened, in which order.  The model must
accept each, each reply must agree with them, and the daemon's own listings
must equal the model.
"""
import collections
import itertools
import random
import time

import pytest

from harness import scaled
from harness.etcd import wait_leads
from harness.model import Model
from harness.networks import network

RING = "A-B:2 B-C:3 C-D:2 D-E:4 E-A:3"
CHORDS = ["A-C:4", "B-D:6", "B-E:5", "A-B#2:2"]
N_CLIENTS = 4


class Run:
    def __init__(self, site, seed, after_kill):
        self.site, self.after_kill = site, after_kill
        self.random = random.Random(seed)
        self.names = (f"x{i}" for i in itertools.count())
        self.file = site.read_network()
        self.seen = collections.Counter()
        self.start()
        self.model = Model(self.file,
                           self.watcher.call("events.subscribe")["revision"])

    def start(self):
        self.site.start()
        self.watcher = self.site.client(validate=False)
        self.clients = [self.site.client(validate=False)
                        for _ in range(N_CLIENTS)]
        wait_leads(self.watcher)

    def some(self, items):
        return self.random.choice(sorted(items) or ["nothing"])

    def request(self):
        r = self.random
        source, target = r.sample("ABCDE", 2)
        request = {"name": next(self.names), "source": source,
                   "target": target,
                   "colours": r.randint(1, 3), "restore": r.random() < 0.6,
                   "contiguous": r.random() < 0.3,
                   "bidirectional": r.random() < 0.3}
        if r.random() < 0.1:
            request["ttl_s"] = r.choice([0.001, 0.05, 3600])
        return request | r.choice([
            {}, {}, {}, {"protect": True},
            {"colours": r.randint(2, 4), "paths": 2, "disjoint": "link"}])

    def operation(self, may_reload):
        r, name = self.random, self.some(self.model.lightpaths)
        match r.choices(range(7), [8, 2, 6, 4, 1, 4, may_reload * 3])[0]:
            case 0:
                return "lightpath.reserve", self.request()
            case 1:
                return "lightpath.reserve_all", {
                    "requests": [self.request() for _ in range(3)]}
            case 2:
                return "lightpath.release", {"name": name}
            case 3:
                return "lightpath.modify", {"name": name} | r.choice([
                    {"colours": r.randint(2, 4)}, {"reroute": True},
                    {"contiguous": r.random() < 0.5},
                    {"bidirectional": r.random() < 0.5},
                    {"protect": r.random() < 0.5}])
            case 4:
                return "lightpath.renew", {
                    "name": name, "ttl_s": r.choice([None, 0.01, 3600])}
            case 5 if self.model.states and r.random() < 0.6:
                return "link.set", {"link": self.some(self.model.states),
                                    "state": "up"}
            case 5:
                return "link.set", {
                    "link": self.some(self.model.links),
                    "state": r.choice(["down", "down", "draining"]),
                    "dry_run": r.random() < 0.1}
        self.file = network(" ".join([RING, *r.sample(CHORDS, 3)]),
                            colours=r.choice([7, 8, 8]))
        self.site.write_network(self.file)
        return "daemon.reload", {"force": r.random() < 0.6}

    def exchange(self, operations):
        """Returns the replies, with None for one that a kill took."""
        for client, operation in zip(self.clients, operations):
            client.send(*operation)
        if self.random.random() > 0.04:
            return [client.receive() for client in self.clients]

        time.sleep(self.random.random() * 0.002)
        self.site.kill()
        self.seen["kill"] += 1
        replies = [next(iter(c.wait_closed()), None) for c in self.clients]
        self.after_kill()
        self.start()
        self.watcher.call("events.subscribe", after=self.model.revision)
        return replies

    def catch_up(self, reserves):
        """Feeds the model up to the daemon's listings.  Returns the events,
        and the best cost of each of `reserves` at every revision."""
        while True:
            lightpaths = self.watcher.call("lightpath.list")
            links = self.watcher.call("link.list")
            if lightpaths["revision"] == links["revision"]:
                break

        events, costs = [], collections.defaultdict(set)
        while True:
            for request in reserves:
                costs[request["name"]].add(self.model.best_cost(request))
            if self.model.revision == links["revision"]:
                break
            events.append(self.watcher.event())
            self.model.apply(events[-1], self.file)
            self.seen[events[-1]["type"]] += 1
        self.model.check_against(lightpaths["lightpaths"], links["links"])
        return events, costs

    def check_reply(self, method, params, reply, events, costs, before):
        result = (reply or {}).get("result")
        reason = reply and not result and reply["error"]["data"]["reason"]
        self.seen[reason] += 1
        assert reason in (None, False, "blocked", "not_found", "conflict")

        def happened(type, **fields):
            return [e for e in events
                    if e["type"] == type and fields.items() <= e.items()]

        if method.startswith("lightpath.reserve"):
            requests = params.get("requests", [params])
            made = [event["lightpath"] for request in requests for event
                    in happened("lightpath.reserved", name=request["name"])]
            assert len(made) in (0, len(requests))
            if reply:
                assert made == (result.get("lightpaths", [result])
                                if result else [])
            if reply and method == "lightpath.reserve":
                assert (result or {}).get("cost") in costs[params["name"]]
        elif method == "lightpath.release" and result:
            assert params["name"] not in self.model.lightpaths
            assert not result["released"] or happened("lightpath.released",
                                                      name=params["name"])
        elif method in ("lightpath.modify", "lightpath.renew") and result:
            assert result in [before.get(params["name"]),
                              *(e.get("lightpath") for e in events)]
            assert method == "lightpath.renew" or all(
                result["request"][field] == params[field]
                for field in params if field != "reroute")
        elif method == "link.set" and result and not params.get("dry_run"):
            assert (self.model.state(params["link"]) == params["state"]
                    or happened("link.changed", link=params["link"])
                    or happened("network.changed"))
        elif method == "daemon.reload" and reply:
            assert bool(happened("network.changed")) == bool(
                result and result["network_changed"]) or self.restarted

    def round(self):
        operations = [self.operation(may_reload=i == 0)
                      for i in range(N_CLIENTS)]
        before, kills = dict(self.model.lightpaths), self.seen["kill"]
        replies = self.exchange(operations)
        self.restarted = self.seen["kill"] > kills
        events, costs = self.catch_up([params for method, params in operations
                                       if method == "lightpath.reserve"])
        for operation, reply in zip(operations, replies):
            self.check_reply(*operation, reply, events, costs, before)


@pytest.mark.concurrent
@pytest.mark.parametrize("store", ["sqlite", "etcd"])
@pytest.mark.parametrize("seed", range(scaled(1, 20)))
def test_model(make_site, request, store, seed):
    config, after_kill = {}, lambda: None
    if store == "etcd":
        etcd = request.getfixturevalue("etcd")
        config = {"etcd": etcd.section()}

        def after_kill():
            etcd.expire(config["etcd"]["prefix"])

    site = make_site(network(" ".join([RING, *CHORDS])), config)
    run = Run(site, f"{store}{seed}", after_kill)
    for _ in range(scaled(300, 1000)):
        run.round()

    # The clients race, so the seed does not settle when a rare case comes.
    kinds = "reserved modified renewed restored changed released expired"
    cases = [*(f"lightpath.{kind}" for kind in kinds.split()), "link.changed",
             "network.changed", "blocked", "conflict", "kill"]
    for _ in range(3000):
        if all(run.seen[case] for case in cases):
            break
        run.round()
    assert all(run.seen[case] for case in cases), run.seen

    for name in run.model.lightpaths:
        run.watcher.call("lightpath.release", name=name)
    run.catch_up([])
    assert run.model.held == {}

"""Random operations from several clients at once, checked against a model.

In each round every client sends a request, and the daemon may be killed before
it answers.  The events then say what happened, in which order.  The model must
accept each, each reply must agree with them, and the daemon's own listings
must equal the model.  A brute force then checks every cost, proof and
explanation, and that nothing stays dark while there is room for it.
"""
import collections
import itertools
import random
import time

import pytest

from harness import scaled, wait_until
from harness.etcd import wait_leads
from harness.model import Model
from harness.networks import network

RING = "A-B:2 B-C:3 C-D:2 D-E:4 E-A:3"
CHORDS = ["A-C:4", "B-D:6", "B-E:5", "A-B#2:2"]
N_CLIENTS = 4
REACH_KM = 6


def network_file(chords, colours=8, first_thz=191.35):
    """Some links are longer one way, and each node has one regenerator or
    two."""
    file = network(" ".join([RING, *chords]), colours)
    for link in file["links"]:
        if link["name"] in ("B-C", "C-D", "A-C"):
            link["reverse"] = {"km": link["km"] + 2}
    return file | {
        "grid": {"first_thz": first_thz, "spacing_ghz": 50},
        "nodes": [{"name": name, "regenerators": 1 + (name in "BD")}
                  for name in "ABCDE"],
        "modes": [{"name": "short", "gbps": 100, "width_ghz": 50,
                   "reach_km": REACH_KM}]}


def is_explained(snapshot, request, data):
    """Whether a refusal's explanation is true of the snapshot."""
    def in_the_way(link):
        return (link in snapshot.states or data["cause"] == "not_disjoint"
                or any(link in snapshot.routes_of.get(name, [])
                       for name in request.get("diverse_from", []))
                or (data["cause"] == "no_colours" and any(
                    len(free) < snapshot.n_colours
                    for arc, free in snapshot.free.items() if arc[0] == link)))

    could_use = {hop[0] for hops in snapshot.routes(request) for hop in hops}
    return (all(link in could_use and in_the_way(link)
                for link in data.get("bottlenecks", []))
            and ("mode" in request or "max_colours" not in data
                 or data["max_colours"] == snapshot.max_colours(request)))


class Run:
    def __init__(self, site, seed, after_kill):
        self.site, self.after_kill = site, after_kill
        self.random = random.Random(seed)
        self.names = (f"x{i}" for i in itertools.count())
        self.file = network_file(CHORDS)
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
        if r.random() < 0.2:
            request["max_km"] = r.randint(4, 9)
        if r.random() < 0.2:
            request["explain"] = True
        if r.random() < 0.4:
            request["movable"] = True
        if r.random() < 0.15:
            request["max_moves"] = r.randint(1, 2)
        if r.random() < 0.3:
            request["priority"] = r.randrange(8)
        if r.random() < 0.2:
            del request["colours"], request["contiguous"]
            return request | {"mode": "short", "protect": r.random() < 0.3,
                              "max_regenerators": r.randint(0, 2)}
        for end in "source_port", "target_port":
            if r.random() < 0.15:
                request[end] = "p"
        return request | r.choice([
            {}, {}, {}, {"protect": True}, {"protect": True},
            {"source": "A", "target": "D", "route": ["A-B", "B-C", "C-D"]},
            {"colours": r.randint(2, 4), "paths": 2, "disjoint": "link"}])

    def requests(self):
        """Three, of which the last may have to be diverse from the first."""
        requests = [self.request() for _ in range(3)]
        if self.random.random() < 0.5:
            requests[2]["diverse_from"] = [requests[0]["name"]]
        return requests

    def modification(self, name):
        r = self.random
        lightpath = self.model.lightpaths.get(name, {"request": {}})
        changes = [{"reroute": True}, {"bidirectional": r.random() < 0.5}]
        if not {"route", "paths"} & set(lightpath["request"]):
            changes.append({"protect": r.random() < 0.5})
        if "mode" in lightpath["request"]:
            changes.append({"max_regenerators": r.randint(0, 2)})
        else:
            changes += [{"colours": r.randint(2, 4)},
                        {"contiguous": r.random() < 0.5}]
        return {"name": name} | r.choice(changes)

    def operation(self, may_reload):
        r, name = self.random, self.some(self.model.lightpaths)
        match r.choices(range(7), [8, 2, 6, 4, 1, 4, may_reload * 3])[0]:
            case 0 if r.random() < 0.2:
                return "lightpath.reserve", self.request() | {
                    "diverse_from": [name]}
            case 0:
                return "lightpath.reserve", self.request()
            case 1:
                return "lightpath.reserve_all", {"requests": self.requests()}
            case 2:
                return "lightpath.release", {"name": name}
            case 3:
                return "lightpath.modify", self.modification(name)
            case 4:
                return "lightpath.renew", {
                    "name": name, "ttl_s": r.choice([None, 0.01, 3600])}
            case 5 if self.model.states and r.random() < 0.6:
                return "link.set", {"link": self.some(self.model.states),
                                    "state": "up"}
            case 5 if r.random() < 0.1:
                return "link.set", {"node": r.choice("ABCDE"),
                                    "state": r.choice(["down", "up", "up"])}
            case 5:
                return "link.set", {
                    "link": self.some(self.model.links),
                    "state": r.choice(["down", "down", "draining"]),
                    "dry_run": r.random() < 0.1}
        self.file = network_file(
            r.sample(CHORDS, 3), r.choice([7, 8, 8, 9]),
            r.choice([191.35] * 5 + [191.3, 191.3, 191.4, 191.375]))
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

        # A revision means after the restart what it meant before.
        again = sorted(self.model.events)[-3:]
        self.watcher.call("events.subscribe",
                          after=self.model.revision - len(again))
        for revision in again:
            assert self.watcher.event() == self.model.events[revision]
        return replies

    def catch_up(self, events, snapshots):
        """Feeds the model up to the daemon's listings.  Adds the events, and a
        snapshot of each state that a request could have seen.  Returns true if
        the daemon has nothing left to restore."""
        while True:
            lists = [self.watcher.call(f"{kind}.list")
                     for kind in ("lightpath", "link", "node")]
            status = self.watcher.call("daemon.status")
            if len({result["revision"] for result in [*lists, status]}) == 1:
                break

        while self.model.revision < lists[0]["revision"]:
            event = self.watcher.event()

            # Restored lightpaths may exchange colours, in one change.
            if not (events and event["type"] == events[-1]["type"]
                    == "lightpath.restored" and self.model.clashes()):
                snapshots.append(self.model.snapshot())
            events.append(event)
            self.model.apply(event, self.file)
            self.count(event)
        snapshots.append(self.model.snapshot())
        self.model.check_against(lists[0]["lightpaths"], lists[1]["links"],
                                 lists[2]["nodes"])
        self.model.check_warnings(status["warnings"])
        self.seen["not diverse"] += bool(self.model.not_diverse())
        return not self.model.needlessly_dark()

    def count(self, event):
        self.seen[event["type"]] += 1
        lightpath = event.get("lightpath", {"paths": []})
        self.seen["missing_paths"] += "missing_paths" in lightpath
        for path in lightpath["paths"]:
            self.seen["off_grid"] += "off_grid" in path
            self.seen["regenerated"] += len(path.get("segments", [])) > 1

    def check_placing(self, requests, reply, snapshots):
        """The reply is true of some state that held while it was awaited."""
        if reply.get("result", {}).get("moves") and len(requests) == 1:
            assert len(reply["result"]["moves"]) <= requests[0]["max_moves"]
            assert any(state.best_cost(requests[0]) is None
                       for state in snapshots)
        elif "result" in reply and len(requests) == 1:
            assert reply["result"]["optimal"]
            assert any(reply["result"]["cost"] == state.best_cost(requests[0])
                       for state in snapshots)
        elif ("error" in reply
              and reply["error"]["data"]["reason"] == "blocked"):
            data = reply["error"]["data"]
            assert (data["proved"] or len(requests) > 1
                    or "max_moves" in requests[0])
            self.seen["proved list"] += data["proved"] and len(requests) > 1
            self.seen["bottlenecks"] += bool(data.get("bottlenecks"))
            assert not data["proved"] or any(
                not state.all_fit(requests) and (
                    len(requests) > 1 or is_explained(state, *requests, data))
                for state in snapshots), (requests, reply)

    def check_reply(self, method, params, reply, events, snapshots, before):
        result = (reply or {}).get("result")
        reason = reply and not result and reply["error"]["data"]["reason"]
        self.seen[reason] += 1
        assert reason in (None, False, "blocked", "not_found", "conflict") or (
            method in ("lightpath.modify", "lightpath.reserve")
            and reply["error"]["data"]["field"] == "diverse_from"), reply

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
                self.check_placing(requests, reply, snapshots)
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
            links = [name for name, link in self.model.links.items()
                     if name == params.get("link")
                     or params.get("node") in (link["from"], link["to"])]
            assert happened("network.changed") or all(
                self.model.state(link) == params["state"]
                or happened("link.changed", link=link) for link in links)
        elif method == "daemon.reload" and reply:
            assert bool(happened("network.changed")) == bool(
                result and result["network_changed"]) or self.restarted

    def round(self):
        operations = [self.operation(may_reload=i == 0)
                      for i in range(N_CLIENTS)]
        before, kills = dict(self.model.lightpaths), self.seen["kill"]
        replies = self.exchange(operations)
        self.restarted = self.seen["kill"] > kills
        events, snapshots = [], []
        wait_until(lambda: self.catch_up(events, snapshots),
                   "every lightpath that has room to be restored")
        for operation, reply in zip(operations, replies):
            self.check_reply(*operation, reply, events, snapshots, before)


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

    site = make_site(network_file(CHORDS), config)
    run = Run(site, f"{store}{seed}", after_kill)
    for _ in range(scaled(300, 1000)):
        run.round()

    # The clients race, so the seed does not settle when a rare case comes.
    kinds = "reserved modified renewed restored changed released expired moved"
    cases = [*(f"lightpath.{kind}" for kind in kinds.split()), "link.changed",
             "network.changed", "blocked", "conflict", "kill", "missing_paths",
             "off_grid", "regenerated", "proved list", "bottlenecks",
             "not diverse"]
    for _ in range(3000):
        if all(run.seen[case] for case in cases):
            break
        run.round()
    assert all(run.seen[case] for case in cases), run.seen

    for name in list(run.model.lightpaths):
        run.watcher.call("lightpath.release", name=name)
    run.catch_up([], [])
    assert run.model.held() == {}

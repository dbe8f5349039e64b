"""A simple model of a network and its lightpaths, fed by the daemon's events.

It shares nothing with the daemon, and refuses an event that breaks a rule.
It knows networks whose links are all two-way and carry every colour.
"""
import itertools


def ends(link):
    return {link["from"], link["to"]}


def hops(path):
    return list(zip(path["links"], path["nodes"], path["nodes"][1:]))


def holdings(lightpath):
    """Each (link, from node, colour) that a lightpath holds."""
    sides = 2 if lightpath["request"].get("bidirectional") else 1
    return [(link, node, colour) for path in lightpath["paths"]
            for link, *nodes in hops(path) for node in nodes[:sides]
            for colour in path["colours"]]


def n_paths(request):
    return 2 if request.get("protect") else request.get("paths", 1)


def most_colours(colours, contiguous):
    if not contiguous:
        return len(colours)
    runs = itertools.groupby(enumerate(sorted(colours)), lambda p: p[1] - p[0])
    return max((len(list(run)) for _, run in runs), default=0)


class Model:
    def __init__(self, network, revision):
        self.revision = revision
        self.lightpaths = {}
        self.held = {}
        self.states = {}
        self.set_network(network)

    def set_network(self, network):
        self.colours = set(range(1, network["colours"] + 1))
        self.links = {link["name"]: link for link in network["links"]}
        assert set(self.states) <= set(self.links)

    def state(self, link):
        return self.states.get(link, "up") if link in self.links else "gone"

    def apply(self, event, network_file):
        assert event["revision"] == self.revision + 1, event
        self.revision += 1
        if event["type"] == "network.changed":
            self.set_network(network_file)
        elif event["type"] == "link.changed":
            assert event["state"] != self.state(event["link"]) != "gone"
            self.states[event["link"]] = event["state"]
            if event["state"] == "up":
                del self.states[event["link"]]
        else:
            self.replace(event["type"].split(".")[1], event["name"],
                         event.get("lightpath"))

    def replace(self, how, name, new):
        old = self.lightpaths.pop(name, None)
        assert (old is None) == (how == "reserved"), (how, name)
        assert (new is None) == (how in ("released", "expired"))
        assert how != "expired" or "expires_ms" in old
        had = set(holdings(old)) if old else set()
        for key in had:
            del self.held[key]
        if new is None:
            return

        for key in holdings(new):
            assert key not in self.held, f"{key} is held twice"
            assert key in had or (self.state(key[0]) == "up"
                                  and key[2] in self.colours), key
            self.held[key] = name
        self.lightpaths[name] = new
        self.check_request(new)
        if how in ("changed", "renewed"):
            assert set(holdings(new)) == had
        if how == "restored":
            assert old["request"]["restore"] and new["state"] == "up"
            working = [p for p in old["paths"] if not self.is_broken(p)]
            assert len(working) < len(old["paths"])
            assert all(set(holdings({**old, "paths": [p]}))
                       <= set(holdings(new)) for p in working)

    def check_request(self, lightpath):
        request, paths = lightpath["request"], lightpath["paths"]
        k = request.get("colours", 1)
        counts = [len(path["colours"]) for path in paths]
        assert len(paths) == n_paths(request) and min(counts) > 0
        assert counts == [k, k] if request.get("protect") else sum(counts) == k
        for path in paths:
            nodes = path["nodes"]
            assert [nodes[0], nodes[-1]] == [request["source"],
                                             request["target"]]
            assert len(set(nodes)) == len(nodes)
            assert most_colours(path["colours"], request.get(
                "contiguous")) == len(path["colours"])
            for link, *pair in hops(path):
                assert link not in self.links or ends(
                    self.links[link]) == set(pair)
        if request.get("protect") or request.get("disjoint") == "link":
            links = [link for path in paths for link in path["links"]]
            assert len(set(links)) == len(links)

    def is_broken(self, path):
        return (any(self.state(link) in ("down", "gone")
                    for link in path["links"])
                or not set(path["colours"]) <= self.colours)

    def routes(self, request, node, seen, colours):
        """Every loop-free route on from `node`: its links, weight and room."""
        if node == request["target"]:
            yield set(), 0, most_colours(colours, request.get("contiguous"))
            return
        for name, link in self.links.items():
            if (self.state(name) != "up" or node not in ends(link)
                    or ends(link) <= seen):
                continue
            [other] = ends(link) - {node}
            sides = [node, other] if request.get("bidirectional") else [node]
            left = {c for c in colours if not any(
                (name, side, c) in self.held for side in sides)}
            for links, km, room in left and self.routes(
                    request, other, seen | {other}, left):
                yield links | {name}, km + link["km"], room

    def best_cost(self, request):
        """By brute force, for one path or two that share no link."""
        source, k = request["source"], request.get("colours", 1)
        routes = list(self.routes(request, source, {source}, self.colours))
        if n_paths(request) == 1:
            costs = [km for _, km, room in routes if room >= k]
        else:
            total = min if request.get("protect") else sum
            costs = [a[1] + b[1] for a, b in itertools.combinations(routes, 2)
                     if not a[0] & b[0] and total([a[2], b[2]]) >= k]
        return min(costs, default=None)

    def check_against(self, lightpaths, links):
        """Compares with lightpath.list and link.list of the same revision."""
        assert {lp["name"]: lp for lp in lightpaths} == self.lightpaths
        for lightpath in lightpaths:
            broken = [self.is_broken(path) for path in lightpath["paths"]]
            assert broken == ["broken" in path for path in lightpath["paths"]]
            assert lightpath["state"] == (
                "failed" if all(broken) else
                "degraded" if any(broken) else "up")

        assert {link["name"] for link in links} == set(self.links)
        for link in links:
            assert link["state"] == self.state(link["name"])
            for arc in link["arcs"]:
                holders = {c: self.held.get((link["name"], arc["from"], c))
                           for c in sorted(self.colours)}
                assert arc["free"] == [c for c in holders if not holders[c]]
                assert arc["used"] == [{"colour": c, "lightpath": name}
                                       for c, name in holders.items() if name]

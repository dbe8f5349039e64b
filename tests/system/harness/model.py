"""A simple model of a network and its lightpaths, fed by the daemon's events.

It shares nothing with the daemon, and refuses an event that breaks a rule.
What a lightpath holds is frequencies, since a reload can renumber the colours.
They are counted in steps of half a colour, so that the grid can also move by
that much.
"""
import collections
import itertools
import re

from .brute import (Snapshot, arcs_held, longest_km, most_colours, n_paths,
                    ports_held)

STEP_THZ = 0.025


def hops(path):
    return list(zip(path["links"], path["nodes"], path["nodes"][1:]))


def segments(path):
    return path.get("segments", [path])


def steps(segment):
    return {step for run in segment["spectrum"]
            for step in range(round(run["from_thz"] / STEP_THZ),
                              round(run["to_thz"] / STEP_THZ))}


def holdings(lightpath, paths=None):
    """Each (link, from node, step of frequency) that a lightpath holds."""
    return [(*arc, step) for path in paths or lightpath["paths"]
            for segment in segments(path) for step in steps(segment)
            for arc in arcs_held(lightpath["request"], hops(segment))]


def port_uses(lightpath):
    """The same for its ports, at which its own paths may share a colour."""
    return {(*port, step) for path in lightpath["paths"]
            for segment in segments(path) for step in steps(segment)
            for port in ports_held(lightpath["request"], hops(segment))}


def all_held(lightpath):
    return [*holdings(lightpath), *port_uses(lightpath)]


def links_of(paths):
    return [link for path in paths for link in path["links"]]


class Model:
    def __init__(self, network, revision):
        self.revision = revision
        self.events = {}
        self.lightpaths = {}
        self.states = {}

        # A network is in force, and its change has yet to break the paths for
        # which it has no regenerators.
        self.mid_reload = False
        self.set_network(network)

    def set_network(self, network):
        first = round(network["grid"]["first_thz"] / STEP_THZ) - 1
        self.colours = {n + 1: {first + 2 * n, first + 2 * n + 1}
                        for n in range(network["colours"])}
        self.links = {link["name"]: link for link in network["links"]}
        self.pools = {node["name"]: node["regenerators"]
                      for node in network["nodes"]}
        self.reach_km = network["modes"][0]["reach_km"]
        assert set(self.states) <= set(self.links)

    def state(self, link):
        return self.states.get(link, "up") if link in self.links else "gone"

    def colours_in(self, segment):
        """The colours that lie wholly within the segment's frequencies."""
        held = steps(segment)
        return [colour for colour, own in self.colours.items() if own <= held]

    def is_on_grid(self, path):
        return all(2 * len(self.colours_in(segment)) == len(steps(segment))
                   for segment in segments(path))

    def is_orphaned(self, path):
        """Whether a forced reload took something from the path."""
        return ("lacks_regenerators" in path or not self.is_on_grid(path)
                or not set(path["links"]) <= set(self.links))

    def is_broken(self, path):
        return self.is_orphaned(path) or any(
            self.state(link) == "down" for link in path["links"])

    def sites(self, lightpath):
        """Where it holds regenerators.  An orphaned path holds none."""
        return [segment["nodes"][0] for path in lightpath["paths"]
                if not self.is_orphaned(path)
                for segment in segments(path)[1:]]

    def working(self, lightpath):
        return [p for p in lightpath["paths"] if not self.is_broken(p)]

    def clashes(self):
        """Whether a frequency is held twice, or a pool overdrawn."""
        lightpaths = self.lightpaths.values()
        keys = [key for lightpath in lightpaths for key in all_held(lightpath)]
        used = [site for lightpath in lightpaths
                for site in self.sites(lightpath)]
        return len(set(keys)) < len(keys) or any(
            used.count(site) > self.pools[site] for site in used)

    def held(self):
        """The holder of each (link, from node, step), which must be one."""
        held = {}
        for name, lightpath in self.lightpaths.items():
            for key in all_held(lightpath):
                assert key not in held, f"{name} and {held[key]} hold {key}"
                held[key] = name
        return held

    def free_regenerators(self, but=None):
        pools = collections.Counter(self.pools)
        pools.subtract(site for name, lightpath in self.lightpaths.items()
                       if name != but for site in self.sites(lightpath))
        assert self.mid_reload or min(pools.values()) >= 0, (
            f"a pool is overdrawn: {pools}")
        return pools

    def snapshot(self, replacing=None):
        """What a new lightpath could take, or one `replacing` that name."""
        held, free = self.held(), {}
        for name, link in self.links.items():
            takers = {"up": {None, replacing}, "down": set(),
                      "draining": {replacing} - {None}}[self.state(name)]
            for node in link["from"], link["to"]:
                free[name, node] = {
                    colour for colour, own in self.colours.items()
                    if all(held.get((name, node, s)) in takers for s in own)}
        for port in itertools.product(["add", "drop"], self.pools):
            free[port] = {
                colour for colour, own in self.colours.items()
                if all(held.get((*port, s)) in (None, replacing) for s in own)}
        return Snapshot(
            self.links, dict(self.states), len(self.colours), self.reach_km,
            free, self.free_regenerators(replacing),
            {name: links_of(lightpath["paths"])
             for name, lightpath in self.lightpaths.items()})

    def apply(self, event, network_file):
        assert event["revision"] == self.revision + 1, event
        self.revision += 1
        self.events[self.revision] = event
        self.mid_reload = event["type"] == "network.changed" or (
            self.mid_reload and event["type"] == "lightpath.changed")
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
        if new is None:
            return

        had = set(holdings(old)) if old else set()
        for path in new["paths"]:
            taken = set(holdings(new, [path])) - had
            assert not taken or not self.is_broken(path), (new, path)
            assert all(self.state(key[0]) == "up" for key in taken), new
        self.lightpaths[name] = new
        self.check_request(new)

        if how == "reserved":
            for other in new["request"].get("diverse_from", []):
                assert not set(links_of(new["paths"])) & set(
                    links_of(self.lightpaths[other]["paths"]))
        elif how in ("changed", "renewed"):
            assert set(holdings(new)) == had
        elif how == "moved":
            self.check_move(old, new)
        elif how == "restored":
            assert old["request"]["restore"] and new["state"] != "failed"
            if "missing_paths" not in old:
                working = self.working(old)
                assert len(working) < len(old["paths"])
                assert not working or set(holdings(old, working)) <= set(
                    holdings(new))

    def check_move(self, old, new):
        """Each path stays, or is lit before its old colours go dark."""
        assert old["request"]["movable"] and old["request"] == new["request"]
        assert old["state"] == new["state"] == "up"
        moved = [path for path in new["paths"] if path not in old["paths"]]
        assert moved and not set(holdings(new, moved)) & set(holdings(old))

    def not_diverse(self):
        """Each (lightpath, one in its diverse_from) that share a live link."""
        def live(name):
            lightpath = self.lightpaths.get(name, {"paths": []})
            return set(links_of(self.working(lightpath)))

        return [(name, other) for name, lightpath in self.lightpaths.items()
                for other in lightpath["request"].get("diverse_from", [])
                if live(name) & live(other)]

    def check_warnings(self, warnings):
        text = "".join(w for w in warnings if "no longer diverse" in w)
        named = re.findall(r"(x\d+) from (x\d+)", text)
        assert named == sorted(self.not_diverse())[:10]

    def check_request(self, lightpath):
        request, paths = lightpath["request"], lightpath["paths"]
        k = request.get("colours", 1)
        missing = lightpath.get("missing_paths", 0)
        counts = [len(steps(path)) // 2 for path in paths]
        assert len(paths) + missing == n_paths(request) and min(counts) > 0
        if "paths" in request:
            assert sum(counts) <= k if missing else sum(counts) == k
        else:
            assert set(counts) == {k}
        assert len(set(links_of(paths))) == len(links_of(paths))
        for path in paths:
            self.check_path(request, path)

    def check_path(self, request, path):
        nodes = path["nodes"]
        assert [nodes[0], nodes[-1]] == [request["source"], request["target"]]
        assert len(set(nodes)) == len(nodes)
        assert request.get("route") in (None, path["links"])
        assert [hop for s in segments(path) for hop in hops(s)] == hops(path)
        assert len(segments(path)) <= 1 + request.get("max_regenerators", 0)
        assert most_colours(steps(path), request.get("contiguous")) == len(
            steps(path))
        if not set(path["links"]) <= set(self.links):
            return

        for link, *ends in hops(path):
            assert {self.links[link][end] for end in ("from", "to")} == {*ends}
        assert longest_km(self.links, request, hops(path)) <= request.get(
            "max_km", 1e9)
        for segment in segments(path) if "mode" in request else []:
            assert longest_km(self.links, request,
                              hops(segment)) <= self.reach_km

    def needlessly_dark(self):
        """The lightpaths that ask for restoration and could be better off."""
        names = []
        for name, lightpath in self.lightpaths.items():
            if (not lightpath["request"]["restore"]
                    or lightpath["state"] == "up"):
                continue

            # Restoration gives up being diverse rather than stay down.
            request = lightpath["request"] | {"diverse_from": []}
            snapshot, working = self.snapshot(name), self.working(lightpath)
            if request.get("protect"):
                request["protect"] = False
                if working:
                    request["diverse_from"] = [name]
                    snapshot.routes_of[name] = links_of(working)
                    snapshot.pools.subtract(self.sites({"paths": working}))
            elif working:
                continue
            if any(snapshot.answers(request)):
                names.append(name)
        return names

    def check_against(self, lightpaths, links, nodes):
        """Compares with the daemon's three lists, of the same revision."""
        self.mid_reload = False
        assert {lp["name"]: lp for lp in lightpaths} == self.lightpaths
        for lightpath in lightpaths:
            paths = lightpath["paths"]
            broken = [self.is_broken(path) for path in paths]
            assert broken == ["broken" in path for path in paths]
            assert lightpath["state"] == (
                "failed" if all(broken) else
                "degraded" if any(broken) or "missing_paths" in lightpath
                else "up")
            assert all(segment["colours"] == self.colours_in(segment)
                       for path in self.working(lightpath)
                       for segment in segments(path))

        assert {node["name"]: node["free_regenerators"]
                for node in nodes} == dict(self.free_regenerators())

        held = self.held()
        assert {link["name"] for link in links} == set(self.links)
        for link in links:
            assert link["state"] == self.state(link["name"])
            for arc in link["arcs"]:
                holders = {
                    colour: {held.get((link["name"], arc["from"], step))
                             for step in own} - {None}
                    for colour, own in self.colours.items()}
                assert arc["free"] == [c for c in holders if not holders[c]]
                assert [use["colour"] for use in arc["used"]] == [
                    c for c in holders if holders[c]]
                assert all(use["lightpath"] in holders[use["colour"]]
                           for use in arc["used"])

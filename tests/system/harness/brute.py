"""A brute force over a small network's routes, regeneration sites and colours.

It shares nothing with the daemon.  It knows one path, or two that share no
link, on networks whose links are all two-way and carry every colour, and whose
one mode has only a reach.
"""
import collections
import dataclasses
import itertools

# One way to run one path.  A hop is (link, from node, to node), and a segment
# is its hops and the colours that they have in common.
Way = collections.namedtuple("Way", "links km sites segments room")

MAX_PLACEMENT_STEPS = 3000


def n_paths(request):
    return 2 if request.get("protect") else request.get("paths", 1)


def most_colours(colours, contiguous):
    if not contiguous:
        return len(colours)
    runs = itertools.groupby(enumerate(sorted(colours)), lambda p: p[1] - p[0])
    return max((len(list(run)) for _, run in runs), default=0)


def arcs_held(request, hops):
    """Each (link, from node) that a path holds by running along `hops`."""
    sides = 2 if request.get("bidirectional") else 1
    return [(link, node) for link, *nodes in hops for node in nodes[:sides]]


def ports_held(request, hops):
    """Each ("add" or "drop", node) whose port a path uses at the ends of
    `hops`.  Every node has the one port."""
    uses = set()
    for end, node, way in (("source", hops[0][1], "add"),
                           ("target", hops[-1][2], "drop")):
        if f"{end}_port" in request and node == request[end]:
            ways = ["add", "drop"] if request.get("bidirectional") else [way]
            uses |= {(way, node) for way in ways}
    return [*uses]


def km_of(links, arcs):
    return sum(links[name]["km"] if node == links[name]["from"]
               else links[name].get("reverse", links[name])["km"]
               for name, node in arcs)


def longest_km(links, request, hops):
    """The length of `hops`, or of the way back if that is booked too and is
    longer."""
    forward = km_of(links, [(link, a) for link, a, _ in hops])
    back = km_of(links, [(link, b) for link, _, b in hops])
    return max(forward, back) if request.get("bidirectional") else forward


@dataclasses.dataclass
class Snapshot:
    """What a request may take, at one revision."""
    links: dict
    states: dict  # Of the links that are not up.
    n_colours: int
    reach_km: float
    free: dict  # Colours, by (link, from node) and as in ports_held().
    pools: collections.Counter
    routes_of: dict  # The links of each lightpath.

    def routes(self, request, hops=()):
        """Every loop-free route, whatever its colours and its links' state."""
        node = hops[-1][2] if hops else request["source"]
        if node == request["target"]:
            if request.get("route") in (None, [hop[0] for hop in hops]):
                yield hops
            return
        seen = {request["source"], *(hop[2] for hop in hops)}
        for name, link in self.links.items():
            for a, b in itertools.permutations([link["from"], link["to"]]):
                if a == node and b not in seen:
                    yield from self.routes(request, (*hops, (name, a, b)))

    def common(self, request, hops):
        return set.intersection(*(self.free[key] for key in (
            arcs_held(request, hops) + ports_held(request, hops))))

    def ways(self, request):
        avoided = {link for name in request.get("diverse_from", [])
                   for link in self.routes_of.get(name, [])}
        for hops in self.routes(request):
            links = {hop[0] for hop in hops}
            if links & avoided or longest_km(
                    self.links, request, hops) > request.get("max_km", 1e9):
                continue
            km = km_of(self.links, [hop[:2] for hop in hops])
            for n in range(request.get("max_regenerators", 0) + 1):
                for cuts in itertools.combinations(range(1, len(hops)), n):
                    parts = [hops[a:b] for a, b in
                             zip((0, *cuts), (*cuts, len(hops)))]
                    segments = [(p, self.common(request, p)) for p in parts]
                    room = min(most_colours(colours, request.get("contiguous"))
                               for _, colours in segments)
                    if room and ("mode" not in request or all(
                            longest_km(self.links, request, part)
                            <= self.reach_km for part in parts)):
                        yield Way(links, km, [hops[c][1] for c in cuts],
                                  segments, room)

    def answers(self, request):
        """Every set of ways that serves the request."""
        total = sum if "paths" in request else min
        for ways in itertools.combinations(self.ways(request),
                                           n_paths(request)):
            sites = [site for way in ways for site in way.sites]
            if (total(way.room for way in ways) >= request.get("colours", 1)
                    and not (len(ways) == 2 and ways[0].links & ways[1].links)
                    and all(sites.count(s) <= self.pools[s] for s in sites)):
                yield ways

    def best_cost(self, request):
        """The km of the answer with the fewest regenerators, or None."""
        return min(((sum(len(way.sites) for way in ways),
                     sum(way.km for way in ways))
                    for ways in self.answers(request)),
                   default=(0, None))[1]

    def max_colours(self, request):
        total = sum if "paths" in request else min
        return max((total(way.room for way in ways)
                    for ways in self.answers(request | {"colours": 1})),
                   default=0)

    def colourings(self, request, ways):
        """Every choice of colours: a list of (hops, colours) by segment."""
        k = request.get("colours", 1)
        splits = ([(n, k - n) for n in range(1, k)] if "paths" in request
                  else [[k] * len(ways)])
        for counts in splits:
            yield from itertools.product(*(
                [(hops, set(chosen))
                 for chosen in itertools.combinations(sorted(colours), n)
                 if most_colours(chosen, request.get("contiguous")) == n]
                for way, n in zip(ways, counts)
                for hops, colours in way.segments))

    def after(self, request, ways, colouring):
        free, pools = dict(self.free), collections.Counter(self.pools)
        for hops, colours in colouring:
            for key in arcs_held(request, hops) + ports_held(request, hops):
                free[key] = free[key] - colours
        pools.subtract(site for way in ways for site in way.sites)
        links = set().union(*(way.links for way in ways))
        return dataclasses.replace(
            self, free=free, pools=pools,
            routes_of=self.routes_of | {request["name"]: links})

    def all_fit(self, requests, steps=None):
        """True if it finds room for all of them together.  It gives up after
        MAX_PLACEMENT_STEPS."""
        steps = steps or iter(range(MAX_PLACEMENT_STEPS, 0, -1))
        if not all(any(self.answers(request)) for request in requests):
            return False
        if len(requests) == 1:
            return True
        for ways in self.answers(requests[0]):
            for colouring in self.colourings(requests[0], ways):
                if not next(steps, 0):
                    return False
                if self.after(requests[0], ways, colouring).all_fit(
                        requests[1:], steps):
                    return True
        return False

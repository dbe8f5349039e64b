"""Small networks, written in a line."""


def network(links, colours=8):
    """network("A-B B-C:3"): links named as written, of weight 1 unless a
    length follows the colon.  "A-B#2" is a second link from A to B."""
    result = []
    for word in links.split():
        name, _, km = word.partition(":")
        source, target = name.partition("#")[0].split("-")
        result.append({"name": name, "from": source, "to": target,
                       "km": float(km or 1)})
    return {"colours": colours, "links": result}


def free(client, link, arc=0):
    """The free colours on one arc of a link."""
    return client.call("link.get", link=link)["arcs"][arc]["free"]


def routes(lightpath):
    """Each path's nodes, joined."""
    return ["".join(path["nodes"]) for path in lightpath["paths"]]


def chain_with_modes():
    """a-b-c-d on 40 slots.  "fast" and "short" cross one link, and the third
    mode all three."""
    return {
        "colours": 40, "grid": {"first_thz": 193.10625, "spacing_ghz": 12.5},
        "optics": {"margin_db": 0},
        "modes": [
            {"name": "fast", "gbps": 400, "width_ghz": 75, "gbaud": 64,
             "required_osnr_db": 18, "cost": 1.2},
            {"name": "100 Gbit/s, QPSK", "gbps": 100, "width_ghz": 50,
             "gbaud": 32, "required_osnr_db": 12},
            {"name": "short", "gbps": 100, "width_ghz": 50, "reach_km": 150,
             "cost": 5}],
        "nodes": [{"name": name, "lat": 50 + i % 2, "lon": 3 * i,
                   "regenerators": pool}
                  for i, (name, pool) in enumerate(zip("abcd", (0, 1, 3, 0)))],
        "links": [{"from": a, "to": b, "km": 100, "gsnr_db": 20}
                  for a, b in ("ab", "bc", "cd")]}

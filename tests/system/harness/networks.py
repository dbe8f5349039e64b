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

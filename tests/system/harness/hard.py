"""A network and requests that keep the exact search busy for minutes.

The network is a chain of stages, each of two parallel links.  Every link lacks
a colour of its own, so the routes have 2 ** STAGES different sets of STAGES
colours and none dominates another.  Asking for one colour more is hopeless,
but a search learns that only in the last stage.
"""
from .env import BUILD

STAGES = 40
SOURCE = "h0"
TARGET = f"h{STAGES}"

# Of the link that network(bypass=True) adds.  The chain weighs STAGES.
BYPASS_WEIGHT = 1000

# Reaching that link is a fixed amount of work, which sanitizers slow down.
SLOWDOWN = {"build-asan": 3, "build-tsan": 6}.get(BUILD.name, 1)


def network(bypass=False):
    """Returns the contents of the network file.

    Without 'bypass', request() ends in the error time_limit.  With it, a dear
    link joins the ends, and the request gets that link, not proved optimal.
    Requests for a few colours are easy between any two nodes.
    """
    colours = 2 * STAGES
    links = [
        {
            "name": f"lacks-{lacking}",
            "from": f"h{(lacking - 1) // 2}",
            "to": f"h{(lacking + 1) // 2}",
            "colours": [c for c in range(1, colours + 1) if c != lacking],
        }
        for lacking in range(1, colours + 1)
    ]
    if bypass:
        links.append({"name": "bypass", "from": SOURCE, "to": TARGET,
                      "weight": BYPASS_WEIGHT})
    return {"colours": colours, "links": links}


def request(**more):
    """Returns the params of the hard request, with 'more' added."""
    if 0 < more.get("time_limit_ms", 0) <= 1000:
        more["time_limit_ms"] *= SLOWDOWN
    return {"source": SOURCE, "target": TARGET, "colours": STAGES + 1, **more}

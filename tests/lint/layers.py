"""Checks that includes point one way: `layers.py FILE...`, from the top.

A file may include its own layer and those before it in the same list, and any
layer of a part that its own part may use.  No modules may include each other
in a cycle either; a module is a .c file together with its header.
"""
import graphlib
import re
import sys
from pathlib import Path

# A layer is a folder with its subfolders, but for those that are listed
# themselves, or a single module.  docs/architecture.md says what each is for.
LAYERS = {
    "solver": ["solver", "solver/signal", "solver/exact", "solver/capacity",
               "solver/thesis", "solver/dispatch", "solver/ksp_ff",
               "solver/algorithm", "solver/solver", "solver/alternatives",
               "solver/joint"],
    "proto": ["proto/util", "proto/json", "proto/network", "proto/import",
              "proto/rpc", "proto/config", "proto/server"],
    "daemon": ["daemon/store", "daemon/state", "daemon/compute",
               "daemon/service", "daemon/rpc", "daemon/net", "daemon"],
    "tools": ["tools/common", "tools/client", "tools/ctl", "tools/sim",
              "tools/tapi"],
}
PARTS_USED = {"solver": [], "proto": ["solver"], "daemon": ["solver", "proto"],
              "tools": ["solver", "proto"]}

# What the order would allow and the design does not: who may not include what.
FORBIDDEN = [
    (r"solver/", r"<(jansson|event2|openssl|sqlite)"),
    (r"daemon/|proto/(rpc|config)/", r'"proto/import/'),
    (r"tools/(sim|tapi)/", r'"tools/ctl/'),
    (r"tools/tapi/", r'"tools/sim/'),
]


def part_of(path: str) -> str:
    return path.split("/")[0]


def rank(path: str) -> int:
    """The place of the path's layer in its list, or -1 if it is in none."""
    layers = LAYERS[part_of(path)]
    holding = [layer for layer in layers
               if path.startswith((layer + "/", layer + "."))]
    return layers.index(max(holding, key=len)) if holding else -1


def may_include(path: str, spelt: str) -> bool:
    if any(re.match(who, path) and re.match(what, spelt)
           for who, what in FORBIDDEN):
        return False
    header = spelt[1:-1]
    if spelt.startswith("<") or "/" not in header:
        return True
    if part_of(header) == part_of(path):
        return rank(header) <= rank(path)
    return part_of(header) in PARTS_USED[part_of(path)]


def faults(paths: list[str]) -> list[str]:
    found = []
    uses: dict[str, set[str]] = {}
    for path in paths:
        if rank(path) < 0:
            found.append(f"{path}: its folder is not in tests/lint/layers.py")
        for number, line in enumerate(Path(path).read_text().splitlines(), 1):
            include = re.match(r'#\s*include\s*([<"].*?[>"])', line)
            if not include:
                continue
            if not may_include(path, include[1]):
                found.append(f"{path}:{number}: may not include {include[1]}")
            module, used = path[:-2], include[1][1:-3]
            if module != used:
                uses.setdefault(module, set()).add(used)
    try:
        graphlib.TopologicalSorter(uses).prepare()
    except graphlib.CycleError as error:
        found.append("a cycle: " + " -> ".join(reversed(error.args[1])))
    return found


if __name__ == "__main__":
    messages = faults([path for path in sys.argv[1:]
                       if part_of(path) in LAYERS])
    sys.exit("\n".join(messages) or None)

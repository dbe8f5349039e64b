"""Every algorithm, as the daemon and lightpathctl serve it."""
import json

import pytest

EXACT = ["exact", "bnb", "ilp", "ilp-original"]
HEURISTIC = ["dijkstra-q", "dijkstra-t", "dijkstra-x", "intersection",
             "intersection-fast", "mmpmin", "ksp-ff"]

# Figure 1.1 of the thesis, as far as its text describes it.
FIGURE = {"colours": 4, "links": [
    {"from": a, "to": b, "colours": colours, "directed": True}
    for a, b, colours in [
        ("s", "v1", [2, 3, 4]), ("s", "v2", [2, 3]), ("s", "v3", [3]),
        ("v1", "v3", [2]), ("v1", "v4", [3, 4]), ("v2", "t", [2, 3]),
        ("v3", "t", [2, 3]), ("v4", "t", [3, 4])]]}
ENDS = {"source": "s", "target": "t", "time_limit_ms": 60000}


@pytest.fixture(scope="module")
def site(make_module_site):
    site = make_module_site(FIGURE)
    site.start()
    return site


@pytest.mark.concurrent
@pytest.mark.parametrize("algorithm", EXACT + HEURISTIC)
def test_one_path(client, algorithm):
    found = client.call("lightpath.reserve", ENDS, colours=2,
                        algorithm=algorithm)
    client.call("lightpath.release", name=found["name"])
    assert found["algorithm"] == algorithm
    assert found["optimal"] == (algorithm in EXACT)
    assert [(p["nodes"], p["colours"]) for p in found["paths"]] == [
        (["s", "v2", "t"], [2, 3])]

    error = client.fails("blocked", "path.compute", ENDS, colours=3,
                         algorithm=algorithm)
    assert error.data["proved"] == (algorithm in EXACT)
    assert error.data["cause"] == "no_colours"


@pytest.mark.parametrize("algorithm", EXACT + HEURISTIC)
def test_lightpathctl(site, algorithm):
    done = site.ctl("compute", "s", "t", "--colours", 2, "--json",
                    "--time-limit-ms", 60000, "--algorithm", algorithm)
    found = json.loads(done.stdout)
    assert (found["algorithm"], found["cost"]) == (algorithm, 2)


@pytest.mark.parametrize("algorithm, disjoint", [
    ("exact", "none"), ("ilp", "none"),
    ("exact", "arc"), ("ilp", "arc"), ("bnb", "arc")])
def test_two_paths(client, algorithm, disjoint):
    found = client.call("path.compute", ENDS, colours=4, paths=2,
                        disjoint=disjoint, algorithm=algorithm)
    assert (found["cost"], found["optimal"]) == (5, True)


@pytest.mark.parametrize("disjoint", ["none", "arc"])
def test_mmpmin_takes_the_shortest_paths_or_none(client, disjoint):
    request = dict(ENDS, paths=2, disjoint=disjoint, algorithm="mmpmin")
    assert client.call("path.compute", request, colours=3)["cost"] == 4
    error = client.fails("blocked", "path.compute", request, colours=4)
    assert error.data["proved"] is False


@pytest.mark.parametrize("algorithm, fields", [
    ("bnb", {"paths": 2}),
    ("dijkstra-x", {"max_paths": 2}),
    ("ilp-original", {"protect": True}),
    ("ilp", {"via": ["v1"]}),
    ("ksp-ff", {"objective": "capacity"}),
    ("exact", {"ksp_k": 3}),
])
def test_refused_by_name(client, algorithm, fields):
    error = client.fails("invalid_params", "path.compute", ENDS, colours=2,
                         algorithm=algorithm, **fields)
    [field] = fields
    assert error.data["field"] == field
    assert f'{algorithm} cannot honour "{field}"' in error.message


@pytest.mark.parametrize("algorithm, fields, remedy", [
    ("bnb", {"paths": 2}, 'needs "disjoint" to be "arc", "link"'),
    ("bnb", {"paths": 2, "disjoint": "arc", "bidirectional": True},
     'needs "disjoint" to be "link"'),
    ("ksp-ff", {"paths": 2}, "only one path; algorithm exact takes"),
    ("exact", {"ksp_k": 3}, "as given; algorithm ksp-ff takes"),
])
def test_a_refusal_says_what_would_do(client, algorithm, fields, remedy):
    assert remedy in client.fails("invalid_params", "path.compute", ENDS,
                                  colours=2, algorithm=algorithm,
                                  **fields).message


@pytest.mark.parametrize("fields, why", [
    ({"colours": 3}, "no route has 3 free colours from end to end"),
    ({"colours": 2, "via": ["v3"]},
     "no route has 2 free colours from end to end within the constraints"),
    ({"allowed_colours": [1]},
     "no route has 1 free colour from end to end within the constraints"),
    ({"colours": 2, "protect": True, "paths": 3},
     "there is no room for 2 colours on each of 3 paths"),
    ({"colours": 5, "paths": 2},
     "there is no room for 5 colours over 2 paths"),
    ({"colours": 5, "max_paths": 2},
     "there is no room for 5 colours over up to 2 paths"),
])
def test_a_shortage_is_told_as_it_is(client, fields, why):
    error = client.fails("blocked", "path.compute", ENDS, **fields)
    assert error.message == "s to t is blocked: " + why


def test_ksp_ff_tries_only_k_routes(client):
    request = dict(ENDS, allowed_colours=[4], algorithm="ksp-ff")
    client.fails("blocked", "path.compute", request, ksp_k=2)
    found = client.call("path.compute", request, ksp_k=4, ksp_order="hops")
    assert found["paths"][0]["nodes"] == ["s", "v1", "v4", "t"]


def test_without_cbc(make_site, tmp_path):
    site = make_site(FIGURE)
    site.start(env={"PATH": str(tmp_path)})
    done = site.ctl("reserve", "s", "t", "--algorithm", "ilp", status=None)
    assert done.returncode and "install the package coinor-cbc" in done.stderr
    assert site.client().call("daemon.status")["lightpaths"] == 0

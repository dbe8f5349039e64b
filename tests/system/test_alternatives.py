"""path.compute with alternatives.  tests/unit/test_alternatives.c checks their
order against a brute force."""
import json

import pytest

from harness import NETWORKS

AB = {"source": "A", "target": "B"}
DETOURS = {"colours": 2, "links": [
    {"from": a, "to": b, "km": km} for a, b, km in [
        ("A", "B", 1), ("A", "M", 1), ("M", "B", 1), ("A", "N", 2),
        ("N", "B", 2), ("M", "N", 5)]]}


@pytest.fixture
def site(make_site):
    site = make_site(DETOURS)
    site.start()
    return site


def ranking(answer):
    return [("".join(each["paths"][0]["nodes"]), each["cost"])
            for each in (answer, *answer["alternatives"])]


def test_only_routes_that_fit_are_listed_and_each_can_be_booked(client):
    def compute(**more):
        return client.call("path.compute", AB, alternatives=9, **more)

    assert ranking(compute()) == [("AB", 1), ("AMB", 2), ("ANB", 4),
                                  ("AMNB", 8), ("ANMB", 8)]
    assert ranking(compute(route=["A-B"])) == [("AB", 1)]

    paths = compute(colours=2)["alternatives"][0]["paths"]
    booked = client.call("lightpath.reserve", AB, name="x", colours=2,
                         placement=paths)
    assert booked["paths"] == paths
    assert ranking(compute()) == [("AB", 1), ("ANB", 4)]

    client.call("lightpath.modify", name="x", colours=1)
    assert ranking(compute(diverse_from=["x"])) == [("AB", 1), ("ANB", 4)]


def test_less_sharing_comes_before_less_cost(client):
    client.call("lightpath.reserve", AB, name="x", via=["M"])
    answer = client.call("path.compute", AB, alternatives=9,
                         diverse_from=["x"], allow_shared=True)
    assert [(len(each["shared"]["links"]), each["cost"])
            for each in (answer, *answer["alternatives"])] == [
        (0, 1), (0, 4), (1, 8), (1, 8), (2, 2)]


def test_what_they_do_not_go_with(client):
    for method, more in [("path.compute", {"protect": True}),
                         ("path.compute", {"algorithm": "ksp-ff"}),
                         ("path.compute", {"max_moves": 1}),
                         ("path.compute", {"alternatives": 101}),
                         ("lightpath.reserve", {})]:
        error = client.fails("invalid_params", method,
                             {**AB, "alternatives": 2, **more})
        assert error.data["field"] == "alternatives"


def test_lightpathctl_lists_them(site):
    shown = site.ctl("compute", "A", "B", "--alternatives", "2").stdout
    assert [line.split() for line in shown.splitlines()[-2:]] == [
        "2 2 2 1 A-M, M-B".split(), "3 4 4 1 A-N, N-B".split()]


def test_a_hundred_with_modes_come_from_a_worker(make_site):
    site = make_site(json.loads((NETWORKS / "europe-flex.json").read_text()))
    site.start()
    answer = site.client().call(
        "path.compute", source="Lyon", target="Warsaw", gbps=400,
        max_regenerators=3, alternatives=100, time_limit_ms=60000)
    paths = [each["paths"][0] for each in (answer, *answer["alternatives"])]
    assert len({tuple(path["links"]) for path in paths}) == 101
    assert "alternatives_cut_short" not in answer
    assert all(segment["margin_db"] >= 0
               for path in paths for segment in path["segments"])

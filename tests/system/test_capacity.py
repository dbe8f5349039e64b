"""The capacity objective, through the daemon."""
import pytest

TRIANGLE = {"colours": 16, "links": [{"from": "a", "to": "b"},
                                     {"from": "a", "to": "c"},
                                     {"from": "c", "to": "b"}]}


@pytest.fixture
def client(make_site):
    site = make_site(TRIANGLE)
    site.start()
    return site.client("controller")


def reserve(client, **fields):
    return client.call("lightpath.reserve", source="a", target="b",
                       objective="capacity", **fields)


def test_it_spreads_the_load_and_still_fills_every_colour(client):
    answers = [reserve(client) for _ in range(32)]
    hops = [len(answer["paths"][0]["links"]) for answer in answers]

    assert all(answer["optimal"] for answer in answers)
    assert hops[0] == 1 and 2 in hops[:12] and hops.count(1) == 16
    client.fails("blocked", "lightpath.reserve", source="a", target="b",
                 objective="capacity")


def test_it_keeps_to_constraints_that_cost_more(client):
    reserve(client, colours=14, contiguous=True, route=["a-b"])

    def compute(**fields):
        return client.call("path.compute", source="a", target="b", colours=2,
                           contiguous=True, objective="capacity", **fields)

    free, bound = compute(), compute(max_hops=1)
    assert free["paths"][0]["nodes"] == ["a", "c", "b"]
    assert bound["paths"][0]["nodes"] == ["a", "b"]
    assert bound["optimal"] and bound["cost"] > free["cost"]
    assert len(compute(protect=True)["paths"]) == 2

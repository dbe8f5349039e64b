"""Labels: the caller's own notes on a lightpath."""
import json

import pytest

ENDS = {"source": "Lyon", "target": "Prague"}
ODD = 'é "quoted" \\ \x1b[2J \u2028 /'


def listed(client, labels, **more):
    return [lp["name"] for lp in client.call(
        "lightpath.list", labels=labels, **more)["lightpaths"]]


def test_labels_are_kept_and_filter_the_list(site, client):
    given = {"a": {"customer": "bank", "tier": "gold"},
             "b": {"customer": "bank", ODD: ODD},
             "c": {"customer": "banker", "source": "Paris"},
             "d": {"note": '"customer":"bank"'},
             "e": {}}
    for name, labels in given.items():
        client.call("lightpath.reserve", ENDS, name=name, labels=labels)
    client.call("lightpath.reserve", ENDS, name="f")

    for _ in range(2):
        assert listed(client, {"customer": "bank"}) == ["a", "b"]
        assert listed(client, {"customer": "bank", "tier": "gold"}) == ["a"]
        assert listed(client, {"customer": "bank"}, after="a") == ["b"]
        assert listed(client, {ODD: ODD}) == ["b"]
        assert listed(client, {"source": "Lyon"}) == []
        assert listed(client, {}) == list("abcdef")
        assert client.call("lightpath.get", name="b")["request"][
            "labels"] == given["b"]
        site.restart()
        client = site.client()
    assert "\x1b" not in site.ctl("show", "b").stdout


def test_labels_last_through_changes_and_move_nothing(client):
    first = client.call("lightpath.reserve", ENDS, name="x", restore=True,
                        labels={"a": "1", "b": "2"})
    assert client.call("lightpath.reserve", ENDS, name="x", restore=True,
                       labels={"b": "2", "a": "1"}) == first
    changed = client.call("lightpath.modify", name="x", labels={"c": "3"})
    assert changed["paths"] == first["paths"]
    assert listed(client, {"a": "1"}) == []

    client.call("lightpath.modify", name="x", colours=2)
    assert client.call("link.set", link=first["paths"][0]["links"][0],
                       state="down")["restored"] == ["x"]
    assert listed(client, {"c": "3"}) == ["x"]
    assert "labels" not in client.call(
        "lightpath.modify", name="x", labels=None)["request"]


@pytest.mark.parametrize("labels", [
    "a=b", ["a"], {"a": 1}, {"a": None}, {"a": {"b": "c"}},
    {"a": "x" * 2041}])
def test_bad_labels_are_refused_by_name(client, labels):
    for method, params in ("lightpath.reserve", ENDS), ("lightpath.list", {}):
        assert client.fails("invalid_params", method, params,
                            labels=labels).data["field"] == "labels"


def test_the_limit_and_the_methods_that_take_labels(client):
    client.call("lightpath.reserve", ENDS, labels={"a": "x" * 2040})
    assert client.fails("invalid_params", "path.compute", ENDS,
                        labels={}).data["field"] == "labels"


def test_the_command_line(site, client):
    site.ctl("reserve", "Lyon", "Prague", "--name", "x", "--labels",
             "a=1,b=c=d", "--labels", '{"e": "f,g"}')
    site.ctl("reserve", "Lyon", "Prague", "--name", "y", "--labels", "a=1")
    assert client.call("lightpath.get", name="x")["request"]["labels"] == {
        "a": "1", "b": "c=d", "e": "f,g"}
    assert "e=f,g" in site.ctl("show", "x").stdout

    found = json.loads(site.ctl("list", "--json", "--labels", "b=c=d",
                                "--labels", "a=1").stdout)
    assert [lp["name"] for lp in found["lightpaths"]] == ["x"]
    assert "KEY=VALUE" in site.ctl("list", "--labels", "a", status=2).stderr

"""JSON-RPC itself, and requests that are wrong."""
import json

import pytest

from harness import request
from harness.web import Web

ENDS = {"source": "Lyon", "target": "Paris"}


@pytest.fixture(scope="module")
def shared_site(make_module_site):
    site = make_module_site()
    site.start()
    return site


@pytest.fixture
def client(shared_site):
    """A connection through which the test must change nothing."""
    with shared_site.client() as client:
        revision = client.call("daemon.status")["revision"]
        yield client
        assert client.call("daemon.status")["revision"] == revision


def nested(depth):
    return ('{"jsonrpc":"2.0","id":7,"method":"daemon.status","params":{"x":'
            + "[" * (depth - 2) + "]" * (depth - 2) + "}}")


COMPUTE = '{"jsonrpc":"2.0","id":7,"method":"path.compute","params":{%s}}'


@pytest.mark.parametrize("line, code, id, words", [
    ("{", -32700, None, "not JSON"),
    (b'{"id":1\0}', -32700, None, "NUL"),
    (b'"\xff"', -32700, None, "0xff"),
    ("5", -32600, None, "object"),
    ("[]", -32600, None, "empty"),
    ('{"id":7,"method":"daemon.status"}', -32600, 7, "jsonrpc"),
    ('{"jsonrpc":"2.0","id":7}', -32600, 7, "method"),
    ('{"jsonrpc":"2.0","method":1}', -32600, None, "method"),
    ('{"jsonrpc":"2.0","id":[],"method":"x"}', -32600, None, "id"),
    ('{"jsonrpc":"2.0","id":7,"method":"x","parms":{}}', -32600, 7, "parms"),
    ('{"jsonrpc":"2.0","id":"7","method":"x"}', -32601, "7", '"x"'),
    *(('{"jsonrpc":"2.0","id":7,"method":"link.get","params":%s}' % params,
       -32600, 7, "params") for params in ('"bar"', "1", "true")),
    ('{"jsonrpc":"2.0","method":"x","params":"bar"}', -32600, None, "params"),
    (r'{"jsonrpc":"2.0","id":"\u00001,","method":"x"}', -32602, None, "u0000"),
    ('{"jsonrpc":"2.0","id":7,"method":"link.get","params":["a"]}', -32602, 7,
     "params"),
    (COMPUTE % '"colours":1,"colours":2', -32602, 7, 'key "colours"'),
    (COMPUTE % r'"a\"b":1,"a\"b":2', -32602, 7, 'key "a"b"'),
    (COMPUTE % '"colours":99999999999999999999', -32602, 7, "colours"),
    (COMPUTE % r'"source":"a\u0000"', -32602, 7, r"\u0000"),
    (r'{"jsonrpc":"2.0","id":"\u0000","method":"x"}', -32602, None, "u0000"),
    ('{"a":1,"a":2', -32700, None, "not JSON"),
    (nested(32), -32602, 7, '"x"'),
    (nested(33), 7, None, "32 levels"),
])
def test_bad_message(client, line, code, id, words):
    reply = client.exchange(line)
    assert (reply["error"]["code"], reply["id"]) == (code, id)
    assert type(reply["id"]) is type(id)
    assert words in reply["error"]["message"]


def test_a_fault_in_a_batch_stays_with_its_request(client):
    status = json.dumps(request("daemon.status", id='"],[{\\'))
    unanswered = (COMPUTE % '"a":1,"a":2').replace('"id":7,', "")
    faulty = [COMPUTE % '"colours":1,"colours":2', "[1,[]]", '"]"',
              COMPUTE % r'"source":"\u0000"']
    client.send_raw(unanswered + "\n")
    replies = client.exchange(
        f" [ {status} , {','.join(faulty)},{unanswered},{status}\t] ")
    assert [(r["id"], r.get("error", {}).get("code")) for r in replies] == [
        ('"],[{\\', None), (7, -32602), (None, -32600), (None, -32600),
        (7, -32602), ('"],[{\\', None)]


@pytest.mark.parametrize("params, field, words", [
    ({"source": None}, "source", "string"),
    ({"source": "Lyons"}, "source", "Lyon"),
    ({"target": "LYON"}, "target", "both"),
    ({"color": 1}, "color", "unknown"),
    ({"colours": 0}, "colours", "from 1"),
    ({"colours": 4294967297}, "colours", "from 1"),
    ({"colours": 1.5}, "colours", "whole"),
    ({"colours": "1"}, "colours", "whole"),
    ({"colours": 1, "gbps": 100}, "gbps", "not both"),
    ({"gbps": 1e9}, "gbps", "more than"),
    ({"gbps": -1}, "gbps", "number"),
    ({"paths": 2}, "paths", "colours"),
    ({"paths": 9, "colours": 9}, "paths", "to 8"),
    ({"paths": 1, "max_paths": 2}, "max_paths", "not both"),
    ({"protect": True, "paths": 1}, "paths", "protect"),
    ({"protect": True, "max_paths": 2}, "max_paths", "protect"),
    ({"protect": 1}, "protect", "true or false"),
    ({"disjoint": "edge"}, "disjoint", '"srlg"'),
    ({"disjoint": ["none", "link"]}, "disjoint", "combine"),
    ({"objective": "km"}, "objective", '"weight"'),
    ({"avoid": ["Zurich"]}, "avoid", "object"),
    ({"avoid": {"node": []}}, "avoid", '"node"'),
    ({"avoid": {"links": ["nowhere"]}}, "avoid", "nowhere"),
    ({"avoid": {"srlgs": ["nowhere"]}}, "avoid", "nowhere"),
    ({"avoid": {"nodes": ["Lyon"]}}, "avoid", "source"),
    ({"avoid": {"nodes": ["Zurich"]}, "via": ["Zurich"]}, "avoid", "via"),
    ({"via": ["Zurich", "Zurich"]}, "via", "twice"),
    ({"via": ["Zurich"], "protect": True}, "via", "one path"),
    ({"route": []}, "route", "at least one"),
    ({"route": ["nowhere"]}, "route", "nowhere"),
    ({"allowed_colours": [97]}, "allowed_colours", "97"),
    ({"diverse_from": "a"}, "diverse_from", "list"),
    ({"algorithm": "magic"}, "algorithm", '"exact"'),
    ({"time_limit_ms": 120001}, "time_limit_ms", "120000"),
    ({"name": ""}, "name", "128 bytes"),
    ({"name": "é" * 65}, "name", "128 bytes"),
    ({"name": "a\nb"}, "name", "control"),
    ({"name": "a\x85b"}, "name", "control"),
    ({"ttl_s": 0}, "ttl_s", "number"),
], ids=json.dumps)
def test_bad_request(client, params, field, words):
    error = client.fails("invalid_params", "lightpath.reserve",
                         {**ENDS, **params})
    assert error.data["field"] == field and words in error.message


def test_compute_takes_no_field_of_a_reservation(client):
    for field, value in ("name", "a"), ("ttl_s", 1), ("restore", True):
        error = client.fails("invalid_params", "path.compute",
                             {**ENDS, field: value})
        assert error.data["field"] == field


def test_a_route_must_join_the_ends(client):
    ends = {"source": "Lyon", "target": "Prague"}
    links = client.call("path.compute", ends)["paths"][0]["links"]
    found = client.call("path.compute", ends, route=links)
    assert found["paths"][0]["links"] == links
    for route, words in [(links[:-1], "ends at"), (links[1:], "not leave"),
                         ([links[0], links[0]], "twice")]:
        assert words in client.fails("invalid_params", "path.compute", ends,
                                     route=route).message


def test_batches_and_notifications(client):
    notification = {"jsonrpc": "2.0", "method": "daemon.status"}
    client.send_raw("\r\n \n" + json.dumps([notification] * 2) + "\r\n"
                    + json.dumps({**notification, "method": "none"}) + "\n")
    replies = client.exchange([request("daemon.status", id="a"), notification,
                               1, request("none", id=None), notification])
    assert [(r["id"], r.get("error", {}).get("code")) for r in replies] == [
        ("a", None), (None, -32600), (None, -32601)]


def test_a_connection_takes_effect_in_order(site):
    calls = [("lightpath.reserve", {**ENDS, "name": "a"}),
             ("lightpath.get", {"name": "a"}),
             ("lightpath.release", {"name": "a"}),
             ("lightpath.get", {"name": "a"})] * 200
    client = site.client(validate=False)
    batch = [request(*call, id=i) for i, call in enumerate(calls)]
    for replies in client.pipeline(calls), client.exchange(batch):
        assert len(replies) == len(calls)
        for made, got, released, gone in zip(*[iter(replies)] * 4):
            assert made["result"] == got["result"]
            assert released["result"] == {"released": True}
            assert gone["error"]["data"]["reason"] == "not_found"


@pytest.mark.parametrize("id", [
    "18446744073709551617", "-9223372036854775809", "9007199254740993",
    "1" + "0" * 40 + "1", "0.12345678901234567890123", "1e-400", "1E+2"])
def test_an_id_comes_back_to_the_last_digit(shared_site, id):
    plain = '{"jsonrpc":"2.0","method":"daemon.status","id":%s}' % id
    # A number that overflows elsewhere makes jansson read all as reals.
    overflowing = (COMPUTE % f'"colours":{2 ** 70}').replace(":7,", f":{id},")
    with Web(shared_site) as web:
        for line in (plain, overflowing, f"[{plain}]"):
            assert f'"id":{id},'.encode() in web.fetch("/rpc", line).body


@pytest.mark.parametrize("id", [0.1, 1797736509.123456, 2.0 ** 1023])
def test_an_id_with_a_fraction_comes_back_the_same(client, id):
    assert client.exchange(request("daemon.status", id=id))["id"] == id

"""proto/openrpc.json and docs/protocol.md against the running daemon.

The harness checks every test's replies against the first, and
tests/unit/test_openrpc.c checks that it has every method and field.
"""
import json
import re

import jsonschema
import pytest

from harness import NETWORKS, SOURCE, contract, request, run

PAGE = (SOURCE / "docs" / "protocol.md").read_text()
SCHEMAS = contract.DOCUMENT["components"]["schemas"]
MORE = "…"


def block(language):
    return re.search(rf"```{language}\n(.*?)```", PAGE, re.S)[1]


def conversation():
    return [(arrow, json.loads(text)) for arrow, text in
            re.findall(r"(?m)^(-->|<--) (.*(?:\n +.*)*)", PAGE)]


def abridge(actual, shown):
    """`actual` without what `shown` says that it leaves out."""
    if isinstance(actual, list) and isinstance(shown, list):
        return [*map(abridge, actual, shown), *actual[len(shown):]]
    if not (isinstance(actual, dict) and isinstance(shown, dict)):
        return actual
    kept = {key: abridge(value, shown.get(key))
            for key, value in actual.items() if key in shown or
            MORE not in shown}
    return {**kept, MORE: MORE} if len(kept) < len(actual) else kept


def test_the_page_s_conversation(make_site):
    site = make_site(json.loads(block("json")))
    site.start()
    client = site.client()
    called = set()
    for arrow, message in conversation():
        if arrow == "-->":
            asked = message
            called.add(asked["method"])
            client.send_raw(json.dumps(asked) + "\n")
        elif "method" in message:
            assert client.event() == message["params"]
        else:
            reply = client.receive()
            contract.check_reply(asked, reply)
            assert abridge(reply, message) == message
    assert called == set(contract.METHODS)


def test_the_page_s_curl_command(site):
    command = block("sh").replace(":7438", f":{site.https_port}")
    reply = json.loads(run("sh", "-c", command, cwd=site.dir,
                           env={"no_proxy": "*"}).stdout)
    contract.check_reply(request("daemon.status"), reply)
    assert reply["result"]["role"] == "leader"


def test_the_page_names_everything():
    words = set(contract.DOCUMENT["components"]["errors"])
    for method in contract.METHODS:
        words |= {method, *contract.params_schema(method)["properties"]}
    for event in map(contract.resolve, SCHEMAS["Event"]["oneOf"]):
        words |= set(event["properties"]["type"]["enum"])
    assert {word for word in words if f"`{word}`" not in PAGE} == set()


def test_the_schemas_are_well_formed():
    schemas = list(SCHEMAS.values())
    for name, method in contract.METHODS.items():
        schemas += [contract.params_schema(name), method["result"]["schema"]]
    for schema in schemas:
        jsonschema.Draft7Validator.check_schema(schema)


def references(item, place=()):
    """Yields each "$ref", with the keys that lead to it."""
    if isinstance(item, dict) and "$ref" in item:
        yield item["$ref"], place
    elif isinstance(item, (dict, list)):
        for key, value in (item.items() if isinstance(item, dict)
                           else enumerate(item)):
            yield from references(value, (*place, key))


def test_a_schema_refers_only_to_whole_schemas():
    """OpenRPC's own parser resolves a schema's references among the schemas
    alone."""
    found = list(references(contract.DOCUMENT))
    assert found
    for reference, place in found:
        _, _, kind, name = reference.split("/")
        assert name in contract.DOCUMENT["components"][kind]
        in_schema = bool({"schema", "schemas", "x-notifications"} & {*place})
        assert (kind == "schemas") == in_schema, place


def test_drift_is_noticed(client):
    lightpath = client.call("lightpath.reserve", source="Lyon", target="Rome")
    contract.check(lightpath, "Lightpath")
    [path] = lightpath["paths"]
    for drifted in ({**lightpath, "state": "lit"},
                    {**lightpath, "paths": [{**path, "latency": 1}]},
                    {k: v for k, v in lightpath.items() if k != "owner"}):
        with pytest.raises(AssertionError, match="disagrees"):
            contract.check(drifted, "Lightpath")


@pytest.mark.parametrize("file", sorted(NETWORKS.glob("*.json")),
                         ids=lambda file: file.name)
def test_sample_networks_fit_the_schema(file):
    contract.check(json.loads(file.read_text()), "Network")


@pytest.mark.parametrize("good, top, link", [
    (True, {"version": 1, "comment": "x", "colours": 2048}, {}),
    (True, {"grid": {"spacing_ghz": 12.5}, "gbps_per_colour": 25}, {}),
    (True, {}, {"km": 0, "colours": [], "srlgs": ["x"], "name": None}),
    (True, {}, {"km": 1, "reverse": {"km": 2, "colours": ["1-40", 44]}}),
    (False, {"version": 2}, {}),
    (False, {"colours": 2049}, {}),
    (False, {"color": 1}, {}),
    (False, {"nodes": [{"name": "a", "lat": 1}, {"name": "b"}]}, {}),
    (False, {}, {"weight": -1}),
    (False, {}, {"colours": [0]}),
    (False, {}, {"colours": ["1..4"]}),
    (False, {}, {"directed": "yes"}),
    (False, {}, {"reverse": {"srlgs": []}}),
])
def test_schema_and_daemon_agree_on_a_network(make_site, good, top, link):
    network = {**top, "links": [{"from": "a", "to": "b", **link}]}
    site = make_site("example")
    site.write_network(network)
    run("lightpathd", "-n", "-c", site.conf, status=0 if good else 1)

    # As a user's validator sees it, with the references left in.
    schema = {**SCHEMAS["Network"],
              "components": contract.DOCUMENT["components"]}
    assert jsonschema.Draft7Validator(schema).is_valid(network) == good

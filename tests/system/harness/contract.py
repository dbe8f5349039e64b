"""Checks messages against proto/openrpc.json.

The document leaves results open to new members, for its readers' sake.  Here
they are closed, so that a member which it does not describe is a failure.
"""
import functools
import json

from .env import SOURCE

DOCUMENT = json.loads((SOURCE / "proto" / "openrpc.json").read_text())
METHODS = {method["name"]: method for method in DOCUMENT["methods"]}


def resolve(item):
    """What `item` refers to, or else itself."""
    while "$ref" in item:
        item = functools.reduce(dict.__getitem__, item["$ref"].split("/")[1:],
                                DOCUMENT)
    return item


def _closed(schema):
    """A copy with references filled in and no object open."""
    if isinstance(schema, list):
        return [_closed(item) for item in schema]
    if not isinstance(schema, dict):
        return schema
    copy = {key: _closed(value) for key, value in resolve(schema).items()}
    if copy.get("type") == "object":
        copy.setdefault("additionalProperties", False)
    return copy


def params_schema(method):
    params = [resolve(param) for param in METHODS[method]["params"]]
    return {"type": "object",
            "properties": {p["name"]: p["schema"] for p in params},
            "required": [p["name"] for p in params if p.get("required")]}


@functools.cache
def _validator(kind, name):
    import jsonschema
    if kind == "params":
        schema = params_schema(name)
    elif kind == "result":
        schema = METHODS[name]["result"]["schema"]
    else:
        schema = DOCUMENT["components"]["schemas"][name]
    return jsonschema.Draft7Validator(_closed(schema))


def check(value, name, kind="schema"):
    """Checks against a named schema, or a method's "params" or "result"."""
    for fault in _validator(kind, name).iter_errors(value):
        raise AssertionError(
            f"proto/openrpc.json disagrees, in the {kind} of {name} at "
            f"{fault.json_path}: {fault.message[:2000]}")


def check_reply(request, reply):
    """Checks a reply, and the request too if it was accepted.  `request` is
    None if it is not known."""
    assert reply["jsonrpc"] == "2.0"
    assert reply.keys() - {"result", "error"} == {"jsonrpc", "id"}, reply
    assert ("result" in reply) != ("error" in reply), reply
    method = request and request["method"]
    if "error" in reply:
        _check_error(method, reply["error"])
    elif method:
        check(request.get("params") or {}, method, "params")
        check(reply["result"], method, "result")


def _check_error(method, error):
    check(error, "Error")
    reason = error["data"]["reason"]
    described = DOCUMENT["components"]["errors"][reason]
    assert error["code"] == described["code"], error
    if method in METHODS:
        listed = (DOCUMENT["x-common-errors"]
                  + METHODS[method].get("errors", []))
        assert described in map(resolve, listed), (
            f"proto/openrpc.json does not list {reason} for {method}")

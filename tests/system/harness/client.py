"""A blocking JSON-RPC client over TLS."""
import collections
import itertools
import json
import socket

from . import contract
from .env import TIMEOUT

# Checking is slow, so a connection checks this many messages of each kind.
CHECKED_OF_A_KIND = 12


class RpcError(Exception):
    def __init__(self, error):
        super().__init__(json.dumps(error))
        self.code = error["code"]
        self.message = error["message"]
        self.data = error["data"]
        self.reason = self.data["reason"]


def request(method, params=None, id=1):
    message = {"jsonrpc": "2.0", "id": id, "method": method}
    if params is not None:
        message["params"] = params
    return message


def result_of(reply):
    if "error" in reply:
        raise RpcError(reply["error"])
    return reply["result"]


class Client:
    """One connection.  The end of it is raised as an OSError of some kind.

    Messages are checked against the OpenRPC document unless `validate` is
    false, which a test of load will want.
    """

    def __init__(self, port, context, validate=True, timeout=TIMEOUT):
        plain = socket.create_connection(("127.0.0.1", port), timeout)
        plain.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.socket = context.wrap_socket(plain, server_hostname="localhost")
        self.validate = validate
        self._lines = self.socket.makefile("rb")
        self._ids = itertools.count(1)
        self._events = collections.deque()
        self._asked = {}
        self._seen = collections.Counter()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.close()

    def close(self):
        self._lines.close()
        self.socket.close()

    def call(self, method, params=None, /, **fields):
        """Returns the result or raises RpcError.  Takes a dict, keyword
        arguments or both."""
        id = self.send(method, params, **fields)
        reply = self.receive()
        assert reply["id"] == id, reply
        return result_of(reply)

    def fails(self, reason, method, params=None, /, **fields):
        """Expects an error with that reason, and returns the RpcError."""
        try:
            result = self.call(method, params, **fields)
        except RpcError as error:
            assert error.reason == reason, error
            return error
        raise AssertionError(f"{method} should be {reason} but gave {result}")

    def pipeline(self, calls):
        """Sends (method, params) pairs without waiting for each, and returns
        the whole replies, having checked their order."""
        calls, replies = iter(calls), []
        # In pieces, or both ends could be writing with neither reading.
        while piece := [self._request(*call)
                        for call in itertools.islice(calls, 256)]:
            self.send_raw("".join(json.dumps(m) + "\n" for m in piece))
            for message in piece:
                replies.append(self.receive())
                assert replies[-1]["id"] == message["id"], replies[-1]
        return replies

    def send(self, method, params=None, /, **fields):
        """Sends a request without waiting, and returns its id."""
        if fields:
            params = {**(params or {}), **fields}
        message = self._request(method, params)
        self.send_raw(json.dumps(message) + "\n")
        return message["id"]

    def send_raw(self, data):
        """Sends text or bytes as they are, adding no newline."""
        self.socket.sendall(data.encode() if isinstance(data, str) else data)

    def exchange(self, line):
        """Sends one line (text, bytes, or a value to encode as JSON) and
        returns the whole reply."""
        if not isinstance(line, (str, bytes)):
            line = json.dumps(line)
        self.send_raw(line + ("\n" if isinstance(line, str) else b"\n"))
        return self.receive()

    def receive(self):
        """The next whole reply.  Events before it are kept for event()."""
        while (message := self._read()) is None:
            pass
        return message

    def event(self):
        """The params of the next event."""
        while not self._events:
            message = self._read()
            assert message is None, f"expected an event, got {message}"
        return self._events.popleft()

    def wait_closed(self):
        """Reads until the daemon hangs up; returns the replies on the way."""
        replies = []
        try:
            while True:
                replies.append(self.receive())
        except TimeoutError:
            raise
        except OSError:
            return replies

    def _request(self, method, params=None):
        message = request(method, params, next(self._ids))
        if self.validate:
            self._asked[message["id"]] = message
        return message

    def _is_due(self, *kind):
        self._seen[kind] += 1
        return self._seen[kind] <= CHECKED_OF_A_KIND

    def _check(self, message):
        if message.get("method") == "event":
            if self._is_due(message["params"]["type"]):
                contract.check(message["params"], "Event")
            return
        asked = self._asked.pop(message["id"], None)
        if self._is_due(asked and asked["method"],
                        message.get("error", {}).get("code")):
            contract.check_reply(asked, message)

    def _read(self):
        """Reads one message; queues an event and returns None for it."""
        line = self._lines.readline()
        if not line.endswith(b"\n"):
            raise ConnectionResetError("the daemon closed the connection")
        message = json.loads(line)
        if self.validate:
            for item in message if isinstance(message, list) else [message]:
                self._check(item)
        if isinstance(message, dict) and message.get("method") == "event":
            self._events.append(message["params"])
            return None
        return message

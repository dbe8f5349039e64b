"""A client of the HTTPS port."""
import collections
import http.client
import itertools
import json
import re

from .client import request, result_of
from .env import TIMEOUT

Response = collections.namedtuple("Response", "status headers body")


class Web(http.client.HTTPSConnection):
    """One connection, opened by the first request and never opened again."""

    def __init__(self, site, name="admin", context=None, port=None):
        super().__init__("127.0.0.1", port or site.https_port, timeout=TIMEOUT,
                         context=context or site.tls(name))
        self._ids = itertools.count(1)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.close()

    def connect(self):
        super().connect()
        self.auto_open = False

    def fetch(self, path, body=None, method=None, headers=None):
        self.request(method or ("GET" if body is None else "POST"), path, body,
                     headers or {})
        response = self.getresponse()
        return Response(response.status, response.headers, response.read())

    def exchange(self, message):
        response = self.fetch("/rpc", json.dumps(message))
        assert response.status == 200, response
        return json.loads(response.body)

    def call(self, method, params=None, /, **fields):
        params = {**(params or {}), **fields} if fields else params
        return result_of(
            self.exchange(request(method, params, next(self._ids))))

    def metrics(self):
        """{'name{labels}': value}, as the page spells them."""
        response = self.fetch("/metrics")
        assert response.status == 200, response
        return {series: float(value) for series, value in re.findall(
            r"^([^#].*) (\S+)$", response.body.decode(), re.MULTILINE)}

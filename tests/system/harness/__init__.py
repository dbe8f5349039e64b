"""Runs the real programs for the system tests and the benchmarks.

    def test_reserve(make_site):
        site = make_site({"links": [{"from": "a", "to": "b"}]})
        site.start()
        client = site.client("controller")
        client.call("lightpath.reserve", name="x", source="a", target="b")
        client.fails("not_found", "lightpath.get", name="y")
        assert "x" in site.ctl("list").stdout

The fixtures are in ../conftest.py.  Outside pytest, use `with Site(...)`.
"""
from .client import Client, RpcError, request
from .daemon import Daemon
from .env import (BUILD, LONG, NETWORKS, SANITIZED, SOURCE, TIMEOUT, free_port,
                  program, run, scaled, shared, wait_until)
from .site import Site

__all__ = ["BUILD", "Client", "Daemon", "LONG", "NETWORKS", "RpcError",
           "SANITIZED", "SOURCE", "Site", "TIMEOUT", "free_port", "program",
           "request", "run", "scaled", "shared", "wait_until"]

"""Several daemons of one site, on etcd."""
from .env import free_port
from .health import Health


class Member:
    """One of the daemons of a site, with its own ports and endpoints."""

    def __init__(self, site, endpoints=None):
        self.site, self.endpoints = site, endpoints
        self.port, self.https_port = free_port(), free_port()
        self.address = f"127.0.0.1:{self.port}"
        self.start()

    def start(self):
        if self.endpoints:
            self.site.configure("etcd", endpoints=self.endpoints)
        self.daemon = self.site.start("--listen", self.address, "--https",
                                      f"127.0.0.1:{self.https_port}")

    def client(self, name="admin"):
        return self.site.client(name, self.port)

    def status(self):
        with self.client() as client:
            return client.call("daemon.status")

    def leads(self):
        return self.status()["role"] == "leader"

    def health(self):
        return Health(self.site, self.https_port)

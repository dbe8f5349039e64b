"""lightpath-tapi on a site, and a controller that talks to it."""
import base64
import http.client
import json

from .daemon import Daemon
from .env import TIMEOUT, free_port, program
from .web import Response

CONTEXT = "/restconf/data/tapi-common:context"
SIPS = CONTEXT + "/service-interface-point"
CONNECTIVITY = CONTEXT + "/tapi-connectivity:connectivity-context"
SERVICES = CONNECTIVITY + "/connectivity-service"
TOPOLOGIES = CONTEXT + "/tapi-topology:topology-context"
DELETE_RPC = ("/restconf/operations/"
              "tapi-connectivity:delete-connectivity-service")
SERVICE = "tapi-connectivity:connectivity-service"
PASSWORD = "correct horse"


def local_name(thing):
    return thing["name"][0]["value"]


def basic(name, password):
    return "Basic " + base64.b64encode(f"{name}:{password}".encode()).decode()


def capacity(value, unit):
    return {"requested-capacity": {"total-size": {"value": value,
                                                  "unit": unit}}}


class Gateway:
    """Gives `users` a password and starts; the site stops it at its end."""

    def __init__(self, site, users=("controller",), args=()):
        self.site, self.args, self.port = site, args, free_port()
        self.tls = site.tls(None)
        for name in users:
            site.ctl("password", name, input=PASSWORD + "\n")
        self.start()

    def start(self):
        site = self.site
        self.process = Daemon(
            [program("lightpath-tapi"), "-d", site.dir,
             "--listen", f"127.0.0.1:{self.port}", *self.args],
            site.dir.with_name(f"{site.dir.name}-{len(site.daemons)}.log"))
        site.daemons.append(self.process)
        self.process.wait_ready()

    def controller(self, name="controller", password=PASSWORD, **more):
        controller = Controller(self, name, password, **more)
        self.site.own(controller)
        return controller


class Controller(http.client.HTTPSConnection):
    """One user's connection, which opens again if it was closed."""

    def __init__(self, gateway, name, password, **more):
        super().__init__("127.0.0.1", gateway.port, timeout=TIMEOUT,
                         context=gateway.tls, **more)
        self.authorization = basic(name, password)
        self._sips = None

    def begin(self, method, path, body=None, headers=None):
        """Sends a request.  A header of None is left out."""
        headers = {"Authorization": self.authorization,
                   "Content-Type": "application/json", **(headers or {})}
        self.request(method, path,
                     json.dumps(body) if isinstance(body, dict) else body,
                     {k: v for k, v in headers.items() if v is not None})

    def end(self):
        response = self.getresponse()
        return Response(response.status, response.headers, response.read())

    def fetch(self, *args, **more):
        self.begin(*args, **more)
        return self.end()

    def status(self, path="/restconf"):
        return self.fetch("GET", path).status

    def get(self, path):
        """Returns the reply's one member."""
        response = self.fetch("GET", path)
        assert response.status == 200, response
        value, = json.loads(response.body).values()
        return value

    def sip(self, name):
        """The uuid of "NODE/PORT"."""
        if name not in (self._sips or {}):
            self._sips = {local_name(s): s["uuid"] for s in self.get(SIPS)}
        return self._sips[name]

    def body(self, uuid, source, target, more=None):
        return {SERVICE: [{"uuid": uuid, "end-point": [
            {"local-id": local_id, "service-interface-point": {
                "service-interface-point-uuid": self.sip(name)}}
            for local_id, name in (("in", source), ("out", target))],
            **(more or {})}]}

    def post(self, *args):
        return self.fetch("POST", CONNECTIVITY, self.body(*args))

    def create(self, *args):
        response = self.post(*args)
        assert response.status == 201, response
        return response.headers["Location"]

    def delete(self, uuid):
        return self.fetch("DELETE", f"{SERVICES}={uuid}")

    def names(self):
        return [service["uuid"] for service in self.get(SERVICES)]


def refused(response, status, tag, words=""):
    """Checks a RESTCONF error."""
    assert response.status == status, response
    assert response.headers["Content-Type"] == "application/yang-data+json"
    error, = json.loads(response.body)["ietf-restconf:errors"]["error"]
    assert error["error-type"] and error["error-tag"] == tag, error
    assert words in error["error-message"], error

"""Real etcd clusters on loopback, and a proxy to cut a daemon off from one.

    def test_on_etcd(make_site, etcd):      # One member, shared by the tests.
        site = make_site(config={"etcd": etcd.section()})
        site.start()
        wait_leads(site.client())

A daemon that follows one that was killed is a standby until the old lease has
run out, so wait_leads() after every start.
"""
import base64
import contextlib
import http.client
import itertools
import json
import os
import re
import shutil
import signal
import socket
import ssl
import subprocess
import threading
from pathlib import Path

from .env import TIMEOUT, free_port, run, wait_until


def wait_leads(client):
    wait_until(lambda: client.call("daemon.status")["role"] == "leader",
               "the daemon to lead")


def _encode(data):
    data = data.encode() if isinstance(data, str) else data
    return base64.b64encode(data).decode()


def _range(prefix):
    return {"key": _encode(prefix),
            "range_end": _encode(prefix[:-1] + chr(ord(prefix[-1]) + 1))}


def make_pki(directory):
    """Writes ca, server and client .crt and .key files.  etcd's gateway shows
    the server's certificate to etcd itself, so it is a client's too."""
    directory.mkdir(parents=True)
    for name in "ca", "server", "client":
        issued = [] if name == "ca" else [
            "-CA", directory / "ca.crt", "-CAkey", directory / "ca.key",
            "-addext", "basicConstraints=CA:false",
            "-addext", "extendedKeyUsage=serverAuth,clientAuth",
            "-addext", "subjectAltName=IP:127.0.0.1"]
        run("openssl", "req", "-x509", "-nodes", "-days", "2", "-newkey", "ec",
            "-pkeyopt", "ec_paramgen_curve:P-256", "-subj", f"/CN={name}",
            "-keyout", directory / f"{name}.key",
            "-out", directory / f"{name}.crt", *issued)
    return directory


class Etcd:
    """A running cluster.  With `tls` it demands client certificates.  With
    `divisible` its members talk through proxies, so that isolate() works."""

    def __init__(self, directory, members=1, tls=False, flags=(),
                 divisible=False):
        self.dir = Path(directory)
        self.dir.mkdir(parents=True, exist_ok=True)
        self.pki = make_pki(self.dir / "pki") if tls else None
        self.ports = [free_port() for _ in range(members)]
        self.urls = [f"http{'s' * tls}://127.0.0.1:{p}" for p in self.ports]
        self._peers = [f"http://127.0.0.1:{free_port()}" for _ in self.ports]
        self._listen_peers = list(self._peers)
        self._peer_proxies = []
        if divisible:
            self._peer_proxies = [_PeerProxy(int(peer.rpartition(":")[2]))
                                  for peer in self._peers]
            self._peers = [proxy.url for proxy in self._peer_proxies]
        self.flags = flags
        self._processes = {}
        self._prefixes = (f"/site{n}" for n in itertools.count(1))
        try:
            for member in range(members):
                self.start(member)
            self.wait_healthy()
        except BaseException:
            self.close()
            raise

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.close()

    def close(self):
        for member in list(self._processes):
            self.kill(member)
        while self._peer_proxies:
            self._peer_proxies.pop().__exit__()

    def _identity(self, member, token=None):
        return [
            "--name", f"m{member}", "--data-dir", self.dir / f"m{member}",
            "--initial-advertise-peer-urls", self._peers[member],
            "--initial-cluster",
            ",".join(f"m{n}={p}" for n, p in enumerate(self._peers)),
            "--initial-cluster-token", token or "etcd-cluster"]

    def start(self, member=0, alone=False):
        """Elections are twice as quick as by default, which also lets a lease
        be as short as 1 s.  With `alone` the member has lost its disk and its
        settings, and is a new cluster by itself."""
        url, peer = self.urls[member], self._listen_peers[member]
        identity = self._identity(member)
        if alone:
            peer = f"http://127.0.0.1:{free_port()}"
            shutil.rmtree(self.dir / "alone", ignore_errors=True)
            identity = ["--name", "alone", "--data-dir", self.dir / "alone",
                        "--initial-advertise-peer-urls", peer,
                        "--initial-cluster", f"alone={peer}"]
        command = [
            "etcd", *identity,
            "--listen-client-urls", url, "--advertise-client-urls", url,
            "--listen-peer-urls", peer,
            "--heartbeat-interval", "50", "--election-timeout", "500",
            "--pre-vote", *self.flags]
        if self.pki:
            command += ["--client-cert-auth",
                        "--trusted-ca-file", self.pki / "ca.crt",
                        "--cert-file", self.pki / "server.crt",
                        "--key-file", self.pki / "server.key"]
        with open(self.dir / f"m{member}.log", "ab") as log:
            self._processes[member] = subprocess.Popen(
                command, stdin=subprocess.DEVNULL, stdout=log, stderr=log,
                env={"PATH": os.environ["PATH"],
                     "ETCD_UNSUPPORTED_ARCH": "arm64"})

    def kill(self, member=0):
        process = self._processes.pop(member)
        process.kill()
        process.wait()

    def ctl(self, *args):
        return run("etcdctl", "--endpoints", self.urls[0], *args,
                   env={"ETCDCTL_API": "3"})

    def snapshot(self):
        """Saves etcd's own snapshot, and returns its path."""
        path = self.dir / "snapshot.db"
        self.ctl("snapshot", "save", path)
        return path

    def restore(self, snapshot, token=None, meanwhile=lambda: None):
        """Rolls the whole cluster back.  A new `token` gives it a new id."""
        members = range(len(self.ports))
        for member in members:
            self.ctl("snapshot", "restore", snapshot,
                     *self._identity(member, token),
                     "--data-dir", self.dir / f"restored{member}")
        for member in members:
            self.kill(member)
            shutil.rmtree(self.dir / f"m{member}")
            (self.dir / f"restored{member}").rename(self.dir / f"m{member}")
        meanwhile()
        for member in members:
            self.start(member)
        self.wait_healthy()

    @contextlib.contextmanager
    def isolate(self, member):
        """Cuts a member off from its peers, but not from its clients."""
        status = self.call("maintenance/status", {}, member)
        sender = b"%x" % int(status["header"]["member_id"])
        for n, proxy in enumerate(self._peer_proxies):
            proxy.refused = b".*" if n == member else sender
        for proxy in self._peer_proxies:
            proxy.reset()
        yield
        for proxy in self._peer_proxies:
            proxy.refused = None
        self.wait_healthy()

    def freeze(self, member=0):
        self._processes[member].send_signal(signal.SIGSTOP)

    def wake(self, member=0):
        self._processes[member].send_signal(signal.SIGCONT)

    def wait_healthy(self):
        def answers(member):
            assert self._processes[member].poll() is None, (
                (self.dir / f"m{member}.log").read_text()[-4000:])
            with contextlib.suppress(OSError, http.client.HTTPException):
                return "header" in self.call(
                    "kv/range", {"key": _encode("x")}, member, timeout=2)
        for member in self._processes:
            wait_until(lambda: answers(member), f"etcd in {self.dir}")

    def section(self, **more):
        """The [etcd] section of a new site, with a prefix of its own.  The
        lease is long, so that a busy machine causes no failover."""
        section = {"endpoints": ",".join(self.urls), "lease_s": 30,
                   "prefix": next(self._prefixes)}
        if self.pki:
            section.update(ca=str(self.pki / "ca.crt"),
                           certificate=str(self.pki / "client.crt"),
                           key=str(self.pki / "client.key"))
        return {**section, **more}

    def call(self, path, body, member=0, timeout=TIMEOUT):
        address = "127.0.0.1", self.ports[member]
        if self.pki:
            context = ssl.create_default_context(cafile=self.pki / "ca.crt")
            context.load_cert_chain(self.pki / "client.crt",
                                    self.pki / "client.key")
            link = http.client.HTTPSConnection(*address, timeout=timeout,
                                               context=context)
        else:
            link = http.client.HTTPConnection(*address, timeout=timeout)
        with contextlib.closing(link):
            link.request("POST", f"/v3/{path}", json.dumps(body))
            return json.load(link.getresponse())

    def get(self, prefix):
        """{key: bytes} of the keys that begin with `prefix`."""
        reply = self.call("kv/range", _range(prefix))
        return {base64.b64decode(pair["key"]).decode():
                base64.b64decode(pair.get("value", ""))
                for pair in reply.get("kvs", [])}

    def keys(self, prefix):
        reply = self.call("kv/range", {**_range(prefix), "keys_only": True})
        return [base64.b64decode(pair["key"]).decode()
                for pair in reply.get("kvs", [])]

    def written(self, key):
        """etcd's revision when it last wrote `key`."""
        reply = self.call("kv/range", {"key": _encode(key)})
        return int(reply["kvs"][0]["mod_revision"])

    def put(self, key, value):
        self.call("kv/put", {"key": _encode(key), "value": _encode(value)})

    def delete(self, prefix):
        self.call("kv/deleterange", _range(prefix))

    def applied(self):
        """Counts the writes that etcd has handled, refused ones too."""
        return int(self.call("maintenance/status", {})["raftAppliedIndex"])

    def expire(self, prefix):
        """Ends the lease of a site's leader now: no wait after a SIGKILL."""
        reply = self.call("kv/range", _range(f"{prefix}/control/leader"))
        for pair in reply.get("kvs", []):
            self.call("lease/revoke", {"ID": pair["lease"]})


class Proxy:
    """Forwards TCP to a loopback port, and can stall either direction.

    Stalled bytes are held, not lost, and go on when their gate opens, even if
    the sender has hung up by then: the worst that a network does to a request.
    """

    def __init__(self, port):
        self.requests, self.replies = threading.Event(), threading.Event()
        self.heal()
        self.held = threading.Event()  # Set once any bytes have stalled.
        self._port = port
        self._sockets = []
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.url = f"http://127.0.0.1:{self._listener.getsockname()[1]}"
        threading.Thread(target=self._accept, daemon=True).start()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._hang_up(self._listener)
        self._listener.close()
        self.reset()
        self.heal()

    def cut(self):
        self.requests.clear()
        self.replies.clear()

    def heal(self):
        self.requests.set()
        self.replies.set()

    def divert(self):
        """Lets new connections through and leaves the old ones stalled.
        Returns a function that lets those go on."""
        old = self.requests, self.replies
        self.requests, self.replies = threading.Event(), threading.Event()
        self.heal()
        return lambda: [gate.set() for gate in old]

    def reset(self):
        """Breaks every connection."""
        while self._sockets:
            self._hang_up(self._sockets.pop())

    @staticmethod
    def _hang_up(end):
        with contextlib.suppress(OSError):
            end.shutdown(socket.SHUT_RDWR)

    def _accept(self):
        with contextlib.suppress(OSError):
            while True:
                near = self._listener.accept()[0]
                threading.Thread(target=self._serve, args=[near],
                                 daemon=True).start()

    def _serve(self, near):
        requests, replies = self.requests, self.replies
        with near, socket.socket() as far, contextlib.suppress(OSError):
            far.connect(("127.0.0.1", self._port))
            for end in near, far:
                end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            self._sockets.append(near)
            back = threading.Thread(target=self._pump, daemon=True,
                                    args=[far, near, replies])
            back.start()
            self._pump(near, far, requests)
            # etcd cancels a request whose sender has gone, so linger.
            back.join(1)
            self._hang_up(far)
            back.join()

    def _pump(self, source, sink, gate):
        with contextlib.suppress(OSError):
            while data := source.recv(1 << 16):
                if not gate.is_set():
                    self.held.set()
                gate.wait()
                sink.sendall(data)
        gate.wait()
        self._hang_up(source)
        if sink in self._sockets:
            self._hang_up(sink)


class _PeerProxy(Proxy):
    """Stands before a member's peer port, and turns away the members whose id
    matches `refused`."""
    refused = None

    def _serve(self, near):
        with contextlib.suppress(OSError):
            request = near.recv(4096, socket.MSG_PEEK)
            if self.refused and re.search(b"X-Server-From: " + self.refused,
                                          request):
                near.close()
            else:
                super()._serve(near)

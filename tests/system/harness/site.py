"""A directory made by `lightpathctl init`, and whatever runs on it."""
import contextlib
import json
import re
import ssl
from pathlib import Path

from .client import Client
from .daemon import Daemon
from .env import NETWORKS, free_port, program, run


class Site:
    """`network` is a dict, a path, or the name of a sample such as "europe".
    `config` is {section: {key: value}}; `init` is more arguments for init."""

    def __init__(self, directory, network="europe", config=None, init=()):
        self.dir = Path(directory)
        self.conf = self.dir / "lightpathd.conf"
        self.network_file = self.dir / "network.json"
        self.pki = self.dir / "pki"
        self.state = self.dir / "state"
        self.port, self.https_port = free_port(), free_port()
        self.daemon = None
        self.daemons = []
        self._clients = []

        self.dir.parent.mkdir(parents=True, exist_ok=True)
        if isinstance(network, dict):
            topology = self.dir.with_name(self.dir.name + "-topology.json")
            topology.write_text(json.dumps(network))
        elif re.fullmatch(r"[\w-]+", str(network)):
            topology = NETWORKS / f"{network}.json"
        else:
            topology = network
        run("lightpathctl", "init", self.dir, "--topology", topology,
            "--listen", f"127.0.0.1:{self.port}",
            "--https", f"127.0.0.1:{self.https_port}", *init)
        for section, values in (config or {}).items():
            self.configure(section, values)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.close()

    def close(self):
        with contextlib.ExitStack() as stack:
            for owned in self.daemons + self._clients:
                stack.callback(owned.close)

    def configure(self, section, values=None, /, **more):
        """Sets keys in a section of lightpathd.conf; None removes one."""
        values = {**(values or {}), **more}
        lines, current = [], None
        for line in self.conf.read_text().splitlines():
            if header := re.match(r"\[(.*)\]", line):
                current = header[1]
            if current != section or line.split("=")[0].strip() not in values:
                lines.append(line)
        if f"[{section}]" not in lines:
            lines.append(f"[{section}]")
        at = lines.index(f"[{section}]") + 1
        lines[at:at] = [f"{key} = {value}" for key, value in values.items()
                        if value is not None]
        self.conf.write_text("\n".join(lines) + "\n")

    def read_network(self):
        return json.loads(self.network_file.read_text())

    def write_network(self, network):
        self.network_file.write_text(json.dumps(network))

    @contextlib.contextmanager
    def edit_network(self):
        network = self.read_network()
        yield network
        self.write_network(network)

    def start(self, *args, wait=True, wrapper=(), env=None, **popen):
        """Starts lightpathd with more `args`, after the words of `wrapper`,
        and returns the Daemon, which is also self.daemon."""
        log = self.dir.with_name(f"{self.dir.name}-{len(self.daemons)}.log")
        self.daemon = Daemon(
            [*wrapper, program("lightpathd"), "-c", self.conf, *args],
            log, env, **popen)
        self.daemons.append(self.daemon)
        if wait:
            self.daemon.wait_ready()
        return self.daemon

    def stop(self):
        self.daemon.stop()

    def kill(self):
        self.daemon.kill()

    def restart(self, *args, **more):
        if self.daemon.running:
            self.stop()
        return self.start(*args, **more)

    def refuses_to_start(self, *args):
        """Expects lightpathd to exit with an error, and returns its log."""
        done = run("lightpathd", "-c", self.conf, *args, status=None)
        assert done.returncode != 0, done.stderr
        return done.stderr

    def tls(self, name="admin"):
        """An SSLContext with pki/NAME.crt; with no certificate for None."""
        context = ssl.create_default_context(cafile=self.pki / "ca.crt")
        if name is not None:
            context.load_cert_chain(self.pki / f"{name}.crt",
                                    self.pki / f"{name}.key")
        return context

    def client(self, name="admin", port=None, **more):
        """A new connection, which is closed with the site at the latest."""
        client = Client(port or self.port, self.tls(name), **more)
        self._clients.append(client)
        return client

    def own(self, thing):
        """Has `thing` closed with the site."""
        self._clients.append(thing)

    def ctl(self, *args, **more):
        """Runs lightpathctl on this site; see run()."""
        return run("lightpathctl", "-d", self.dir, *args, **more)

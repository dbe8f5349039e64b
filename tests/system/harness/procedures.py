"""Runs the manual's procedures, as they are written, on a test's site."""
import os
import re

from .env import BUILD, SOURCE, run


def procedure(page, heading, block=0):
    """The commands of a block under a heading of docs/PAGE."""
    text = (SOURCE / "docs" / page).read_text()
    section = re.search(rf"(?ms)^#+ {re.escape(heading)}\n(.*?)(?=^##|\Z)",
                        text)[1]
    script = re.findall(r"(?s)```sh\n(.*?)```", section)[block]
    return [line.strip() for line in script.replace("\\\n", "").splitlines()]


def follow(commands, site, state=None, systemctl=None, etcd=None, **names):
    """Runs each command with the test's own user, paths and ports.

    `systemctl` is called with the words of each such command.  `names` maps a
    host of the examples, such as pce1, to the address that stands for it.
    """
    state = state or site.dir / "state"
    for command in commands:
        command = re.sub(r"^sudo (-u lightpathd )?", "", command)
        if command.startswith("systemctl "):
            systemctl(*command.split()[1:])
            continue
        command = re.sub(r"-[og] lightpathd ", "", command)
        command = re.sub(r"^lightpathd ", f"lightpathd -c {site.conf} ",
                         command)
        command = command.replace("/var/lib/lightpathd", str(state))
        command = command.replace("/etc/lightpathd", str(site.dir))
        for host, address in names.items():
            command = re.sub(rf"{host}\.example\.net:\d+", address, command)
        env = {"PATH": f"{BUILD}:{os.environ['PATH']}",
               "LIGHTPATH_DIR": str(site.dir), "ETCDCTL_API": "3"}
        if etcd:
            env["ETCDCTL_ENDPOINTS"] = ",".join(etcd.urls)
        run("bash", "-ec", command, cwd=site.dir, env=env)

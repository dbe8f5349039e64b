"""The product outside its checkout.  Run by `./dev package test`."""
import json
import os
import re
import shutil
import tempfile
from pathlib import Path

import pytest

from harness import BUILD, SOURCE, Daemon, free_port, run

NOBODY = 65534
UNPRIVILEGED = ({"user": NOBODY, "group": NOBODY, "extra_groups": []}
                if os.geteuid() == 0 else {})


@pytest.fixture
def place():
    """A directory of the unprivileged user, who cannot reach tmp_path."""
    path = Path(tempfile.mkdtemp(prefix="lightpath-package-"))
    if UNPRIVILEGED:
        os.chown(path, NOBODY, NOBODY)
    yield path
    shutil.rmtree(path)


@pytest.fixture
def deb(place):
    [built] = (BUILD / "package").glob("lightpathd_*.deb")
    return Path(shutil.copy(built, place))


def need_git():
    if not (SOURCE / ".git").exists():
        pytest.skip("this is not a git checkout")


def check_serves(prefix, place):
    """Uses nothing but what is under `prefix`, and not as root."""
    user = {"cwd": place, **UNPRIVILEGED}
    site, ctl = place / "site", prefix / "bin/lightpathctl"
    run(ctl, "init", site,
        "--topology", prefix / "share/lightpathd/networks/europe.json",
        "--listen", f"127.0.0.1:{free_port()}",
        "--https", f"127.0.0.1:{free_port()}", **user)
    daemon = Daemon([prefix / "sbin/lightpathd", "-c",
                     site / "lightpathd.conf"], place / "log", **user)
    try:
        daemon.wait_ready()
        status = Path(f"/proc/{daemon.pid}/status").read_text()
        assert "0" not in re.search(r"Uid:(.*)", status)[1].split()
        lightpath = json.loads(run(
            ctl, "-d", site, "--json", "reserve", "Lyon", "Prague",
            "--colours", 3, **user).stdout)
    finally:
        daemon.close()
    [path] = lightpath["paths"]
    assert (path["nodes"][0], path["nodes"][-1]) == ("Lyon", "Prague")
    assert path["colours"] == [1, 2, 3]


def test_the_release_has_every_source_file():
    need_git()
    tracked = run("git", "ls-files", "-z", cwd=SOURCE).stdout.split("\0")
    assert [file for file in tracked if file != ".gitignore"
            and not (BUILD / "package/source" / file).exists()] == []


def test_contents(deb):
    files = {line.split()[-1][1:]
             for line in run("dpkg-deb", "-c", deb).stdout.splitlines()}
    assert files >= {
        "/usr/sbin/lightpathd",
        "/usr/sbin/lightpath-tapi",
        "/usr/bin/lightpathctl",
        "/usr/bin/lightpath-sim",
        "/lib/systemd/system/lightpathd.service",
        "/lib/systemd/system/lightpathd.socket",
        "/lib/systemd/system/lightpathd-https.socket",
        "/lib/systemd/system/lightpath-tapi.service",
        "/usr/lib/sysusers.d/lightpathd.conf",
        "/usr/share/man/man8/lightpathd.8.gz",
        "/usr/share/man/man8/lightpath-tapi.8.gz",
        "/usr/share/man/man5/lightpathd.conf.5.gz",
        "/usr/share/man/man1/lightpathctl.1.gz",
        "/usr/share/man/man1/lightpath-sim.1.gz",
        "/usr/share/bash-completion/completions/lightpathctl",
        "/usr/share/lightpathd/openrpc.json",
    }
    assert files >= {f"/usr/share/doc/lightpathd/{page.name}"
                     for page in (SOURCE / "docs").glob("*.md")}


def test_lintian(deb):
    run("lintian", "--fail-on", "error", deb, timeout=600)


def test_unpacked_elsewhere(deb, place):
    run("dpkg-deb", "-x", deb, place / "root")
    check_serves(place / "root/usr", place)


def test_install_makes_the_user_and_purge_keeps_the_site(deb, place):
    root = place / "root"

    def dpkg(*args):
        run("fakeroot", "dpkg", f"--root={root}", "--force-depends",
            "--force-script-chrootless", "--log=/dev/null", *args, cwd=place,
            env={"PATH": "/usr/sbin:/usr/bin:/sbin:/bin"}, **UNPRIVILEGED)

    run("mkdir", "-p", root / "var/lib/dpkg", root / "etc", **UNPRIVILEGED)
    dpkg("--install", deb)
    assert (root / "etc/passwd").read_text().startswith("lightpathd:")
    assert {"lightpath-control", "lightpath-observe", "lightpath-tapi"} <= set(
        re.findall(r"(?m)^[^:]+", (root / "etc/group").read_text()))
    enabled = [link.name for link in root.glob("etc/systemd/system/*/*")]
    assert enabled == ["lightpathd.service"]

    site = [root / "etc/lightpathd/pki/ca.key", root / "var/lib/lightpathd/db"]
    for file in site:
        run("install", "-D", "/dev/null", file, **UNPRIVILEGED)
    dpkg("--purge", "lightpathd")
    assert not (root / "usr/sbin/lightpathd").exists()
    assert all(file.exists() for file in site)


def test_clone_and_install_to_a_prefix(place):
    need_git()
    clone, prefix = place / "clone", place / "prefix"
    run("git", "clone", SOURCE.as_uri(), clone)
    # Unoptimised, which builds several times faster.
    jobs = os.environ.get("JOBS", os.cpu_count())
    run("sh", "-c", f"autoreconf -i && ./configure --prefix={prefix} "
        f"CFLAGS=-O0 && make -j{jobs} && make install",
        cwd=clone, timeout=1800)
    assert run("git", "status", "--porcelain", cwd=clone).stdout == ""
    shutil.rmtree(clone)
    check_serves(prefix, place)

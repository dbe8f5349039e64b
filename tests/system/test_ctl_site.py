"""lightpathctl init and cert, and which site and identity a command uses."""
import grp
import json
import os
import pwd
import resource
import shutil
import socket
import stat
import tempfile
from pathlib import Path

import pytest

from harness import NETWORKS, free_port, program, run

EXAMPLE = NETWORKS / "example.json"
KEYS = ["ca", "server", "admin", "controller", "observer"]
as_root = pytest.mark.skipif(os.geteuid() != 0, reason="needs root")


def init(directory, *args, **more):
    return run("lightpathctl", "init", directory, "--topology", EXAMPLE, *args,
               **more)


def mode(path):
    return stat.S_IMODE(path.stat().st_mode)


def contents(directory):
    return {path: path.is_file() and path.read_bytes()
            for path in directory.rglob("*")}


def verifies(pki, name, purpose, *more):
    return run("openssl", "verify", "-x509_strict", "-CAfile", pki / "ca.crt",
               "-purpose", purpose, *more, pki / f"{name}.crt",
               status=None).returncode == 0


def test_certificates_serve_one_purpose_and_keys_are_private(tmp_path):
    site = tmp_path / "new" / "site"
    init(site, "--host", "pce.example.net", "--listen", "[::]:1",
         "--https", "192.0.2.7:2", umask=0)
    pki = site / "pki"
    assert {mode(pki / f"{name}.key") for name in KEYS} == {0o600}
    assert mode(site / "state") == 0o700

    for host in "localhost", "pce.example.net", socket.gethostname():
        assert verifies(pki, "server", "sslserver", "-verify_hostname", host)
    for address in "127.0.0.1", "::1", "192.0.2.7":
        assert verifies(pki, "server", "sslserver", "-verify_ip", address)
    assert not verifies(pki, "server", "sslclient")
    assert verifies(pki, "admin", "sslclient")
    assert not verifies(pki, "admin", "sslserver")
    run("lightpathd", "-n", "-c", site / "lightpathd.conf")


@pytest.mark.parametrize(
    "name", ["lightpathd.conf", "network.json", "pki/observer.key", "state"])
def test_init_overwrites_nothing(tmp_path, name):
    (tmp_path / name).parent.mkdir(exist_ok=True)
    (tmp_path / name).write_text("mine")
    before = contents(tmp_path)
    assert f"{name} already exists" in init(tmp_path, status=2).stderr
    assert contents(tmp_path) == before


@pytest.mark.parametrize("args, cause", [
    (["--listen", "7437"], '--listen: "7437" is not HOST:PORT'),
    (["--https", "a:1\nstate = /"], "--https cannot be"),
    (["--listen", "a:1", "--https", "a:1"], "ctl: listen (a:1) and https"),
    (["--listen", "127.0.0.1:7438"], "change --listen or --https"),
    (["--etcd", "a:2379"], '--etcd: "a:2379" must begin with http'),
    (["--host", "a,IP:10.0.0.1"], "neither a host's name nor"),
    (["--colours", "0"], "--colours"),
    (["--topology", "absent.json"], "absent.json"),
    (["--user", "no such user"], "there is no user"),
])
def test_bad_input_leaves_nothing(tmp_path, args, cause):
    assert cause in init(tmp_path / "site", *args, status=2).stderr
    assert not contents(tmp_path)


def test_init_may_swap_the_default_ports(tmp_path):
    init(tmp_path, "--listen", "127.0.0.1:7438", "--https", "127.0.0.1:7437")


def test_a_failed_write_leaves_nothing(tmp_path):
    def keys_fit_but_not_the_configuration():
        resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000))
    done = init(tmp_path / "a" / "site", status=1,
                preexec_fn=keys_fit_but_not_the_configuration)
    assert "cannot write" in done.stderr
    assert not contents(tmp_path)


def test_init_for_etcd_advertises_an_address_that_others_can_use(tmp_path):
    init(tmp_path, "--etcd", "http://127.0.0.1:1,http://127.0.0.1:2",
         "--listen", "0.0.0.0:7437")
    lines = (tmp_path / "lightpathd.conf").read_text().splitlines()
    assert "endpoints = http://127.0.0.1:1,http://127.0.0.1:2" in lines
    assert f"advertise = {socket.gethostname()}:7437" in lines


@as_root
def test_the_daemons_user_gets_its_state_and_only_its_own_key(tmp_path):
    user = pwd.getpwnam("nobody")
    init(tmp_path, "--user", "nobody", umask=0o077)
    assert (tmp_path / "state").stat().st_uid == user.pw_uid
    assert mode(tmp_path / "lightpathd.conf") == 0o644
    keys = {name: tmp_path / "pki" / f"{name}.key" for name in KEYS}
    assert {key.stat().st_uid for key in keys.values()} == {0}
    assert keys["server"].stat().st_gid == user.pw_gid
    assert mode(keys.pop("server")) == 0o640
    assert {mode(key) for key in keys.values()} == {0o600}


@as_root
def test_root_restores_as_the_daemons_user(site):
    site.ctl("reserve", "Lyon", "Paris")
    with tempfile.TemporaryDirectory() as name:
        top = Path(name)
        top.chmod(0o755)
        ctl = shutil.copy(program("lightpathctl"), top)
        shutil.copy(program("lightpathd"), top)
        init(top / "site", "--user", "nobody",
             "--listen", f"127.0.0.1:{free_port()}")
        site.ctl("backup", top / "backup")
        run(ctl, "-d", top / "site", "restore", top / "backup")
        owners = {path.owner() for path in (top / "site/state").iterdir()}
    assert owners == {"nobody"}


def test_cert_lets_in_a_further_client(site):
    before = site.conf.read_text()
    group = grp.getgrgid(os.getegid()).gr_name
    site.ctl("cert", "east", "--role", "controller", "--group", group)
    assert mode(site.pki / "east.key") == 0o640
    assert site.conf.read_text() == before.replace(
        "observer = observer\n", "observer = observer\neast = controller\n")
    assert "not listed" in site.ctl("--as", "east", "list", status=5).stderr
    assert "clients added (1): east" in site.ctl("reload").stdout
    done = site.ctl("reserve", "Lyon", "Paris", "--json",
                    env={"LIGHTPATH_AS": "east"})
    assert json.loads(done.stdout)["owner"] == "east"


def test_cert_refuses_and_changes_nothing(make_site):
    site = make_site("example", {"clients": {"west": "observer"}})
    before = contents(site.dir)
    for args, cause in [
            (["admin"], "already exists"),
            (["../x"], "cannot name a certificate"),
            (["west", "--role", "admin"], "already lists west"),
            (["x", "--role", "root"], "--role is"),
            (["x", "--role", "admin", "--host", "h"], "not both"),
            (["x", "--days", "0"], "--days"),
            (["x", "--renew"], "x.crt")]:
        assert cause in site.ctl("cert", *args, status=2).stderr
    assert contents(site.dir) == before


def test_cert_for_a_second_daemon_and_its_renewal(make_site):
    site = make_site("example")
    site.ctl("cert", "pce2", "--host", "pce2.example.net", "--days", "1")
    key = (site.pki / "pce2.key").read_bytes()
    lasts = ["x509", "-in", site.pki / "pce2.crt", "-checkend", 5 * 86400]
    run("openssl", *lasts, status=1)
    site.ctl("cert", "pce2", "--renew")
    run("openssl", *lasts)
    assert (site.pki / "pce2.key").read_bytes() == key
    assert verifies(site.pki, "pce2", "sslserver",
                    "-verify_hostname", "pce2.example.net")


def test_renewal_shortens_nothing_and_the_authority_bounds_all(make_site):
    site = make_site("example")

    def cert(*args):
        return site.ctl("cert", *args).stderr

    def lasts(name, years):
        run("openssl", "x509", "-in", site.pki / f"{name}.crt",
            "-checkend", years * 365 * 86400)

    assert not cert("ca", "--renew")
    lasts("ca", 29)
    assert not cert("long", "--days", 8000) + cert("long", "--renew")
    lasts("long", 21)
    assert "ends sooner" in cert("ca", "--renew", "--days", 30)
    assert "ends in 30 days" in cert("east")
    assert "ends in 30 days" in cert("admin", "--renew")
    assert not cert("ca", "--renew")
    lasts("ca", 29)
    assert verifies(site.pki, "east", "sslclient")


@pytest.mark.parametrize("name", ["ca", "server"])
@pytest.mark.parametrize("layout", ["{own}{other}", "# Two\n{other}{own}"])
def test_renewal_keeps_the_rest_of_the_file(make_site, name, layout):
    site = make_site("example")
    path = site.pki / f"{name}.crt"
    own, other = path.read_text(), (site.pki / "observer.crt").read_text()
    path.write_text(layout.format(own=own, other=other))
    site.ctl("cert", name, "--renew")
    renewed = path.read_text().replace(other, "").replace("# Two\n", "")
    assert renewed != own and renewed.count("BEGIN") == 1
    assert path.read_text() == layout.format(own=renewed, other=other)


def test_the_most_able_key_is_the_default(site):
    def owner():
        done = run("lightpathctl", "reserve", "Lyon", "Paris", "--json",
                   env={"LIGHTPATH_DIR": str(site.dir)})
        return json.loads(done.stdout)["owner"]

    assert owner() == "admin"
    (site.pki / "admin.key").unlink()
    assert owner() == "controller"
    (site.pki / "controller.key").unlink()
    site.ctl("reserve", "Lyon", "Paris", status=5)
    site.ctl("list")
    (site.pki / "observer.key").unlink()
    assert "no client's key" in site.ctl("list", status=5).stderr


def test_another_machine_needs_only_its_keys(site, make_site, tmp_path):
    away = tmp_path / "away" / "pki"
    away.mkdir(parents=True)
    for name in "ca.crt", "observer.crt", "observer.key":
        shutil.copy(site.pki / name, away)

    def status(*args, **more):
        return run("lightpathctl", "-d", away.parent, "status", *args, **more)

    server = "--server", f"localhost:{site.port}"
    assert "leader" in status(*server).stdout
    assert "lightpathd.conf" in status(status=2).stderr

    stranger = make_site("example")
    for name in "observer.crt", "observer.key":
        shutil.copy(stranger.pki / name, away)
    assert "refuses our certificate" in status(*server, status=5).stderr
    shutil.copy(stranger.pki / "ca.crt", away)
    assert "not trusted" in status(*server, status=4).stderr


def test_a_daemon_must_have_a_certificate_for_its_address(make_site):
    site = make_site("example")
    site.start("--listen", f"127.0.0.2:{site.port}")
    done = site.ctl("status", "-s", f"127.0.0.2:{site.port}", status=4)
    assert "mismatch" in done.stderr


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_configuration_saved_on_windows(make_site, encoding):
    site = make_site("example")
    site.conf.write_text(site.conf.read_text(), encoding, newline="\r\n")
    site.ctl("cert", "east", "--role", "observer")
    site.start()
    site.ctl("--as", "east", "status")

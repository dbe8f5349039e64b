"""When the store goes wrong: what the daemon keeps, what monitoring says, and
the manual's ways out, run as they are written."""
import contextlib
import re
import signal
import subprocess
import threading

import pytest

from harness import BUILD, TIMEOUT, free_port, hard, program, run, wait_until
from harness.disk import BadDisk, preloading
from harness.etcd import Etcd, Proxy, wait_leads
from harness.health import Health, check_alerts
from harness.member import Member
from harness.notify import NotifySocket
from harness.procedures import follow, procedure
from harness.web import Web

LINE = {"colours": 8, "links": [{"name": "ab", "from": "a", "to": "b"}]}
REFUSED = 78


def reserve(client, name):
    return client.call("lightpath.reserve", name=name, source="a", target="b")


def names(client):
    return [lp["name"] for lp in client.call("lightpath.list")["lightpaths"]]


def wait_fault(member, says):
    def look():
        health = member.health()
        return (says in health.fault and health.shows("standby", False)
                and health)
    return wait_until(look, says)


def leader_of(*members):
    return wait_until(lambda: next(
        (each for each in members if each.health().takes_writes), None))


@pytest.fixture
def own_etcd(tmp_path):
    with Etcd(tmp_path / "etcd") as etcd:
        yield etcd


class Pair:
    """Two daemons with `old` and `lit`, and etcd's snapshot from between."""

    def __init__(self, make_site, etcd):
        self.etcd = etcd
        self.site = make_site(
            LINE, {"etcd": etcd.section(prefix="/lightpathd", lease_s=600)})
        self.one, self.two = Member(self.site), Member(self.site)
        reserve(self.one.client(), "old")
        self.snapshot = etcd.snapshot()
        self.lit = reserve(self.one.client(), "lit")
        wait_until(lambda: "lit" in names(self.two.client()))

    def follow(self, heading, block=0, **more):
        follow(procedure("etcd.md", heading, block), self.site, etcd=self.etcd,
               pce1=self.one.address, **more)

    def systemctl(self, verb, *_):
        for member in self.one, self.two:
            member.start() if verb == "start" else member.daemon.stop()

    def check_refusing(self, says):
        for member in self.one, self.two:
            wait_fault(member, says)
            client = member.client()
            assert client.call("lightpath.get", name="lit") == self.lit
            assert "lightpathd --restore" in client.fails(
                "storage", "lightpath.reserve", source="a", target="b").message

    def check_recovered(self, expected):
        client = leader_of(self.one, self.two).client()
        assert names(client) == expected
        client.fails("conflict", "events.subscribe",
                     after=self.lit["revision"])
        new = reserve(client, "new")
        assert new["revision"] > self.lit["revision"] + 1000
        assert new["paths"][0]["colours"] == [len(expected) + 1]
        for member in self.one, self.two:
            wait_until(lambda: "new" in names(member.client()))
            assert member.health().ok
            assert not member.health().metrics["lightpathd_store_lost_changes"]


@pytest.fixture
def pair(make_site, own_etcd):
    made = Pair(make_site, own_etcd)
    yield made
    made.site.close()


@pytest.mark.parametrize("token", [None, "another-cluster"])
def test_a_rollback_loses_nothing(pair, token):
    """The leader's key and lease survive it, as when etcd is back at once."""
    pair.one.daemon.signal(signal.SIGSTOP)
    pair.etcd.restore(pair.snapshot, token)
    pair.one.daemon.signal(signal.SIGCONT)
    pair.check_refusing("has lost changes")

    # One that starts now sees a sound store, and must be told.
    late = Member(pair.site)
    assert wait_fault(late, "has lost changes").metrics[
        "lightpathd_store_lost_changes"]
    late.daemon.stop()

    pair.follow("etcd has lost changes")
    pair.check_recovered(["lit", "old"])
    for member in pair.one, pair.two:
        member.daemon.stop()
    pair.one.start()
    assert names(pair.one.client()) == ["lit", "new", "old"]


def test_a_rollback_can_be_accepted(pair):
    pair.etcd.restore(pair.snapshot)
    pair.check_refusing("has lost changes")

    # A restart is no acceptance, and the rolled-back state no cure.
    pair.systemctl("stop")
    pair.systemctl("start")
    wait_fault(pair.one, "has lost changes")
    stale = pair.site.dir / "stale.backup"
    pair.site.ctl("--server", pair.one.address, "backup", stale)
    assert "a daemon had revision 3" in pair.site.refuses_to_start(
        "--restore", stale)

    pair.follow("etcd has lost changes", 1)
    pair.check_recovered(["old"])


def test_a_rollback_while_no_daemon_runs(pair):
    heading = "Restoring etcd from its own snapshot"
    pair.follow(heading, 0, systemctl=pair.systemctl)
    pair.etcd.restore(pair.snapshot)
    pair.etcd.expire("/lightpathd")  # For want of ten minutes.
    pair.follow(heading, 1, systemctl=pair.systemctl)
    pair.check_recovered(["old"])


def test_another_history_of_the_same_length_is_a_loss_too(pair):
    for member in pair.one, pair.two:
        member.daemon.signal(signal.SIGSTOP)
    pair.etcd.restore(pair.snapshot)
    pair.etcd.expire("/lightpathd")
    unaware = Member(pair.site)
    for name in "x", "y":
        reserve(unaware.client(), name)
    for member in pair.one, pair.two:
        member.daemon.signal(signal.SIGCONT)
    pair.check_refusing("has lost changes")
    wait_fault(unaware, "has lost changes")


def test_a_store_that_has_vanished(pair):
    pair.etcd.delete("/lightpathd/")
    pair.check_refusing("has vanished")
    pair.follow("etcd has lost changes")
    pair.check_recovered(["lit", "old"])


def test_a_damaged_store_leaves_running_daemons_their_state(pair):
    pair.etcd.put("/lightpathd/control/head", "nonsense")
    pair.etcd.delete("/lightpathd/control/leader")
    pair.check_refusing("is damaged")
    pair.site.start("--listen", f"127.0.0.1:{free_port()}", "--https", "off",
                    wait=False).wait(REFUSED)
    pair.follow("The store in etcd is damaged")
    pair.check_recovered(["lit", "old"])


def test_etcd_out_of_space(make_site, tmp_path):
    quota = ["--quota-backend-bytes", str(1 << 20)]
    with Etcd(tmp_path / "etcd", flags=quota) as etcd:
        site = make_site(LINE, {"etcd": etcd.section()})
        site.start()
        client = site.client()
        reserve(client, "old")
        wait_until(lambda: etcd.put("/filler", "x" * 300000)
                   or "alarms" in etcd.call("maintenance/alarm", {}))
        assert "space" in client.fails("storage", "lightpath.reserve",
                                       source="a", target="b").message
        assert not Health(site).ok

        etcd.kill()
        etcd.flags = []
        etcd.start()
        etcd.wait_healthy()
        follow(procedure("etcd.md", "etcd is out of space"), site, etcd=etcd)
        wait_until(lambda: Health(site).takes_writes)
        assert reserve(client, "new")["paths"][0]["colours"] == [2]
        site.stop()


def test_moving_a_site(make_site, etcd):
    def systemctl(verb, *_):
        site.start() if verb == "start" else site.stop()

    site = make_site(LINE)
    site.start()
    lit = reserve(site.client(), "lit")
    follow(procedure("etcd.md", "Moving a site"), site, systemctl=systemctl)
    site.configure("etcd", etcd.section())
    follow(procedure("etcd.md", "Moving a site", 1), site, systemctl=systemctl)
    assert site.client().call("lightpath.get", name="lit") == lit
    assert site.client().call("daemon.status")["store"] == "etcd"


def test_an_idle_leader_notices_that_its_key_is_gone(make_site, etcd):
    section = etcd.section(lease_s=3600)
    site = make_site(LINE, {"etcd": section})
    one, two = Member(site), Member(site)
    etcd.put(section["prefix"] + "/control/leader", "elsewhere:1")
    wait_until(lambda: one.health().shows("standby"))

    etcd.delete(section["prefix"] + "/control/leader")
    reserve(leader_of(one, two).client(), "x")
    wait_until(lambda: names(one.client()) == names(two.client()) == ["x"])
    assert one.health().takes_writes != two.health().takes_writes


def test_a_stopping_leader_hands_over_before_its_searches_end(make_site, etcd):
    site = make_site(hard.network(), {"etcd": etcd.section(lease_s=600)})
    one, two = Member(site), Member(site)
    searcher = one.client("observer")
    searcher.send("path.compute", hard.request(time_limit_ms=120000))
    one.status()  # By now it has read that.
    one.daemon.signal(signal.SIGTERM)

    wait_until(two.leads)
    two.client().call("lightpath.reserve", source="h0", target="h1")
    assert one.daemon.running and "stopped" not in one.daemon.log
    searcher.close()
    one.daemon.wait()


def test_an_idle_leader_that_stops_leaves_no_key(make_site, etcd):
    section = etcd.section(lease_s=600)
    site = make_site(LINE, {"etcd": section})
    for _ in range(5):
        site.start().stop()
        assert not etcd.keys(section["prefix"] + "/control/leader")


def test_a_lone_stray_member_starts_no_second_site(make_site, own_etcd):
    urls = [own_etcd.urls[0], *(f"http://127.0.0.1:{free_port()}"
                                for _ in range(2))]
    site = make_site(LINE, {"etcd": own_etcd.section(
        endpoints=",".join(urls))})
    site.start(wait=False).wait_log("cannot tell which etcd cluster")
    site.stop()
    assert not own_etcd.keys("/")


def test_no_look_up_holds_up_the_lease(make_site, etcd, tmp_path):
    with Proxy(etcd.ports[0]) as second, contextlib.ExitStack() as stack:
        first = stack.enter_context(Proxy(etcd.ports[0]))
        urls = [proxy.url.replace("127.0.0.1", f"e{n}.test")
                for n, proxy in enumerate([first, second])]
        site = make_site(LINE, {"etcd": etcd.section(
            endpoints=",".join(urls))})
        site.start(env={"SLOW_NAMES": str(tmp_path / "slow"),
                        **preloading("slow-names.so")})
        reserve(site.client(), "before")

        (tmp_path / "slow").touch()
        stack.close()
        site.daemon.wait_log("etcd at " + urls[0])
        wait_until(lambda: Health(site).takes_writes)
        reserve(site.client(), "after")
        site.stop()


def test_clients_and_systemd_are_told_while_etcd_is_away(make_site, etcd,
                                                         tmp_path):
    with Proxy(etcd.ports[0]) as proxy, NotifySocket() as notify:
        site = make_site(LINE, {"etcd": etcd.section(endpoints=proxy.url,
                                                     lease_s=2)})
        proxy.cut()
        site.start(wait=False, env=notify.env)
        notify.expect("EXTEND_TIMEOUT_USEC=90000000")
        notify.expect(f"STATUS=Waiting: .*etcd at {proxy.url}: no answer.*")

        health = Health(site)
        assert health.shows("standby", False) and proxy.url in health.fault
        check_alerts(tmp_path, [health], ["StoreFailing", "NoLeader"])
        with Web(site) as web:
            assert web.fetch("/rpc", "{}").status == 503
        assert proxy.url in site.ctl("status", status=1).stderr

        proxy.heal()
        notify.expect("READY=1")
        wait_leads(site.client())
        site.stop()


def test_a_disk_that_hangs(make_site, tmp_path):
    disk, site = BadDisk(tmp_path / "disk"), make_site(LINE)
    with NotifySocket() as notify:
        site.start(env={**disk.env, **notify.env})
        before = reserve(site.client(), "before")["revision"]
        writer = site.client()
        with disk.failing("hang"):
            writer.send("lightpath.reserve", name="x", source="a", target="b")
            wait_until(lambda: Health(site).metrics[
                "lightpathd_commit_age_seconds"])
            status = site.client().call("daemon.status")
            assert status["revision"] == before
            assert "stalled" in status["warnings"][0]

            health = Health(site)
            assert health.shows("leader", False) and "stalled" in health.fault
            check_alerts(tmp_path, [health], ["StoreFailing", "CommitStalled"])
            site.daemon.wait_log("error: the store is stalled")
            notify.expect("STATUS=Failing: the store is stalled.*")

        assert writer.receive()["result"]["name"] == "x"
        assert Health(site).shows("leader")
        check_alerts(tmp_path, [Health(site)], [])
        site.daemon.wait_log("takes changes again")
        notify.expect("STATUS=Serving on .*")


class Service:
    """Stands in for systemd: restarts the daemon as the unit says."""

    def __init__(self, site):
        unit = (BUILD / "systemd" / "lightpathd.service").read_text()
        self._final = {0, *map(int, re.search(
            r"(?m)^RestartPreventExitStatus=(.*)", unit)[1].split())}
        self._site, self._thread, self._process = site, None, None
        self.statuses, self.stopped = [], []

    def _supervise(self):
        while not self.statuses or self.statuses[-1] not in self._final:
            self._process = subprocess.Popen(
                [program("lightpathd"), "-c", self._site.conf],
                stderr=subprocess.DEVNULL)
            self.statuses.append(self._process.wait())

    def systemctl(self, verb, *units):
        if verb == "start":
            self.statuses = []
            self._thread = threading.Thread(target=self._supervise,
                                            daemon=True)
            self._thread.start()
        else:
            self.stopped += units
            if self._process:
                self._process.terminate()
            self.wait()

    def wait(self):
        self._thread.join(TIMEOUT)
        assert not self._thread.is_alive(), "it is restarted for ever"


def test_a_damaged_sqlite_store_under_systemd(make_site):
    site = make_site(LINE)
    site.start()
    lit = reserve(site.client(), "lit")
    site.ctl("backup", site.dir / "site.backup")
    site.stop()
    database = site.dir / "state" / "lightpathd.db"
    database.write_bytes(database.read_bytes()[:-5000])

    service = Service(site)
    service.systemctl("start")
    service.wait()
    assert service.statuses == [REFUSED]

    follow(procedure("storage.md", "Replacing a damaged store"), site,
           systemctl=service.systemctl)
    assert sorted(service.stopped) == sorted(
        path.name for path in (BUILD / "systemd").glob("lightpathd*.s*"))
    try:
        wait_until(lambda: not site.ctl("status", status=None).returncode)
        assert site.client().call("lightpath.get", name="lit") == lit
    finally:
        service.systemctl("stop")


@pytest.mark.parametrize("file", ["lightpathd.conf", "network.json",
                                  "pki/server.key"])
def test_a_refused_file_is_not_worth_a_restart(make_site, file):
    site = make_site(LINE)
    (site.dir / file).write_text("[nonsense")
    run("lightpathd", "-c", site.conf, status=REFUSED)


def test_a_port_or_a_store_in_use_is_worth_a_restart(make_site):
    site = make_site(LINE)
    site.start()
    run("lightpathd", "-c", site.conf, status=1)
    assert "in use" in run(
        "lightpathd", "-c", site.conf, "--listen", f"127.0.0.1:{free_port()}",
        "--https", "off", status=1).stderr

"""Two daemons on etcd: what carries over, and faults under load."""
import contextlib
import random
import re
import signal
import time

import pytest

from harness import free_port, run, scaled, wait_until
from harness.etcd import Etcd, Proxy, wait_leads
from harness.health import check_alerts
from harness.member import Member
from harness.procedures import follow, procedure
from harness.traffic import RING, Traffic


def reserve(client, name, **more):
    return client.call("lightpath.reserve", name=name,
                       **{"source": "a", "target": "c", **more})


def whole_state(client):
    return [client.call(method) for method
            in ("lightpath.list", "link.list", "network.get")]


def furnish(site, client):
    """Puts something in every table."""
    with site.edit_network() as network:
        network["links"].append({"name": "ad", "from": "a", "to": "d"})
    client.call("daemon.reload")
    reserve(client, "leased", ttl_s=3600)
    reserve(client, "duplex", colours=2, bidirectional=True)
    client.call("link.set", link="bc", state="down")
    client.call("link.set", link="ef", state="draining")


def test_the_address_that_standbys_give_out_stays(make_site, etcd):
    site = make_site(RING, {"etcd": etcd.section()})
    site.start()
    site.configure("daemon", listen=f"127.0.0.1:{free_port()}")
    assert site.client().call("daemon.reload")["needs_restart"] == [
        "daemon.listen"]
    assert site.client().call("daemon.status")


def test_a_check_reads_the_certificates_for_etcd(make_site):
    site = make_site(RING, {"etcd": {
        "endpoints": f"https://127.0.0.1:{free_port()}", "ca": "absent.crt"}})
    done = run("lightpathd", "-n", "-c", site.conf, status=1)
    assert "absent.crt" in done.stderr


def test_standby_reads_and_points_to_the_leader(make_site, etcd):
    site = make_site(RING, {"etcd": etcd.section()})
    one, two = Member(site), Member(site)
    lightpath = reserve(one.client(), "x")
    standby = two.client()
    wait_until(lambda: two.status()["revision"] == lightpath["revision"])

    assert standby.call("lightpath.get", name="x") == lightpath
    assert standby.call("path.compute", source="a",
                        target="b")["revision"] == lightpath["revision"]
    assert two.status()["role"] == "standby"
    for method in "lightpath.release", "lightpath.renew":
        error = standby.fails("not_leader", method, name="x",
                              **({"ttl_s": 9} if "renew" in method else {}))
        assert error.data["leader"] == one.address

    site.configure("ctl", daemons=f"{two.address},{one.address}")
    site.ctl("release", "x")
    assert one.status()["lightpaths"] == 0


@pytest.mark.concurrent
def test_everything_carries_over(make_site, etcd):
    section = etcd.section()
    site = make_site(RING, {"etcd": section})
    one, two = Member(site), Member(site)
    old, new = one.client(), two.client()
    watcher = one.client("observer")
    start = watcher.call("events.subscribe")["revision"]
    furnish(site, old)
    retried = reserve(old, "retried", target="b")
    state = whole_state(old)
    events = [watcher.event() for _ in range(start, retried["revision"])]

    one.daemon.kill()
    etcd.expire(section["prefix"])
    wait_leads(new)
    assert whole_state(new) == state
    assert reserve(new, "retried", target="b") == retried
    watcher = two.client("observer")
    watcher.call("events.subscribe", after=start)
    assert [watcher.event() for _ in events] == events

    # The next to lead has a stale network file, and a lease to end.
    site.write_network(RING)
    one.start()
    brief = reserve(new, "brief", target="b", ttl_s=1)
    assert brief["revision"] == retried["revision"] + 1
    two.daemon.stop()
    last = one.client()
    wait_leads(last)
    last.call("events.subscribe", after=brief["revision"])
    assert last.event()["type"] == "lightpath.expired"
    assert last.call("network.get") == state[2]


def test_backup_moves_a_site_to_etcd_and_back(make_site, etcd, tmp_path):
    first = make_site(RING)
    first.start()
    furnish(first, first.client())
    state = whole_state(first.client())

    source = first
    for config in {"etcd": etcd.section()}, None:
        backup, target = tmp_path / f"{bool(config)}", make_site(RING, config)
        source.ctl("backup", backup)
        target.start()
        target.ctl("restore", backup)
        target.restart()
        moved = whole_state(target.client())
        assert moved[0]["lightpaths"] == state[0]["lightpaths"]
        assert moved[1]["links"] == state[1]["links"] and moved[2] == state[2]
        assert moved[0]["revision"] >= state[0]["revision"]
        source = target

    offline = make_site(RING, {"etcd": etcd.section()})
    run("lightpathd", "-c", offline.conf, "--restore", backup)
    offline.start()
    assert whole_state(offline.client())[1]["links"] == state[1]["links"]


def test_waits_for_etcd_at_the_start(make_site, etcd):
    with Proxy(etcd.ports[0]) as proxy:
        site = make_site(RING, {"etcd": etcd.section(endpoints=proxy.url,
                                                     lease_s=2)})
        proxy.cut()
        site.start(wait=False)
        wait_until(proxy.held.is_set)
        site.stop()
        site.start(wait=False).wait_log(f"etcd at {proxy.url}: no answer")
        proxy.heal()
        site.daemon.wait_ready()
        site.stop()


class Cluster:
    """Three etcd members, and two daemons that reach them through proxies."""

    def __init__(self, stack, directory, make_site, lease_s=2, **more):
        self.etcd = stack.enter_context(Etcd(directory, members=3, **more))
        section = self.etcd.section(lease_s=lease_s)
        self.prefix = section["prefix"]
        self.site = site = make_site(RING, {"etcd": section})
        self.proxies = {}
        for _ in range(2):
            proxies = [stack.enter_context(Proxy(port))
                       for port in self.etcd.ports]
            member = Member(site, ",".join(proxy.url for proxy in proxies))
            self.proxies[member] = proxies
        stack.callback(site.close)
        self.traffic = Traffic(site, [member.port for member in self.proxies])
        self.rng = random.Random(1)
        self.failovers = 0

    def roles(self):
        """Waits until one daemon leads, and returns it and the other."""
        def settled():
            leaders = [member for member in self.proxies if member.leads()]
            return len(leaders) == 1 and sorted(
                self.proxies, key=lambda member: member not in leaders)
        return wait_until(settled, "one leader")

    def takes_over(self, standby):
        wait_until(standby.leads, "the standby to take over")
        self.traffic.wait_progress()
        self.failovers += 1

    def kill_leader(self, leader, standby):
        leader.daemon.kill()
        self.takes_over(standby)
        leader.start()

    def stop_leader(self, leader, standby):
        leader.daemon.stop()
        self.takes_over(standby)
        leader.start()

    def freeze_leader(self, leader, standby):
        leader.daemon.signal(signal.SIGSTOP)
        wait_until(standby.leads, "the standby to take over")
        time.sleep(self.rng.choice([0, 0.2]))
        leader.daemon.signal(signal.SIGCONT)
        self.takes_over(standby)

    def cut_off_leader(self, leader, standby):
        for proxy in self.proxies[leader]:
            proxy.cut()
        wait_until(lambda: not leader.leads(), "the leader to step down")
        self.takes_over(standby)
        for proxy in self.proxies[leader]:
            proxy.heal()

    def kill_member(self, *_):
        member = self.rng.randrange(3)
        self.etcd.kill(member)
        self.traffic.wait_progress(100)
        self.etcd.start(member)
        self.etcd.wait_healthy()

    def lose_quorum(self, leader, standby):
        members = self.rng.sample(range(3), 2)
        for member in members:
            self.etcd.kill(member)
        for daemon in leader, standby:
            with daemon.client() as client:
                wait_until(lambda: client.call("daemon.status")["warnings"])
                error = client.fails("storage", "lightpath.reserve",
                                     source="a", target="b")
                assert "etcd" in error.message
                client.call("lightpath.list")
        for member in members:
            self.etcd.start(member)
        self.etcd.wait_healthy()

    def check_healthy(self):
        """Monitoring must come to show one leader, and nothing wrong."""
        def looks():
            both = [member.health() for member in self.roles()]
            return (both[0].shows("leader") and both[1].shows("standby")
                    and both)
        check_alerts(self.etcd.dir, wait_until(looks, "health"), [])

    def delete_leader_key(self, *_):
        key = self.prefix + "/control/leader"
        self.etcd.delete(key)
        wait_until(lambda: self.etcd.keys(key), "a new claim")

    def isolate_members(self, *_):
        """The daemons begin on the first, and move on to the next."""
        for member in range(scaled(1, 3)):
            with self.etcd.isolate(member):
                wait_until(lambda: "leader" not in self.etcd.call(
                    "maintenance/status", {}, member), "it to miss its peers")
                self.traffic.wait_progress()
                self.check_healthy()

    def replace_members_by_strays(self, leader, standby):
        """Each in turn comes back as a cluster of its own, and a daemon starts
        meanwhile.  The daemons begin on the first."""
        for member in range(scaled(1, 3)):
            self.etcd.kill(member)
            self.etcd.start(member, alone=True)
            self.etcd.wait_healthy()
            standby = self.roles()[1]
            standby.daemon.stop()
            standby.start()
            self.traffic.wait_progress()
            self.check_healthy()
            assert "kvs" not in self.etcd.call(
                "kv/range", {"key": "AA==", "range_end": "AA=="}, member)
            self.etcd.kill(member)
            self.etcd.start(member)
            self.etcd.wait_healthy()

    def roll_back_quickly(self, *_, meanwhile=lambda: None):
        snapshot = self.etcd.snapshot()
        self.traffic.wait_progress(50)
        self.etcd.restore(snapshot, meanwhile=meanwhile)

        def looks():
            both = [member.health() for member in self.proxies]
            holders = {re.search(r"at (\S+) had|$", look.fault)[1]
                       for look in both}
            return (all(look.shows("standby", False) for look in both)
                    and len(holders) == 1 and None not in holders
                    and (both, holders.pop()))
        both, holder = wait_until(looks, "both daemons to report the loss")
        check_alerts(self.etcd.dir, both,
                     ["StoreLostChanges", "StoreFailing", "NoLeader"])
        follow(procedure("etcd.md", "etcd has lost changes"), self.site,
               pce1=holder)

    def roll_back_slowly(self, leader, _):
        self.roll_back_quickly(meanwhile=lambda: wait_until(
            lambda: not leader.leads(), "the lease to run out"))

    def survive(self, fault):
        with self.traffic.running():
            self.traffic.wait_progress()
            fault(*self.roles())
            self.traffic.wait_progress()

        def in_step():
            one, two = (each.status()["revision"] for each in self.proxies)
            return one == two
        wait_until(in_step, "the standby to catch up")
        for member in self.proxies:
            with member.client() as client:
                self.traffic.audit(client)
        self.check_healthy()


def test_faults_under_load(make_site, tmp_path):
    with contextlib.ExitStack() as stack:
        cluster = Cluster(stack, tmp_path / "etcd", make_site)
        while cluster.failovers < scaled(4, 100):
            for fault in (cluster.kill_leader, cluster.kill_member,
                          cluster.freeze_leader, cluster.lose_quorum,
                          cluster.cut_off_leader, cluster.stop_leader):
                cluster.survive(fault)


@pytest.mark.parametrize("fault", [
    "roll_back_quickly", "roll_back_slowly", "replace_members_by_strays",
    "delete_leader_key", "isolate_members"])
def test_mishaps_of_etcd_under_load(make_site, tmp_path, fault):
    with contextlib.ExitStack() as stack:
        cluster = Cluster(stack, tmp_path / "etcd", make_site, lease_s=3,
                          divisible=fault == "isolate_members")
        for _ in range(scaled(1, 10)):
            cluster.survive(getattr(cluster, fault))


def test_a_change_that_failed_and_yet_landed_is_audited(make_site, etcd):
    with Proxy(etcd.ports[0]) as proxy:
        section = etcd.section(endpoints=proxy.url, lease_s=600)
        site = make_site(config={"etcd": section})
        site.start()
        client = site.client()
        wait_leads(client)

        log = section["prefix"] + "/log/"
        before = etcd.keys(log)
        proxy.replies.clear()
        client.send("lightpath.reserve", name="x", source="Lyon",
                    target="Paris")
        wait_until(lambda: etcd.keys(log) != before)
        proxy.reset()
        assert client.receive()["error"]["data"]["reason"] == "storage"
        proxy.heal()
        site.daemon.wait_log('audit: lightpath.reserved .* name="x"')
        site.stop()

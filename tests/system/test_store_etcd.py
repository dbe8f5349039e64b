"""The etcd back end alone: leadership, faults, its layout, TLS."""
import copy
import signal

import pytest

from harness import SANITIZED, free_port, scaled, wait_until
from harness.etcd import Etcd, Proxy, make_pki
from harness.store import LIGHTPATH, NETWORK

pytestmark = pytest.mark.concurrent

MEGABYTE = "m" * (1 << 20)


@pytest.fixture
def settings(etcd):
    return etcd.section()


@pytest.fixture
def proxy(etcd):
    with Proxy(etcd.ports[0]) as made:
        yield made


@pytest.fixture
def quiet_etcd(tmp_path):
    """An etcd to which nobody else writes, and a proxy for it."""
    with Etcd(tmp_path / "etcd") as etcd, Proxy(etcd.ports[0]) as proxy:
        yield etcd, proxy


def pair(open_store, settings, **of_leader):
    leader = open_store(settings, address="one:1", **of_leader)
    leader.until_writable().commit((NETWORK, "", "{}"))
    return leader, open_store(settings, address="two:2").until_standby()


def test_standby_follows_and_takes_over(open_store, settings):
    leader, standby = pair(open_store, settings)
    assert standby.role["leader"] == "one:1" and not standby.role["leads"]
    standby.submit([[2, LIGHTPATH, "x", "1"]])
    assert standby.expect("refused")["data"] == {"leader": "one:1"}

    leader.commit(*[(LIGHTPATH, f"p{n}", "v" * 700) for n in range(1000)])
    assert len(standby.expect("followed")["records"]) == 1000
    leader.commit((LIGHTPATH, "last", "1"))
    leader.close()
    assert standby.until_writable().model == leader.model
    assert standby.loads == 1


def test_clean_stop_gives_up_the_lease(open_store, etcd, settings):
    open_store(settings).until_writable().close()
    assert etcd.get(settings["prefix"] + "/") == {
        settings["prefix"] + "/control/format": b"1"}


def test_deposed_leader_cannot_commit(open_store, etcd, settings, proxy):
    """Its own clock says that the lease lasts, and it has not heard from its
    watch: only the fence stops it."""
    leader, standby = pair(open_store, settings, lease_s=600,
                           endpoints=proxy.url)
    proxy.cut()
    etcd.expire(settings["prefix"])
    standby.until_writable().commit((LIGHTPATH, "x", "new"))
    wait_until(proxy.held.is_set)
    proxy.held.clear()
    leader.submit([[2, LIGHTPATH, "x", "stale"]])
    wait_until(proxy.held.is_set)
    proxy.heal()
    assert leader.expect("failed", "committed")["event"] == "failed"
    assert leader.until_standby().model == standby.model
    assert leader.role["leader"] == "two:2"


def test_frozen_leader_refuses_on_waking(open_store, settings):
    leader, standby = pair(open_store, settings, lease_s=4)
    leader.signal(signal.SIGSTOP)
    leader.submit([[2, LIGHTPATH, "x", "stale"]])
    standby.until_writable()
    leader.signal(signal.SIGCONT)
    outcome = leader.expect("refused", "failed", "committed")
    assert outcome["event"] == "refused"


def test_write_that_landed_unanswered_is_followed(
        open_store, etcd, settings, proxy):
    store = open_store(settings, endpoints=proxy.url, lease_s=600)
    store.until_writable()
    proxy.replies.clear()
    store.submit([[1, LIGHTPATH, "x", "1"]])
    wait_until(lambda: etcd.keys(settings["prefix"] + "/log/"))
    proxy.reset()
    assert store.expect("failed")["reason"] == "storage"
    proxy.heal()
    assert store.expect("role")["refusal"] == "storage"
    assert store.until_writable().model.rows == {(LIGHTPATH, "x"): (1, "1")}


def test_write_that_arrives_late_is_fenced_off(quiet_etcd, open_store):
    etcd, proxy = quiet_etcd
    settings = etcd.section()
    store = open_store(settings, endpoints=proxy.url, lease_s=600)
    store.until_writable()
    proxy.requests.clear()
    store.submit([[1, LIGHTPATH, "x", "late"]])
    wait_until(proxy.held.is_set)
    let_go = proxy.divert()
    proxy.reset()
    store.expect("failed")
    store.expect("role")
    store.until_writable().commit((LIGHTPATH, "y", "in its place"))

    applied = etcd.applied()
    let_go()
    wait_until(lambda: etcd.applied() > applied)
    store.close()
    assert open_store(settings).until_writable().model == store.model


def test_cut_off_leader_steps_down_and_returns(open_store, settings, proxy):
    leader, standby = pair(open_store, settings, endpoints=proxy.url,
                           lease_s=4)
    proxy.cut()
    leader.until(lambda: not leader.role["leads"])
    assert leader.role["refusal"] == "storage"
    leader.until(lambda: proxy.url in leader.role["message"])
    assert not leader.role["leads"]
    standby.until_writable().commit((LIGHTPATH, "x", "1"))
    proxy.heal()
    assert leader.until_standby().until_revision(2).model == standby.model


def test_broken_and_compacted_watch(open_store, etcd, settings, proxy):
    leader = open_store(settings, address="one:1").until_writable()
    standby = open_store(settings, endpoints=proxy.url).until_standby()
    proxy.cut()
    for n in range(5):
        leader.commit((LIGHTPATH, f"p{n}", "v"))
    now = etcd.call("maintenance/status", {})["header"]["revision"]
    assert "header" in etcd.call("kv/compaction", {"revision": now})
    proxy.reset()
    proxy.heal()
    assert standby.until_revision(5).model == leader.model
    assert standby.loads == 1


def test_storage_is_bounded(open_store, tmp_path):
    """160 MiB pass through an etcd that has room for 75, the quota that
    docs/etcd.md asks for this state.  A standby that sleeps through that finds
    the log gone, and loads a snapshot."""
    quota = ["--quota-backend-bytes", str(75 << 20)]
    with Etcd(tmp_path, flags=quota) as etcd:
        settings = etcd.section()
        leader, standby = pair(open_store, settings)
        standby.signal(signal.SIGSTOP)
        leader.commit(*[(LIGHTPATH, f"p{n}", "v" * 700) for n in range(1000)])
        for n in range(40 if SANITIZED else scaled(160, 1000)):
            leader.commit((NETWORK, "", MEGABYTE), (LIGHTPATH, f"p{n}", None))
        standby.signal(signal.SIGCONT)
        standby.until_revision(leader.model.revision)
        assert standby.model == leader.model and standby.loads == 2
        leader.close()
        standby.until_writable().commit((LIGHTPATH, "after", "1"))
        standby.close()


def test_dead_endpoints_are_passed_over(open_store, etcd, settings):
    urls = [f"http://127.0.0.1:{free_port()}",
            f"http://localhost:{etcd.ports[0]}/"]
    store = open_store(settings, endpoints=",".join(urls)).until_writable()
    store.commit((LIGHTPATH, "x", "1"))
    assert urls[0] in store.log


def test_format_rises_with_the_first_record_that_needs_it(
        open_store, etcd, settings):
    prefix = settings["prefix"]
    leader, standby = pair(open_store, settings)
    assert etcd.get(prefix + "/control/format") == {
        prefix + "/control/format": b"1"}
    leader.commit((LIGHTPATH, "new", "format 2"), (LIGHTPATH, "big", MEGABYTE))

    assert etcd.get(prefix + "/control/format") == {
        prefix + "/control/format": b"2"}
    assert (etcd.written(prefix + "/control/format")
            == etcd.written(prefix + "/control/head"))
    # Had the leader died halfway, 0.1.0 would have had nothing to decode.
    flags = [chunk[16] for chunk in etcd.get(prefix + "/log/").values()][1:]
    assert flags == [1] + [0] * (len(flags) - 2) + [6]
    assert standby.until_revision(3).model == leader.model


def flip_last_byte(etcd, key):
    value = etcd.get(key)[key]
    etcd.put(key, value[:-1] + bytes([value[-1] ^ 1]))


@pytest.mark.parametrize("harm, key, says", [
    (lambda etcd, key: etcd.put(key, "3"), "control/format", "newer"),
    (Etcd.delete, "control/format", "damaged"),
    (Etcd.delete, "control/head", "damaged"),
    (flip_last_byte, "control/head", "checksum"),
    (flip_last_byte, "log/0000000000000002", "checksum"),
    (Etcd.delete, "log/0000000000000001", "missing"),
    (Etcd.delete, "log/0000000000000003", "missing"),
])
def test_damaged_or_newer_store_is_refused(
        open_store, etcd, settings, harm, key, says):
    store = open_store(settings).until_writable()
    for n in range(3):
        store.commit((LIGHTPATH, f"p{n}", "value"))
    store.close()
    harm(etcd, f"{settings['prefix']}/{key}")
    before = etcd.get(settings["prefix"] + "/")
    assert says in open_store(settings).broken()
    assert etcd.get(settings["prefix"] + "/") == before


def test_vanished_store_is_not_taken_for_empty(open_store, etcd, settings):
    store = open_store(settings).until_writable()
    store.commit((LIGHTPATH, "x", "1"))
    before = copy.deepcopy(store.model)
    etcd.delete(settings["prefix"] + "/")
    store.submit([[2, LIGHTPATH, "y", "1"]])
    store.until(lambda: "vanished" in (store.role["message"] or ""))
    assert store.model == before
    assert not etcd.keys(settings["prefix"] + "/")


def test_no_write_follows_a_log_that_was_cut_back(open_store, etcd, settings):
    """As after a quick rollback: the leader's key and lease are unharmed."""
    prefix = settings["prefix"]
    head = prefix + "/control/head"
    store = open_store(settings, lease_s=600).until_writable()
    store.commit((LIGHTPATH, "old", "1"))
    earlier = etcd.get(head)[head]
    store.commit((LIGHTPATH, "lit", "1"))
    etcd.put(head, earlier)
    etcd.delete(prefix + "/log/0000000000000002")

    store.submit(store.model.change((LIGHTPATH, "new", "1")))
    assert store.expect("failed", "committed")["event"] == "failed"
    store.until(lambda: "changes are refused" in (store.role["message"] or ""))
    assert store.model.revision == 2 and store.loads == 1
    assert etcd.keys(prefix + "/log/") == [prefix + "/log/0000000000000001"]


def test_tls(open_store, tmp_path):
    other = make_pki(tmp_path / "other")
    with Etcd(tmp_path, tls=True) as etcd:
        settings = etcd.section()
        leader, standby = pair(open_store, settings)
        leader.commit((LIGHTPATH, "big", MEGABYTE))
        leader.close()
        assert standby.until_writable().model == leader.model
        standby.close()

        for wrong, says in [
            ({"ca": str(other / "ca.crt")}, "not trusted"),
            ({"endpoints": f"https://localhost:{etcd.ports[0]}"}, "mismatch"),
            ({"certificate": None, "key": None}, "etcd at"),
            ({"certificate": str(other / "client.crt"),
              "key": str(other / "client.key")}, "etcd at"),
        ]:
            store = open_store(settings, **wrong)
            wait_until(lambda: says in store.log, says)
            store.close()
            with pytest.raises(AssertionError, match="exited"):
                store.next()

    for wrong, says in [
        ({"key": str(other / "client.key")}, "client.key"),
        ({"ca": str(other / "absent")}, "No such file"),
        ({"endpoints": "http://127.0.0.1:1"}, "not https"),
        ({"endpoints": "https://127.0.0.1:1/v3"}, "not of the form"),
    ]:
        assert says in open_store(settings, **wrong).broken()

"""Solves that are too hard for the event loop."""
import json
import select
import signal

import pytest

from harness import SANITIZED, hard, request, wait_until

pytestmark = pytest.mark.concurrent

EASY = {"source": hard.SOURCE, "target": "h1"}


def is_answered(client):
    return bool(select.select([client.socket], [], [], 0)[0])


def start_solving(site, method, params, name="admin"):
    """Returns a connection whose request the daemon has accepted."""
    client = site.client(name, validate=False)
    client.send_raw(json.dumps(request("daemon.status", id=0)) + "\n"
                    + json.dumps(request(method, params)) + "\n")
    assert client.receive()["id"] == 0

    # The request may have been left for the next turn, which this outlasts.
    with site.client("observer") as other:
        other.call("daemon.status")
    return client


@pytest.fixture
def site(make_site):
    site = make_site(hard.network(bypass=True))
    site.start()
    return site


def test_others_are_served_during_a_hard_solve(site, client):
    slow = start_solving(site, "lightpath.reserve",
                         hard.request(time_limit_ms=120000))
    for _ in range(20):
        name = client.call("lightpath.reserve", EASY)["name"]
        client.call("link.set", link="lacks-80", state="down", dry_run=True)
        client.call("lightpath.release", name=name)
    assert not is_answered(slow)
    slow.close()


def test_a_limit_gives_the_best_answer_or_says_that_there_is_none(client):
    made = client.call("lightpath.reserve", hard.request(time_limit_ms=500))
    assert (made["cost"], made["optimal"]) == (hard.BYPASS_WEIGHT, False)
    assert hard.STAGES <= made["lower_bound"] < made["cost"]
    client.fails("time_limit", "lightpath.reserve",
                 hard.request(time_limit_ms=50, avoid={"links": ["bypass"]}))


def test_what_follows_a_hard_solve_waits_for_it(client):
    made, got = client.pipeline([
        ("lightpath.reserve", hard.request(name="x", time_limit_ms=500)),
        ("lightpath.get", {"name": "x"})])
    assert got["result"] == made["result"]


def test_two_answers_from_one_snapshot_are_not_both_booked(site, client):
    slow = [start_solving(site, "lightpath.reserve",
                          hard.request(time_limit_ms=500), name)
            for name in ("admin", "controller")]
    replies = sorted((c.receive() for c in slow), key=lambda r: "error" in r)
    assert replies[0]["result"]["paths"][0]["links"] == ["bypass"]
    assert replies[1]["error"]["data"]["reason"] in ("time_limit", "blocked")
    assert client.call("daemon.status")["lightpaths"] == 1


def test_an_answer_whose_colours_were_taken_gets_others(site, client):
    slow = start_solving(site, "lightpath.reserve",
                         hard.request(time_limit_ms=1000))
    quick = client.call("lightpath.reserve", source=hard.SOURCE,
                        target=hard.TARGET, route=["bypass"], colours=3)
    made = slow.receive()["result"]
    assert sorted(quick["paths"][0]["colours"] + made["paths"][0]["colours"]) \
        == [*range(1, hard.STAGES + 5)]


def test_a_retry_that_overtakes_the_first_try_books_once(site, client):
    params = hard.request(name="x", time_limit_ms=500)
    slow = [start_solving(site, "lightpath.reserve", params) for _ in range(2)]
    assert slow[0].receive()["result"] == slow[1].receive()["result"]
    assert client.call("daemon.status")["lightpaths"] == 1


def test_an_answer_for_a_network_that_has_gone_is_not_used(site, client):
    slow = start_solving(site, "lightpath.reserve",
                         hard.request(time_limit_ms=500))
    with site.edit_network() as network:
        network["links"].reverse()
    client.call("daemon.reload")
    assert slow.receive()["result"]["paths"][0]["links"] == ["bypass"]


def test_a_solve_that_keeps_going_stale_does_not_starve(site, client):
    client.call("lightpath.reserve", EASY, name="x")

    # Within the 250 ms of the starvation guard, under a sanitizer too, where
    # that may be too short to find the bypass.
    slow = start_solving(site, "lightpath.modify",
                         {**hard.request(name="x"), "time_limit_ms": 100})
    for distinct in range(1000, 100000):
        client.call("lightpath.modify", name="x", time_limit_ms=distinct)
        if is_answered(slow):
            break
    reply = slow.receive()
    if SANITIZED and "error" in reply:
        assert reply["error"]["data"]["reason"] == "time_limit"
    else:
        assert reply["result"]["paths"][0]["links"] == ["bypass"]


def test_renewals_do_not_disturb_a_slow_change(site, client):
    client.call("lightpath.reserve", EASY, name="x")
    slow = start_solving(site, "lightpath.modify",
                         hard.request(name="x", time_limit_ms=500))
    wait_until(lambda: client.call("lightpath.renew", name="x", ttl_s=3600)
               and is_answered(slow))
    changed = slow.receive()["result"]
    assert changed["paths"][0]["links"] == ["bypass"] and changed["expires_ms"]


def test_sigterm_finishes_what_was_accepted(site):
    slow = start_solving(site, "lightpath.reserve",
                         hard.request(name="x", time_limit_ms=500))
    site.daemon.signal(signal.SIGTERM)
    [reply] = slow.wait_closed()
    site.daemon.wait()
    site.start()
    assert site.client().call("lightpath.get", name="x") == reply["result"]


def test_a_solve_waits_for_a_thread_no_longer_than_its_limit(make_site):
    site = make_site(hard.network(), {"solver": {"workers": 1}})
    site.start()
    slow = start_solving(site, "path.compute",
                         hard.request(time_limit_ms=120000))
    site.client().fails("time_limit", "path.compute",
                        hard.request(time_limit_ms=50))
    assert not is_answered(slow)
    slow.close()


def test_a_dry_run_waits_its_turn_and_a_real_cut_does_not(make_site):
    site = make_site(hard.network(bypass=True),
                     {"limits": {"solves_per_client": 1}})
    site.start()
    client = site.client()
    client.call("lightpath.reserve",
                hard.request(name="x", restore=True, time_limit_ms=200))
    slow = start_solving(site, "path.compute",
                         hard.request(time_limit_ms=120000))
    cut = {"link": "bypass", "state": "down"}
    client.fails("busy", "link.set", cut, dry_run=True)
    assert client.call("link.set", cut)["failed"] == ["x"]
    slow.close()

"""events.subscribe."""
from harness import request
from harness.networks import network

AB = {"source": "A", "target": "B"}


def test_every_change_in_order_and_again_after_a_restart(make_site):
    site = make_site(network("A-B A-M M-B"))
    site.start()
    watcher, admin = site.client("observer"), site.client()
    start = watcher.call("events.subscribe")["revision"]

    made = admin.call("lightpath.reserve", AB, name="x", restore=True)
    admin.call("lightpath.reserve", AB, name="y")
    admin.call("lightpath.modify", name="x", colours=2)
    admin.call("lightpath.renew", name="x", ttl_s=3600)
    admin.call("link.set", link="A-B", state="down", dry_run=True)
    admin.call("link.set", link="A-B", state="down")
    admin.call("lightpath.release", name="y")
    site.write_network(network("A-B A-M M-B B-C"))
    admin.call("daemon.reload")

    events = [watcher.event() for _ in range(9)]
    assert [event["revision"] - start for event in events] == [*range(1, 10)]
    assert [(e["type"], e.get("name", e.get("link"))) for e in events] == [
        ("lightpath.reserved", "x"), ("lightpath.reserved", "y"),
        ("lightpath.modified", "x"), ("lightpath.renewed", "x"),
        ("link.changed", "A-B"), ("lightpath.restored", "x"),
        ("lightpath.changed", "y"), ("lightpath.released", "y"),
        ("network.changed", None)]
    assert events[0]["lightpath"] == made and events[0]["by"] == "admin"
    assert events[4]["state"] == "down"

    site.kill()
    site.start()
    watcher = site.client("observer")
    assert watcher.call("events.subscribe", after=start + 2) == {
        "revision": start + 9}
    assert [watcher.event() for _ in range(7)] == events[2:]


def test_resuming_needs_a_revision_in_the_history(make_site):
    site = make_site(network("A-B", 64), {"limits": {"history": 10}})
    site.start()
    client = site.client()

    # One change that is longer than the history still reaches a subscriber.
    client.call("events.subscribe")
    made = client.call("lightpath.reserve_all", requests=[AB] * 30)
    assert [client.event()["lightpath"]
            for _ in range(30)] == made["lightpaths"]

    client = site.client()
    now = client.call("daemon.status")["revision"]
    client.fails("conflict", "events.subscribe", after=now - 11)
    client.fails("conflict", "events.subscribe", after=now + 1)
    client.call("events.subscribe", after=now - 10)
    assert client.event()["revision"] == now - 9


def test_no_event_lands_inside_the_reply_to_a_batch(make_site):
    site = make_site(network("A-B", 512))
    site.start()
    client = site.client(validate=False)
    client.call("events.subscribe")
    replies = client.exchange([request("lightpath.reserve", AB, id=i)
                               for i in range(500)])
    assert [client.event()["lightpath"] for _ in replies] == [
        reply["result"] for reply in replies]


def test_a_subscriber_that_falls_behind_is_told_and_dropped(make_site):
    site = make_site(network("A-B", 2048),
                     {"limits": {"history": 10, "output_bytes": 65536}})
    site.start()
    slow, busy = site.client(validate=False), site.client(validate=False)
    revision = slow.call("events.subscribe")["revision"]

    pair = [("lightpath.reserve", {**AB, "name": "x", "colours": 2048}),
            ("lightpath.release", {"name": "x"})]
    for _ in range(100):
        busy.pipeline(pair * 50)
        if "fell too far behind" in site.daemon.log:
            break

    while (event := slow.event())["type"] != "dropped":
        revision += 1
        assert event["revision"] == revision
    assert event["revision"] == revision
    assert slow.wait_closed() == []


def test_the_history_is_bounded_in_bytes_too(make_site):
    site = make_site(network("A-B A-C"), {"limits": {"history": 10}})
    site.start()
    client = site.client()
    client.call("lightpath.reserve", AB, name="x",
                avoid={"nodes": ["C"] * 4000})
    for _ in range(4):
        now = client.call("lightpath.renew", name="x", ttl_s=60)["revision"]
    client.fails("conflict", "events.subscribe", after=now - 3)
    client.call("events.subscribe", after=now - 2)
    assert client.event()["revision"] == now - 1

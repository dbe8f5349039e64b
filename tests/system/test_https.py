"""What is particular to the HTTPS port."""
import json
import socket

import pytest

import harness
from harness.ports import STATUS, Wire, encode
from harness.web import Web


@pytest.fixture(scope="module")
def site(make_module_site):
    site = make_module_site(config={"limits": {"output_bytes": 262144}})
    site.start()
    return site


@pytest.fixture
def web(site):
    with Web(site) as web:
        yield web


def curl(site, path, *args):
    return harness.run(
        "curl", "-sS", "--noproxy", "*", "--cacert", site.pki / "ca.crt",
        "--cert", site.pki / "controller.crt",
        "--key", site.pki / "controller.key", *args,
        f"https://localhost:{site.https_port}{path}").stdout


def test_curl_reserves_what_the_other_port_then_shows(site):
    params = {"name": "by-curl", "source": "Lyon", "target": "Prague"}
    reply = json.loads(curl(site, "/rpc", "-d", json.dumps(
        harness.request("lightpath.reserve", params), indent=2)))
    assert reply["result"]["owner"] == "controller"
    assert site.client().call("lightpath.get", name="by-curl") == \
        reply["result"]


def test_batches_notifications_and_errors(web):
    note = {"jsonrpc": "2.0", "method": "daemon.status"}
    replies = web.exchange([harness.request("nothing", id=1), note,
                            harness.request("daemon.status", id=2)])
    assert [(r["id"], "result" in r) for r in replies] == [(1, False),
                                                           (2, True)]
    for silent in note, [note, note]:
        assert web.fetch("/rpc", json.dumps(silent))[::2] == (204, b"")
    for junk in b"", b"{", b"1\0":
        response = web.fetch("/rpc", junk)
        assert response.status == 200
        assert response.headers["Content-Type"] == "application/json"
        assert json.loads(response.body)["error"]["code"] == -32700


def test_other_paths_and_verbs_are_refused(web):
    assert web.fetch("/").status == web.fetch("/rpc/").status == 404
    assert web.fetch("/rpc").status == web.fetch("/metrics", b"").status == 405
    assert web.fetch("/rpc").headers["Allow"] == "POST"
    assert web.fetch("/healthz", method="HEAD")[::2] == (200, b"")
    assert web.call("daemon.status")


def test_a_web_page_cannot_borrow_a_browsers_certificate(web):
    assert web.fetch("/rpc", json.dumps(STATUS),
                     headers={"Origin": "https://example.net"}).status == 403


def test_a_chunked_request_is_taken(web):
    text = json.dumps(STATUS).encode()
    assert b'"result"' in web.fetch("/rpc", iter([text[:9], text[9:]])).body


def test_an_answer_may_exceed_the_limit_on_queued_output(site, web):
    batch = [harness.request("network.get", id=i) for i in range(300)]
    replies = web.exchange(batch)
    assert len(json.dumps(replies)) > 4 * 262144
    assert [r["id"] for r in replies] == list(range(300))
    assert web.call("daemon.status")
    assert json.loads(curl(site, "/rpc", "--http1.0", "--no-alpn", "-H",
                           "Connection: keep-alive", "-d",
                           json.dumps(batch))) == replies


def test_a_backup_spans_the_requests_of_one_connection(site, web):
    site.client().pipeline(
        ("lightpath.reserve", {"name": f"{i}-" + "x" * 120, "source": source,
                               "target": target})
        for i, (source, target) in enumerate(
            [(link["from"], link["to"])
             for link in site.read_network()["links"]] * 20))
    pieces = [web.call("daemon.backup", offset=0)]
    while pieces[-1]["next"] is not None:
        pieces.append(web.call("daemon.backup", offset=pieces[-1]["next"]))
    assert len(pieces) > 1
    assert len({piece["revision"] for piece in pieces}) == 1


def test_sizes_beyond_what_is_read_are_refused(site):
    with Web(site) as web:
        assert web.fetch("/healthz", headers={"X": "x" * 7000}).status == 200
        assert web.fetch("/healthz", headers={"X": "x" * 9000}).status == 400
    with Web(site) as web:
        assert web.fetch("/rpc", b" " * (2 << 20)).status == 413

    with Wire(site, "https") as wire, pytest.raises(OSError) as caught:
        wire.socket.sendall(b"POST /rpc HTTP/1.1\r\n"
                            b"Transfer-Encoding: chunked\r\n\r\n")
        for _ in range(64):
            wire.socket.sendall(b"0" * (1 << 20))
    assert not isinstance(caught.value, TimeoutError)
    site.daemon.wait_log("sent too much at once")


def test_two_lengths_cannot_smuggle_a_request(site):
    inner = encode("https", harness.request("lightpath.reserve", {
        "name": "smuggled", "source": "Lyon", "target": "Prague"}))
    with Wire(site, "https") as wire:
        wire.socket.sendall(
            b"POST /rpc HTTP/1.1\r\nContent-Length: %d\r\n"
            b"Transfer-Encoding: chunked\r\n\r\n0\r\n\r\n%s"
            % (len(inner) + 5, inner))
        wire.shut_down()
        wire.rest()
    site.client().fails("not_found", "lightpath.get", name="smuggled")


def test_the_port_can_be_switched_off_and_moved(make_site):
    site = make_site(config={"daemon": {"https": "off"}})
    site.start()
    client = site.client()
    with socket.socket() as probe:
        assert probe.connect_ex(("127.0.0.1", site.https_port))

    site.configure("daemon", https=f"127.0.0.1:{site.https_port}")
    client.call("daemon.reload")
    with Web(site) as web:
        assert web.call("daemon.status")
        site.configure("daemon", https="off")
        client.call("daemon.reload")
        assert web.call("daemon.status")
    with socket.socket() as probe:
        assert probe.connect_ex(("127.0.0.1", site.https_port))

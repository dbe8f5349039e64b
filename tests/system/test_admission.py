"""Who gets in, on both ports."""
import shutil
import ssl
import time

import pytest
from cryptography.hazmat.primitives.asymmetric import rsa

import harness
from harness import pki
from harness.ports import PORTS, STATUS, Wire, dial, encode, read_to_end

VERSIONS = [ssl.TLSVersion.TLSv1_2, ssl.TLSVersion.TLSv1_3]
both_ports = pytest.mark.parametrize("port", PORTS)


@pytest.fixture(scope="module")
def fixed(make_module_site):
    """A site that no test changes, with many kinds of certificate."""
    site = make_module_site("example")
    pki.issue(site, "good", "admin")
    pki.issue(site, "expired", "admin", valid=(-7200, -3600))
    pki.issue(site, "early", "admin", valid=(3600, 7200))
    pki.issue(site, "self-signed", "admin", issuer=None)
    pki.issue(site, "other-ca", "other", issuer=None, authority=True)
    pki.issue(site, "foreign", "admin", issuer="other-ca")
    pki.issue(site, "signed-by-a-client", "admin", issuer="observer")
    with open(site.pki / "signed-by-a-client.crt", "a") as chain:
        chain.write((site.pki / "observer.crt").read_text())
    pki.issue(site, "for-a-server", "admin", usages=[pki.SERVER])
    pki.issue(site, "weak", "admin", key=rsa.generate_private_key(65537, 1024))
    pki.issue(site, "unlisted", "visitor")
    pki.issue(site, "other-case", "Admin")
    pki.issue(site, "nameless")
    pki.issue(site, "two-names", "admin", "observer")
    pki.issue(site, "nul", "admin\0.example.net")

    # The worst case: the server's certificate could pass for a listed client.
    pki.issue(site, "server", "admin", usages=[pki.SERVER, pki.CLIENT])
    site.start()
    return site


def context_for(site, name, version):
    context = site.tls(None)
    context.set_ciphers("DEFAULT:@SECLEVEL=0")
    context.minimum_version = context.maximum_version = version
    if name:
        context.load_cert_chain(site.pki / f"{name}.crt",
                                site.pki / f"{name}.key")
    return context


def knock(site, port, context, session=None):
    """Returns the outcome of a request, or "closed", and the TLS session."""
    try:
        with Wire(site, port, context=context, session=session) as wire:
            outcome = wire.outcome()
            if wire.socket.session_reused:
                outcome += ", resumed"
            return outcome, wire.socket.session
    except TimeoutError:
        raise
    except OSError:
        return "closed", None


@both_ports
@pytest.mark.parametrize("version", VERSIONS)
def test_only_a_listed_name_from_our_ca_gets_in(fixed, port, version):
    expected = {
        "good": "ok",
        **dict.fromkeys([None, "expired", "early", "self-signed", "foreign",
                         "signed-by-a-client", "for-a-server", "weak"],
                        "closed"),
        **dict.fromkeys(["unlisted", "other-case", "nameless", "two-names",
                         "nul", "server"], "forbidden")}
    assert expected == {
        name: knock(fixed, port, context_for(fixed, name, version))[0]
        for name in expected}


@both_ports
def test_an_unlisted_client_is_told_why_and_closed(fixed, port):
    with Wire(fixed, port, "unlisted") as wire:
        wire.send(STATUS, STATUS)
        assert '"visitor" is not listed' in wire.receive()["error"]["message"]
        assert wire.rest() == b""


@both_ports
@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_old_versions_of_tls_are_refused(fixed, port):
    for version in ssl.TLSVersion.TLSv1, ssl.TLSVersion.TLSv1_1:
        with pytest.raises(ssl.SSLError, match="ALERT_PROTOCOL_VERSION"):
            Wire(fixed, port, context=context_for(fixed, "good", version))


def test_a_peer_cannot_choose_a_costly_key_exchange(fixed):
    for group, status in ("X25519", 0), ("P-256", 0), ("ffdhe8192", 1):
        harness.run("openssl", "s_client", "-groups", group, "-tls1_3",
                    "-connect", f"127.0.0.1:{fixed.port}",
                    "-cert", fixed.pki / "good.crt",
                    "-key", fixed.pki / "good.key", status=status)


@both_ports
def test_plaintext_gets_no_answer(fixed, port):
    for text in encode(port, STATUS), b"GET /metrics HTTP/1.0\r\n\r\n":
        with dial(fixed, port) as plain:
            plain.sendall(text)
            assert read_to_end(plain)[:1] in (b"", b"\x15")  # A TLS alert.


@both_ports
@pytest.mark.parametrize("version", VERSIONS)
def test_a_resumed_session_keeps_its_identity(fixed, port, version):
    for name, outcome in (("observer", "ok"), ("unlisted", "forbidden"),
                          ("server", "forbidden")):
        context = context_for(fixed, name, version)
        _, session = knock(fixed, port, context)
        assert knock(fixed, port, context, session)[0] == f"{outcome}, resumed"

    context = context_for(fixed, "observer", version)
    _, session = knock(fixed, port, context)
    with Wire(fixed, port, context=context, session=session) as wire:
        assert wire.socket.session_reused
        assert wire.outcome(harness.request("daemon.reload")) == "forbidden"


def test_a_session_does_not_outlive_its_certificate(fixed):
    expires = pki.issue(fixed, "brief", "admin", valid=(-60, 3))
    visits = [(port, context_for(fixed, "brief", version))
              for port in PORTS for version in VERSIONS]
    first = [knock(fixed, *visit) for visit in visits]
    if time.time() >= expires:
        pytest.skip("the machine was too slow to connect before the expiry")
    assert {outcome for outcome, _ in first} == {"ok"}

    time.sleep(expires + 1.1 - time.time())
    assert {knock(fixed, *visit, session)[0] for visit, (_, session)
            in zip(visits, first)} == {"forbidden, resumed"}


@both_ports
def test_a_removed_name_is_closed_and_cannot_resume(site, client, port):
    context = site.tls("observer")
    _, session = knock(site, port, context)
    with Wire(site, port, "observer") as gone, \
            Wire(site, port, "controller") as kept:
        assert gone.outcome() == kept.outcome() == "ok"
        site.configure("clients", observer=None, controller="admin")
        client.call("daemon.reload")
        assert port == "https" or b"not listed" in gone.rest()
        assert gone.rest() == b""
        assert knock(site, port, context, session)[0] == "forbidden"

        # It removes itself, with its new role, and still gets the answer.
        site.configure("clients", controller=None)
        assert kept.outcome(harness.request("daemon.reload")) == "ok"
        assert b'"result"' not in kept.rest()


def test_certificates_rotate_without_dropping_connections(site, client):
    old = site.tls()
    sessions = {port: knock(site, port, old)[1] for port in PORTS}
    with Wire(site, "https") as web:
        assert web.outcome() == "ok"
        pki.issue(site, "ca", "new", issuer=None, authority=True)
        pki.issue(site, "server", "server", usages=[pki.SERVER])
        pki.issue(site, "admin", "admin")
        client.call("daemon.reload")
        assert web.outcome() == "ok"
    client.call("daemon.status")

    old.load_verify_locations(site.pki / "ca.crt")
    for port in PORTS:
        assert knock(site, port, site.tls())[0] == "ok"
        assert knock(site, port, old, sessions[port])[0] == "closed"


def test_a_client_may_come_through_an_intermediate_ca(site, client):
    pki.issue(site, "root", "root", issuer=None, authority=True)
    for name in "ours", "theirs":
        middle = site.pki / f"{name}-ca.crt"
        pki.issue(site, middle.stem, name, issuer="root", authority=True)
        pki.issue(site, name, "observer", issuer=middle.stem)
        with open(site.pki / f"{name}.crt", "a") as chain:
            chain.write(middle.read_text())

    for trusted, theirs in ("root", "ok"), ("ours-ca", "closed"):
        site.configure("tls", ca=f"pki/{trusted}.crt")
        client.call("daemon.reload")
        for port in PORTS:
            assert knock(site, port, site.tls("ours"))[0] == "ok"
            assert knock(site, port, site.tls("theirs"))[0] == theirs


def test_bad_certificate_files_are_named_and_change_nothing(site, client):
    pki.issue(site, "stale", "server", usages=[pki.SERVER], valid=(-99, -9))
    pki.issue(site, "stale-ca", "ca", issuer=None, authority=True,
              valid=(-99, -9))
    (site.pki / "cut.crt").write_text(
        (site.pki / "server.crt").read_text()[:200])
    shutil.copy(site.network_file, site.pki / "junk")
    harness.run("mkfifo", site.pki / "fifo")
    harness.run("openssl", "pkey", "-in", site.pki / "server.key", "-aes128",
                "-passout", "pass:secret", "-out", site.pki / "locked.key")

    good = site.conf.read_text()
    for key, file, complaint in [
            ("ca", "absent", "No such file"),
            ("ca", "junk", "no certificate"),
            ("ca", "fifo", "not a regular file"),
            ("ca", "admin.crt", "not that of a CA"),
            ("ca", "stale-ca.crt", "expired on"),
            ("certificate", "cut.crt", "damaged"),
            ("certificate", "stale.crt", "expired on"),
            ("certificate", "admin.crt", "not for a TLS server"),
            ("key", "junk", "no private key"),
            ("key", "locked.key", "passphrase"),
            ("key", "admin.key", "does not match")]:
        site.conf.write_text(good)
        site.configure("tls", {key: f"pki/{file}"})
        for message in (site.refuses_to_start("-n"), client.fails(
                "invalid_params", "daemon.reload").message):
            assert f"pki/{file}" in message and complaint in message
    assert site.client().call("daemon.status")

"""The earliest end in a chain decides checks, metrics and session tickets."""
import ssl
import time

import pytest

from harness import Client, pki, run
from harness.ports import PORTS, Wire
from harness.web import Web

EXPIRY = "lightpathd_certificate_expiry_timestamp_seconds"
EXPIRED = -7200, -3600
YEAR = -60, 365 * 86400
VERSIONS = ssl.TLSVersion.TLSv1_2, ssl.TLSVersion.TLSv1_3


@pytest.fixture
def rooted(make_site):
    """Makes a site with a root that, unlike init's, may issue to CAs."""
    def make():
        site = make_site("example")
        pki.issue(site, "ca", "root", issuer=None, authority=True, valid=YEAR)
        pki.issue(site, "admin", "admin", valid=YEAR)
        pki.issue(site, "server", "server", usages=[pki.SERVER], valid=YEAR)
        return site
    return make


def append(site, file, other):
    with open(site.pki / f"{file}.crt", "a") as chain:
        chain.write((site.pki / f"{other}.crt").read_text())


def issue_below(site, file, name, valid, **more):
    """Issues a certificate for a year from a new intermediate CA, which is
    sent along with it.  Returns when that CA ends."""
    middle = f"{file}-ca"
    end = pki.issue(site, middle, middle, authority=True, valid=valid)
    pki.issue(site, file, name, issuer=middle, valid=YEAR, **more)
    append(site, file, middle)
    return end


def issue_server(site, valid):
    return issue_below(site, "server", "server", valid, usages=[pki.SERVER])


def context_for(site, name, version=VERSIONS[1]):
    context = site.tls(name)
    context.check_hostname = False
    context.minimum_version = context.maximum_version = version
    return context


def expired_in_the_served_chain(site):
    issue_server(site, EXPIRED)


def early_in_the_served_chain(site):
    issue_server(site, (3600, 7200))


def expired_in_the_ca_file(site):
    pki.issue(site, "middle", "middle", authority=True, valid=EXPIRED)
    append(site, "ca", "middle")


def expired_above_the_server(site):
    pki.issue(site, "old", "old", issuer=None, authority=True, valid=EXPIRED)
    append(site, "ca", "old")
    pki.issue(site, "server", "server", issuer="old", usages=[pki.SERVER])


@pytest.mark.parametrize("harm, says", [
    (expired_in_the_served_chain, "CN=server-ca: the certificate expired"),
    (early_in_the_served_chain, "CN=server-ca: the certificate is not valid"),
    (expired_in_the_ca_file, "CN=middle: the certificate expired"),
    (expired_above_the_server, "CN=old: the certificate expired"),
])
def test_a_check_and_a_reload_refuse_a_dead_chain(rooted, harm, says):
    site = rooted()
    site.start()
    client = Client(site.port, context_for(site, "admin"))
    harm(site)
    assert says in run("lightpathd", "-n", "-c", site.conf, status=1).stderr
    with client:
        assert says in client.fails("invalid_params", "daemon.reload").message


def test_metrics_give_the_earliest_end_of_each_chain(rooted):
    site = rooted()
    server = issue_server(site, (-60, 1000))
    client = issue_below(site, "deep", "observer", (-60, 2000))

    # An intermediate that has a successor no longer matters.
    pki.issue(site, "retired", "retired", authority=True, valid=EXPIRED)
    authority = pki.issue(site, "next", "next", authority=True,
                          valid=(-60, 3000))
    append(site, "ca", "retired")
    append(site, "ca", "next")

    site.start()
    with Web(site, context=context_for(site, "deep")) as web:
        metrics = web.metrics()
    assert metrics[EXPIRY + '{certificate="server"}'] == server
    assert metrics[EXPIRY + '{certificate="ca"}'] == authority
    assert metrics[
        EXPIRY + '{certificate="client",client="observer"}'] == client


def test_a_session_ends_with_either_chain(rooted):
    def ask(site, port, context, session=None):
        try:
            with Wire(site, port, context=context, session=session) as wire:
                return wire.outcome(), wire.socket.session
        except ssl.SSLCertVerificationError as error:
            return error.verify_message, None

    brief_client, brief_server = rooted(), rooted()
    issue_below(brief_client, "admin", "admin", (-60, 5))
    end = issue_server(brief_server, (-60, 5))
    attempts = []
    for site in brief_client, brief_server:
        site.start()
        for port in PORTS:
            for version in VERSIONS:
                attempt = site, port, context_for(site, "admin", version)
                # The second ticket comes from a session that was resumed.
                outcome, session = ask(*attempt, ask(*attempt)[1])
                assert outcome == "ok"
                attempts.append((*attempt, session))

    time.sleep(max(0, end + 1.1 - time.time()))
    assert [ask(*attempt)[0] for attempt in attempts] == (
        ["forbidden"] * 4 + ["certificate has expired"] * 4)

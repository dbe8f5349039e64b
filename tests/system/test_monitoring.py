"""/healthz, /metrics, and the sample configuration for Prometheus."""
import json
import random
import re
import shutil
import ssl
import subprocess
import urllib.parse
import urllib.request

import pytest
import yaml

import harness
from harness.disk import BadDisk
from harness.web import Web

SAMPLES = harness.SOURCE / "etc/prometheus"
ODD = 'a"b\\n{c},é'
NETWORK = {"colours": 8, "links": [
    {"name": "ab", "from": "a", "to": "b"},
    {"name": ODD, "from": "b", "to": "c", "directed": True,
     "colours": ["1-4"]}]}


@pytest.fixture
def site(make_site):
    site = make_site(NETWORK)
    site.start()
    return site


def scrape(site):
    with Web(site, "observer") as web:
        return web.metrics()


def test_health_shows_the_role(site):
    revision = site.client().call("daemon.status")["revision"]
    with Web(site, "observer") as web:
        response = web.fetch("/healthz")
        assert web.fetch("/healthz?role=leader").status == 200
        assert web.fetch("/healthz?role=laeder").status == 400
    assert response.status == 200
    assert json.loads(response.body).items() >= {
        "status": "ok", "role": "leader", "store": "sqlite", "fault": None,
        "revision": revision}.items()


def health(site, query="", port=None):
    """The status, the role and the two metrics that tell the same."""
    with Web(site, "observer", port=port) as web:
        response, metrics = web.fetch("/healthz" + query), web.metrics()
    return (response.status, json.loads(response.body)["role"],
            metrics["lightpathd_leader"], metrics["lightpathd_store_healthy"])


def test_health_shows_a_failing_store(make_site, tmp_path):
    site, disk = make_site(NETWORK), BadDisk(tmp_path / "disk")
    site.start(env=disk.env)
    client = site.client()
    client.call("lightpath.reserve", source="a", target="b")
    with disk.failing("sync"):
        client.fails("storage", "lightpath.reserve", source="a", target="b")
        assert health(site) == (503, "leader", 1, 0)
        assert scrape(site)["lightpathd_commit_failures_total"] == 1
    harness.wait_until(lambda: health(site) == (200, "leader", 1, 1))


def test_health_follows_a_failover(make_site, etcd):
    site = make_site(NETWORK, {"etcd": {**etcd.section(), "lease_s": 60}})
    first, port = site.start(), harness.free_port()
    site.start("--listen", f"127.0.0.1:{harness.free_port()}",
               "--https", f"127.0.0.1:{port}")
    assert health(site, "?role=leader") == (200, "leader", 1, 1)
    assert health(site, "", port) == (200, "standby", 0, 1)
    assert health(site, "?role=leader", port) == (503, "standby", 0, 1)
    first.stop()
    harness.wait_until(
        lambda: health(site, "?role=leader", port) == (200, "leader", 1, 1))


def test_metrics_follow_what_happens(site, client):
    client.call("lightpath.reserve", source="a", target="c",
                allowed_colours=[3])
    client.call("lightpath.reserve", source="b", target="a", colours=2)
    client.fails("blocked", "lightpath.reserve", source="c", target="a")
    client.fails("blocked", "path.compute", source="a", target="c", colours=4)
    client.call("path.compute", source="a", target="b", algorithm="ksp-ff")
    client.fails("unknown_method", "nothing")
    client.call("link.set", link=ODD, state="down")

    odd = json.dumps(ODD, ensure_ascii=False)
    server = ssl._ssl._test_decode_cert(str(site.pki / "server.crt"))
    expected = {
        'requests_total{method="lightpath.reserve",outcome="ok"}': 2,
        'requests_total{method="lightpath.reserve",outcome="blocked"}': 1,
        'requests_total{method="unknown",outcome="unknown_method"}': 1,
        'blocked_total{cause="unreachable"}': 1,
        'blocked_total{cause="no_colours"}': 1,
        'unproved_total': 1,
        'solve_duration_seconds_count': 5,
        'solve_duration_seconds_bucket{le="+Inf"}': 5,
        'link_colours_used{link="ab",direction="forward"}': 1,
        'link_colours_used{link="ab",direction="reverse"}': 2,
        f'link_colours_usable{{link={odd},direction="forward"}}': 4,
        'link_fragmentation_ratio{link="ab",direction="forward"}': 0.2857,
        'link_fragmentation_ratio{link="ab",direction="reverse"}': 0,
        f'link_unavailable{{link={odd},state="down"}}': 1,
        'links{state="down"}': 1,
        'lightpaths{state="up"}': 1,
        'lightpaths{state="failed"}': 1,
        'connections{port="rpc"}': 1,
        'connections{port="https"}': 1,
        'client_connections{client="admin"}': 1,
        'leader': 1,
        'store_healthy': 1,
        'certificate_expiry_timestamp_seconds{certificate="server"}':
            ssl.cert_time_to_seconds(server["notAfter"])}
    metrics = scrape(site)
    assert {name: metrics.get("lightpathd_" + name)
            for name in expected} == expected
    assert metrics["lightpathd_commit_duration_seconds_count"] >= 3

    with Web(site) as web:
        page = web.fetch("/metrics").body.decode()
    harness.run("promtool", "check", "metrics", input=page)
    manual = (harness.SOURCE / "docs/monitoring.md").read_text()
    assert set(re.findall(r"^\| `((?:lightpathd|process)_\w+)`", manual, re.M)
               ) == set(re.findall(r"^# TYPE (\S+)", page, re.M))


def test_fragmentation_agrees_with_a_plain_count(make_site):
    rng = random.Random(1)
    masks = ["".join("01"[rng.random() < density] for _ in range(256))
             for density in (0, 0.3, 0.9, 0.98, 0.995, 1) * 10]
    site = make_site({"colours": 256, "links": [
        {"name": str(n), "from": "a", "to": "b",
         "colours": [i + 1 for i, bit in enumerate(mask) if bit == "1"]}
        for n, mask in enumerate(masks)]})
    site.start()
    metrics = scrape(site)
    for n, mask in enumerate(masks):
        runs = [len(run) for run in mask.split("0")]
        assert metrics["lightpathd_link_fragmentation_ratio"
                       f'{{link="{n}",direction="forward"}}'] == pytest.approx(
            1 - max(runs) / sum(runs) if sum(runs) else 0, abs=1e-4)


def test_a_large_network_has_a_bounded_page(make_site):
    site = make_site({"links": [{"from": f"n{i}", "to": f"n{i + 1}"}
                                for i in range(2500)]})
    site.start()
    metrics = scrape(site)
    assert metrics["lightpathd_links_omitted"] == 500
    assert sum("link_colours_used" in name for name in metrics) == 2 * 2000


@pytest.mark.plain
def test_prometheus_scrapes_with_the_sample_configuration(site, client,
                                                          tmp_path):
    client.call("lightpath.reserve", source="a", target="c", colours=4)
    site.ctl("cert", "prometheus", "--role", "observer", "--days", 7)
    client.call("daemon.reload")

    home = shutil.copytree(SAMPLES, tmp_path / "prometheus",
                           copy_function=shutil.copyfile)
    home.chmod(0o700)
    (home / "lightpathd").symlink_to(site.pki)
    config = home / "prometheus.yml"
    config.write_text(config.read_text()
                      .replace(":7438", f":{site.https_port}")
                      .replace("15s", "200ms")
                      + "global: {evaluation_interval: 200ms}\n")
    address = f"127.0.0.1:{harness.free_port()}"
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))

    def query(expression):
        assert prometheus.poll() is None
        try:
            with direct.open(f"http://{address}/api/v1/query?query="
                             + urllib.parse.quote(expression)) as response:
                return [series["metric"]
                        for series in json.load(response)["data"]["result"]]
        except OSError:
            return []

    def alerts_while_up():
        alerts = {a["alertname"]: a for a in query("ALERTS")}
        return len(alerts) >= 2 and "LightpathdDown" not in alerts and alerts

    with subprocess.Popen(
            ["prometheus", f"--config.file={config}", "--log.level=warn",
             f"--web.listen-address={address}",
             f"--storage.tsdb.path={tmp_path / 'tsdb'}"]) as prometheus:
        try:
            alerts = harness.wait_until(alerts_while_up, "two alerts")
        finally:
            prometheus.kill()
    assert alerts.pop("LightpathdLinkNearlyFull")["link"] == ODD
    assert alerts.pop("LightpathdCertificateExpiring")["client"] == \
        "prometheus"
    assert not alerts


@pytest.mark.plain
def test_each_alert_fires_on_its_fault_alone(site, client, tmp_path):
    """Runs the rules over a real page, with one series changed at a time."""
    client.call("lightpath.reserve", source="a", target="b")
    healthy = {**{series: f"{value:f}x40"
                  for series, value in scrape(site).items()}, "up": "1x40"}
    reserves = 'lightpathd_requests_total{method="lightpath.reserve",outcome='
    slow = 'lightpathd_commit_duration_seconds_bucket{le="+Inf"}'
    faults = {
        "": {},
        "LightpathdDown": {"up": "0x40"},
        "LightpathdNoLeader": {"lightpathd_leader": "0x40"},
        "LightpathdStoreFailing": {"lightpathd_store_healthy": "0x40"},
        "LightpathdStoreLostChanges": {
            "lightpathd_store_lost_changes": "1x40"},
        "LightpathdCommitStalled": {"lightpathd_commit_age_seconds": "4x40"},
        "LightpathdSeveralLeaders": {'lightpathd_leader{other="b"}': "1x40"},
        "LightpathsFailed": {'lightpathd_lightpaths{state="failed"}': "1x40"},
        "LightpathsShortOfMargin": {
            "lightpathd_lightpaths_short_of_margin": "1x40"},
        "LightpathdLinkNearlyFull": {
            'lightpathd_link_colours_used{link="ab",direction="forward"}':
                "8x40"},
        "LightpathdBlocking": {reserves + '"ok"}': "0+9x40",
                               reserves + '"blocked"}': "0+1x40"},
        "LightpathdSlowCommits": {slow: "99+1x40"},
        "LightpathdConnectionsNearLimit": {
            'lightpathd_connections{port="rpc"}': "950x40"},
        "LightpathdCertificateExpiring": {
            'lightpathd_certificate_expiry_timestamp_seconds'
            '{certificate="ca"}': "86400x40"}}
    rules = SAMPLES / "lightpathd.rules.yml"
    assert set(re.findall(r"alert: (\w+)", rules.read_text())) < set(faults)

    def with_job(series):
        name, _, labels = series.partition("{")
        return name + '{job="lightpathd",instance="a",' + (labels or "}")

    cases = tmp_path / "cases.yml"
    cases.write_text(yaml.safe_dump({"rule_files": [str(rules)], "tests": [{
        "interval": "1m",
        "input_series": [{"series": with_job(series), "values": values}
                         for series, values in {**healthy, **fault}.items()],
        "promql_expr_test": [{
            "expr": 'count by (alertname) (ALERTS{alertstate="firing"})',
            "eval_time": "30m",
            "exp_samples": [{"labels": f'{{alertname="{alert}"}}', "value": 1}]
            if alert else []}]} for alert, fault in faults.items()]}))
    harness.run("promtool", "test", "rules", cases)

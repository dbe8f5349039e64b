"""What monitoring makes of a daemon: /healthz, metrics and alerts."""
import json
import re

import yaml

from .env import SOURCE, run
from .web import Web

RULES = SOURCE / "etc" / "prometheus" / "lightpathd.rules.yml"


class Health:
    """One look at a daemon.  Its sources may disagree if it is changing."""

    def __init__(self, site, port=None):
        with Web(site, "observer", port=port) as web:
            response = web.fetch("/healthz")
            self.ok = response.status == 200
            self.body = json.loads(response.body)
            self.takes_writes = web.fetch("/healthz?role=leader").status == 200
            self.metrics = web.metrics()
        self.fault = self.body["fault"] or ""

    def shows(self, role, healthy=True):
        """Whether every source says so."""
        leads = role == "leader"
        return (self.ok == healthy == (not self.fault)
                == (self.body["status"] == "ok")
                == self.metrics["lightpathd_store_healthy"]
                and self.body["role"] == role
                and self.metrics["lightpathd_leader"] == leads
                and self.takes_writes == (leads and healthy))


def check_alerts(directory, looks, expected):
    """Asserts that the shipped rules fire the `expected` alerts and no others,
    were the daemons of one job to stay as in `looks` for five minutes.
    Series about load are left out."""
    def labelled(series, instance):
        name, _, labels = series.partition("{")
        return f'{name}{{job="lightpathd",instance="{instance}",' + (
            labels or "}")

    cases = directory / "alerts.yml"
    cases.write_text(yaml.safe_dump({"rule_files": [str(RULES)], "tests": [{
        "interval": "1m",
        "input_series": [
            {"series": labelled(series, n), "values": f"{value:f}x5"}
            for n, look in enumerate(looks)
            for series, value in look.metrics.items()
            if not re.match("lightpathd_(link_|requests)", series)],
        "promql_expr_test": [{
            "expr": 'group by (alertname) (ALERTS{alertstate="firing"})',
            "eval_time": "5m",
            "exp_samples": [
                {"labels": f'{{alertname="Lightpathd{name}"}}', "value": 1}
                for name in expected]}]}]}))
    run("promtool", "test", "rules", cases)

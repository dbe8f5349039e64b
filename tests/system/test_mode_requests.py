"""Modes and regenerators as a user meets them: the request's fields, the
refusals, lightpathctl and the simulator."""
import csv
import json
import math
import re

import pytest

from harness import run
from harness.networks import chain_with_modes

AB = {"source": "a", "target": "b"}
AD = {"source": "a", "target": "d"}
SLOW = "100 Gbit/s, QPSK"


@pytest.fixture(scope="module")
def idle(make_module_site):
    """Nothing is ever reserved here."""
    site = make_module_site(chain_with_modes())
    site.start()
    return site


@pytest.fixture
def site(make_site):
    site = make_site(chain_with_modes())
    site.start()
    return site


@pytest.mark.parametrize("fields, mode, carriers, colours", [
    ({"gbps": 400}, "fast", 1, 6),
    ({"gbps": 401}, "fast", 2, 12),
    ({"mode": "auto"}, SLOW, 1, 4),
    ({"mode": "FAST"}, "fast", 1, 6),
    ({"mode": ["short", SLOW], "gbps": 300}, SLOW, 3, 12),
    ({"mode": "fast", "width_ghz": 76}, "fast", 1, 7),
    ({"gbps": 400, "width_ghz": 50}, SLOW, 4, 16),
    ({"gbps": 400, "margin_db": 3}, SLOW, 4, 16),
    ({"mode": "fast", "contiguous": True, "paths": 1}, "fast", 1, 6)])
def test_carriers_and_colours(idle, fields, mode, carriers, colours):
    answer = idle.client().call("path.compute", AB, **fields)
    assert (answer["mode"], answer["carriers"]) == (mode, carriers)
    assert answer["paths"][0]["colours"] == list(range(1, colours + 1))


@pytest.mark.parametrize("fields, field, words", [
    ({"mode": "fats"}, "mode", 'did you mean "fast"'),
    ({"mode": ["fast", "none such"]}, "mode", "unknown mode"),
    ({"mode": "none such"}, "mode", f'"{SLOW}"'),
    ({"mode": []}, "mode", "a list of 1 to 256"),
    ({"mode": [1]}, "mode", "strings"),
    ({"mode": True}, "mode", "a name"),
    ({"mode": "auto", "colours": 2}, "colours", "not both"),
    ({"gbps": 100, "colours": 2}, "gbps", "not both"),
    ({"mode": "auto", "contiguous": False}, "contiguous", "mode"),
    ({"mode": "auto", "paths": 2}, "paths", "protect"),
    ({"gbps": 400, "max_paths": 2}, "max_paths", "protect"),
    ({"mode": "fast", "width_ghz": 50}, "width_ghz", "75 GHz"),
    ({"gbps": 1e9}, "gbps", "more than 16384 colours"),
    ({"width_ghz": 50}, "width_ghz", "needs a mode"),
    ({"margin_db": 1}, "margin_db", "needs a mode"),
    ({"mode": "auto", "margin_db": -1}, "margin_db", "0 to 100"),
    ({"mode": "short", "margin_db": 1}, "margin_db", "required OSNR"),
    ({"max_regenerators": 1}, "max_regenerators", "needs a mode"),
    ({"mode": "auto", "max_regenerators": 17}, "max_regenerators", "0 to 16"),
    ({"mode": "auto", "algorithm": "bnb"}, "mode", "algorithm exact takes")])
def test_what_makes_no_sense_is_refused_by_name(idle, fields, field, words):
    error = idle.client().fails("invalid_params", "path.compute", AB, **fields)
    assert error.data["field"] == field and words in error.message


def test_without_a_mode_nothing_is_judged(idle):
    answer = idle.client().call("path.compute", AD, via=list("abcd"))
    assert "mode" not in answer and "segments" not in answer["paths"][0]


def test_gsnr_along_a_segment_is_that_of_each_shorter_one(idle):
    def segment(target):
        answer = idle.client().call("path.compute", source="a", target=target,
                                    mode=SLOW)
        return answer["paths"][0]["segments"][0]

    along = segment("d")["gsnr_along_db"]
    assert along == [segment(target)["gsnr_db"] for target in "bcd"]
    assert along == pytest.approx(
        [20 - 10 * math.log10(n) for n in (1, 2, 3)], abs=0.3)


def test_a_refusal_says_what_would_do(idle):
    client = idle.client()
    data = client.fails("blocked", "path.compute", AD, mode="fast",
                        explain=True).data
    assert (data["cause"], data["regenerators_needed"]) == ("no_signal", 2)
    assert data["best_mode"] == SLOW
    assert data["shortfall_db"] == pytest.approx(18 - 15.2, abs=0.3)

    shown = idle.ctl("compute", "a", "d", "--mode", "short", "--explain",
                     status=None).stderr
    for words in ("no_signal", "reach lacking: 150 km", SLOW,
                  "needs max_regenerators 2"):
        assert words in shown


def test_a_refusal_says_when_regenerators_would_not_do(idle):
    error = idle.client().fails("blocked", "path.compute", AD, mode="fast",
                                margin_db=30, explain=True)
    assert "no max_regenerators up to 16 would do" in error.message
    assert "regenerators_needed" not in error.data


def test_a_rate_keeps_its_meaning_when_modes_arrive(make_site):
    plain = chain_with_modes()
    modes = plain.pop("modes")
    site = make_site(plain)
    site.start()
    client = site.client()
    made = client.call("lightpath.reserve", AB, name="x", gbps=200)
    site.write_network({**plain, "modes": modes})
    client.call("daemon.reload")

    moved = client.call("lightpath.modify", name="x", reroute=True)
    assert "mode" not in moved and moved["paths"] == made["paths"]
    assert client.call("lightpath.modify", name="x", gbps=400)["carriers"] == 1
    again = client.call("lightpath.modify", name="x", reroute=True)
    assert again["mode"] == "fast"


def test_lightpathctl_shows_segments_and_pools(site):
    assert SLOW in site.ctl("reserve", "b", "c", "--mode", SLOW).stdout
    flags = "a d --mode fast --max-regenerators 2".split()
    shown = site.ctl("reserve", *flags, "--name", "x").stdout
    [path] = site.client().call("lightpath.get", name="x")["paths"]

    assert "regenerated at b, c" in shown
    assert re.findall(r"colours +(\S+)", shown) == ["1-6", "5-10", "1-6"]
    assert re.findall(r"GSNR (\S+) dB, margin (\S+) dB", shown) == [
        (f"{each['gsnr_db']:.2f}", f"{each['margin_db']:.2f}")
        for each in path["segments"]]
    assert re.search(r"1-6 > 5-10 > 1-6 +3 +300 +fast +1\.\d\d +2$",
                     site.ctl("list").stdout, re.M)
    assert site.ctl("nodes").stdout.split() == (
        "NODE REGENERATORS FREE a 0 0 b 1 0 c 3 2 d 0 0".split())

    refusal = site.ctl("reserve", *flags, status=None).stderr
    assert "no_regenerator" in refusal and "ran out" in refusal


def simulate(tmp_path, flags):
    file = tmp_path / "network.json"
    file.write_text(json.dumps(chain_with_modes()))
    done = run("lightpath-sim", "blocking", file, "--csv", "-", "--runs", 4,
               *flags.split())
    [row] = csv.DictReader(done.stdout.splitlines())
    return {key: float(value) for key, value in row.items() if key != "policy"}


def test_a_pool_of_one_follows_erlang_b(tmp_path):
    row = simulate(tmp_path, "--source a --target d --gbps 400 --mode fast "
                   "--max-regenerators 2 --loads 1 --requests 2000")
    assert row["request_blocking_pct"] == pytest.approx(50, abs=3)
    assert row["no_regenerator_pct"] == pytest.approx(
        row["request_blocking_pct"])
    assert row["mean_regenerators"] == 2
    assert row["pool_utilisation_pct"] == pytest.approx(25, abs=2)


def test_blocked_bandwidth_is_in_gbps(tmp_path):
    """Three carriers fit across the chain, and eleven never do."""
    row = simulate(tmp_path, "--source a --target d --gbps 300,1100 "
                   "--loads 0.001 --requests 500")
    share = row["request_blocking_pct"] / 100
    assert share == pytest.approx(0.5, abs=0.05)
    assert row["bandwidth_blocking_pct"] == pytest.approx(
        100 * 1100 * share / (1100 * share + 300 * (1 - share)), abs=0.5)

"""lightpathctl map: its server, and its page in Chromium."""
import contextlib
import http.client
import json
import math
import random
import shlex
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.common.actions.wheel_input import ScrollOrigin
from selenium.webdriver.common.by import By

from harness import SOURCE, TIMEOUT, wait_until
from harness.browser import MapServer, start_browser
from harness.networks import chain_with_modes, network

TAG = "<img src=x onerror=alert(1)>"
TOWNS = {
    "colours": 8,
    "nodes": [{"name": "West", "lat": 50, "lon": 0},
              {"name": "Zürich", "lat": 54, "lon": 5},
              {"name": "East", "lat": 50, "lon": 10},
              {"name": TAG, "lat": 47, "lon": 14}],
    "links": [{"name": "north-1", "from": "West", "to": "Zürich", "km": 500},
              {"name": "north-2", "from": "East", "to": "Zürich", "km": 500},
              {"name": "direct", "from": "West", "to": "East", "km": 700},
              {"name": "<b>spur</b>", "from": "East", "to": TAG, "km": 400}],
}


@pytest.fixture
def site(make_site):
    site = make_site(TOWNS)
    site.start()
    return site


@pytest.fixture
def server(site):
    with MapServer(site) as server:
        yield server


@contextlib.contextmanager
def fetch(server, path, method="GET", body=None, **headers):
    """`path` is under the token unless it begins with a slash."""
    url = urlsplit(server.url)
    link = http.client.HTTPConnection(url.netloc, timeout=TIMEOUT)
    with contextlib.closing(link):
        link.request(method, path if path.startswith("/") else url.path + path,
                     body, headers)
        with link.getresponse() as response:
            yield response


def status(*args, **more):
    with fetch(*args, **more) as response:
        return response.status


def test_the_token_and_the_host_guard_everything(site, server):
    with MapServer(site) as other:
        wrong = urlsplit(other.url).path
    for path in "", "main.js", "live":
        assert status(server, path, Host="localhost:8080") == 200
        assert status(server, f"/{path}") == 403
        assert status(server, wrong + path) == 403
        for host in "example.net", "localhost.example.net", "127.0.0.1:1@x":
            assert status(server, path, Host=host) == 403
    assert status(server, wrong + "compute", "POST", "{}") == 403
    assert status(server, "../../../etc/lightpathd.conf") == 404


def test_every_file_is_served_under_a_strict_policy(server):
    for path in (SOURCE / "tools/ctl/map").iterdir():
        if path.suffix in (".c", ".h"):
            continue
        with fetch(server, path.name) as response:
            assert response.read() == path.read_bytes()
            policy = response.headers["Content-Security-Policy"]
    assert "default-src 'none'" in policy and "unsafe" not in policy


def test_the_server_only_computes(site, server):
    request = {"source": "West", "target": "East"}
    with fetch(server, "compute", "POST", json.dumps(request)) as response:
        assert json.load(response)["result"]["cost"] == 700
    call = json.dumps({"method": "lightpath.reserve", "params": request})
    with fetch(server, "compute", "POST", call) as response:
        assert json.load(response)["error"]["data"]["field"] == "method"
    assert status(server, "rpc", "POST", call) == 405
    assert status(server, "compute", "POST", "") == 400
    assert site.client().call("daemon.status")["lightpaths"] == 0


def test_a_page_that_leaves_frees_its_process(server):
    pid = server.process.pid
    children = Path(f"/proc/{pid}/task/{pid}/children")
    if not children.exists():
        pytest.skip("this kernel does not list a process's children")
    with fetch(server, "live") as response:
        assert json.loads(response.readline())["type"] == "network"
        assert children.read_text()
    wait_until(lambda: not children.read_text(), "the child to end")


class Page:
    def __init__(self, browser, server):
        self.browser = browser
        browser.get(server.url)
        self.wait("#status", "Live from")

    def find(self, selector):
        return self.browser.find_element(By.CSS_SELECTOR, selector)

    def texts(self, selector):
        return self.browser.execute_script(
            "return [...document.querySelectorAll(arguments[0])]"
            ".map(each => each.innerText)", selector)

    def wait(self, selector, text):
        wait_until(lambda: text in "\n".join(self.texts(selector)),
                   f"{text} in {selector}")

    def evaluate(self, expression):
        """Evaluates with `model` and `camera`, once the page is drawn."""
        return self.browser.execute_async_script(f"""
            Promise.all([import("./state.js"), import("./network.js"),
                         new Promise(requestAnimationFrame)])
              .then(([{{state: {{model}}}}, {{camera}}]) => {expression})
              .then(arguments[0])""")

    def positions(self):
        """Where each node is on the canvas."""
        return self.evaluate("""Object.fromEntries([...model.nodes].map(
            ([name, at]) => [name, Object.values(camera.toScreen(at))]))""")

    def along(self, a, b):
        """A point on the link between two nodes, clear of its marks."""
        at = self.positions()
        return [round(0.7 * p + 0.3 * q) for p, q in zip(at[a], at[b])]

    def cell(self, row, colour):
        """A point in the spectrum's upper half of a row, at 8 colours."""
        width = self.find("#spectrum").size["width"]
        return round(190 + (width - 252) * (colour - 0.5) / 8), 23 + 18 * row

    def pixel(self, canvas, point):
        return self.evaluate(
            f"[...document.querySelector('{canvas}').getContext('2d')"
            f".getImageData({point[0]}, {point[1]}, 1, 1).data]")

    def point_at(self, canvas, point):
        element = self.find(canvas)
        size = element.size
        return ActionChains(self.browser, duration=0) \
            .move_to_element_with_offset(element,
                                         point[0] - size["width"] // 2,
                                         point[1] - size["height"] // 2)

    def type(self, **fields):
        for name, text in fields.items():
            self.find(f"#{name}").send_keys(Keys.CONTROL, "a", Keys.NULL, text)


@pytest.fixture(scope="module")
def chromium(tmp_path_factory):
    browser = start_browser(tmp_path_factory.mktemp("chromium"))
    yield browser
    browser.quit()


@pytest.fixture
def browser(chromium):
    """Fails the test on an exception in the page or a breach of its policy."""
    yield chromium
    chromium.get("about:blank")
    assert not [entry for entry in chromium.get_log("browser")
                if entry["level"] == "SEVERE"
                and "ERR_" not in entry["message"]]


ACCENT = [0x67, 0x41, 0xe0, 255]
SITE = [0xd9, 0x66, 0x0b, 255]


def reserve(client, name, source, target, **more):
    client.call("lightpath.reserve", name=name, source=source, target=target,
                **more)


@pytest.mark.plain
def test_a_choice_is_highlighted_everywhere(browser, server, client):
    reserve(client, "gold", "West", "East", colours=2)
    reserve(client, "silver", "West", "Zürich")
    reserve(client, "<script>x</script>", "East", TAG)
    page = Page(browser, server)
    direct = page.along("West", "East")
    assert page.pixel("#network", direct) != ACCENT

    page.point_at("#spectrum", page.cell(0, 2)).click().perform()
    page.wait("#details h2", "gold")
    assert page.texts(".row.chosen b") == ["gold"]
    assert page.pixel("#network", direct) == ACCENT
    assert page.pixel("#spectrum", page.cell(0, 2)) == ACCENT
    assert page.pixel("#spectrum", page.cell(0, 3)) != ACCENT

    page.point_at("#network", page.along("West", "Zürich")).click().perform()
    page.wait("#details h2", "north-1")
    assert page.texts(".row.related b") == ["silver"]

    page.type(search="zurich")
    assert page.texts("#lightpaths b") == ["silver"]
    page.type(search="spur\n")
    page.wait("#details h2", "<b>spur</b>")
    assert page.texts("#details .jump") == ["East", TAG, "<script>x</script>"]
    assert len(page.texts("img, script")) == 2  # The logo, and main.js.


@pytest.mark.plain
def test_preview(browser, server, site, client):
    reserve(client, "gold", "East", TAG, colours=5)
    page = Page(browser, server)
    page.type(source="West", target=TAG, colours="4\n")
    page.wait("#details .state", "blocked")
    assert page.texts("#details dd")[:2] == ["no colours", "3 colours"]
    assert page.texts("#details .jump") == ["<b>spur</b>"]

    page.type(colours="3\n")
    page.wait("#details", "6–8")
    assert page.pixel("#network", page.along("West", "East")) == ACCENT
    assert client.call("daemon.status")["lightpaths"] == 1
    command = shlex.split(page.find("#details code").text)
    assert "6-8" in site.ctl(*command[1:]).stdout
    page.wait("#details", "has changed since")

    page.type(source="Wets\n")
    page.wait("#details", 'did you mean "West"')


@pytest.mark.plain
def test_signal_and_regenerators(browser, make_site):
    site = make_site(chain_with_modes())
    site.start()
    reserve(site.client(), "first", "b", "c", colours=4)
    with MapServer(site) as server:
        page = Page(browser, server)
        page.find("#mode option[value=fast]").click()
        page.type(source="a", target="d", gbps="400\n")
        page.wait("#details", "2 regenerator sites")

        page.type(max_regenerators="2\n")
        page.wait("#details .state", "found")
        assert page.texts("#details span.site") == ["b", "c"]
        at = [round(each) for each in page.positions()["b"]]
        assert page.pixel("#network", at) == SITE
        heights = [[float(each.get_attribute(attribute)) for each in
                    browser.find_elements(By.CSS_SELECTOR, f".signal {tag}")]
                   for tag, attribute in (("circle", "cy"),
                                          ("line.need", "y1"))]
        assert [gsnr < need for gsnr, need in zip(*heights)] == [True] * 3

        site.ctl(*shlex.split(page.find("#details code").text)[1:])
        page.wait("#lightpaths", "fast")
        assert page.evaluate("[...model.links.values()].map("
                             "({arcs}) => Math.max(...arcs[0].held.keys()))"
                             ) == [6, 10, 6]
        page.find("#details .jump[data-name=c]").click()
        page.wait("#details", "1 of 3 in use")

        # The ends stay readable beside a mode with a name as long as GNPy's.
        assert browser.execute_script("""
            const ends = document.querySelector(".row > .muted > .clip");
            ends.after("4 x OpenROADM MSA ver. 5.0/200 Gbit/s, DP-QPSK");
            return ends.clientWidth >= ends.scrollWidth""")
        browser.get("about:blank")


@pytest.mark.plain
def test_alternatives(browser, server, site, client):
    page = Page(browser, server)
    page.type(source="West", target="East", alternatives="5\n")
    page.wait("#details", "Route 1 of 2")
    page.find("#details [aria-label='The next route']").click()
    page.wait("#details", "Route 2 of 2")
    assert page.pixel("#network", page.along("West", "Zürich")) == ACCENT
    assert page.pixel("#network", page.along("West", "East")) != ACCENT
    command = shlex.split(page.find("#details code").text)
    assert "north-1, north-2" in site.ctl(*command[1:]).stdout


@pytest.mark.plain
def test_moves(browser, server, site, client):
    reserve(client, "gold", "West", "East", colours=5, movable=True)
    page = Page(browser, server)
    page.type(source="West", target="East", colours="8", max_km="800",
              max_moves="1\n")
    page.wait("#details", "to West → Zürich → East on 1–5")
    assert page.texts("#details dd .jump") == ["gold"]
    shown = site.ctl(*shlex.split(page.find("#details code").text)[1:]).stdout
    assert "move 1       gold to  West > Zürich > East [1-5]" in shown


@pytest.mark.plain
def test_least_sharing(browser, server, site):
    page = Page(browser, server)
    page.find("#protect").click()
    page.find("#allow_shared").click()
    page.type(source="West", target=TAG + "\n")
    page.wait("#details", "Shared")
    assert page.texts("#details dd .jump") == ["<b>spur</b>"]
    shown = site.ctl(*shlex.split(page.find("#details code").text)[1:]).stdout
    assert "shared       links <b>spur</b>" in shown


@pytest.mark.plain
def test_it_follows_the_daemon(browser, server, site, client):
    page = Page(browser, server)
    direct = page.along("West", "East")
    idle = page.pixel("#network", direct)
    reserve(client, "gold", "West", "East", colours=8, bidirectional=True)
    page.wait("#totals", "25% of spectrum")
    red, green, blue, _ = page.pixel("#network", direct)
    assert red > 2 * max(green, blue)

    client.call("link.set", link="direct", state="down")
    page.wait("#lightpaths .state", "failed")
    site.stop()
    page.wait("#away", "The daemon is away")
    site.start()
    page.wait("#status", "Live from")
    assert not page.find("#away").is_displayed()
    page.wait("#totals", "1 link down")

    site.ctl("release", "gold")
    site.ctl("link", "set", "direct", "up")
    wait_until(lambda: page.pixel("#network", direct) == idle, "an idle link")
    with site.edit_network() as towns:
        towns["nodes"].append({"name": "Unplaced"})
        towns["links"].append({"from": "West", "to": "Unplaced"})
    site.ctl("reload")
    page.wait("#totals", "5 nodes")
    page.wait("#legend", "1 placed without coordinates")
    server.stop()
    page.wait("#away", "is not serving")


@pytest.mark.plain
def test_800_nodes_without_coordinates(browser, make_site):
    pairs = [(i, j) for i in range(800) for j in (i + 1, i + 32)
             if j < 800 and (j == i + 32 or j % 32)]
    random.Random(1).shuffle(pairs)
    site = make_site(network(" ".join(f"n{i}-n{j}" for i, j in pairs)))
    site.start()
    with MapServer(site) as server:
        page = Page(browser, server)
        at = page.positions()
        lengths = [math.dist(at[f"n{i}"], at[f"n{j}"]) for i, j in pairs]
        assert 8 < min(lengths) and max(lengths) < 3 * min(lengths)

        page.point_at("#network", (300, 300)).click_and_hold() \
            .move_by_offset(40, 30).release().perform()
        x, y = at["n0"]
        assert page.positions()["n0"] == pytest.approx([x + 40, y + 30])
        middle = ScrollOrigin.from_element(page.find("#network"))
        ActionChains(browser).scroll_from_origin(middle, 0, -400).perform()
        wait_until(lambda: math.dist(*map(page.positions().get, ["n0", "n1"]))
                   > 2 * math.dist(at["n0"], at["n1"]), "the zoom")
        page.find("#zoom-fit").click()
        assert page.positions()["n0"] == pytest.approx([x, y])

        page.type(search="n431\n")
        page.wait("#details", "4 links")

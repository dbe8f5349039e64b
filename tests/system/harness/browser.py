"""Debian's Chromium, headless, and `lightpathctl map` for it to look at."""
import os
import shutil
import subprocess

from .env import TIMEOUT, check_no_sanitizer_report, program


def can_sandbox():
    """Chromium's sandbox does not start as root, nor without the user
    namespaces that a chroot and most containers withhold."""
    return os.geteuid() != 0 and not subprocess.run(
        ["unshare", "--user", "true"], capture_output=True).returncode


def start_browser(profile, width=1440, height=900):
    from selenium import webdriver
    from selenium.webdriver.chrome.service import Service

    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    for flag in ["--headless", "--disable-gpu", "--disable-quic",
                 "--no-first-run", "--disable-background-networking",
                 "--disable-component-update", "--disable-sync",
                 "--disable-dev-shm-usage", "--no-proxy-server",
                 "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
                 f"--user-data-dir={profile}"]:
        options.add_argument(flag)
    if not can_sandbox():
        options.add_argument("--no-sandbox")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    browser = webdriver.Chrome(
        service=Service(shutil.which("chromedriver")), options=options)
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", {
        "width": width, "height": height, "deviceScaleFactor": 1,
        "mobile": False})
    return browser


class MapServer:
    def __init__(self, site, *args):
        self.process = subprocess.Popen(
            [program("lightpathctl"), "-d", site.dir, "map", *args],
            stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
            stderr=subprocess.PIPE, text=True)
        self.url = self.process.stdout.readline().strip()
        assert self.url, self.process.stderr.read()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.stop()

    def stop(self):
        if self.process.returncode is None:
            self.process.terminate()
            log = self.process.communicate(timeout=TIMEOUT)[1]
            check_no_sanitizer_report(log)
            assert self.process.returncode == 0, log

"""Where things are, free ports, waiting, and running a program."""
import os
import random
import re
import socket
import subprocess
import time
from pathlib import Path

SOURCE = Path(__file__).resolve().parents[3]
BUILD = Path(os.environ.get("LIGHTPATH_BUILD", SOURCE / "build")).resolve()
NETWORKS = SOURCE / "etc" / "networks"
SANITIZED = BUILD.name.endswith(("-asan", "-tsan"))
LONG = os.environ.get("LIGHTPATH_LONG") == "1"

# Seconds.  Only a failing test waits this long.
TIMEOUT = 120

os.environ.setdefault("UBSAN_OPTIONS", "print_stacktrace=1")
os.environ.pop("LIGHTPATH_DIR", None)
os.environ.pop("NOTIFY_SOCKET", None)

_SANITIZER_REPORT = re.compile(
    r"(ERROR|WARNING|FATAL): \w+Sanitizer|: runtime error: ")
_port_claims = []


def scaled(brief, long):
    """How many rounds to run: `long` if LIGHTPATH_LONG=1."""
    return long if LONG else brief


def shared(*parts):
    """A path in the outside data set; skips the test if it is absent."""
    root = Path(os.environ.get("LIGHTPATH_SHARED", SOURCE.parent / "shared"))
    path = root.joinpath(*parts)
    if not path.exists():
        import pytest
        pytest.skip(f"no outside data in {root} (set LIGHTPATH_SHARED)")
    return path


def free_port():
    """A loopback port that stays ours until this process ends.

    It lies below the range that the kernel gives to outgoing connections, and
    an abstract socket named after it keeps other test runs away, so a daemon
    can be restarted on it.
    """
    for port in random.SystemRandom().sample(range(12000, 32000), 1000):
        claim = socket.socket(socket.AF_UNIX)
        try:
            claim.bind(f"\0lightpath-test-port-{port}")
            with socket.socket() as probe:
                probe.bind(("127.0.0.1", port))
        except OSError:
            claim.close()
            continue
        _port_claims.append(claim)
        return port
    raise RuntimeError("no free port on loopback")


def wait_until(condition, what="the condition", timeout=TIMEOUT):
    """Polls `condition` and returns its first true value."""
    deadline = time.monotonic() + timeout
    pause = 0.005
    while not (value := condition()):
        assert time.monotonic() < deadline, f"timed out waiting for {what}"
        time.sleep(pause)
        pause = min(pause * 1.5, 0.1)
    return value


def check_no_sanitizer_report(text):
    if isinstance(text, bytes):
        text = text.decode(errors="replace")
    found = _SANITIZER_REPORT.search(text)
    assert not found, text[max(0, found.start() - 200):][:8000]


def program(name):
    """The built program of that name, else `name` for a search of PATH."""
    built = BUILD / name
    return str(built if built.is_file() else name)


def run(name, *args, status=0, env=None, timeout=TIMEOUT, text=True, **more):
    """Runs a program to its end and returns the CompletedProcess.

    Fails on a sanitizer report, or unless it exits with `status` (None: any
    status, but no signal).  `env` adds to the environment.
    """
    if "input" not in more:
        more.setdefault("stdin", subprocess.DEVNULL)
    done = subprocess.run(
        [program(name), *map(str, args)], capture_output=True, text=text,
        env={**os.environ, **(env or {})}, timeout=timeout, **more)
    check_no_sanitizer_report(done.stderr)
    good = done.returncode >= 0 if status is None else (
        done.returncode == status)
    assert good, (f"{' '.join(done.args)} exited with {done.returncode}\n"
                  f"{done.stdout[-4000:]}{done.stderr[-4000:]}")
    return done

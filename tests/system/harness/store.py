"""The store alone, through tests/helpers/store_driver.c, and its model."""
import contextlib
import json
import os
import queue
import signal
import subprocess
import tempfile
import threading

from .env import TIMEOUT, check_no_sanitizer_report, program

NETWORK, LINK, LIGHTPATH = range(3)
HISTORY = 100


class Model:
    """What a store must hold.  A record is [revision, table, key, value]."""

    def __init__(self):
        self.revision, self.rows, self.history = 0, {}, []

    def __eq__(self, other):
        return vars(self) == vars(other)

    def __repr__(self):
        return f"<revision {self.revision}, {len(self.rows)} rows>"

    @classmethod
    def of_image(cls, image):
        model = cls()
        model.apply(sorted(image["rows"]))
        assert len(model.rows) == len(image["rows"])
        assert len(image["history"]) <= HISTORY
        model.revision, model.history = image["revision"], []
        model._remember(image["history"])
        return model

    def change(self, *rows):
        """Numbers (table, key, value) triples as the next change."""
        return [[self.revision + n, *row] for n, row in enumerate(rows, 1)]

    def apply(self, records):
        for revision, table, key, value, *rest in records:
            assert revision > self.revision and rest in ([], ["type", "by"])
            self.revision = revision
            self.rows[table, key] = revision, value
            if value is None:
                del self.rows[table, key]
        self._remember(records)

    def _remember(self, records):
        """Nobody can resume across a jump, so what precedes one is moot."""
        for revision, table, key, value, *_ in records[-HISTORY:]:
            if self.history and self.history[-1][0] != revision - 1:
                self.history.clear()
            self.history.append(
                (revision, table, key, None if table == NETWORK else value))
        del self.history[:-HISTORY]


class Driver:
    """`model` follows the callbacks, as the daemon's durable state would."""

    def __init__(self, settings, env=None):
        settings = {"history": HISTORY, "address": "here:1", **settings}
        if "endpoints" in settings:
            settings["endpoints"] = settings["endpoints"].split(",")
        self.model, self.role, self.loads = None, {}, 0
        self.outstanding = []
        self._frozen = False
        self._events = queue.SimpleQueue()
        self._log = tempfile.TemporaryFile()
        self._process = subprocess.Popen(
            [program("tests/store-driver"), json.dumps(settings)],
            stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=self._log,
            env={**os.environ, **(env or {})})
        threading.Thread(target=self._read, daemon=True).start()

    def _read(self):
        with self._process.stdout as lines:
            for line in lines:
                self._events.put(line)
        self._events.put(None)

    @property
    def log(self):
        return os.pread(self._log.fileno(), 1 << 20, 0).decode()

    def signal(self, number):
        self._frozen = number == signal.SIGSTOP
        self._process.send_signal(number)

    def close(self):
        """Closes the store cleanly, and returns the exit status."""
        if self._frozen:  # A SIGCONT during its exit hangs LeakSanitizer.
            self.signal(signal.SIGCONT)
        with contextlib.suppress(OSError):
            self._process.stdin.close()
        status = self._process.wait(TIMEOUT)
        check_no_sanitizer_report(self.log)
        assert status in (0, 1, -signal.SIGKILL), self.log
        return status

    def kill(self):
        self._process.kill()
        self.close()

    def next(self):
        """Takes in the next callback, and returns it."""
        line = self._events.get(timeout=TIMEOUT)
        assert line, f"the driver has exited: {self.log}"
        event = json.loads(line)
        kind = event["event"]
        if kind == "loaded":
            self.model = Model.of_image(event)
            self.loads += 1
        elif kind == "followed":
            self.model.apply(event["records"])
        elif kind == "committed":
            while self.model.revision < event["revision"]:
                self.model.apply(self.outstanding.pop(0))
            assert self.model.revision == event["revision"]
        elif kind in ("failed", "refused"):
            self.outstanding.clear()
        elif kind == "role":
            self.role = event
        return event

    def until(self, condition):
        while not condition():
            event = self.next()
            assert event["event"] != "broken", event
        return self

    def expect(self, *kinds):
        while (event := self.next())["event"] not in kinds:
            assert event["event"] != "broken", event
        return event

    def until_writable(self):
        return self.until(lambda: self.role.get("refusal", "") is None)

    def until_standby(self):
        return self.until(lambda: self.role.get("refusal") == "not_leader")

    def until_revision(self, revision):
        return self.until(lambda: self.model.revision >= revision)

    def broken(self):
        """Expects the store to give up, and returns why."""
        message = self.expect("broken")["message"]
        assert self.close() == 1
        return message

    def submit(self, change):
        self.outstanding.append(change)
        self._process.stdin.write(json.dumps(change).encode() + b"\n")
        self._process.stdin.flush()
        return change

    def commit(self, *rows):
        """Commits (table, key, value) triples as one change."""
        self.submit(self.model.change(*rows))
        event = self.expect("committed", "failed", "refused")
        assert event["event"] == "committed", event


@contextlib.contextmanager
def driver_maker():
    with contextlib.ExitStack() as stack:
        def make(settings, env=None, **more):
            driver = Driver({**settings, **more}, env)
            stack.callback(driver.close)
            return driver
        yield make

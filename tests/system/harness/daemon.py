"""One run of lightpathd, with its standard error in a file."""
import os
import re
import signal
import subprocess

from .env import TIMEOUT, check_no_sanitizer_report, wait_until


class Daemon:
    def __init__(self, command, log_path, env=None, **popen):
        self.log_path = log_path
        self._end_seen = False
        with open(log_path, "wb") as log:
            self.process = subprocess.Popen(
                [str(word) for word in command], stdin=subprocess.DEVNULL,
                stdout=log, stderr=log, env={**os.environ, **(env or {})},
                **popen)
        self.pid = self.process.pid

    @property
    def log(self):
        return self.log_path.read_text(errors="replace")

    @property
    def running(self):
        return self.process.poll() is None

    def wait_log(self, pattern, count=1):
        """Waits until the log has `count` matches of a regular expression."""
        def logged():
            running = self.running
            if len(re.findall(pattern, self.log)) >= count:
                return True
            assert running, (f"lightpathd exited with {self.process.poll()} "
                             f"before logging {pattern}:\n{self.log[-4000:]}")
        wait_until(logged, f"{pattern} in {self.log_path}")

    def wait_ready(self):
        self.wait_log(r"\bready\b")

    def signal(self, number):
        self.process.send_signal(number)

    def wait(self, status=0):
        """Waits for the exit, which must have that status (None: any)."""
        self._end_seen = True
        try:
            actual = self.process.wait(TIMEOUT)
        except subprocess.TimeoutExpired:
            self.process.kill()
            self.process.wait()
            raise
        check_no_sanitizer_report(self.log)
        assert status in (None, actual), (
            f"lightpathd exited with {actual}:\n{self.log[-4000:]}")
        return actual

    def stop(self):
        # In this order: a SIGCONT during its exit hangs LeakSanitizer.
        self.signal(signal.SIGCONT)
        self.signal(signal.SIGTERM)
        self.wait()

    def kill(self):
        self.signal(signal.SIGKILL)
        self.wait(-signal.SIGKILL)

    def close(self):
        """Stops it; fails if it had ended without the test's knowledge."""
        if self.running:
            self.stop()
        elif not self._end_seen:
            status = self.wait(None)
            raise AssertionError(f"lightpathd exited by itself with {status}:"
                                 f"\n{self.log[-4000:]}")

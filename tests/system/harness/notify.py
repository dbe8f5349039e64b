"""The socket on which systemd hears from a service."""
import re
import socket
import time

from .env import TIMEOUT, free_port


class NotifySocket:
    def __init__(self):
        name = f"lightpath-test-notify-{free_port()}"
        self.env = {"NOTIFY_SOCKET": "@" + name}
        self.socket = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM)
        self.socket.bind("\0" + name)
        self.socket.settimeout(TIMEOUT)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.socket.close()

    def expect(self, assignment):
        """Reads up to and including the next notification that has a line
        which matches `assignment`, a regular expression."""
        deadline = time.monotonic() + TIMEOUT
        while not re.search(f"(?m)^{assignment}$",
                            self.socket.recv(4096).decode()):
            assert time.monotonic() < deadline, f"no {assignment}"

    def drain(self):
        self.socket.setblocking(False)
        try:
            while True:
                self.socket.recv(4096)
        except BlockingIOError:
            self.socket.settimeout(TIMEOUT)

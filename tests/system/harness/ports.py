"""The two ports behind one face, for tests that must hold on both."""
import json
import socket

from .client import request
from .env import TIMEOUT

PORTS = ("rpc", "https")
STATUS = request("daemon.status")


def dial(site, port):
    """A plain TCP connection to "rpc" or "https"."""
    number = site.port if port == "rpc" else site.https_port
    plain = socket.socket()
    plain.settimeout(TIMEOUT)

    # Tests of clients that do not read count on the kernel taking little.
    plain.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 65536)
    try:
        plain.connect(("127.0.0.1", number))
    except OSError:
        plain.close()
        raise
    plain.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return plain


def encode(port, message):
    """The bytes that carry `message`, which is bytes or a JSON value."""
    if not isinstance(message, bytes):
        message = json.dumps(message).encode()
    if port == "rpc":
        return message + b"\n"
    return (b"POST /rpc HTTP/1.1\r\nHost: localhost\r\n"
            b"Content-Length: %d\r\n\r\n%s" % (len(message), message))


def read_to_end(sock):
    """All that arrives until the connection ends, in whatever way."""
    pieces = []
    try:
        while piece := sock.recv(1 << 16):
            pieces.append(piece)
    except TimeoutError:
        raise
    except OSError:
        pass
    return b"".join(pieces)


class Wire:
    """A TLS connection to either port, as the client `name` or with a
    `context`.  The end of it is raised as an OSError of some kind."""

    def __init__(self, site, port, name="admin", context=None, session=None):
        self.port = port
        self.socket = (context or site.tls(name)).wrap_socket(
            dial(site, port), server_hostname="localhost", session=session)
        self._file = self.socket.makefile("rb")

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.close()

    def close(self):
        self._file.close()
        self.socket.close()

    def send(self, *messages):
        self.socket.sendall(b"".join(encode(self.port, m) for m in messages))

    def shut_down(self):
        """Ends the sending side of TCP, and goes on listening."""
        socket.socket.shutdown(self.socket, socket.SHUT_WR)

    def receive(self):
        return json.loads(self._line() if self.port == "rpc" else self._body())

    def exchange(self, message=STATUS):
        self.send(message)
        return self.receive()

    def outcome(self, message=STATUS):
        """Gives "ok", or the reason of the error."""
        reply = self.exchange(message)
        return "ok" if "result" in reply else reply["error"]["data"]["reason"]

    def rest(self):
        """What is still to be read once the daemon has hung up."""
        try:
            return self._file.read()
        except TimeoutError:
            raise
        except OSError:
            return b""

    def _line(self):
        line = self._file.readline()
        if not line.endswith(b"\n"):
            raise ConnectionResetError("the daemon closed the connection")
        return line

    def _body(self):
        headers = dict(line.lower().partition(b": ")[::2]
                       for line in iter(self._line, b"\r\n"))
        if b"content-length" in headers:
            return self._file.read(int(headers[b"content-length"]))
        chunks = []
        while size := int(self._line(), 16):
            chunks.append(self._file.read(size + 2)[:-2])
        self._line()
        return b"".join(chunks)

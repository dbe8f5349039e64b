"""A disk that fails on demand, through tests/helpers/bad_disk.c."""
import contextlib
import os
import shutil

from .env import BUILD

SECTOR = 512


def contents(directory):
    """All that a refusal to start must leave as it was."""
    return {path.name: (path.read_bytes(), path.stat().st_mtime_ns)
            for path in directory.iterdir()}


def preloading(library):
    """The environment in which a program loads that helper."""
    return {"LD_PRELOAD": str(BUILD / "tests" / library),
            "ASAN_OPTIONS": (os.environ.get("ASAN_OPTIONS", "")
                             + ":verify_asan_link_order=0")}


class BadDisk:
    """Start the program with `env`."""

    def __init__(self, directory):
        self.dir = directory
        self.dir.mkdir()
        self.env = {"BAD_DISK": str(directory), **preloading("bad-disk.so")}

    @contextlib.contextmanager
    def failing(self, fault):
        """`fault` is "write", "sync", "hang" or "full"."""
        (self.dir / fault).touch()
        try:
            yield
        finally:
            (self.dir / fault).unlink()

    def track(self, state):
        """Takes the store, which is not in use, as safely on the disk."""
        shutil.copytree(state, self.dir / "synced")

    def cut_power(self, state, rng):
        """After a SIGKILL: loses all of the unsynced sectors, or some."""
        spared = rng.choice([0, 0, 0.5, 0.95])
        for path in state.iterdir():
            copy = self.dir / "synced" / path.name
            data = bytearray(copy.read_bytes() if copy.exists() else b"")
            cached = path.read_bytes() if spared else b""
            for at in range(0, len(cached), SECTOR):
                if rng.random() < spared:
                    data.extend(bytes(max(0, at - len(data))))
                    sector = cached[at:at + SECTOR]
                    data[at:at + len(sector)] = sector
            path.write_bytes(data)
            copy.write_bytes(data)

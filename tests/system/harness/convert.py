"""Runs `lightpathctl convert` on a file's content."""
import json

from .env import run


class Converter:
    def __init__(self, directory):
        self.path = directory / "input"
        self.report = None

    def _run(self, content, flags, **more):
        if isinstance(content, dict):
            content = json.dumps(content, indent=1)
        self.path.write_bytes(
            content.encode() if isinstance(content, str) else content)
        return run("lightpathctl", "convert", self.path, *flags, **more)

    def __call__(self, content, *flags):
        """Returns the network, and keeps what went to stderr in `report`."""
        done = self._run(content, flags)
        self.report = done.stderr
        return json.loads(done.stdout)

    def links(self, content, *flags):
        """Returns (from, to, km) for each link."""
        return [(link["from"], link["to"], link.get("km"))
                for link in self(content, *flags)["links"]]

    def names(self, content, *flags):
        return [node["name"] for node in self(content, *flags)["nodes"]]

    def refuses(self, content, line, *words, flags=()):
        """Expects no output, and an error with the file, line and words."""
        done = self._run(content, flags, status=None)
        assert done.returncode > 0 and done.stdout == "", done.stderr
        place = f"{self.path}:{line}:" if line else f"{self.path}:"
        for word in (place, *words):
            assert word in done.stderr

"""Runs `beamsmith explore` as a user does, and talks to it as the page does."""

import http.client
import json
import signal
import subprocess
import sys
from urllib.parse import urlsplit


class Explorer:
    def __init__(self, *arguments, folder=None):
        command = [sys.executable, "-m", "beamsmith", "explore", "--no-browser", *arguments]
        self.process = subprocess.Popen(
            command,
            cwd=folder,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
        )
        self.address = self.process.stdout.readline().strip()
        assert self.address.startswith("http://127.0.0.1:"), self.process.communicate()
        self.port, self.root = urlsplit(self.address).port, urlsplit(self.address).path

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.send_signal(signal.SIGINT)
        try:
            self.errors = self.process.communicate(timeout=30)[1]
        finally:
            self.process.kill()

    def request(self, path, body=None, headers=None):
        """The status and the content. A path that begins with / goes without the token."""
        if isinstance(body, dict):
            body = json.dumps(body).encode()
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=120)
        try:
            whole = path if path.startswith("/") else self.root + path
            connection.request("GET" if body is None else "POST", whole, body, headers or {})
            response = connection.getresponse()
            return response.status, response.read()
        finally:
            connection.close()

    def ask(self, path, body=None):
        return json.loads(self.request(path, body)[1])

    def solve(self, text, *changes, **more):
        """The last event of each kind."""
        lines = self.request("solve", {"text": text, "changes": changes, **more})[1].splitlines()
        return {kind: event for line in lines for kind, event in json.loads(line).items()}

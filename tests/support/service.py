"""A daemon on a free loopback port, and a client for it."""

import http.client
import json
import re
import signal
import subprocess
from pathlib import Path
from types import SimpleNamespace

from program import ENVIRONMENT, PROGRAM, eventually


class Daemon:
    def __init__(self, folder, *flags, env=None):
        self.log_path = folder / "daemon.log"
        with self.log_path.open("w") as log:
            self.process = subprocess.Popen(
                [PROGRAM, "serve", "--listen", "127.0.0.1:0", *map(str, flags)],
                stderr=log,
                cwd=folder,
                env=ENVIRONMENT | (env or {}),
            )
        found = eventually(self._address)
        self.url, self.port = found[1], int(found[2])

    def _address(self):
        assert self.process.poll() is None, self.log()
        return re.search(r"listening on (\S+:(\d+))\n", self.log())

    def __enter__(self):
        return self

    def __exit__(self, *_):
        if self.process.poll() is None:
            assert self.stop() == 0, self.log()
        assert "Sanitizer" not in self.log() and "runtime error" not in self.log(), self.log()

    def stop(self, how=signal.SIGTERM):
        self.process.send_signal(how)
        try:
            return self.process.wait(60)
        finally:
            self.process.kill()

    def log(self):
        return self.log_path.read_text()

    def workers(self):
        lists = Path(f"/proc/{self.process.pid}/task").glob("*/children")
        found = []
        for path in lists:
            try:
                found += map(int, path.read_text().split())
            except OSError:
                continue  # the thread has ended
        return found

    def send(self, method, path, body=None, **headers):
        """Returns the connection, with the reply unread."""
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=120)
        connection.request(
            method,
            path,
            json.dumps(body) if isinstance(body, dict) else body,
            {name.replace("_", "-"): value for name, value in headers.items()},
        )
        return connection

    def call(self, method, path, body=None, **headers):
        connection = self.send(method, path, body, **headers)
        reply = connection.getresponse()
        data = reply.read()
        connection.close()
        is_json = data and re.search(r"[/+]json", reply.headers.get("Content-Type", ""))
        return SimpleNamespace(
            status=reply.status,
            headers=reply.headers,
            data=data,
            json=json.loads(data) if is_json else None,
        )

    def health(self):
        return self.call("GET", "/healthz").json


def server_sent_events(lines):
    """Yields (id, data) for each event of a stream."""
    fields = {}
    for line in lines:
        name, _, value = line.decode().rstrip("\n").partition(": ")
        if name:
            fields[name] = value
        elif "data" in fields:
            data = json.loads(fields["data"])
            assert fields["event"] == data["event"]
            yield int(fields["id"]), data
            fields = {}

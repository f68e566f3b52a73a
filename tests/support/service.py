"""A daemon on a free loopback port, and a client for it."""

import http.client
import json
import re
import signal
import subprocess
import tempfile
from pathlib import Path
from types import SimpleNamespace

from openapi import check_reply
from program import ENVIRONMENT, PROGRAM, eventually


class Process:
    """serve or worker, with its log in a file."""

    def __init__(self, folder, *arguments, env=None, program=PROGRAM, prefix=(), **options):
        self.log_path = Path(tempfile.mkstemp(".log", dir=folder)[1])
        with self.log_path.open("w") as log:
            self.process = subprocess.Popen(
                [*prefix, program, *map(str, arguments)],
                stderr=log,
                cwd=folder,
                env=ENVIRONMENT | {"XDG_DATA_HOME": str(folder)} | (env or {}),
                **options,
            )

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


class Daemon(Process):
    def __init__(self, folder, *flags, port=0, key=None, **options):
        super().__init__(folder, "serve", "--listen", f"127.0.0.1:{port}", *flags, **options)
        found = eventually(self._address)
        self.url, self.port, self.key = found[1], int(found[2]), key

    def _address(self):
        assert self.process.poll() is None, self.log()
        return re.search(r"listening on (\S+:(\d+))\n", self.log())

    def send(self, method, path, body=None, **headers):
        """Returns the connection, with the reply unread."""
        headers = ({"Authorization": f"Bearer {self.key}"} if self.key else {}) | headers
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
        answer = SimpleNamespace(
            status=reply.status,
            headers=reply.headers,
            data=data,
            json=json.loads(data) if is_json else None,
        )
        if "ndjson" in reply.headers.get("Content-Type", ""):
            answer.lines = [json.loads(line) for line in data.splitlines()]
        check_reply(method, path, answer)
        return answer

    def submit(self, document, query="", **headers):
        reply = self.call("POST", f"/v1/jobs{query}", document, **headers)
        assert reply.status == 202, reply.data
        return reply.json["id"]

    def get(self, job, part="", **headers):
        return self.call("GET", f"/v1/jobs/{job}{part}", **headers)

    def reach(self, job, *states):
        def arrived():
            found = self.get(job).json
            return found.get("state") in states and found

        return eventually(arrived, 90)

    def events(self, job, **headers):
        return list(server_sent_events(self.get(job, "/events", **headers).data.splitlines()))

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


def multipart(**parts):
    """The body and the Content-Type header of an upload. A part is bytes or (filename, bytes)."""
    body = b""
    for name, part in parts.items():
        filename, data = part if isinstance(part, tuple) else (None, part)
        disposition = f'name="{name}"' + (f'; filename="{filename}"' if filename else "")
        body += f"--edge\r\nContent-Disposition: form-data; {disposition}\r\n\r\n".encode()
        body += data + b"\r\n"
    return body + b"--edge--\r\n", {"Content_Type": "multipart/form-data; boundary=edge"}

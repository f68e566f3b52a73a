"""Requests that are slow, half sent or left, on loopback, must leave nothing behind."""

import json
import os
import re
import socket
import struct
from pathlib import Path

from program import SANITIZED, changed, eventually, long_solve, tube
from service import Daemon


def holdings(daemon):
    """Descriptors, threads and resident bytes."""
    folder = Path(f"/proc/{daemon.process.pid}")
    resident = re.search(r"VmRSS:\s*(\d+)", (folder / "status").read_text())[1]
    sockets = 0
    for name in os.listdir(folder / "fd"):
        try:
            sockets += not os.readlink(folder / "fd" / name).startswith("/")
        except OSError:
            continue  # closed meanwhile
    return sockets, len(os.listdir(folder / "task")), 1024 * int(resident)


def abandon(daemon, data, wait_for_reply, reset):
    with socket.create_connection(("127.0.0.1", daemon.port), timeout=60) as connection:
        connection.sendall(data)
        if wait_for_reply:
            connection.recv(1)
        if reset:
            connection.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))


def test_nothing_is_left_behind(tmp_path):
    with Daemon(tmp_path, "--idle-timeout", 1, "--workers", 2) as daemon:
        finished = daemon.submit(changed(tube(), {"model.mesh": {"nodes": 100000}}))
        daemon.reach(finished, "succeeded")
        running, body = daemon.submit(long_solve()), json.dumps(long_solve()).encode()
        # By its first stored events, the job has all of its threads.
        eventually(lambda: daemon.get(running, "/residuals.csv").data.count(b"\n") > 1)
        post = (
            b"POST /v1/solve HTTP/1.1\r\nHost: localhost\r\n"
            b"Accept: text/event-stream\r\nContent-Length: %d\r\n\r\n"
        )
        get = b"GET /v1/jobs/%s HTTP/1.1\r\nHost: localhost\r\n\r\n"
        requests = [
            (b"", False),
            (post[:30], False),
            (post % 4000000 + bytes(2000000), False),
            (post % len(body) + body, True),
            (get % f"{running}/events".encode(), True),
            (get % f"{finished}/field.csv".encode(), True),
        ]

        def rounds(count):
            for k in range(count):
                for request in requests:
                    abandon(daemon, *request, reset=k % 2)

        daemon.call("POST", "/v1/solve", tube())  # so that both workers have started
        sockets, threads, _ = holdings(daemon)

        def settled():
            now = holdings(daemon)
            return now[0] <= sockets and now[1] <= threads and now[2]

        rounds(4)
        before = eventually(settled)
        with socket.create_connection(("127.0.0.1", daemon.port), timeout=60) as slow:
            slow.sendall(post % 100 + b"{")
            rounds(4 if SANITIZED else 20)
            after = eventually(settled)
        assert SANITIZED or after < before + 20e6  # the bodies alone came to 40 MB
        daemon.call("POST", f"/v1/jobs/{running}/cancel")

"""The daemon behind a real nginx."""

import copy
import json
import socket
import subprocess
import threading

import pytest

from program import ENVIRONMENT, PROGRAM, changed, eventually, long_solve, run, tube
from servers import free_port, manual_recipe, nginx
from service import Daemon, multipart

NDJSON = "application/x-ndjson"


def through(daemon, port):
    client = copy.copy(daemon)
    client.port = port
    return client


def test_the_manuals_recipe(tmp_path):
    port, key = free_port(), {"KRYTHERM_API_KEY": "k"}
    site = f"heat.example:{port}"
    flags = ("--allow-host", site, "--base-path", "/krytherm/")
    with (
        Daemon(tmp_path, *flags, env=key, key="k") as daemon,
        nginx(manual_recipe(daemon.port), port),
    ):

        def call(method, path, body=None, **headers):
            page = {"Host": site, "Origin": f"http://{site}"} | headers
            with through(daemon, port).send(method, path, body, **page).getresponse() as reply:
                return reply.status, reply.headers, reply.read()

        assert call("GET", "/krytherm")[1]["Location"] == "/krytherm/"
        assert b"dashboard/main.js" in call("GET", "/krytherm/")[2]
        body, form = multipart(problem=json.dumps(tube()).encode(), notes=("a", bytes(3000000)))
        places = [call("POST", "/krytherm/v1/jobs", body, **form)[1]["Location"] for _ in "12"]
        assert b"event: result" in call("GET", f"{places[0]}/events")[2]
        older = json.loads(call("GET", "/krytherm/v1/jobs?limit=1")[2])["next"]
        assert places[0].endswith(json.loads(call("GET", older)[2])["jobs"][0]["id"])
        assert call("GET", f"{places[0]}/field.csv", Range="bytes=0-2")[::2] == (206, b"r,z")
        assert call("GET", places[0], Origin="http://heat.example")[0] == 403
        flags = ("--server", f"127.0.0.1:{port}/krytherm", "--output", tmp_path / "a.vtu")
        assert run("solve", "-", *flags, document=tube(), env=key).returncode == 0
        assert (tmp_path / "a.vtu").read_text().rstrip().endswith("</VTKFile>")


def test_a_download_that_is_cut_keeps_the_old_file(tmp_path):
    """nginx speaks HTTP/1.0 to the daemon unless it is told otherwise."""
    table = tmp_path / "x.csv"
    table.write_text("old")
    with Daemon(tmp_path, "--grace", 0) as daemon:
        job = daemon.submit(changed(tube(), {"model.mesh": {"nodes": 600000}}))
        daemon.reach(job, "succeeded")
        slowly = "proxy_max_temp_file_size 0; limit_rate 8m;"
        with nginx(f"location / {{ proxy_pass {daemon.url}; {slowly} }}") as port:
            command = [PROGRAM, "fetch", job, "--server", f"127.0.0.1:{port}", "--output", table]
            pipes = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE, "text": True}
            with subprocess.Popen(command, env=ENVIRONMENT, **pipes) as client:
                eventually(lambda: sum(p.stat().st_size for p in tmp_path.glob("x.csv.*")) > 1e5)
                daemon.stop(9)
                assert "cut short" in client.communicate(timeout=60)[1] and client.returncode == 3
    assert table.read_text() == "old" and not list(tmp_path.glob("x.csv.*"))


def test_a_download_with_no_length_is_refused(tmp_path):
    def answer(listener):
        for body in 2 * [b'{"status":"converged"}'] + [b"r,z,temperature\n"]:
            with listener.accept()[0] as connection:
                connection.recv(65536)
                connection.sendall(b"HTTP/1.0 200 OK\r\n\r\n" + body)

    with socket.create_server(("127.0.0.1", 0)) as listener:
        threading.Thread(target=answer, args=[listener], daemon=True).start()
        server = f"127.0.0.1:{listener.getsockname()[1]}"
        done = run("fetch", "ab", "--json", "--server", server, "--output", tmp_path / "x.csv")
    assert done.returncode == 3 and "no length" in done.stderr and not list(tmp_path.iterdir())


@pytest.mark.parametrize("ending", ["solved", "cancelled"])
def test_a_quiet_stream_outlasts_the_proxys_patience(tmp_path, ending):
    with Daemon(tmp_path, "--workers", 1, "--grace", 0) as daemon:
        ahead = daemon.submit(changed(long_solve(), {"solver.threads": 1}))
        job = daemon.submit(tube())
        with nginx(f"location / {{ proxy_pass {daemon.url}; proxy_read_timeout 7s; }}") as port:
            path = f"/v1/jobs/{job}/events"
            stream = through(daemon, port).send("GET", path, Accept=NDJSON).getresponse()
            assert stream.read(2) == b"  "
            daemon.call("POST", f"/v1/jobs/{ahead if ending == 'solved' else job}/cancel")
            lines = (b"  " + stream.read()).splitlines()
        # Released clients count lines to resume, and know the last by how it starts.
        events = [json.loads(line) for line in lines]
        stored = [event for _, event in daemon.events(job)]
        assert events == (stored if ending == "solved" else [{"event": "heartbeat"}, *stored])
        assert lines[-1].startswith(b'{"event":"')

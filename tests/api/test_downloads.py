"""Ranges, and the daemon's memory under downloads and paused readers."""

import json
import re
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from models import STEEL, formula, rectangle, transient
from program import SANITIZED, changed, eventually, long_solve, run, tube
from service import Daemon, multipart


def peak_bytes(daemon):
    status = Path(f"/proc/{daemon.process.pid}/status").read_text()
    return 1024 * int(re.search(r"VmHWM:\s*(\d+)", status)[1])


@pytest.mark.parametrize("part", ["field.csv", "field.vtu", "result", "residuals.csv", "document"])
def test_ranges(daemon, part):
    job = daemon.submit(tube())
    daemon.reach(job, "succeeded")
    whole = daemon.get(job, f"/{part}")
    size, tag = len(whole.data), whole.headers["ETag"]
    assert int(whole.headers["Content-Length"]) == size

    def ask(wanted, **headers):
        path = f"/v1/jobs/{job}/{part}"
        with daemon.send("GET", path, Range=wanted, **headers).getresponse() as reply:
            return reply.status, reply.headers["Content-Range"], reply.read()

    assert ask("bytes=3-9", If_Range=tag) == (206, f"bytes 3-9/{size}", whole.data[3:10])
    assert ask("bytes=20-")[2] == ask("bytes=20-99999999999")[2] == whole.data[20:]
    assert ask("bytes=-5")[2] == whole.data[-5:] and ask("bytes=-99999999")[2] == whole.data
    assert ask(f"bytes={size}-")[:2] == ask("bytes=-0")[:2] == (416, f"bytes */{size}")
    for passed_over in ("bytes=9-3", "bytes=0-1,5-6", "bytes=-", "lines=1-2"):
        assert ask(passed_over) == (200, None, whole.data)
    assert ask("bytes=3-9", If_Range='"other"') == (200, None, whole.data)


def test_a_large_file_is_what_a_local_solve_writes(store, tmp_path):
    """Past 4 MB a frame, or a bundle, is left to a helper process."""
    document = changed(tube(), {"model.mesh": {"nodes": 600000}})
    run("solve", "-", "--output", tmp_path / "a.vtu", document=document)
    notes = bytes(range(256)) * 40000
    body, headers = multipart(problem=json.dumps(document).encode(), notes=("n", notes))
    with Daemon(tmp_path, *store.flags) as daemon:
        job = daemon.submit(body, **headers)
        daemon.reach(job, "succeeded")
        assert daemon.get(job, "/field.vtu").data == (tmp_path / "a.vtu").read_bytes()
        assert daemon.get(job, "/file?name=n").data == notes
        assert daemon.get(job, "/file?name=m").status == daemon.get(job, "/rhs.mtx").status == 404


@pytest.mark.skipif(SANITIZED, reason="the sanitizer's own memory would be measured")
def test_twenty_downloads_leave_the_daemon_small(tmp_path):
    """The field has 320 MB, and the twenty frames that are asked for have 160 MB."""
    ramp = {"temperature": formula("300 + t")}
    document = rectangle(STEEL, size=0.001, left=ramp) | transient(300, 40, 1, snapshots=40)
    with Daemon(tmp_path) as daemon:
        job = daemon.submit(document)
        daemon.reach(job, "succeeded")

        def download(k):
            path = f"/v1/jobs/{job}/{'field.mtx' if k % 4 == 0 else 'view'}?frame={k}"
            with daemon.send("GET", path).getresponse() as reply:
                return reply.status, len(reply.read()) == int(reply.headers["Content-Length"])

        with ThreadPoolExecutor(20) as pool:
            assert set(pool.map(download, range(20))) == {(200, True)}
        assert peak_bytes(daemon) < 100e6
        daemon.call("DELETE", f"/v1/jobs/{job}")


def test_views_count_against_the_limit_on_streams(tmp_path):
    with Daemon(tmp_path, "--max-streams", 1, "--grace", 0) as daemon:
        finished, running = daemon.submit(tube()), daemon.submit(long_solve())
        daemon.reach(finished, "succeeded")
        with daemon.send("GET", f"/v1/jobs/{running}/events").getresponse():
            assert daemon.get(finished, "/view").status == 429


def test_a_paused_reader_keeps_its_solve_and_loses_only_progress(store, tmp_path):
    steps = 300000
    document = rectangle(STEEL, size=1, left={"temperature": 400}) | transient(
        300, steps, 1, theta=0
    )
    document["probes"] = [[0.5, 0.5]]
    with Daemon(tmp_path, *store.flags, "--idle-timeout", 1) as daemon:
        stream = daemon.send("POST", "/v1/solve", document, Accept="application/x-ndjson")
        stream = stream.getresponse()
        first = stream.readline()
        eventually(lambda: daemon.health()["running"] == 0, 200)
        time.sleep(2.5)
        *events, last = map(json.loads, (first + stream.read()).splitlines())
        (skipped,) = (event["count"] for event in events if event["event"] == "skipped")
        assert len(events) - 1 + skipped >= steps and last["result"]["status"] == "converged"

        job = daemon.submit(document)  # its result is long enough to be sent in pieces
        daemon.reach(job, "succeeded")
        count = store.sql("SELECT events FROM krytherm_jobs")[0][0]
        ((_, stored),) = daemon.events(job, Last_Event_ID=count)
        assert stored["result"]["history"] == last["result"]["history"]
        assert len(daemon.get(job, "/result").data) > 2 << 20

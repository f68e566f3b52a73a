"""The /v1/jobs routes, on both stores."""

import csv
import json
import os
import re
import signal
from concurrent.futures import ThreadPoolExecutor

import meshio
import pytest
from pytest import approx

from fem import solve_tube
from program import eventually, long_solve, run, tube
from service import Daemon, server_sent_events


@pytest.fixture
def start(store, tmp_path):
    return lambda *flags, **options: Daemon(tmp_path, *store.flags, "--grace", 0, *flags, **options)


def test_a_job_and_all_its_parts_survive_a_restart(start, tmp_path):
    document = tube(preconditioner="jacobi") | {"name": "'); DROP TABLE <b>é\n"}
    with start() as daemon:
        reply = daemon.call("POST", "/v1/jobs", document)
        job = reply.json["id"]
        assert (reply.status, reply.headers["Location"]) == (202, f"/v1/jobs/{job}")
        live = daemon.events(job)
        daemon.stop(signal.SIGKILL)
    with start() as daemon:
        found, result = daemon.get(job).json, daemon.get(job, "/result").json
        assert (found["state"], found["status"]) == ("succeeded", "converged")
        assert found["name"] == document["name"] and daemon.get(job, "/document").json == document
        assert result["heat_flow"] == approx(solve_tube(document["model"]).heat_flow, rel=1e-6)
        assert daemon.events(job) == live and live[-1][1]["result"] == result
        rows = csv.DictReader(daemon.get(job, "/residuals.csv").data.decode().splitlines())
        assert [float(row["residual"]) for row in rows] == result["residuals"]
        (tmp_path / "field.vtu").write_bytes(daemon.get(job, "/field.vtu").data)
        field = meshio.read(tmp_path / "field.vtu").point_data["temperature"]
        assert field.max() == result["temperature"]["max"]
        assert daemon.get(job, "/field.csv").data.count(b"\n") == result["mesh"]["nodes"] + 1
        assert daemon.call("POST", f"/v1/jobs/{job}/cancel").status == 409
        assert daemon.call("DELETE", f"/v1/jobs/{job}").status == 204
        assert daemon.get(job).status == daemon.get(job, "/result").status == 404


def test_a_resumed_stream_has_no_gap_and_no_repeat(start):
    with start() as daemon:
        job, seen = daemon.submit(long_solve()), []
        for count in (1, 150, 7, 300):
            headers = {"Last_Event_ID": str(len(seen))}
            connection = daemon.send("GET", f"/v1/jobs/{job}/events", **headers)
            events = server_sent_events(connection.getresponse())
            seen += [next(events) for _ in range(count)]
            connection.close()
        assert [(id, event["iteration"]) for id, event in seen] == [(k + 1, k) for k in range(458)]
        assert daemon.get(job, "/result").status == 409
        assert daemon.call("POST", f"/v1/jobs/{job}/cancel").json["state"] == "cancelled"
        whole = daemon.events(job)
        assert whole == seen + daemon.events(job, Last_Event_ID="458")
        assert whole[-1][1]["error"]["title"] == "Cancelled"
        assert daemon.get(job, "/events", Last_Event_ID=str(len(whole))).status == 204
        assert daemon.get(job, "/events", Last_Event_ID="x").status == 400
        eventually(lambda: daemon.health()["running"] == 0)


def test_an_idempotency_key_gives_one_job(start):
    with start() as daemon, ThreadPoolExecutor(6) as threads:
        jobs = set(threads.map(lambda _: daemon.submit(tube(), Idempotency_Key="a"), range(12)))
        assert len(jobs) == len(daemon.call("GET", "/v1/jobs").json["jobs"]) == 1
        other = daemon.call("POST", "/v1/jobs", tube(tolerance=1e-3), Idempotency_Key="a")
        assert other.status == 422 and "Idempotency-Key" in other.json["detail"]
        assert daemon.submit(tube(), Idempotency_Key="b") not in jobs


def test_priority_then_age_decide_and_pages_are_whole(start):
    with start("--workers", 0, "--max-queue", 5) as daemon:
        jobs = [daemon.submit(tube(), f"?priority={priority}") for priority in (0, -1, 7, 0, 7)]
        full = daemon.call("POST", "/v1/jobs", tube())
        assert full.status == 429 and full.headers["Retry-After"]
        listed, path = [], "/v1/jobs?limit=2&state=queued"
        while path:
            page = daemon.call("GET", path).json
            listed, path = listed + [job["id"] for job in page["jobs"]], page["next"]
        assert listed == jobs[::-1]
        assert daemon.call("GET", "/v1/jobs?state=failed").json["jobs"] == []
        assert daemon.call("GET", "/v1/jobs?limit=0").status == 400
    with start("--workers", 1) as daemon:
        daemon.reach(jobs[1], "succeeded")
    assert re.findall(r"job (\w+) attempt", daemon.log()) == [jobs[k] for k in (2, 4, 0, 3, 1)]


def test_a_job_that_keeps_losing_workers_fails_with_the_cause(start):
    with start("--workers", 1, "--max-attempts", 3, "--lease", 1) as daemon:
        job = daemon.submit(long_solve())
        events = server_sent_events(daemon.send("GET", f"/v1/jobs/{job}/events").getresponse())
        marks = []
        for how in (signal.SIGKILL, signal.SIGSTOP, signal.SIGKILL):
            assert next(events)[1]["iteration"] == 0
            os.kill(daemon.workers()[0], how)
            marks.append(next(event for _, event in events if event["event"] != "residual"))
        assert [mark.get("attempt") for mark in marks] == [2, 3, None]
        assert "froze" in marks[1]["reason"] and "signal 9" in marks[2]["error"]["detail"]
        assert daemon.get(job).json["state"] == "failed"
        assert daemon.get(job, "/residuals.csv").data.count(b"\n0,") == 1
        daemon.reach(daemon.submit(tube()), "succeeded")


def test_sigterm_returns_unfinished_jobs_and_costs_no_attempt(start):
    with start("--max-attempts", 1) as daemon:
        job = daemon.submit(long_solve())
        daemon.reach(job, "running")
    with start("--workers", 0) as daemon:
        assert daemon.get(job).json["state"] == "queued"


def test_sigterm_lets_a_job_finish_within_the_grace(start):
    document = long_solve()
    document["solver"]["time_limit"] = 1.5
    with start("--grace", 50) as daemon:
        job = daemon.submit(document)
        daemon.reach(job, "running")
    with start("--workers", 0) as daemon:
        assert daemon.get(job, "/result").json["solver"]["reason"] == "time_limit"


def test_retention_deletes_only_finished_jobs(start):
    with start("--retention", "1s") as daemon:
        running, done = daemon.submit(long_solve()), daemon.submit(tube())
        eventually(lambda: daemon.get(done).status == 404)
        assert daemon.get(running).json["state"] == "running"


def test_a_newer_store_is_refused_untouched(start, store):
    with start("--workers", 0) as daemon:
        daemon.submit(tube())
    store.set_version(99)
    before = store.snapshot()
    done = run("serve", "--listen", "127.0.0.1:0", *store.flags)
    assert done.returncode == 3 and "newer" in done.stderr and store.snapshot() == before


def test_the_command_line_drives_the_queue(start, tmp_path):
    with start() as daemon:
        env = {"KRYTHERM_SERVER": daemon.url}
        job = run("submit", "-", document=tube() | {"name": "a\x1b[2Jb"}, env=env).stdout.strip()
        assert "converged in" in run("watch", job, env=env).stdout
        listing = run("jobs", env=env).stdout
        assert job in listing and "\x1b" not in listing
        fetched = run("fetch", job, "--json", "--output", tmp_path / "a.csv", env=env)
        assert json.loads(fetched.stdout) == daemon.get(job, "/result").json
        assert (tmp_path / "a.csv").read_bytes() == daemon.get(job, "/field.csv").data

        endless = run("submit", "-", document=long_solve(), env=env).stdout.strip()
        assert run("cancel", endless, env=env).returncode == 0
        assert run("watch", endless, env=env).returncode == 3
        assert run("delete", endless, env=env).returncode == 0
        assert run("fetch", endless, env=env).returncode == 2

        remote = ("solve", "-", "--server", daemon.url, "--json")
        assert run(*remote, document=tube(max_iterations=1)).returncode == 1
        refused = run(*remote, document={"modle": 1})
        assert (refused.returncode, json.loads(refused.stdout)["pointer"]) == (2, "/modle")
        assert run(*remote, "--output", tmp_path / "b.csv", document=tube()).returncode == 0
        assert (tmp_path / "b.csv").read_bytes() == (tmp_path / "a.csv").read_bytes()
        assert len(daemon.call("GET", "/v1/jobs").json["jobs"]) == 1
    assert run(*remote, document=tube()).returncode == 3


def test_the_next_job_starts_before_a_result_is_stored(store, tmp_path):
    with Daemon(tmp_path, *store.flags, "--workers", 0) as daemon:
        jobs = [daemon.submit(tube()) for _ in range(6)]
        assert run("worker", *store.flags, "--drain", "--workers", 1).returncode == 0
        first, second = (daemon.get(job).json for job in jobs[:2])
    assert second["started"] <= first["finished"]

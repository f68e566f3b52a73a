"""Jobs through crashes, a full disk and several machines."""

import os
import random
import re
import resource
import signal
import subprocess
import time
from contextlib import ExitStack, suppress

from pytest import approx

from fem import solve_tube
from program import ENVIRONMENT, PROGRAM, changed, eventually, long_solve, run, tube
from service import Daemon, Process, server_sent_events

PATIENT = ("--lease", 1, "--max-attempts", 1000, "--grace", 0)


def heated(number):
    """Each job has an answer of its own: the heat flow is in proportion to its number."""
    document = tube((30, 4, 90, 8, 24), preconditioner="jacobi")
    return changed(document, {"model.outside.convection.temperature": 673.15 + number})


def submit_until_acknowledged(daemon, number):
    with suppress(OSError):
        reply = daemon.call("POST", "/v1/jobs", heated(number), Idempotency_Key=str(number))
        return reply.status == 202 and reply.json["id"]


def test_200_jobs_finish_once_through_random_kills(store, tmp_path):
    dice, jobs, everyone = random.Random(4), {}, []
    with ExitStack() as stack:

        def start(kind, *arguments):
            started = kind(tmp_path, *arguments, *store.flags, *PATIENT)
            everyone.append(stack.enter_context(started))
            return started

        daemon, worker = start(Daemon), start(Process, "worker")
        for number in range(1, 201):
            jobs[number] = eventually(lambda: submit_until_acknowledged(daemon, number))  # noqa: B023
            time.sleep(dice.random() / 50)
            victim = dice.randrange(40)
            if victim < 2:
                daemon.stop(signal.SIGKILL)
                daemon = start(Daemon)
            elif victim < 4:
                worker.stop(signal.SIGKILL)
                worker = start(Process, "worker")
            elif victim < 9:
                for child in (daemon.workers() + worker.workers())[victim % 4 :][:1]:
                    with suppress(ProcessLookupError):
                        os.kill(child, signal.SIGKILL)
            if number == 100 and store.shared:
                store.server.crash()
                assert daemon.call("POST", "/v1/jobs", tube()).status == 503
                store.server.start()

        per_kelvin = solve_tube(heated(1)["model"]).heat_flow["outside"]
        for number, job in jobs.items():
            *_, (last_id, last) = events = daemon.events(job)
            assert last["result"]["heat_flow"]["outside"] == approx(number * per_kelvin, rel=1e-5)
            final_attempt = []
            for _, event in events[:-1]:
                final_attempt = final_attempt + [event["residual"]] if "residual" in event else []
            assert final_attempt == last["result"]["residuals"] and last_id == len(events)
    finished = re.findall(r"job (\w+) attempt \d+ succeeded", "".join(p.log() for p in everyone))
    assert len(finished) == len(set(finished))
    assert store.sql("SELECT state, count(*) FROM krytherm_jobs GROUP BY 1") == [
        ["succeeded", "200"]
    ]
    assert store.sql("SELECT max(attempts) FROM krytherm_jobs") != [["1"]]


def test_a_worker_frozen_past_its_lease_is_fenced_off(store, tmp_path):
    document = changed(long_solve(), {"solver.time_limit": 3})
    with Daemon(tmp_path, *store.flags, *PATIENT, "--workers", 0) as daemon:
        job = daemon.submit(document)
        with Process(tmp_path, "worker", *store.flags, *PATIENT) as frozen:
            daemon.reach(job, "running")
            while True:
                frozen.process.send_signal(signal.SIGSTOP)
                if store.shared or store.is_writable():  # SQLite's one lock has no time-out
                    break
                frozen.process.send_signal(signal.SIGCONT)
                time.sleep(0.02)
            try:
                daemon.reach(job, "queued")
                assert run("worker", *store.flags, "--drain").returncode == 0
                before = daemon.events(job)
            finally:
                frozen.process.send_signal(signal.SIGCONT)
            eventually(lambda: "attempt 1 was withdrawn" in frozen.log())
        assert daemon.events(job) == before and daemon.get(job).json["attempts"] == 2


def test_a_full_disk_refuses_new_jobs_and_damages_none(tmp_path):
    """A limit on the size of files stands in for the disk, as it needs no privilege."""
    with Daemon(tmp_path) as daemon:
        unlimited = resource.RLIM_INFINITY
        resource.prlimit(daemon.process.pid, resource.RLIMIT_FSIZE, (3_000_000, unlimited))
        jobs = []
        while (reply := daemon.call("POST", "/v1/jobs", heated(1))).status == 202:
            jobs.append(reply.json["id"])
            assert len(jobs) < 2000
        assert jobs and reply.status == 507 and "full" in reply.json["detail"]
        assert daemon.call("POST", "/v1/solve", tube()).status == 200
        resource.prlimit(daemon.process.pid, resource.RLIMIT_FSIZE, (unlimited, unlimited))
        results = [daemon.events(job)[-1][1]["result"] for job in jobs]
        assert {result["status"] for result in results} == {"converged"}


def test_any_server_streams_any_job_and_solves_through_the_queue(postgres, tmp_path):
    front = (*postgres.flags, "--workers", 0)
    with Daemon(tmp_path, *front) as one, Daemon(tmp_path, *front) as other:
        job = one.submit(long_solve())
        assert "a worker" in other.get(job).json["waiting_for"]
        events = server_sent_events(other.send("GET", f"/v1/jobs/{job}/events").getresponse())
        with Process(tmp_path, "worker", *postgres.flags) as worker:
            assert next(events)[1]["iteration"] == 0
            one.call("POST", f"/v1/jobs/{job}/cancel")
            assert list(events)[-1][1]["event"] == "error"
            eventually(lambda: "withdrawn" in worker.log())
            assert one.call("POST", "/v1/solve", tube()).json["status"] == "converged"
            assert len(one.call("GET", "/v1/jobs").json["jobs"]) == 1


def test_a_cuda_job_waits_for_a_worker_with_a_gpu(postgres, tmp_path):
    no_gpu = {"KRYTHERM_CUDA_PLUGIN": "/nonexistent"}
    with Daemon(tmp_path, *postgres.flags, "--workers", 0) as daemon:
        cuda, plain = daemon.submit(tube(backend="cuda")), daemon.submit(tube())
        assert run("worker", *postgres.flags, "--drain", env=no_gpu).returncode == 0
        assert daemon.get(plain).json["state"] == "succeeded"
        assert "GPU" in daemon.get(cuda).json["waiting_for"]
    with Daemon(tmp_path, env=no_gpu) as alone:
        assert alone.call("POST", "/v1/jobs", tube(backend="cuda")).status == 422


def test_watch_outlasts_a_restart_of_the_daemon(tmp_path):
    with Daemon(tmp_path) as daemon:
        job = daemon.submit(changed(long_solve(), {"solver.time_limit": 2}))
        command = [PROGRAM, "watch", job, "--server", daemon.url]
        watcher = subprocess.Popen(command, env=ENVIRONMENT, stdout=subprocess.PIPE, text=True)
        eventually(lambda: b"krytherm_http_streams 1" in daemon.call("GET", "/metrics").data)
        daemon.stop(signal.SIGKILL)
    with Daemon(tmp_path, port=daemon.port):
        assert "time_limit" in watcher.communicate(timeout=100)[0] and watcher.returncode == 1


def test_a_store_address_is_never_quoted(tmp_path):
    for address in (f"postgresql://me:hunter2@/x?host={tmp_path}", "postgresql://me:hunter2%zz@[/"):
        done = run("worker", "--store", address)
        assert done.returncode >= 2 and "hunter2" not in done.stderr

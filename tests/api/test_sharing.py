"""Who waits for whom: several users, and solves that no worker takes."""

from contextlib import ExitStack

import pytest

from program import eventually, long_solve, run, tube
from service import Daemon, Process

RED, BLUE, GREEN = ({"Authorization": f"Bearer {key}"} for key in "rbg")


@pytest.fixture
def keys(tmp_path):
    (tmp_path / "keys").write_text("red r\nblue b\ngreen g\n")
    return ("--api-key-file", tmp_path / "keys", "--grace", 0)


def test_one_users_backlog_does_not_hold_up_another(store, keys, tmp_path):
    with Daemon(tmp_path, *store.flags, *keys, "--workers", 1, "--max-queue", 6, key="r") as daemon:
        daemon.reach(daemon.submit(long_solve()), "running")
        backlog = [daemon.submit(long_solve(), "?priority=1000") for _ in range(6)]
        assert daemon.call("POST", "/v1/jobs", tube()).status == 429
        assert daemon.call("POST", "/v1/solve", tube(), **BLUE).json["status"] == "converged"
        assert daemon.events(daemon.submit(tube(), **BLUE), **BLUE)[-1][1]["event"] == "result"
        assert {daemon.get(job).json["state"] for job in backlog} == {"queued"}


def test_past_a_limit_each_user_has_an_even_share(store, keys, tmp_path):
    limits = ("--max-queue", 6, "--max-streams", 2, "--workers", 0)
    with Daemon(tmp_path, *store.flags, *keys, *limits) as daemon, ExitStack() as stack:
        taken, streams = [], []
        for user in (RED, BLUE, GREEN):
            replies = [daemon.call("POST", "/v1/jobs", tube(), **user) for _ in range(7)]
            taken.append(sum(reply.status == 202 for reply in replies))
            for _ in range(3):
                asked = daemon.send("GET", f"/v1/jobs/{replies[0].json['id']}/events", **user)
                streams.append(stack.enter_context(asked.getresponse()).status == 200)
        assert taken == [6, 3, 2] and [sum(streams[k : k + 3]) for k in (0, 3, 6)] == [2, 1, 1]


def test_users_take_turns_in_the_queue(store, keys, tmp_path):
    with Daemon(tmp_path, *store.flags, *keys, "--workers", 0) as daemon:
        for user in 12 * [RED] + 3 * [BLUE] + 3 * [GREEN]:
            daemon.submit(tube(), **user)
    assert run("worker", *store.flags, "--drain", "--workers", 1).returncode == 0
    owners = [owner for (owner,) in store.sql("SELECT owner FROM krytherm_jobs ORDER BY started")]
    assert "red" in owners[:4] and owners[-6:] == 6 * ["red"]


def test_waiting_solves_take_turns(keys, tmp_path):
    with Daemon(tmp_path, *keys, "--workers", 1) as daemon:
        red = [daemon.send("POST", "/v1/solve", long_solve(), **RED) for _ in range(4)]
        eventually(lambda: daemon.health()["waiting"] == 3)
        assert daemon.call("POST", "/v1/solve", tube(), **BLUE).status == 200
        assert daemon.events(daemon.submit(tube(), **GREEN), **GREEN)[-1][1]["event"] == "result"
        assert daemon.health()["waiting"] == 3
        for connection in red:
            connection.close()


def test_a_job_that_no_worker_could_take_says_so(store, tmp_path):
    with Daemon(tmp_path, *store.flags, "--workers", 0) as daemon:
        job = daemon.submit(tube())
        assert "a worker with" in daemon.get(job).json["waiting_for"]
        assert "a worker with" in daemon.call("GET", "/v1/jobs").json["jobs"][0]["waiting_for"]
        assert "waits for a worker" in run("jobs", "--server", daemon.url).stdout
        assert run("worker", *store.flags, "--drain").returncode == 0
        refused = daemon.call("POST", "/v1/solve", tube())
        assert refused.status == 503 and "none is running" in refused.json["detail"]
        assert len(daemon.call("GET", "/v1/jobs").json["jobs"]) == 1


def test_a_waiting_solve_goes_before_every_queued_job(store, tmp_path):
    with (
        Daemon(tmp_path, *store.flags, "--workers", 0, "--max-queue", 2) as daemon,
        Process(tmp_path, "worker", *store.flags, "--workers", 1, "--grace", 0),
    ):
        first = daemon.submit(long_solve())
        daemon.reach(first, "running")
        queued = [daemon.submit(long_solve(), "?priority=1000") for _ in range(2)]
        assert "waiting_for" not in daemon.get(queued[0]).json
        solve = daemon.send("POST", "/v1/solve", tube())
        eventually(lambda: len(daemon.call("GET", "/v1/jobs").json["jobs"]) == 4)
        daemon.call("DELETE", f"/v1/jobs/{first}")
        assert solve.getresponse().status == 200

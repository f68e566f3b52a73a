"""A disk that fills, and a database that hangs, is pooled or will not be written."""

import signal
import time

import pytest

from program import changed, eventually, long_solve, run, tube
from servers import SmallDisk, pgbouncer
from service import Daemon, Process
from stores import Postgres, PostgresStore


def with_nodes(count):
    return changed(tube(), {"model.mesh": {"nodes": count}})


@pytest.fixture
def disk(tmp_path):
    with SmallDisk(tmp_path / "disk", 16) as small:
        yield small


def on_disk(disk, tmp_path, *flags):
    spool = {"TMPDIR": str(disk.folder)}
    return Daemon(tmp_path, "--data", disk.folder, *flags, prefix=disk.prefix, env=spool)


def test_a_result_too_large_for_the_disk_fails_alone(disk, tmp_path):
    with on_disk(disk, tmp_path, "--workers", 1) as daemon:
        large = [daemon.submit(with_nodes(1100000)) for _ in range(4)]
        assert daemon.reach(daemon.submit(tube()), "succeeded")
        for job in large:
            error = daemon.reach(job, "failed")["error"]
            assert error["status"] == 507 and "no room for its result" in error["detail"]
        assert daemon.health()["status"] == "ok"


def test_a_full_disk_is_reported_and_can_be_cleared(disk, tmp_path):
    with on_disk(disk, tmp_path) as daemon:
        jobs = [daemon.submit(with_nodes(100000)) for _ in range(8)]
        for job in jobs:
            daemon.reach(job, "succeeded")
        table = daemon.get(jobs[1], "/field.csv").data
    disk.fill()
    with on_disk(disk, tmp_path) as daemon:
        disk.fill()
        health = daemon.health()
        assert health["status"] == "degraded" and "full" in health["store"]["reason"]
        assert daemon.call("POST", "/v1/jobs", tube()).status == 507
        assert daemon.get(jobs[1], "/field.csv").data == table
        assert daemon.call("DELETE", f"/v1/jobs/{jobs[0]}").status == 204
        daemon.stop(signal.SIGKILL)
    disk.fill()
    with on_disk(disk, tmp_path) as daemon:
        disk.fill()
        for job in jobs[2:]:
            assert daemon.call("DELETE", f"/v1/jobs/{job}").status == 204
        daemon.reach(daemon.submit(tube()), "succeeded")
        eventually(lambda: daemon.health()["status"] == "ok")
        assert daemon.get(jobs[1], "/field.csv").data == table


def test_a_running_job_outlasts_a_full_disk(disk, tmp_path):
    with on_disk(disk, tmp_path) as daemon:
        timed = daemon.submit(changed(long_solve(), {"solver.time_limit": 2}))
        endless = daemon.submit(long_solve())
        daemon.reach(endless, "running")
        disk.fill()
        assert daemon.call("POST", f"/v1/jobs/{endless}/cancel").status == 200
        eventually(lambda: daemon.health()["running"] == 0)
        disk.empty()
        assert daemon.reach(timed, "succeeded", "failed")["state"] == "succeeded"


def test_a_hung_database_holds_up_neither_solves_nor_requests(postgres, tmp_path):
    with Daemon(tmp_path, *postgres.flags, "--store-timeout", 1, "--lease", 2) as daemon:
        job = daemon.submit(changed(long_solve(), {"solver.max_iterations": 5000}))
        daemon.reach(job, "running")
        with postgres.server.frozen():
            waiting = [daemon.send("GET", f"/v1/jobs/{job}") for _ in range(12)]
            assert {connection.getresponse().status for connection in waiting} == {503}
            assert daemon.call("POST", "/v1/solve", tube()).json["status"] == "converged"
            eventually(lambda: daemon.health()["status"] == "degraded")
            eventually(lambda: daemon.health()["running"] == 0)
        assert daemon.reach(job, "succeeded")["attempts"] == 1
        *events, (_, last) = daemon.events(job)
        assert [event["residual"] for _, event in events] == last["result"]["residuals"]
        eventually(lambda: daemon.health()["status"] == "ok")


@pytest.mark.parametrize("timeout, signals", [(1, 1), (1000, 2)])
def test_a_hung_database_does_not_keep_the_daemon_from_stopping(
    postgres, tmp_path, timeout, signals
):
    with Daemon(tmp_path, *postgres.flags, "--store-timeout", timeout, "--grace", 0) as daemon:
        daemon.reach(daemon.submit(long_solve()), "running")
        with postgres.server.frozen():
            time.sleep(0.6)  # every thread that uses the store is now waiting for it
            if signals == 2:
                daemon.process.terminate()
                eventually(lambda: "stopping" in daemon.log())
            assert daemon.stop() == 0


def test_a_role_that_can_create_nothing_starts_on_a_current_schema(postgres, tmp_path):
    role = f"role_{postgres.name}"
    postgres.sql(f"CREATE ROLE {role} LOGIN")
    flags = ("--store", postgres.url.replace("user=postgres", f"user={role}"))
    assert "permission denied" in run("worker", *flags, "--drain").stderr
    assert run("worker", *postgres.flags, "--drain").returncode == 0
    postgres.sql(f"GRANT SELECT, INSERT, UPDATE, DELETE ON ALL TABLES IN SCHEMA public TO {role}")
    with Daemon(tmp_path, *flags) as daemon:
        daemon.reach(daemon.submit(tube()), "succeeded")


def test_nothing_leaks_to_other_clients_of_a_pool(postgres, tmp_path):
    state = (
        "SELECT name, setting FROM pg_settings WHERE name <> 'application_name'"
        " UNION ALL SELECT 'listens', pg_listening_channels()"
    )
    with pgbouncer(postgres) as address:
        other = PostgresStore(postgres.server, "pooled")
        other.url = address
        before = other.sql(state)
        with (
            Daemon(tmp_path, "--store", address, "--workers", 0) as daemon,
            Process(tmp_path, "worker", "--store", address),
        ):
            assert daemon.events(daemon.submit(tube()))[-1][1]["event"] == "result"
            assert other.sql(state) == before


def test_a_standby_serves_its_jobs_and_says_that_it_is_degraded(tmp_path):
    with Postgres() as server:
        store = server.new_store()
        with Daemon(tmp_path, *store.flags) as daemon:
            job = daemon.submit(tube())
            daemon.reach(job, "succeeded")
        server.run("pg_ctl", "-w", "stop")
        (server.folder / "data/standby.signal").touch()
        server.start()
        with Daemon(tmp_path, *store.flags, "--workers", 0) as daemon:
            health = daemon.health()
            assert health["status"] == "degraded" and "read-only" in health["store"]["reason"]
            assert daemon.get(job, "/result").json["status"] == "converged"
            assert daemon.call("POST", "/v1/jobs", tube()).status == 503


def test_a_result_does_not_wait_for_ever_on_a_full_disk(disk, tmp_path):
    with on_disk(disk, tmp_path) as daemon:
        job = daemon.submit(changed(long_solve(), {"solver.max_iterations": 2000}))
        daemon.reach(job, "running")
        disk.fill()
        assert daemon.reach(job, "failed", "succeeded")["error"]["status"] == 507

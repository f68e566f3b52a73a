"""/v1/solve, /v1/validate and /healthz"""

import json
import os
import signal

import pytest
from pytest import approx

from fem import solve_tube
from program import changed, eventually, long_solve, run, tube
from service import Daemon, server_sent_events

NDJSON = "application/x-ndjson"


def test_waiting_solve(daemon):
    form = "application/x-www-form-urlencoded"  # what curl -d sends
    reply = daemon.call("POST", "/v1/solve", tube(), Content_Type=form)
    assert (reply.status, reply.json["status"]) == (200, "converged")
    assert reply.json["heat_flow"] == approx(solve_tube(tube()["model"]).heat_flow, rel=1e-6)


def test_not_converging_is_a_result(daemon):
    reply = daemon.call("POST", "/v1/solve", tube(max_iterations=1))
    assert (reply.status, reply.json["status"]) == (200, "not_converged")


@pytest.mark.parametrize("kind", [NDJSON, "text/event-stream"])
def test_streams_carry_every_residual(daemon, kind):
    reply = daemon.call("POST", "/v1/solve", tube(preconditioner="none"), Accept=kind)
    lines = reply.data.splitlines()
    events = map(json.loads, lines) if kind == NDJSON else dict(server_sent_events(lines)).values()
    *residuals, last = events
    assert reply.headers["Content-Type"] == kind and len(residuals) > 100
    assert [(event["iteration"], event["residual"]) for event in residuals] == list(
        enumerate(last["result"]["residuals"])
    )


def test_residuals_come_during_the_solve_and_leaving_cancels_it(daemon):
    connection = daemon.send("POST", "/v1/solve", long_solve(), Accept=NDJSON)
    reply = connection.getresponse()
    assert [json.loads(reply.readline())["iteration"] for _ in range(5)] == list(range(5))
    assert daemon.health()["running"] == 1
    reply.close()
    connection.close()
    eventually(lambda: daemon.health()["running"] == 0, 10)


def test_a_waiting_client_that_leaves_cancels_too(daemon):
    connection = daemon.send("POST", "/v1/solve", long_solve())
    eventually(lambda: daemon.health()["running"] == 1)
    connection.close()
    eventually(lambda: daemon.health()["running"] == 0, 10)


def test_a_reader_that_reads_nothing_does_not_hold_the_solve(daemon):
    document = tube((1, 1, 3000, 1, 1), preconditioner="none", tolerance=1e-14)
    changes = {"model.materials.fin.conductivity": {"x": 1, "y": 1e9}}
    document = changed(document, changes)
    reply = daemon.send("POST", "/v1/solve", document, Accept="text/event-stream").getresponse()
    reply.readline()
    eventually(lambda: daemon.health()["running"] == 0, 100)
    rest = reply.read()
    assert len(rest) > 5e6 and b"event: result" in rest  # more than the sockets can buffer


def test_validate_tells_the_size(daemon):
    reply = daemon.call("POST", "/v1/validate", tube((385, 28, 1107, 90, 320)))
    assert reply.json["mesh"] == {"nodes": 261931, "elements": 385 * 410 + 1135 * 90}


@pytest.mark.parametrize(
    ("method", "path", "body", "headers", "status"),
    [
        ("POST", "/v1/solve", "{", {}, 400),
        ("POST", "/v1/solve", None, {}, 400),
        ("POST", "/v1/solve", {"modle": 1}, {"Accept": NDJSON}, 422),
        ("POST", "/v1/validate", tube((9e7,) * 5), {}, 422),
        ("POST", "/v1/solve", None, {"Content_Length": str(10**11)}, 413),
        ("GET", "/v1/solve", None, {}, 405),
        ("GET", "/nowhere%0Aforged", None, {}, 404),
        ("POST", "/v1/solve", tube(), {"Origin": "http://example.org"}, 403),
        ("POST", "/v1/solve", tube(), {"Host": "example.org"}, 403),
    ],
)
def test_errors_are_problem_objects(daemon, method, path, body, headers, status):
    reply = daemon.call(method, path, body, **headers)
    assert reply.status == reply.json["status"] == status and reply.json["detail"]
    assert reply.headers["Content-Type"] == "application/problem+json"
    assert daemon.health()["status"] == "ok" and "\nforged" not in daemon.log()


def test_a_killed_worker_costs_one_solve(tmp_path):
    with Daemon(tmp_path, "--workers", 1) as daemon:
        reply = daemon.send("POST", "/v1/solve", long_solve(), Accept=NDJSON).getresponse()
        reply.readline()
        os.kill(daemon.workers()[0], signal.SIGKILL)
        assert "signal 9" in json.loads(reply.readlines()[-1])["error"]["detail"]
        assert daemon.call("POST", "/v1/solve", tube()).json["status"] == "converged"


def test_stopping_tells_a_waiting_client(tmp_path):
    with Daemon(tmp_path, "--grace", 0) as daemon:
        connection = daemon.send("POST", "/v1/solve", long_solve())
        eventually(lambda: daemon.health()["running"] == 1)
        assert daemon.stop() == 0
        assert connection.getresponse().status == 503


def test_a_taken_port_is_reported(daemon, tmp_path):
    done = run("serve", "--listen", f"127.0.0.1:{daemon.port}", cwd=tmp_path)
    assert done.returncode == 3 and "in use" in done.stderr

"""A daemon with an emulated GPU."""

from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from pytest import approx

from emulation import options
from program import changed, solve, tube
from service import Daemon

ON_GPU = tube((4, 1, 9, 2, 5), backend="cuda")


@pytest.fixture
def card(tmp_path):
    fault = tmp_path / "fault"
    how = options(SHIM_FAULT_FILE=str(fault), KRYTHERM_GPU_MIN_NODES="0")
    with Daemon(tmp_path, "--workers", "3", **how) as daemon:
        daemon.fault = fault
        yield daemon


def metric(daemon, name):
    lines = daemon.call("GET", "/metrics").data.decode().splitlines()
    return next(float(line.split()[1]) for line in lines if line.startswith(f"krytherm_{name} "))


def test_the_next_job_after_a_sticky_error_has_the_card(card):
    assert card.call("POST", "/v1/solve", ON_GPU).json["solver"]["backend"] == "cuda"
    card.fault.touch()
    failed = card.call("POST", "/v1/solve", ON_GPU)
    assert failed.status == 503 and "illegal memory access" in failed.json["detail"]
    health = card.health()
    assert health["status"] == "degraded" and "illegal" in health["cuda"]["last_failure"]
    assert metric(card, "gpus_failing") == metric(card, "gpu_failures_total") == 1
    resting = card.call("POST", "/v1/solve", changed(ON_GPU, {"solver.backend": "auto"})).json
    assert "failed a moment ago" in resting["solver"]["backend_reason"]

    job = card.submit(ON_GPU)
    card.reach(job, "succeeded")
    assert card.get(job, "/result").json["solver"]["backend"] == "cuda"
    assert card.health()["status"] == "ok" and metric(card, "gpus_failing") == 0


def test_one_process_has_the_card_however_many_jobs_want_it(card):
    with ThreadPoolExecutor(6) as clients:
        answers = list(clients.map(lambda _: card.call("POST", "/v1/solve", ON_GPU).json, range(6)))
    expected = solve(changed(ON_GPU, {"solver.backend": "cpu"}))["heat_flow"]
    assert all(answer["solver"]["backend"] == "cuda" for answer in answers)
    assert all(answer["heat_flow"] == approx(expected) for answer in answers)
    maps = [Path(f"/proc/{worker}/maps").read_text() for worker in card.workers()]
    assert sum("plugin.so" in own for own in maps) == 1


def test_a_job_that_moves_to_the_card_says_so(card):
    solvers = [{"backend": "cpu", "preconditioner": "none"}, {"backend": "cuda"}]
    race = tube((40, 4, 90, 8, 30)) | {"study": {"type": "compare", "solvers": solvers}}
    lines = card.call("POST", "/v1/solve", race, Accept="application/x-ndjson").lines
    moves = [k for k, line in enumerate(lines) if "moves to the GPU" in line.get("reason", "")]
    assert len(moves) == 1
    assert [line["run"] for line in lines[moves[0] :] if line["event"] == "run"] == [1, 2]
    assert [run["solver"]["backend"] for run in lines[-1]["result"]["runs"]] == ["cpu", "cuda"]

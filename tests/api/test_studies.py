"""Races, sweeps, refinements and fits."""

import csv

import numpy as np
import pytest
from pytest import approx

from models import formula, meshed, probed, rectangle
from program import changed, convection, long_solve, refusal, run, solve, tube

LAYER = "/model/materials/layer/conductivity"


def study(document, kind, **fields):
    return document | {"study": {"type": kind} | fields}


RACERS = [
    {"method": "cg", "preconditioner": "ilut"},
    {"method": "BiCGSTAB(2)", "preconditioner": "ilu0"},
    {"preconditioner": "none", "max_iterations": 5},
    {"preconditioner": "ebe_crout"},
    {},
]
RACE = study(tube(tolerance=1e-7, initial_guess=273.15), "compare", solvers=RACERS)


def test_a_race_gives_what_each_solver_gives_alone():
    result = solve(RACE)
    assert [row["status"] for row in result["runs"]] == [
        "failed",
        "converged",
        "not_converged",
        "converged",
        "converged",
    ]
    assert "symmetric" in result["runs"][0]["error"]["detail"]
    for row, racer in list(zip(result["runs"], RACERS))[1:]:
        alone = solve(
            tube(tolerance=1e-7, initial_guess=273.15, **racer),
            code=int(row["status"] != "converged"),
        )
        assert (row["residuals"], row["temperature"]) == (alone["residuals"], alone["temperature"])
    assert result["temperature"] == result["runs"][result["run"] - 1]["temperature"]


def test_runs_are_streamed_and_tabled(daemon):
    job = daemon.submit(RACE)
    daemon.reach(job, "succeeded")
    *events, last = daemon.call("POST", "/v1/solve", RACE, Accept="application/x-ndjson").lines
    assert [event["run"] for event in events if event["event"] == "run"] == [1, 2, 3, 4, 5]
    assert [e["residual"] for e in events if e["event"] == "residual" and e["run"] == 2] == last[
        "result"
    ]["runs"][1]["residuals"]
    rows = list(csv.DictReader(daemon.get(job, "/runs.csv").data.decode().splitlines()))
    assert [row["solver.l"] for row in rows] == ["", "2", "", "", ""] and "symmetric" in rows[0][
        "error.detail"
    ]
    assert float(rows[4]["heat_flow.inside"]) == last["result"]["runs"][4]["heat_flow"]["inside"]
    assert (
        daemon.get(job, "/field.vtu").status == 200
        and daemon.get(job, "/history.csv").status == 404
    )


WALL = rectangle(
    {"conductivity": 2}, size=0.02, left={"temperature": 400}, right=convection(4, 300)
)
FILM = "/model/boundaries/1/convection/h"


def test_a_sweep_follows_the_closed_form(tmp_path):
    result = solve(
        study(WALL, "sweep", pointer=FILM, values=[1, "0.002 kW/(m2 K)", -3, 8]),
        "--runs",
        tmp_path / "runs.csv",
        code=1,
    )
    good = [row for row in result["runs"] if "error" not in row]
    assert [row["value"] for row in good] == [1, 2, 8] and result["runs"][2]["error"][
        "pointer"
    ] == FILM
    assert [row["heat_flow"]["left"] for row in good] == approx(
        [100 / (0.5 + 1 / h) for h in (1, 2, 8)], rel=1e-6
    )
    assert [
        row["value"] for row in csv.DictReader((tmp_path / "runs.csv").read_text().splitlines())
    ] == ["1", "2", "-3", "8"]


def test_a_sweep_starts_from_the_last_run():
    first, second = solve(study(tube(), "sweep", pointer=LAYER, values=[0.5, 0.501]))["runs"]
    assert second["residuals"][0] < first["residuals"][0] / 100


@pytest.mark.parametrize("kind", ["blocks", "mesh"])
def test_refinement_extrapolates(kind):
    material = {"conductivity": 1}
    held, wave = {"temperature": 300}, {"temperature": formula("300 + 10*sin(pi*x)")}
    sides = {"left": held, "right": held, "bottom": held, "top": wave}
    document = (
        rectangle(material, size=1 / 16, **sides)
        if kind == "blocks"
        else meshed(material, 16, **sides)
    )
    result = solve(study(document | {"probes": [[0.5, 0.5]]}, "refine", levels=3))
    assert [row["mesh"]["nodes"] for row in result["runs"]] == [289, 1089, 4225]
    exact, centre = (
        300 + 10 * np.sinh(np.pi / 2) / np.sinh(np.pi),
        result["extrapolated"]["probes"][0],
    )
    assert centre["order"] == approx(2, abs=0.15)
    assert abs(centre["value"] - exact) < abs(probed(result)[0] - exact) / 8
    assert centre["error"] == approx(abs(probed(result)[0] - exact), rel=0.15)


def fit(document, pointer, span, path, value):
    return study(
        document, "fit", pointer=pointer, range=span, target={"path": path, "value": value}
    )


def test_fit_finds_the_layer_from_the_tip_temperature():
    document = changed(tube(), {"model.mesh": {"nodes": 30000}, "probes": [[0.04, 0]]})
    result = solve(fit(document, LAYER, [0.01, 50], "probes.0.temperature", 822.7334))
    assert result["fit"]["value"] == approx(0.5, rel=0.01) and len(result["runs"]) <= 12


def test_fit_takes_units_and_reports_what_is_in_reach():
    result = solve(fit(WALL, FILM, [1, "0.1 kW/(m2 K)"], "heat_flow.left", "0.1 kW"))
    assert result["fit"]["value"] == approx(2, rel=1e-4)
    result = solve(fit(WALL, FILM, [1, 8], "heat_flow.left", 500), code=1)
    assert result["fit"]["value"] is None and result["fit"]["reachable"] == approx([200 / 3, 160])
    assert "out of reach" in result["warnings"][0]


@pytest.mark.parametrize(
    ("document", "pointer"),
    [
        (
            study(tube(), "sweep", pointer="/model/geometry/fin_radios", values=[0.03]),
            "/model/geometry/fin_radios",
        ),
        (study(tube(), "sweep", pointer=LAYER), "/study/values"),
        (
            study(changed(tube(), {"model.mesh": {"nodes": 100000}}), "refine", levels=8),
            "/study/levels",
        ),
        (fit(tube(), LAYER, [0.1, 1], "temperature.maxx", 800), "/study/target/path"),
        (fit(tube(), "/solver/method", ["cg", "cgs"], "temperature.max", 800), "/study/pointer"),
    ],
)
def test_bad_studies(document, pointer):
    assert refusal(document)["pointer"] == pointer


def test_a_study_can_be_cancelled(daemon):
    job = daemon.submit(study(long_solve(), "sweep", pointer=LAYER, values=[1] * 500))
    daemon.reach(job, "running")
    daemon.call("POST", f"/v1/jobs/{job}/cancel")
    daemon.reach(job, "cancelled")


def test_the_summary_lists_the_runs():
    summary = run("solve", "-", document=RACE).stdout
    assert "bicgstabl(2) + ilu0" in summary and "failed: cg needs" in summary

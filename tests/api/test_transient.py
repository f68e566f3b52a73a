"""Time stepping: orders, stability, error control and what is kept."""

import csv
from xml.etree import ElementTree

import meshio
import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq
from scipy.special import erf, erfc

from models import STEEL, formula, meshed, orders, probed, rectangle, solve_with_field, transient
from program import changed, convection, refusal, solve, tube

UNIT = {"conductivity": 1, "density": 1, "specific_heat": 1}


def forced_slab(nonlinear):
    """T = 300 + 10 x cos 3t + 10 sin 2t, which linear elements hold exactly in space."""
    exact = "(300 + 10*x*cos(3*t) + 10*sin(2*t))"
    rate = "(20*cos(2*t) - 30*x*sin(3*t))"
    material = UNIT | {"conductivity": 0.02, "heat_source": formula(rate)}
    if nonlinear:
        material |= {
            "specific_heat": formula("T/300"),
            "heat_source": formula(f"{exact}/300*{rate}"),
        }
    sides = {
        "left": {"temperature": formula(exact)},
        "right": {"heat_flux": formula("0.2*cos(3*t)")},
    }
    return rectangle(material, y=(0, 0.25), size=0.25, **sides)


@pytest.mark.parametrize("nonlinear", [False, True], ids=["linear", "nonlinear"])
@pytest.mark.parametrize(
    ("scheme", "order"), [({}, 2), ({"theta": 0.5}, 2), ({"theta": 1}, 1), ({"theta": 0.7}, 1)]
)
def test_order_in_time(scheme, order, nonlinear, tmp_path):
    errors = []
    for steps in (20, 40, 80):
        document = forced_slab(nonlinear) | transient(
            formula("300 + 10*x"), steps, 1 / steps, **scheme
        )
        result, (x, _, t) = solve_with_field(document, tmp_path)
        errors.append(abs(t - 300 - 10 * x * np.cos(3) - 10 * np.sin(2)).max())
    assert orders(errors) == approx(order, abs=0.15)
    assert result["energy_imbalance"] < 1e-5


def decaying_mode(n, **model):
    held = {"temperature": 300}
    document = rectangle(UNIT, y=(0, 1 / n), size=1 / n, model=model, left=held, right=held)
    return document | {"probes": [[0.5, 0]]}


@pytest.mark.parametrize("theta", [0, 0.25, 0.5, 1])
def test_a_mode_decays_by_its_growth_factor(theta):
    n, dt = 10, 0.002
    analysis = transient(formula("300 + 50*sin(pi*x)"), 40, dt, theta=theta)
    history = solve(decaying_mode(n, discretization="control_volume") | analysis)["history"]
    z = dt * 4 * n**2 * np.sin(np.pi / (2 * n)) ** 2
    assert history["time"] == approx(dt * np.arange(41))
    assert history["probes"][0] == approx(
        300 + 50 * ((1 - (1 - theta) * z) / (1 + theta * z)) ** np.arange(41), abs=1e-4
    )


def test_order_in_space():
    analysis = transient(formula("300 + 50*sin(pi*x)"), 100, 0.001)
    exact = 300 + 50 * np.exp(-(np.pi**2) / 10)
    errors = [abs(probed(solve(decaying_mode(n) | analysis))[0] - exact) for n in (4, 8, 16)]
    assert orders(errors) == approx(2, abs=0.1)


def test_the_default_scheme_does_not_ring():
    document = decaying_mode(100) | {"probes": [[0.01, 0]]}
    quiet, ringing = (
        np.diff(solve(document | transient(400, 12, 0.02, **scheme))["history"]["probes"][0])
        for scheme in ({}, {"theta": 0.5})
    )
    assert quiet.max() < 0 and ringing.max() > 10


def test_an_explicit_step_past_the_limit_is_refused_with_it():
    document = rectangle(
        UNIT, model={"discretization": "control_volume"}, left={"temperature": 300}
    )
    error = refusal(document | transient(400, 10, 0.0026, theta=0))
    assert error["pointer"] == "/analysis/steps/0/dt" and "0.0025 s" in error["detail"]  # h^2 / 4
    assert "0.005 s" in refusal(document | transient(400, 10, 0.006, theta=0.25))["detail"]
    result = solve(document | transient(400, 2000, 0.0025, theta=0))
    assert result["temperature"] == approx({"min": 300, "max": 300}, abs=0.01)


@pytest.mark.parametrize("scheme", [{}, {"theta": 0.5}], ids=["default", "crank-nicolson"])
def test_error_control_follows_a_thermal_shock(scheme):
    document = rectangle(STEEL, (0, 0.2), (0, 0.0002), 0.0002, left={"temperature": 500}) | {
        "probes": [[0.01, 0]]
    }
    counts, errors = [], []
    for accuracy in (1e-3, 1e-4, 1e-5):
        history = solve(document | transient(300, end_time=60, accuracy=accuracy, **scheme))[
            "history"
        ]
        time = np.array(history["time"][1:])
        exact = 300 + 200 * erfc(0.01 / (2 * np.sqrt(1e-5 * time)))
        errors.append(abs(history["probes"][0][1:] - exact)[time > 3].max())
        counts.append(len(time))
        assert time[-1] == 60 and errors[-1] < 200 * 4 * accuracy + 0.02
    assert counts[0] < counts[2] < 2000


@pytest.mark.parametrize("scheme", [{}, {"theta": 0.5}, {"theta": 0}])
def test_error_control_does_not_step_over_a_pulse(scheme):
    pulse = {"heat_flux": {"table": [[70, 0], [70.01, 1e6], [70.02, 0]]}}
    result = solve(
        rectangle(STEEL, (0, 0.1), (0, 0.01), 0.01, left=pulse)
        | transient(300, end_time=1000, **scheme)
    )
    assert result["stored_heat"] == approx(
        1e6 * 0.01 * 0.01, rel=0.02 if scheme.get("theta") == 0 else 1e-4
    )


PEAKED = {"table": [[300, 500], [349, 500], [350, 60000], [351, 500]]}


@pytest.mark.parametrize("scheme", [{}, {"theta": 1}, {"theta": 0.5, "capacity": "lumped"}])
@pytest.mark.parametrize("specific_heat", [500, PEAKED], ids=["constant", "melting"])
@pytest.mark.parametrize("kind", ["blocks", "mesh", "tube"])
def test_heat_put_in_is_stored(kind, specific_heat, scheme):
    material = STEEL | {"conductivity": 4000, "specific_heat": specific_heat, "heat_source": 1e5}
    flux = {"heat_flux": 2e5}
    document, watts = rectangle(material, size=0.125, left=flux), 3e5
    if kind == "mesh":
        document, watts = (
            meshed(material, model={"coordinates": "axisymmetric"}, right=flux),
            5e5 * np.pi,
        )
    if kind == "tube":
        materials = {"tube": material | {"heat_source": 0}, "fin": STEEL, "layer": STEEL}
        document = changed(
            tube((4, 1, 8, 1, 3)),
            {"model.materials": materials, "model.inside": {"heat_flux": 3e3}, "model.outside": {}},
        )
        watts = 3e3 * 2 * np.pi * 0.015 * 0.01
    result = solve(document | transient(300, 20, 60, **scheme))
    assert result["stored_heat"] == approx(1200 * watts, rel=1e-5)
    assert result["storage_rate"] == approx(watts, rel=1e-4) and result["energy_imbalance"] < 1e-4
    assert result["temperature"]["max"] > 349


def test_a_long_transient_ends_at_the_steady_state():
    materials = {name: STEEL | own for name, own in tube()["model"]["materials"].items()}
    document = changed(tube(), {"model.materials": materials})
    steady, late = solve(document), solve(document | transient(300, end_time=2000))
    for key in ("temperature", "heat_flow", "fin"):
        assert late[key] == approx(steady[key], rel=1e-5)


def test_a_preconditioner_is_kept_while_the_matrix_is():
    steps = [{"count": 30, "dt": 0.001}, {"count": 30, "dt": 0.01}]
    document = rectangle(UNIT, size=0.02, left=convection(5, formula("300 + 100*t")))
    result = solve(changed(document | transient(300), {"analysis.steps": steps}))
    assert result["solver"]["preconditioner_builds"] == 2
    assert result["history"]["time"][-1] == approx(0.33)


@pytest.mark.parametrize(
    "solver",
    [
        {},
        {"tolerance": 1e-4},
        {"preconditioner": "ebe_crout", "tolerance": 1e-4},
        {"method": "sor"},
    ],
)
def test_short_steps_are_not_lost_in_the_tolerance(solver):
    analysis = transient(formula("300 + 5*sin(pi*x)"), 300, 1e-5)
    result = solve(
        decaying_mode(40, discretization="control_volume") | analysis | {"solver": solver}
    )
    exact = 300 + 5 * np.exp(-0.003 * 4 * 40**2 * np.sin(np.pi / 80) ** 2)
    assert probed(result)[0] == approx(exact, abs=5e-4 if "tolerance" in solver else 5e-6)


@pytest.mark.parametrize("theta", [0.5, 1])
def test_the_implicit_explicit_partition(theta):
    materials = {"body": UNIT, "foam": UNIT | {"conductivity": 0.01}}
    blocks = [
        {"material": "body", "x": [0, 0.5], "y": [0, 1]},
        {"material": "foam", "x": [0.5, 1], "y": [0, 1]},
    ]
    document = rectangle(
        {}, model={"materials": materials, "blocks": blocks}, left=convection(10, 400)
    )
    document |= {"probes": [[0.3, 0.5], [0.6, 0.5]], "solver": {"preconditioner": "ebe_crout"}}
    implicit, mixed = (
        solve(
            document
            | transient(300, 100, 0.02, theta=theta, capacity="lumped", implicit_explicit=flag)
        )
        for flag in (False, True)
    )
    assert mixed["history"]["explicit_elements"] == 50
    assert probed(mixed) == approx(probed(implicit), abs=0.5) and probed(mixed)[1] > 340


@pytest.mark.parametrize("remote", [False, True], ids=["here", "on a daemon"])
def test_snapshots_and_histories_are_written(remote, daemon, tmp_path):
    document = decaying_mode(40) | transient(
        formula("300 + 50*sin(pi*x)"), 100, 0.001, snapshots=[0, 0.0125, 0.05]
    )
    server = ["--server", daemon.url] if remote else []
    result = solve(
        document, "--output", tmp_path / "a&b.pvd", "--history", tmp_path / "probes.csv", *server
    )
    frames = list(ElementTree.parse(tmp_path / "a&b.pvd").iter("DataSet"))
    assert [float(frame.get("timestep")) for frame in frames] == approx([0, 0.0125, 0.05, 0.1])
    for frame in frames:
        mesh = meshio.read(tmp_path / frame.get("file"))
        amplitude = 50 * np.exp(-(np.pi**2) * float(frame.get("timestep")))
        assert mesh.point_data["temperature"] == approx(
            300 + amplitude * np.sin(np.pi * mesh.points[:, 0]), abs=0.02
        )
    rows = list(csv.DictReader((tmp_path / "probes.csv").read_text().splitlines()))
    assert [float(row["probes.0"]) for row in rows] == result["history"]["probes"][0]


def test_steps_are_streamed(daemon):
    document = decaying_mode(40) | transient(400, 5, 0.001)
    *events, last = daemon.call("POST", "/v1/solve", document, Accept="application/x-ndjson").lines
    steps = [event for event in events if event["event"] == "step"]
    assert [event["probes"][0] for event in steps] == last["result"]["history"]["probes"][0][1:]
    assert {event["step"] for event in events} == {1, 2, 3, 4, 5}


def test_a_time_limit_gives_the_time_reached():
    document = decaying_mode(40) | transient(400, 5000000, 1e-7) | {"solver": {"time_limit": 0.3}}
    result = solve(document, code=1)
    assert (
        result["solver"]["reason"] == "time_limit" and "short of the end" in result["warnings"][0]
    )


def test_a_transient_needs_capacities():
    error = refusal(rectangle({"conductivity": 1, "density": 1}) | transient(300, 1, 1))
    assert error["pointer"] == "/model/materials/body/specific_heat"


def test_freezing_follows_neumann():
    """Ice and water alike in all but the latent heat, with the front at 2 m sqrt(diffusivity t)."""
    peak = {"table": [[273.05, 2000], [273.15, 3342000], [273.25, 2000]]}
    water = {"conductivity": 2, "density": 1000, "specific_heat": peak}
    document = rectangle(water, (0, 0.36), (0, 0.0012), 0.0012, left={"temperature": 253.15})
    probes = {"probes": [[0.0132, 0], [0.0528, 0]]}
    result = solve(document | transient(283.15, end_time=3600) | probes)
    m = brentq(lambda m: 20 / erf(m) - 10 / erfc(m) - 167 * m * np.pi**0.5 * np.exp(m * m), 0.01, 1)
    ice, liquid = 253.15 + 20 * erf(0.11) / erf(m), 283.15 - 10 * erfc(0.44) / erfc(m)
    assert probed(result) == approx([ice, liquid], abs=0.15)

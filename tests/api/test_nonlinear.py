"""Newton's method, from good starts and poor ones."""

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq

from models import SIGMA, formula, meshed, probed, rectangle
from program import changed, solve, tube

GUESSES = [{}, {"initial_guess": 0}, {"initial_guess": 300}, {"initial_guess": 20000}]


def kirchhoff(table, t):
    """The integral of a tabled conductivity from 0 K."""
    at = np.array(sorted({0, t, *(row[0] for row in table if row[0] < t)}))
    return np.trapz(np.interp(at, *zip(*table)), at)


@pytest.mark.parametrize(
    "solver", GUESSES + [{"method": "gmres", "preconditioner": "ilut"}, {"method": "bicg"}]
)
@pytest.mark.parametrize(
    "table",
    [[[300, 1], [900, 100]], [[300, 400], [500, 2], [900, 1]], [[550, 1], [600, 50], [650, 1]]],
    ids=["rising", "falling", "peaked"],
)
def test_conductivity_tables(table, solver):
    document = rectangle(
        {"conductivity": {"table": table}},
        y=(0, 0.01),
        size=0.002,
        left={"temperature": 900},
        right={"temperature": 300},
    )
    result = solve(document | {"solver": solver, "probes": [[0.5, 0]]})
    ends = [kirchhoff(table, t) for t in (900, 300)]
    assert result["heat_flow"]["left"] == approx(0.01 * (ends[0] - ends[1]), rel=0.02)
    assert probed(result)[0] == approx(
        brentq(lambda t: kirchhoff(table, t) - sum(ends) / 2, 300, 900), abs=1
    )
    assert result["energy_imbalance"] < 1e-6


@pytest.mark.parametrize("solver", GUESSES)
@pytest.mark.parametrize("flux", [0.01, 1000, 1e7])
def test_radiation_alone_anchors_a_body(flux, solver):
    space = {"radiation": {"emissivity": 0.8, "temperature": 3}}
    document = meshed({"conductivity": 5000}, left={"heat_flux": flux}, right=space)
    result = solve(document | {"solver": solver})
    cold = (flux / (0.8 * SIGMA) + 3**4) ** 0.25
    assert result["temperature"] == approx({"min": cold, "max": cold + flux / 5000}, rel=1e-6)


def exponential_wall(**solver):
    """k = exp(T / 100), so exp(T / 100) is linear in x."""
    material = {"conductivity": formula("exp(T/100)")}
    document = rectangle(
        material, y=(0, 0.1), size=0.005, left={"temperature": 600}, right={"temperature": 300}
    )
    return document | {"solver": solver, "probes": [[0.5, 0]]}


def test_newton_outruns_the_symmetric_part():
    whole, frozen = solve(exponential_wall()), solve(exponential_wall(method="cg"))
    expected = 100 * np.log((np.exp(6) + np.exp(3)) / 2)
    assert probed(whole) + probed(frozen) == approx([expected] * 2, abs=0.01)
    assert whole["solver"]["newton_iterations"] <= 8 < frozen["solver"]["newton_iterations"]
    assert whole["warnings"] == [] and "symmetric part" in frozen["warnings"][0]


def test_a_source_that_runs_away_is_not_called_converged():
    """Bratu's problem has no steady state past a strength of 3.51."""

    def bratu(strength):
        material = {"conductivity": 1, "heat_source": formula(f"{strength}*exp(min(T-300, 20))")}
        sides = {"left": {"temperature": 300}, "right": {"temperature": 300}}
        return rectangle(material, y=(0, 0.02), size=0.005, **sides)

    theta = brentq(lambda t: t - np.sqrt(6) * np.cosh(t / 4), 0, 4)
    assert solve(bratu(3))["temperature"]["max"] - 300 == approx(
        2 * np.log(np.cosh(theta / 4)), rel=1e-3
    )
    limited = solve(bratu(3) | {"solver": {"max_iterations": 2}}, code=1)
    assert limited["solver"]["reason"] == "iteration_limit"


def test_outer_iterations_are_streamed(daemon):
    reply = daemon.call("POST", "/v1/solve", exponential_wall(), Accept="application/x-ndjson")
    *events, last = reply.lines
    outer = [event for event in events if event["event"] == "newton"]
    inner = [event for event in events if event["event"] == "residual"]
    assert [event["newton"] for event in outer] == list(
        range(1, last["result"]["solver"]["newton_iterations"] + 1)
    )
    assert [event["residual"] for event in inner] == last["result"]["residuals"]
    assert [event["iteration"] for event in inner] == list(range(len(inner)))
    assert outer[-1]["residual"] <= 1e-8


def test_a_fine_grid_starts_from_a_coarse_one_and_ends_where_a_plain_start_does():
    steel = {"conductivity": {"table": [[293, 53], [673, 41], [1073, 27]]}}
    glow = {"emissivity": 0.8, "temperature": 873.15}
    changes = {"model.materials.fin": steel, "model.outside.radiation": glow}
    document = changed(tube((120, 9, 340, 28, 100)), changes)
    near, plain = solve(document), solve(document | {"solver": {"method": "gmres"}})
    assert near["solver"]["newton_iterations"] < plain["solver"]["newton_iterations"]
    assert near["temperature"] == approx(plain["temperature"], abs=2e-4)

"""Fouling, against resistances in series."""

import pytest
from pytest import approx
from scipy.integrate import solve_ivp

from models import formula, rectangle, transient
from program import codes, convection, refusal, solve


def wall(right):
    return rectangle({"conductivity": 50}, left={"temperature": 400}, right=right)


@pytest.mark.parametrize("h", [200, formula("200 + 0 * x"), {"table": [[0, 200]]}])
def test_fouling_is_in_series_with_the_film(h):
    result = solve(wall(convection(h, 300) | {"fouling": "50 cm2 K/W"}))
    assert result["heat_flow"]["left"] == approx(100 / (1 / 50 + 1 / 200 + 0.005))
    assert result["warnings"] == []


def test_fouling_lies_between_a_fixed_temperature_and_the_body():
    result = solve(wall({"temperature": 300, "fouling": 0.03}))
    assert result["heat_flow"]["left"] == approx(100 / (1 / 50 + 0.03))


@pytest.mark.parametrize("h", [formula("100 * t"), {"table": [[0, 0], [100, 10000]]}])
def test_a_film_that_changes_with_time_is_fouled_throughout(h):
    body = {"conductivity": 1e8, "density": 100, "specific_heat": 1000}
    document = rectangle(body, size=0.5, right=convection(h, 300) | {"fouling": 1e-3})
    result = solve(document | transient(400, end_time=100, accuracy=1e-6))
    exact = solve_ivp(lambda t, u: -u * 100 * t / (1 + 0.1 * t) / 1e5, (0, 100), [100], rtol=1e-9)
    assert result["temperature"]["max"] - 300 == approx(exact.y[0, -1], rel=2e-4)


def test_fouling_with_no_film_is_refused():
    assert refusal(wall({"heat_flux": 10, "fouling": 1e-3}))["pointer"].endswith("/fouling")


@pytest.mark.parametrize(
    "side",
    [
        convection(formula("T / 10"), 300),
        convection(10, 300) | {"radiation": {"emissivity": 0.8, "temperature": 300}},
    ],
)
def test_what_a_deposit_would_change_gets_a_warning(side):
    assert codes(solve(wall(side | {"fouling": 1e-3}))) == ["fouling_bypassed"]

"""Formulas of temperature are turned into splines, which must lose nothing of them."""

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import quad

from models import STEEL, formula, network, probed, rectangle, solve_with_field, transient
from program import refusal, solve


@pytest.mark.parametrize("hot", [5, 299.9, 300.1, 1500, 40000])
@pytest.mark.parametrize(
    "text, function",
    [
        ("2 + sin(T / 7)", lambda t: 2 + np.sin(t / 7)),
        ("10^(0.2 * log10(T)^2 - 1)", lambda t: 10 ** (0.2 * np.log10(t) ** 2 - 1)),
        ("T < 300 ? 1 : 9", lambda t: 1 if t < 300 else 9),
        ("1 + sqrt(abs(T - 300))", lambda t: 1 + abs(t - 300) ** 0.5),
    ],
)
def test_a_conductance_is_its_formula_at_the_mean_temperature(text, function, hot):
    nodes = {"a": {"temperature": hot + 1}, "b": {"temperature": hot - 1}, "c": {}}
    links = [
        ("a", "b", {"conductance": formula(text), "averaging": "mean"}),
        ("b", "c", {"conductance": 1}),
    ]
    assert solve(network(nodes, links))["heat_flow"]["a"] == approx(2 * function(hot), rel=1e-8)


@pytest.mark.parametrize("scheme", [{}, {"theta": 1}, {"theta": 0}])
@pytest.mark.parametrize("width", [0.05, 5])
def test_a_step_across_a_narrow_peak_of_capacity_keeps_its_heat(width, scheme):
    peak = formula(f"500 + 1e5 / {width} * exp(-((T - 351.3) / {width})^2)")
    joules = 500 * 100 + 1e5 * np.pi**0.5  # a kilogram, from 300 K to 400 K
    material = STEEL | {"specific_heat": peak, "heat_source": 8000 * joules / 30}
    document = rectangle(material, size=0.5) | transient(300, 3, 10, **scheme)
    assert solve(document)["temperature"] == approx({"min": 400, "max": 400}, abs=1e-3)


def test_a_formula_need_only_hold_where_the_body_is():
    def wall(hot):
        sides = {"left": {"temperature": hot}, "right": {"temperature": 300}}
        return rectangle({"conductivity": formula("sqrt(500 - T)")}, size=0.01, **sides)

    expected, _ = quad(lambda t: (500 - t) ** 0.5, 300, 490)
    assert solve(wall(490))["heat_flow"]["left"] == approx(expected, rel=1e-4)
    assert refusal(wall(600))["pointer"].startswith("/model/materials/body/conductivity")


@pytest.mark.parametrize("text", ["1 + T / 100", "(1 + x) * (1 + T / 100)"])
def test_a_fine_grid_on_threads_gives_the_same_bits_and_the_closed_form(text, tmp_path):
    """The integral of 1 + T / 100 is linear in x, or in log(1 + x)."""
    sides = {"left": {"temperature": 900}, "right": {"temperature": 300}}
    document = rectangle({"conductivity": formula(text)}, size=0.004, **sides)
    fields = [
        solve_with_field(document | {"solver": {"threads": n}, "probes": [[0.5, 0]]}, tmp_path)
        for n in (1, 2, 5)
    ]
    assert all(np.array_equal(field, fields[0][1]) for _, field in fields)
    share = np.log2(1.5) if "x" in text else 0.5
    expected = (1000**2 + share * (400**2 - 1000**2)) ** 0.5 - 100
    assert probed(fields[0][0]) == approx([expected], abs=1e-3)


@pytest.mark.parametrize(
    "text, words",
    [
        ("2 + foo * T", 'unknown name or sign near "foo * T", at character 5'),
        ("2 * (T + 1", "parenthesis is not closed"),
        ("2 *", "ends too soon"),
        ("sin(T, 2)", "too many arguments"),
        ("2 T", 'out of place near "T"'),
    ],
)
def test_a_formula_that_cannot_be_read_is_told_where(text, words):
    assert words in refusal(rectangle({"conductivity": formula(text)}))["detail"]

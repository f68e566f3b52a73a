"""Fits over wide ranges, on flat curves, near a maximum, and beside runs that fail."""

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq

from models import formula, network, rectangle, transient
from program import changed, codes, convection, solve, tube

COLD = {"temperature": 300}


def fit(document, pointer, ends, path, value, code=0):
    study = {
        "type": "fit",
        "pointer": pointer,
        "range": ends,
        "target": {"path": path, "value": value},
    }
    return solve(document | {"study": study}, code=code)


@pytest.mark.parametrize("ends", [[0.01, 1e6], [1e9, 1e-3], [0, 1e6]])
def test_a_film_coefficient_over_a_wide_range(ends):
    chip = rectangle(
        {"conductivity": 400},
        (0, 1e-3),
        (0, 1e-3),
        5e-4,
        left={"heat_flux": 1e5},
        right=convection(10, 300),
    )
    result = fit(chip, "/model/boundaries/1/convection/h", ends, "surfaces.right.mean", "305 K")
    assert result["fit"]["value"] == approx(2e4, rel=1e-5) and len(result["runs"]) < 30


def test_a_flat_curve():
    """The time at which a slab's back is within 1 K of its front."""
    unit = {"conductivity": 1, "density": 1, "specific_heat": 1}
    slab = rectangle(unit, y=(0, 0.05), size=0.05, left={"temperature": 400}) | transient(
        300, end_time=1
    )
    result = fit(slab, "/analysis/end_time", [0.01, 100], "temperature.min", 399)
    assert result["fit"]["value"] == approx(
        4 / np.pi**2 * np.log(400 / np.pi), rel=0.005
    ) and not codes(result)
    assert "fit_undetermined" in codes(
        fit(slab, "/analysis/end_time", [0.01, 100], "temperature.min", 400)
    )


@pytest.mark.parametrize("below", [3e-4, 0.1])
def test_both_roots_round_the_critical_radius(below):
    def loss(radius):
        return (
            2
            * np.pi
            * 0.1
            / (np.log(1.1) / 400 + np.log(radius / 0.0011) / 0.1 + 1 / (10 * radius))
        )

    geometry = {
        "inner_radius": 0.001,
        "outer_radius": 0.0011,
        "fin_radius": 0.01,
        "fin_thickness": 0.001,
        "fin_pitch": 0.001,
    }
    wire = changed(
        tube((1, 0, 3000, 1, 0)),
        {
            "model.geometry": geometry,
            "model.materials": {"tube": {"conductivity": 400}, "fin": {"conductivity": 0.1}},
            "model.inside": {"temperature": 400},
            "model.outside": convection(10, 300),
        },
    )
    target = (1 - below) * loss(0.01)
    result = fit(wire, "/model/geometry/fin_radius", [0.0015, 0.2], "heat_flow.inside", target)
    roots = [brentq(lambda r: loss(r) - target, *ends) for ends in ((0.0015, 0.01), (0.01, 0.2))]
    assert [result["fit"]["value"], *result["fit"]["other_values"]] == approx(roots, rel=1e-3)
    assert codes(result) == ["several_fits"] and result["heat_flow"]["inside"] == approx(target)
    beyond = fit(
        wire,
        "/model/geometry/fin_radius",
        [0.0015, 0.2],
        "heat_flow.inside",
        1.01 * loss(0.01),
        code=1,
    )
    assert beyond["fit"]["reachable"][1] == approx(loss(0.01), rel=1e-5)


def test_a_root_just_short_of_runaway():
    """Below 1 W/K there is no stable state."""
    body = network(
        {"a": {"heat": formula("T - 299")}, "b": COLD}, [("a", "b", {"conductance": 2})], ["a"]
    )
    result = fit(body, "/model/links/0/conductance", [0.5, 4], "probes.0.temperature", 400)
    assert result["fit"]["value"] == approx(1.01, rel=1e-6)

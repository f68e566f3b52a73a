"""The finned tube against closed forms and an independent finite element program."""

import math
import random

import numpy as np
import pytest
from pytest import approx
from scipy.special import i0, i1, k0, k1

from fem import solve_tube
from program import changed, convection, solve, tube


def test_layered_cylinder_converges_at_second_order():
    radii, conductivities = (0.005, 0.02, 0.03, 0.08), (44, 0.5, 15)
    resistances = [
        1 / (2000 * radii[0]),
        *(math.log(b / a) / k for a, b, k in zip(radii, radii[1:], conductivities)),
        1 / (60 * radii[-1]),
    ]
    flow = 200 / sum(resistances)
    exact = 673.15 + flow * np.cumsum(resistances)[:-1]
    errors = []
    for n in (16, 32, 64, 128):
        changes = {
            "model.geometry": {
                "inner_radius": 0.005,
                "outer_radius": 0.02,
                "layer_thickness": 0.01,
                "fin_radius": 0.08,
                "fin_thickness": 0.01,
                "fin_pitch": 0.01,
            },
            "model.materials.fin.conductivity": 15,
            "probes": [[r, 0.002] for r in radii],
        }
        result = solve(changed(tube((n, n, n, 2, 0), tolerance=1e-12), changes))
        temperatures = [probe["temperature"] for probe in result["probes"]]
        heat = result["heat_flow"]["outside"]
        errors.append([abs(temperatures - exact).max(), abs(heat - 2 * math.pi * 0.01 * flow)])
    assert np.log2(np.divide(errors[:-1], errors[1:])) == approx(2, abs=0.03)


@pytest.mark.parametrize("h", [10, 60, 300])
def test_thin_fin_has_the_bessel_efficiency(h):
    thickness, k, root = 2e-4, 200, 0.02
    m, tip = math.sqrt(2 * h / (k * thickness)), 0.04 + thickness / 2
    a, b = m * root, m * tip
    shape = (k1(a) * i1(b) - i1(a) * k1(b)) / (i0(a) * k1(b) + k0(a) * i1(b))
    efficiency = 2 * root / (m * (tip**2 - root**2)) * shape
    changes = {
        "model.geometry.layer_thickness": 0,
        "model.geometry.fin_thickness": thickness,
        "model.materials.fin.conductivity": k,
        "model.outside": convection(h, 873.15),
        "model.mesh": {"nodes": 30000},
    }
    fin = solve(changed(tube(), changes))["fin"]
    assert fin["efficiency"] == approx(efficiency, rel=2e-4)
    areas = (tip**2 - root**2) / (root * thickness)
    assert fin["effectiveness"] == approx(efficiency * areas, rel=1e-3)
    assert fin["contact_temperature_drop"] == 0


def test_source_in_a_cylinder_cooled_outside():
    a, b, k, q = 0.015, 0.04, 44, 5e6
    metal = {"conductivity": k, "heat_source": q}
    changes = {
        "model.geometry.fin_thickness": 0.01,
        "model.materials": {"tube": metal, "layer": metal, "fin": metal},
        "model.inside": None,
        "model.outside": {"temperature": 300},
    }
    result = solve(changed(tube((50, 5, 200, 2, 0)), changes))
    rise = q / (4 * k) * (b**2 - a**2 - 2 * a**2 * math.log(b / a))
    assert result["temperature"]["max"] == approx(300 + rise, abs=1e-3)
    assert result["heat_flow"]["outside"] == approx(-q * math.pi * (b**2 - a**2) * 0.01, rel=1e-6)


def random_tube(seed):
    rng = random.Random(seed)
    conditions = [
        {"temperature": rng.uniform(300, 900)},
        convection(10 ** rng.uniform(0, 4), rng.uniform(300, 900)),
        {"heat_flux": 2e3} | convection(50, 400),
        {"heat_flux": 500},
        {},
    ]
    sides = [conditions[seed % 3], conditions[rng.randrange(5)]]
    rng.shuffle(sides)
    materials = {
        name: {"conductivity": 10 ** rng.uniform(-1.5, 2.5), "heat_source": rng.uniform(0, 1e5)}
        for name in ("tube", "layer", "fin")
    }
    materials["fin"]["conductivity"] = {"x": rng.uniform(10, 400), "y": rng.uniform(1, 400)}
    document = tube([rng.randint(1, 40) for _ in range(5)])
    document["model"] |= {"materials": materials, "inside": sides[0], "outside": sides[1]}
    return document


@pytest.mark.parametrize("seed", range(24))
def test_random_tubes_agree_with_an_independent_program(seed, tmp_path):
    document = random_tube(seed)
    truth = solve_tube(document["model"])
    result = solve(document, "--output", tmp_path / "field.csv")
    field = np.loadtxt(tmp_path / "field.csv", delimiter=",", skiprows=1)
    field = field[np.lexsort((field[:, 1], field[:, 0]))]
    assert field[:, :2] == approx(truth.points, abs=1e-12)
    assert abs(field[:, 2] - truth.temperature).max() <= 1e-6 * np.ptp(truth.temperature)
    gross = sum(map(abs, truth.heat_flow.values()))
    assert result["heat_flow"] == approx(truth.heat_flow, abs=1e-5 * gross)
    assert result["energy_imbalance"] < 1e-6


def test_condition_number_matches_a_dense_inverse():
    document = tube() | {"report": {"condition_number": True}}
    exact = np.linalg.cond(solve_tube(document["model"]).matrix.toarray(), 1)
    assert solve(document)["condition_number"] == approx(exact, rel=0.01)


@pytest.mark.parametrize("nodes", [300, 5000, 123457])
def test_a_node_count_is_met_roughly(nodes):
    result = solve(changed(tube(), {"model.mesh": {"nodes": nodes}}))
    assert result["mesh"]["nodes"] == approx(nodes, rel=0.05)

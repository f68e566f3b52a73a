"""What must hold for any valid problem, on seeded random ones."""

import copy

import numpy as np
import pytest
from pytest import approx

from models import formula, probed, rectangle, solve_with_field, transient
from program import convection, solve

SEEDS = range(12)
SOLVERS = [
    {"preconditioner": "amg"},
    {"method": "bicgstab", "preconditioner": "ilu0"},
    {"method": "lgmres", "preconditioner": "multigrid"},
    {"preconditioner": "ebe_cholesky"},
    {"method": "bicg", "preconditioner": "ssor"},
]


def random_body(seed, size=0.0007):
    """A plate with inserts, and with ribs on two sides."""
    random = np.random.default_rng(seed)

    def material():
        k = (10 ** random.uniform(-1, 2.5, 2)).tolist()
        return {
            "conductivity": {"x": k[0], "y": k[random.integers(2)]},
            "heat_source": random.uniform(0, 1e6),
            "density": 3000,
            "specific_heat": 700,
        }

    def span(low, high):
        return (np.sort(random.choice(np.arange(low, high), 2, replace=False)) / 1000).tolist()

    held = {"temperature": random.uniform(300, 500)}
    sides = {
        "left": held if seed % 2 else convection(900, held["temperature"]),
        "bottom": {"heat_flux": random.uniform(-1e3, 1e4)} | convection(40, 350),
    }
    kinds = {
        "coordinates": ["planar", "axisymmetric"][seed % 3 == 0],
        "discretization": ["fem", "control_volume"][seed % 4 == 1],
    }
    document = rectangle(material(), (0.01, 0.04), (0, 0.02), size, kinds, **sides)
    model = document["model"]
    parts = [
        (span(10, 40), span(0, 20)),
        ([0.04, random.integers(45, 90) / 1000], span(1, 20)),
        (span(11, 40), [0.02, random.integers(25, 90) / 1000]),
    ]
    for k, (x, y) in enumerate(parts):
        model["materials"][str(k)] = material()
        model["blocks"].append({"material": str(k), "x": x, "y": y})
    return document | {"probes": [[0.025, 0.011], [0.04, 0.02]]}


@pytest.mark.parametrize("seed", SEEDS)
def test_energy_balances_and_all_solvers_agree(seed):
    document = random_body(seed)
    result = solve(document | {"study": {"type": "compare", "solvers": [{}, *SOLVERS]}})
    span = result["temperature"]["max"] - result["temperature"]["min"]
    for run in result["runs"]:
        assert sum(run["heat_flow"].values()) == approx(-run["heat_source"], rel=1e-5)
        assert probed(run) == approx(probed(result), abs=2e-6 * span)


@pytest.mark.parametrize("seed", SEEDS)
def test_loads_superpose(seed, tmp_path):
    both = random_body(seed)
    sources, flux, neither = (copy.deepcopy(both) for _ in range(3))
    for document in (sources, neither):
        document["model"]["boundaries"][1]["heat_flux"] = 0
    for document in (flux, neither):
        for material in document["model"]["materials"].values():
            material["heat_source"] = 0
    a, b, c, d = (solve_with_field(each, tmp_path)[1][2] for each in (both, sources, flux, neither))
    assert abs(a - b - c + d).max() <= 4e-6 * max(np.ptp(each) for each in (a, b, c, d))


@pytest.mark.parametrize("seed", SEEDS)
def test_neither_units_nor_the_way_of_assembling_change_the_answer(seed):
    """A formula of place takes the general assembler, and stores every line."""
    document = random_body(seed) | (transient(300, 60, 2) if seed % 2 else {})
    other = copy.deepcopy(document)
    for block in other["model"]["blocks"]:
        block["x"], block["y"] = ([f"{round(1000 * v)} mm" for v in block[key]] for key in "xy")
    other["model"]["boundaries"][1] |= convection("0.04 kW/(m2 K)", "170.33 degF")
    for material in other["model"]["materials"].values():
        material["conductivity"]["x"] = formula(f"{material['conductivity']['x']!r} + 0*x")
        material["heat_source"] = formula(f"{material['heat_source']!r} + 0*t")
    first, second = solve(document), solve(other)
    span = first["temperature"]["max"] - min(first["temperature"]["min"], 300)
    assert probed(second) == approx(probed(first), abs=2e-6 * span)
    assert second["heat_flow"] == approx(first["heat_flow"], abs=1e-4 * first["heat_source"])


@pytest.mark.parametrize("seed", SEEDS[:6])
def test_threads_change_no_bit_and_the_estimate_is_true(seed, tmp_path):
    document = random_body(seed, size=0.00012)
    (one, rough), (two, same), (_, exact) = (
        solve_with_field(document | {"solver": solver}, tmp_path)
        for solver in ({"threads": 1, "tolerance": 1e-6}, {"threads": 2, "tolerance": 1e-6}, {})
    )
    assert one["residuals"] == two["residuals"] and (rough == same).all()
    assert 1 / 3 < one["solver"]["error_estimate"] / abs(rough[2] - exact[2]).max() < 3

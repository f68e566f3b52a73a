"""Seeded nonlinear problems that all have a stable solution, which must be found."""

import numpy as np
import pytest

from models import formula, meshed, network, rectangle, transient
from program import convection, solve


def table(random, decades, steep=False):
    rows = random.integers(2, 7)
    at = np.sort(random.uniform(250, 1200, rows))
    if steep:
        k = random.integers(1, rows)
        at[k] = min(at[k], at[k - 1] + 10 ** random.uniform(-1, 1.3))
    return {"table": np.column_stack([at, 10 ** random.uniform(*decades, rows)]).tolist()}


def side(random, anchors):
    t = random.uniform(250, 1300)
    conditions = [
        {"temperature": t},
        convection(10 ** random.uniform(0, 4), t),
        {"radiation": {"emissivity": random.uniform(0.05, 1), "temperature": t}},
        {"heat_flux": 10 ** random.uniform(2, 5)},
    ]
    return conditions[random.integers(3 if anchors else 4)]


def body(random, material):
    sides = {name: side(random, name != "top") for name in ("left", "right", "top")}
    material |= {"density": 2000, "heat_source": 10 ** random.uniform(0, 6.5)}
    if random.random() < 0.25:
        return meshed(material, int(random.integers(4, 30)), model={"scale": 0.1}, **sides)
    model = {"coordinates": random.choice(["planar", "axisymmetric"])}
    return rectangle(
        material, (0.01, 0.11), (0, 0.05), 0.1 / random.integers(4, 60), model, **sides
    )


def steep_table(random):
    return body(random, {"conductivity": table(random, (0, 2.3), steep=True)})


def jump(random):
    below, above = 10 ** random.uniform(0, 2, 2)
    text = f"T < {random.uniform(400, 900)} ? {below} : {above}"
    return body(random, {"conductivity": formula(text)})


def melting(random):
    t, width = random.uniform(400, 900), 10 ** random.uniform(-1, 1)
    material = {
        "specific_heat": {"table": [[t - width, 800], [t, 3e5 / width], [t + width, 900]]},
        "conductivity": {"table": [[t + d, random.uniform(1, 20)] for d in (-width, width)]},
    }
    steps = transient(random.uniform(300, 1000), 8, 10 ** random.uniform(0, 3))
    return body(random, material) | steps


def radiating_network(random):
    n = int(random.integers(3, 30))
    nodes = {str(k): {"heat": random.uniform(0, 200)} for k in range(n)}
    nodes |= {str(k): {"temperature": random.uniform(3, 1300)} for k in (n, n + 1)}

    def link(k):
        kinds = [
            {"conductance": table(random, (-1, 1.3), random.random() < 0.3)},
            {"radiative_area": 10 ** random.uniform(-3, 0)},
        ]
        return str(k), str(random.integers(k + 1, n + 2)), kinds[random.integers(2)]

    return network(nodes, [link(k % n) for k in range(2 * n)], [])


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("make", [steep_table, jump, melting, radiating_network])
def test_a_stable_solution_is_found(make, seed):
    result = solve(make(np.random.default_rng(seed)))
    assert result["energy_imbalance"] < 1e-4

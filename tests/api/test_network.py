"""Thermal networks against SciPy's root finder and stiff integrator."""

import csv

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import solve_ivp
from scipy.optimize import fsolve

from models import SIGMA, lattice_network, network, orders, probed, transient
from program import changed, refusal, run, solve


def random_network(seed, n=12):
    """The document, and the heat that flows into each free node at given temperatures."""
    random = np.random.default_rng(seed)
    heat, capacity = random.uniform(0, 30, n), random.uniform(200, 900, n)
    pairs = [(k, int(random.integers(k + 1, n + 1))) for k in list(range(n)) * 2]
    links = [
        (a, b, random.uniform(0, 2) * (k % 2), random.uniform(0.01, 0.2))
        for k, (a, b) in enumerate(pairs)
    ]

    def inflow(t):
        t, total = np.append(t, 3), np.append(heat, 0)
        for a, b, g, area in links:
            watts = g * (t[a] - t[b]) + SIGMA * area * (t[a] ** 4 - t[b] ** 4)
            total[a] -= watts
            total[b] += watts
        return total[:n]

    nodes = {str(k): {"heat": heat[k], "capacitance": capacity[k]} for k in range(n)}
    edges = [
        (str(a), str(b), {"conductance": g, "radiative_area": area}) for a, b, g, area in links
    ]
    return network(nodes | {str(n): {"temperature": 3}}, edges, list(nodes)), inflow, capacity


@pytest.mark.parametrize("guess", [{}, {"initial_guess": 0}, {"initial_guess": 9000}])
@pytest.mark.parametrize("seed", range(4))
def test_steady_states(seed, guess):
    document, inflow, _ = random_network(seed)
    result = solve(document | {"solver": guess})
    expected = fsolve(inflow, np.full(12, 400.0), xtol=1e-12)
    assert abs(inflow(expected)).max() < 1e-7 and probed(result) == approx(abs(expected), abs=1e-3)
    assert result["heat_flow"]["12"] == approx(-result["heat_source"], rel=1e-6)
    assert (
        result["solver"].items()
        >= {
            "method": "bicgstab",
            "preconditioner": "ilut",
            "fill": 10,
            "iteration_limit": 100,
        }.items()
    )


@pytest.mark.parametrize(
    ("scheme", "order"),
    [
        ("forward", 1),
        ("exponential_forward", 1),
        ("crank_nicolson", 2),
        ("backward", 1),
        ("auto", 2),
    ],
)
def test_each_differencing_has_its_order(scheme, order):
    document, inflow, capacity = random_network(7)
    exact = solve_ivp(
        lambda _, t: inflow(t) / capacity, (0, 600), np.full(12, 350.0), "Radau", rtol=1e-11
    ).y[:, -1]
    results = [
        solve(document | transient(350, steps, 600 / steps, scheme=scheme))
        for steps in (20, 40, 80)
    ]
    assert orders([abs(probed(result) - exact).max() for result in results]) == approx(
        order, abs=0.15
    )
    assert results[-1]["stored_heat"] == approx(capacity @ (np.array(probed(results[-1])) - 350))


ONE_NODE = network(
    {"part": {"capacitance": 10}, "air": {"temperature": 300}},
    [("part", "air", {"conductance": 2})],
)


def test_exponential_differencing_is_exact_for_one_node_at_any_step():
    history = solve(ONE_NODE | transient(400, 3, 20, scheme="exponential_forward"))["history"]
    assert history["probes"][0] == approx(300 + 100 * np.exp(-4 * np.arange(4)), rel=1e-12)
    assert "10 s" in refusal(ONE_NODE | transient(400, 3, 20, scheme="forward"))["detail"]


@pytest.mark.parametrize("scheme", ["auto", "crank_nicolson"])
def test_a_node_with_no_capacitance_follows_its_neighbours(scheme):
    nodes = {
        "part": {"capacitance": 10, "initial_temperature": 400},
        "joint": {},
        "air": {"temperature": 300},
    }
    links = [("part", "joint", {"conductance": 2}), ("joint", "air", {"conductance": 2})]
    part, joint, _ = probed(solve(network(nodes, links) | transient(300, 100, 0.1, scheme=scheme)))
    assert (part, joint) == approx((300 + 100 / np.e, 300 + 50 / np.e), abs=0.01)


def test_the_preconditioner_is_rebuilt_every_ten_steps():
    document, *_ = random_network(1)
    assert (
        solve(document | transient(350, 50, 1, scheme="backward"))["solver"][
            "preconditioner_builds"
        ]
        == 5
    )


def test_the_solver_adapts_when_convergence_is_slow():
    solver = solve(changed(lattice_network(150, radiating=True), {"solver.fill": 0}))["solver"]
    assert solver["fill"] > 0 or solver["iteration_limit"] > 100


def test_one_radiating_node_whose_preconditioner_is_exact():
    nodes = {"part": {"heat": 1}, "room": {"temperature": 300}}
    document = network(nodes, [("part", "room", {"radiative_area": 1})], ["part"])
    watts = list(range(1, 200))
    study = {"type": "sweep", "pointer": "/model/nodes/0/heat", "values": watts}
    runs = solve(document | {"study": study})["runs"]
    assert [probed(each)[0] for each in runs] == approx((300**4 + np.array(watts) / SIGMA) ** 0.25)
    assert {each["solver"]["fill"] for each in runs} == {10}


def test_a_linear_network_takes_amg():
    result = solve(lattice_network(40))
    assert result["solver"]["preconditioner"] == "amg"
    assert probed(result)[0] == approx(300 + 1e-3 * 40 * 41 / 2, abs=1e-5)


def test_names_stay_text_in_csv(tmp_path):
    names = ["=1+1", 'a "b", c\nd', "-x"]
    nodes = {name: {"heat": 1} for name in names} | {"sink": {"temperature": 300}}
    solve(
        network(nodes, [(name, "sink", {"conductance": 1}) for name in names]),
        "--output",
        tmp_path / "t.csv",
    )
    with open(tmp_path / "t.csv", newline="") as table:
        assert [row["node"] for row in csv.DictReader(table)] == ["'=1+1", names[1], "'-x", "sink"]
    done = run("solve", "-", "--output", tmp_path / "t.vtu", document=ONE_NODE)
    assert (
        done.returncode == 2 and "no geometry" in done.stderr and not (tmp_path / "t.vtu").exists()
    )


@pytest.mark.parametrize(
    ("changes", "pointer", "words"),
    [
        ({"model.links.0.between": ["part", "aer"]}, "/model/links/0/between/1", '"air"'),
        ({"model.nodes.1.name": "part"}, "/model/nodes/1/name", "repeats"),
        ({"model.links": []}, "/model/nodes/0", "anchors"),
        ({"probes": ["prat"]}, "/probes/0", '"part"'),
        ({"model.links.0.radiative_area": 1, "solver.method": "cg"}, "/solver/method", "bicgstab"),
    ],
)
def test_bad_networks(changes, pointer, words):
    error = refusal(changed(ONE_NODE, changes))
    assert error["pointer"] == pointer and words in error["detail"]

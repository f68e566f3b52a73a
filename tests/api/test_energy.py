"""The balance of heat, and steady states that are not what they seem."""

import re

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq

from models import STEEL, formula, network, probed, rectangle, transient
from program import ROOT, codes, convection, refusal, solve
from solids import ELEMENTS, brick, cube_of

HOT, COLD = {"temperature": 400}, {"temperature": 300}


def random_load(random, end):
    """Of mean 1 over the time."""
    period, on = end / int(random.integers(2, 9)), random.uniform(0.05, 0.5)
    at, width = random.uniform(0.2, 0.8) * end, end * 10 ** random.uniform(-5, -1.5)
    return [
        1.0,
        formula(f"mod(t, {period!r}) < {on * period!r} ? {1 / on!r} : 0"),
        formula(f"1 - cos(2*pi*t/{period!r})"),
        formula(f"{end / width / np.pi**0.5!r}*exp(-((t - {at!r})/{width!r})^2)"),
        {"table": [[at - width, 0], [at, end / width], [at + width, 0]], "of": "time"},
        {"table": [[0, 0], [on * period, 2], [period, 0]], "period": period},
    ][random.integers(6)]


def scaled(load, by):
    if isinstance(load, float):
        return load * by
    if "formula" in load:
        return formula(f"{by!r}*({load['formula']})")
    return load | {"table": [[time, by * value] for time, value in load["table"]]}


def random_transient(seed):
    """A body of unit size and about 4 MJ/K, and the heat that its source is to put in."""
    random = np.random.default_rng(seed)

    def pick(*options):
        return options[random.integers(len(options))]

    end, heat = 10 ** random.uniform(3, 7), 4e6 * random.uniform(1, 50)
    load = scaled(random_load(random, end), heat / end)
    capacity = pick(
        {},
        {},
        {"specific_heat": {"table": [[300, 400], [400, 700]]}},
        {"phase_change": {"latent_heat": 2e4, "from": 310, "to": 312}},
    )
    conductivity = pick(40, 40, {"table": [[300, 50], [500, 30]]})
    swing = formula(f"320 + 20*sin(9*t/{end!r})")
    outside = pick(
        {"heat_flux": 0},
        {"temperature": 330},
        {"temperature": swing},
        convection(10 ** random.uniform(0, 3), pick(290, swing)),
        convection(formula("3*abs(T-300)^0.25"), 300),
        {"radiation": {"emissivity": 0.8, "temperature": 280}},
    )
    material = STEEL | capacity | {"conductivity": conductivity, "power": load}
    how = pick({}, {"order": 2}, {"discretization": "control_volume"})
    nodes = {
        "a": {"capacitance": 3e6, "heat": load},
        "b": {"capacitance": 1e6},
        "sink": {"temperature": swing},
    }
    links = [("a", "b", {"conductance": conductivity}), ("b", "sink", {"radiative_area": 1})]
    body = pick(
        lambda: rectangle(material, size=0.2, model=how, left=outside, top=convection(5, 300)),
        lambda: rectangle(material, size=0.2, model={"coordinates": "axisymmetric"}, right=outside),
        lambda: brick(material, 0.34, model=how, z1=outside),
        lambda: cube_of(*pick(*ELEMENTS), 2, material, outside),
        lambda: network(nodes, links),
    )()
    fixed = {"steps": 200, "dt": end / 200}
    stepping = pick(
        {"end_time": end},
        {"end_time": end, "capacity": "lumped"},
        {"end_time": end, "theta": 0.5},
        fixed,
        fixed | {"theta": 1},
        fixed | {"theta": 0.5},
        {"end_time": end, "theta": 0} if end < 1e5 else fixed,
        fixed | {"theta": 0.5, "implicit_explicit": True},
    )
    return body | transient(300, **stepping), heat


@pytest.mark.parametrize("seed", [*range(60), 79, 323, 364, 548])
def test_a_random_transient_stores_what_it_is_given_and_has_no_warning(seed):
    document, heat = random_transient(seed)
    result = solve(document)
    flows = np.array(list(result["heat_total"].values()))
    assert result["heat_source_total"] == approx(heat, rel=0.015)
    assert result["stored_heat"] == approx(
        result["heat_source_total"] + flows.sum(), abs=1e-4 * (heat + abs(flows).sum())
    )
    assert result["energy_imbalance"] < 1e-4 and not codes(result)


@pytest.mark.parametrize("more", [{}, {"capacity": "lumped"}, {"theta": 0}, {"end_time": 1e6}])
def test_stored_heat_counts_the_fixed_nodes(more):
    document = rectangle(STEEL, (0, 0.01), (0, 0.01), 0.002, left=HOT, right={"temperature": 200})
    result = solve(document | transient(250, **({"end_time": 50} | more)))
    assert result["stored_heat"] == approx(400 * 50, rel=1e-4) and not codes(result)
    both = rectangle(STEEL, (0, 0.01), (0, 0.01), 0.002, left=HOT, right=HOT)
    result = solve(both | transient(300, **({"end_time": 50} | more)))
    assert result["heat_total"] == approx({"left": 2e4, "right": 2e4}, rel=1e-3) and not codes(
        result
    )


def test_exponential_forward_on_a_quenched_plate():
    roots = np.array(
        [brentq(lambda x: x * np.tan(x) - 1, n * np.pi, n * np.pi + 1.5) for n in range(9)]
    )
    fourier = 45 / (7800 * 480) * 200 / 0.05**2
    back = 300 + 500 * sum(
        4 * np.sin(roots) / (2 * roots + np.sin(2 * roots)) * np.exp(-(roots**2) * fourier)
    )
    steel = {"conductivity": 45, "density": 7800, "specific_heat": 480}
    plate = rectangle(steel, (0, 0.05), (0, 0.002), 0.001, left=convection(900, 300))
    result = solve(plate | transient(800, end_time=200, scheme="exponential_forward"))
    assert result["temperature"]["max"] == approx(back, abs=0.1) and codes(result) == [
        "scheme_replaced"
    ]
    given = solve(plate | transient(800, 200, 1, scheme="exponential_forward"))
    assert codes(given) == ["energy_imbalance"]


@pytest.mark.parametrize("solver", [{}, {"tolerance": 1e-10}])
@pytest.mark.parametrize("perfect", [1e9, 1e12])
def test_the_flow_through_near_perfect_links(perfect, solver):
    nodes = {"h": COLD, "a": {}, "b": {}, "c": {}, "s": {"temperature": "4 K"}}
    links = [(a, b, {"conductance": g}) for a, b, g in zip("habc", "abcs", [perfect, 1e-3] * 2)]
    result = solve(network(nodes, links) | {"solver": solver})
    assert result["heat_flow"] == approx({"h": 0.148, "s": -0.148}, rel=1e-4) or (
        solver and codes(result)
    )


@pytest.mark.parametrize("analysis", [{}, transient("steady", end_time=1e4)])
def test_bodies_in_which_no_heat_flows_balance(analysis):
    document = rectangle(STEEL, left=HOT, top=convection(7, 400))
    model = document["model"]
    model["blocks"].append({"material": "body", "x": [2, 3], "y": [0, 1]})
    model["boundaries"].append({"name": "air", "from": [3, 0], "to": [3, 1]} | convection(3, 310))
    result = solve(document | analysis)
    assert result["energy_imbalance"] < 1e-4 and not codes(result)


@pytest.mark.parametrize("h", [1e-2, 1e-4, 1e-6])
@pytest.mark.parametrize("size", [0.001, 0.00004])
def test_a_weakly_anchored_body_converges(size, h):
    copper = {"conductivity": 400, "heat_source": 1e4 * h}
    result = solve(rectangle(copper, (0, 0.01), (0, 0.01), size, left=convection(h, 300)))
    assert result["temperature"]["min"] == approx(400, abs=1e-4) and not codes(result)
    assert result["solver"]["iterations"] < 300


def slab(source, body=rectangle):
    walls = {"left": COLD, "right": COLD} if body is rectangle else {"x0": COLD, "x1": COLD}
    return body({"conductivity": 1, "heat_source": formula(source)}, size=0.05, **walls)


@pytest.mark.parametrize("solver", [{}, {"method": "gmres", "preconditioner": "ilu0"}])
@pytest.mark.parametrize("body", [rectangle, brick])
def test_thermal_runaway(body, solver):
    """It sets in where the source's slope passes pi^2."""
    safe = solve(slab("100 + 9*(T-300)", body) | {"solver": solver})
    assert safe["temperature"]["max"] == approx(
        300 + 100 / 9 * (1 / np.cos(1.5) - 1), rel=0.01
    ) and not codes(safe)
    for slope in (11, 20, 50):
        result = solve(slab(f"100 + {slope}*(T-300)", body) | {"solver": solver}, code=1)
        assert {"unstable_steady_state", "no_solution_found"} & set(codes(result))


def test_an_unstable_root_between_two_stable_ones():
    """The heat balances at 320, 350 and 380 K, and the first guess is the middle one."""
    heat = formula("T - 300 - (T-320)*(T-350)*(T-380)/2000")
    nodes = {"a": {"heat": heat}, "b": COLD, "c": HOT}
    result = solve(network(nodes, [("a", "b", {"conductance": 1})], ["a"]))
    assert probed(result) == approx([320]) and codes(result) == ["several_steady_states"]


def test_no_message_blames_a_key_that_was_left_out():
    nodes = {"a": {"heat": 1}, "b": COLD}
    found = refusal(
        network(nodes, [("a", "b", {"conductance": formula("0*T"), "averaging": "mean"})])
    )
    assert found["pointer"] == "/model"


def test_the_manual_lists_every_code_of_a_warning():
    sources = [
        path.read_text() for folder in ("host", "machine") for path in (ROOT / folder).rglob("*.c")
    ]
    used = set(re.findall(r'\bwarn\(\s*[^,]+,\s*"(\w+)"', "".join(sources)))
    listed = set(re.findall(r"^\| `(\w+)` \|", (ROOT / "docs/warnings.md").read_text(), re.M))
    assert used == listed


@pytest.mark.parametrize("conductivity", [1e6, 1e8])
def test_imbalances_that_cancel_in_the_whole_are_mended(conductivity):
    good, poor = {"conductivity": conductivity}, {"conductivity": formula("1 + 0 * T")}
    document = rectangle(good, size=0.05, left={"temperature": 1000}, right={"temperature": 500})
    document["model"]["materials"]["gap"] = poor
    document["model"]["blocks"].append({"material": "gap", "x": [0.25, 0.75], "y": [0, 1]})
    assert solve(document)["heat_flow"]["left"] == pytest.approx(1000, rel=1e-3)

"""Solid bodies against closed forms and CalculiX, with every method, in time, and in studies."""

import json

import numpy as np
import pytest
from pytest import approx

from models import SIGMA, STEEL, formula, probed, solve_with_field, transient
from program import ROOT, changed, convection, refusal, run, solve
from solids import brick, cube_cells, cube_of, gmsh_text, on_mesh

HOT, COLD = {"temperature": 400}, {"temperature": 300}


def example(name):
    return json.loads((ROOT / f"examples/{name}.json").read_text())


def test_the_bracket_agrees_with_calculix(tmp_path):
    """The figures are CalculiX 2.20's on the same mesh, as tests/bench/parts.py prints them."""
    done = run("solve", ROOT / "examples/bracket.json", "--output", tmp_path / "field.csv")
    assert done.returncode == 0 and "resistor" in done.stdout
    temperatures = np.loadtxt(tmp_path / "field.csv", delimiter=",", skiprows=1)[:, 3]
    assert len(temperatures) == 2126
    assert [temperatures.max(), temperatures.mean()] == approx([338.3827, 321.6198], abs=0.002)


@pytest.mark.parametrize("axis", "xyz")
@pytest.mark.parametrize("more", [{}, {"order": 2}, {"discretization": "control_volume"}])
def test_a_heated_bar_along_each_axis(axis, more):
    extent = [2 if a == axis else 0.5 for a in "xyz"]
    ends = {f"{axis}0": COLD, f"{axis}1": {"power": 30}}
    result = solve(brick({"conductivity": 4, "power": 50}, 0.1, extent, more, **ends))
    rise = 2 / (4 * 0.25)
    assert result["heat_flow"] == approx({f"{axis}0": -80, f"{axis}1": 30})
    assert result["surfaces"][f"{axis}1"] == approx(
        dict.fromkeys(("min", "mean", "max"), 300 + rise * (30 + 25))
        | {"area": 0.25, "convection": 0, "radiation": 0}
    )
    assert result["regions"]["body"]["mean"] == approx(300 + rise * (15 + 50 / 3), abs=0.03)
    assert result["regions"]["body"]["volume"] == approx(0.5)


def layered(conductivities, edges, size):
    document = brick({"conductivity": 1}, size, (0.05, 0.04, edges[-1]), z0=HOT, z1=COLD)
    model = document["model"]
    model["materials"] = {f"k{k}": {"conductivity": k} for k in conductivities}
    model["blocks"] = [
        model["blocks"][0] | {"material": f"k{k}", "z": [low, high]}
        for k, low, high in zip(conductivities, edges, edges[1:])
    ]
    return document


def test_thin_layers_and_a_contrast_of_1e5():
    conductivities, edges = [400, 0.004, 400, 0.3], [0, 35e-6, 2e-4, 2.35e-4, 0.01]
    result = solve(layered(conductivities, edges, 0.001))
    resistance = sum(np.diff(edges) / conductivities)
    assert result["heat_flow"]["z0"] == approx(0.002 * 100 / resistance, rel=1e-6)
    assert result["solver"]["preconditioner"] == "multigrid"
    assert result["solver"]["iterations"] <= 15


@pytest.mark.parametrize("size", [0.002, 0.0007, [0.002, 0.004, 0.0002], [0.0002, 0.003, 0.003]])
def test_multigrid_keeps_its_pace_on_a_heat_sink(size):
    result = solve(changed(example("heat-sink-3d"), {"model.mesh.size": size}))
    assert result["heat_flow"]["air"] == approx(-40, rel=1e-6)
    assert result["solver"]["iterations"] <= 15


def test_a_sparse_body_pays_for_what_it_fills():
    """Three bars along the edges of a cube of a billion cells."""
    document = brick({"conductivity": 1}, 0.001, x1=HOT, z1=COLD)
    thin = dict.fromkeys("xyz", [0, 0.002])
    document["model"]["blocks"] = [{"material": "body"} | thin | {a: [0, 1]} for a in "xyz"]
    result = solve(document)
    assert result["mesh"]["nodes"] == 27 + 3 * 9 * 998
    assert result["heat_flow"]["x1"] == approx(100 * 4e-6 / 2, rel=0.003)


SOLVERS = [{"method": name} for name in ("bicg", "cgs", "bicgstab", "bicgstabl", "gmres", "sor")]
SOLVERS += [
    {"preconditioner": name}
    for name in ("none", "jacobi", "ssor", "ilu0", "ic0", "ilut", "amg", "ebe_crout")
]


@pytest.mark.parametrize("order", [1, 2])
def test_every_solver_in_a_study(order):
    document = brick(
        {"conductivity": 2}, 0.34, model={"order": order}, x0=HOT, x1=convection(2, 300)
    )
    result = solve(document | {"study": {"type": "compare", "solvers": SOLVERS}})
    assert [run["heat_flow"]["x0"] for run in result["runs"]] == approx([100] * len(SOLVERS), 1e-5)


@pytest.mark.parametrize("order", [1, 2])
def test_a_radiating_wall_whose_conductivity_rises(order):
    """k = T / 100, so the flux is the fall in T^2 / 200 over the thickness."""
    skin = 600
    flux = 0.8 * SIGMA * (skin**4 - 300**4)
    inner = {"temperature": (skin**2 + 200 * flux * 0.1) ** 0.5}
    glow = {"radiation": {"emissivity": 0.8, "temperature": 300}}
    material = {"conductivity": formula("T/100")}
    result = solve(brick(material, 0.01, (0.03, 0.1, 0.2), {"order": order}, y0=inner, y1=glow))
    assert result["surfaces"]["y1"]["mean"] == approx(skin, abs=1e-3)


@pytest.mark.parametrize("mesh", ["grid", "tetrahedra"])
def test_the_slowest_mode_of_a_cube_decays(mesh):
    unit = {"conductivity": 1, "density": 1, "specific_heat": 1}
    start = formula("300 + 100*sin(pi*x)*sin(pi*y)*sin(pi*z)")
    body = (
        brick(unit, 0.04, rest=COLD)
        if mesh == "grid"
        else cube_of("tetrahedron", 10, 6, unit, COLD)
    )
    result = solve(body | transient(start, end_time=0.03) | {"probes": [[0.5, 0.5, 0.5]]})
    assert probed(result)[0] - 300 == approx(100 * np.exp(-3 * np.pi**2 * 0.03), rel=0.01)


@pytest.mark.parametrize("mesh", ["grid", "pyramids"])
def test_a_refinement_study_finds_the_centre_of_a_heated_cube(mesh):
    odd = np.arange(1, 200, 2)
    m, n = np.meshgrid(odd, odd)
    terms = (-1.0) ** ((m + n) // 2 - 1) * (1 - 1 / np.cosh(np.pi * np.hypot(m, n) / 2))
    centre = 16 / np.pi**4 * (terms / (m * n * (m**2 + n**2))).sum()
    material = {"conductivity": 1, "heat_source": 1000}
    body = (
        brick(material, 0.25, rest=COLD)
        if mesh == "grid"
        else cube_of("pyramid", 5, 4, material, COLD)
    )
    result = solve(body | {"probes": [[0.5] * 3], "study": {"type": "refine", "levels": 3}})
    assert result["extrapolated"]["probes"][0]["value"] - 300 == approx(1000 * centre, rel=0.004)


def two_cubes(left, right, resistance):
    (a, a_cells), (b, b_cells) = cube_cells(*left), cube_cells(*right)
    text = gmsh_text([("a", left[0], a, a_cells), ("b", right[0], b + [1, 0, 0], b_cells)])
    contacts = [{"between": ["a", "b"], "resistance": resistance}]
    return on_mesh(
        text, {"a": {"conductivity": 2}, "b": {"conductivity": 5}}, {}, contacts=contacts
    )


@pytest.mark.parametrize("resistance", [0, 0.3])
@pytest.mark.parametrize(
    ("left", "right"),
    [
        (("hexahedron", 8, 2), ("hexahedron", 8, 2)),
        (("hexahedron", 8, 2), ("tetrahedron", 4, 3)),
        (("tetrahedron", 10, 2), ("hexahedron", 20, 3)),
        (("triangle", 6, 3), ("quadrilateral", 9, 2)),
    ],
)
def test_a_contact_passes_a_uniform_flux_whether_or_not_its_nodes_match(
    left, right, resistance, tmp_path
):
    document = two_cubes(left, right, resistance)
    films = {"h": formula("1e3*max(0, 1 - 1e6*x*(2 - x))"), "temperature": formula("400 - 50*x")}
    document["model"]["boundaries"] = [{"name": "*", "convection": films}]
    result, columns = solve_with_field(document | {"solver": {"tolerance": 1e-12}}, tmp_path)
    flux = 100 / (2e-3 + 1 / 2 + resistance + 1 / 5)
    means = [result["regions"][name]["mean"] for name in "ab"]
    assert means == approx([400 - flux * 0.251, 300 + flux * 0.101], abs=1e-3)
    assert result["regions"]["a"]["min"] == approx(400 - flux * 0.501, abs=1e-3)
    assert abs(result["heat_flow"]["*"]) < 1e-7 * flux


@pytest.mark.parametrize("width", [1, 0.5])
def test_a_contact_among_blocks(width):
    """Over half of the plane, an insulating contact leaves the rest as the only path."""
    contact = {"from": [0.5, 0, 0], "to": [0.5, width, 1], "resistance": 3}
    flow = solve(brick({"conductivity": 1}, 0.1, model={"contacts": [contact]}, x0=HOT, x1=COLD))
    assert flow["heat_flow"]["x0"] == (approx(25) if width == 1 else approx(81.25, abs=18))


def test_the_flux_follows_a_table_in_each_snapshot(daemon):
    material = STEEL | {"conductivity": {"table": [[300, 10], [500, 30]]}}
    ramp = {"temperature": formula("300 + t*z")}
    steps = transient(300, 4, 25, snapshots=[50, 100])
    job = daemon.submit(brick(material, [1, 1, 0.25], rest=ramp) | steps)
    daemon.reach(job, "succeeded")
    for frame, time in enumerate(daemon.get(job, "/result").json["history"]["snapshots"]):
        heading, *rows = daemon.get(job, f"/field.csv?frame={frame}").data.decode().splitlines()
        _, _, z, temperature, _, _, flux = np.loadtxt(rows, delimiter=",").T
        assert heading == "x,y,z,temperature,heat_flux_x,heat_flux_y,heat_flux_z"
        assert temperature == approx(300 + time * z)
        assert flux == approx(-time * (10 + time * z / 10), abs=1e-5)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"model.mesh.size": 1e-4}, "nodes"),
        ({"probes": [[0.5, 0.5]]}, "three coordinates"),
        ({"probes": [[0.5, 0.5, 1.01]]}, "outside"),
        ({"model.coordinates": "axisymmetric"}, "blocks.0.z"),
        ({"model.materials.body.conductivity": {"x": 1, "y": 1}}, "conductivity.z"),
        ({"model.materials.body.conductivity": dict(x=1, y=1, z=1, xz=2)}, "positive definite"),
        ({"model.materials.body.power": "3 W/m"}, "power"),
        ({"model.boundaries.0.to": [0, 1]}, "boundaries.0"),
    ],
)
def test_refusals(changes, words):
    assert words in refusal(changed(brick(STEEL, x0=HOT), changes))["detail"]

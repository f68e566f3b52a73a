"""Asking for an accuracy, and the error that a result states."""

import json
import re

import numpy as np
import pytest
from scipy.special import erfc

from models import (
    STEEL,
    formula,
    gmsh_file,
    meshed,
    network,
    probed,
    rectangle,
    square_cells,
    transient,
)
from program import ROOT, changed, codes, convection, refusal, run, solve, tube
from random_problems import ratios
from solids import brick, cube_cells, cube_of, gmsh_text, on_mesh

ESTIMATE = {"report": {"error": True}}
PAPER_HEAT = 37.765385  # W per fin pitch, from a converged solve by an independent program


def no_mesh(document):
    return changed(document, {"model.mesh": None})


def slab_under_shock(end=10, **more):
    concrete = {"conductivity": 1.4, "density": 2300, "specific_heat": 880}
    body = rectangle(concrete, x=(0, 0.5), y=(0, 0.1), left={"temperature": 800})
    return body | transient(300, end_time=end, **more) | {"probes": [[0.002, 0.05]]}


def sine_square(material, **model):
    """The unit square at 300 K all round, with a rise of sin(pi x) sin(pi y)."""
    source = {"conductivity": 1, "heat_source": formula("2*pi^2*sin(pi*x)*sin(pi*y)")}
    return material(source, **model) | {"probes": [[0.37, 0.61]]}


COLD = {side: {"temperature": 300} for side in ("left", "right", "bottom", "top")}
SINE_AT_PROBE = 300 + np.sin(0.37 * np.pi) * np.sin(0.61 * np.pi)


def assert_honest(value, error, exact, most_ratio=np.inf):
    assert abs(value - exact) <= error <= most_ratio * abs(value - exact)


def test_the_paper_tube_is_right_by_default():
    result = solve(no_mesh(tube()))
    error = result["error"]["heat_flow"]["outside"]
    assert_honest(result["heat_flow"]["outside"], error, PAPER_HEAT, 4)
    assert error <= 1e-5 * PAPER_HEAT and result["mesh"]["nodes"] < 30000
    assert sum(result["error"]["parts"].values()) == pytest.approx(1)
    assert not result["warnings"]


def test_a_graded_tube_has_the_fin_figures_of_a_fine_one():
    assert solve(no_mesh(tube()))["fin"] == pytest.approx(
        solve(tube((100, 20, 400, 20, 80)))["fin"], rel=1e-4
    )


@pytest.mark.parametrize(
    "divisions", [(5, 1, 12, 1, 4), (100, 1, 300, 20, 80), (40, 8, 160, 8, 32)]
)
def test_an_estimate_leaves_the_given_mesh_alone(divisions):
    plain, estimated = solve(tube(divisions)), solve(tube(divisions) | ESTIMATE)
    assert "error" not in plain
    assert (estimated["mesh"], estimated["heat_flow"]) == (plain["mesh"], plain["heat_flow"])
    assert_honest(
        plain["heat_flow"]["outside"], estimated["error"]["heat_flow"]["outside"], PAPER_HEAT, 4
    )


def test_a_given_mesh_is_the_start():
    result = solve(tube((40, 8, 160, 8, 32)) | {"accuracy": 0.1})
    assert result["mesh"] == solve(tube((40, 8, 160, 8, 32)))["mesh"]


def test_a_small_disc_on_a_half_space():
    document = rectangle({"conductivity": 20}, model={"coordinates": "axisymmetric"})
    document["model"]["boundaries"] = [
        {"name": "disc", "from": [0, 1], "to": [1e-4, 1], "temperature": 400},
        {"name": "far", "from": [0, 0], "to": [1, 0], "temperature": 300},
        {"name": "far", "from": [1, 0], "to": [1, 1], "temperature": 300},
    ]
    result = solve(no_mesh(document))
    error = result["error"]["heat_flow"]["disc"]
    exact = 4 * 20 * 1e-4 * 100 / (1 - 2e-4 / np.pi)  # within a hemisphere of the body's size
    assert_honest(result["heat_flow"]["disc"], error, exact)
    assert error < 1e-3 * 0.8


def test_a_shock_is_resolved_and_does_not_undershoot():
    result = solve(no_mesh(slab_under_shock()))
    depth = np.sqrt(1.4 / (2300 * 880) * 10)
    exact = 300 + 500 * erfc(0.002 / (2 * depth))
    assert_honest(probed(result)[0], result["error"]["probes"][0]["temperature"], exact)
    flow = 0.1 * 1.4 * 500 / (np.sqrt(np.pi) * depth)
    assert_honest(result["heat_flow"]["left"], result["error"]["heat_flow"]["left"], flow)
    assert result["error"]["relative"] <= 1e-3 and result["temperature"]["min"] > 299.99


def test_the_peak_of_a_pulse_that_is_long_past():
    plastic = {"conductivity": 0.2, "density": 1200, "specific_heat": 1500}
    pulse = {"heat_flux": formula("t < 0.01 ? 1e6 : 0")}
    document = rectangle(plastic, x=(0, 0.1), y=(0, 0.1), left=pulse) | transient(293, end_time=20)
    result = solve(no_mesh(document))
    exact = 293 + 2e6 * np.sqrt(0.01 / (np.pi * 0.2 * 1200 * 1500))
    assert_honest(result["peak"]["temperature"], result["error"]["peak"]["temperature"], exact)
    assert result["error"]["peak"]["temperature"] < 0.2


def test_a_front_within_one_cell_has_no_error_that_could_be_trusted():
    result = solve(slab_under_shock() | ESTIMATE)
    assert result["error"]["heat_flow"]["left"] is None and "error_not_settled" in codes(result)


@pytest.mark.parametrize("model", [{}, {"order": 2}, {"discretization": "control_volume"}])
def test_a_probe_and_an_extreme_between_nodes(model):
    document = sine_square(lambda m: rectangle(m, size=1 / 7, model=model, **COLD))
    for asked in (document | ESTIMATE, document | {"accuracy": 1e-4}):
        result = solve(asked)
        error = result["error"]
        assert_honest(probed(result)[0], error["probes"][0]["temperature"], SINE_AT_PROBE)
        assert_honest(result["temperature"]["max"], error["temperature"]["max"], 301)
    assert error["relative"] <= 1e-4


@pytest.mark.parametrize("kind", ["triangles", "quads", "mixed"])
def test_a_plane_mesh_reaches_an_accuracy(kind):
    result = solve(sine_square(lambda m: meshed(m, 5, kind, **COLD)) | {"accuracy": 1e-3})
    error = result["error"]
    assert_honest(probed(result)[0], error["probes"][0]["temperature"], SINE_AT_PROBE)
    assert error["relative"] <= 1e-3 and not result["warnings"]


@pytest.mark.parametrize(
    "shape, nodes", [("tetrahedron", 4), ("tetrahedron", 10), ("hexahedron", 8), ("wedge", 6)]
)
def test_a_solid_mesh_reaches_an_accuracy(shape, nodes):
    field = formula("300 + sin(2*x)*exp(2*y) + z")
    document = cube_of(shape, nodes, 2, {"conductivity": 1}, {"temperature": field}, bend=0.05)
    result = solve(document | {"probes": [[0.4, 0.7, 0.3]], "accuracy": 2e-3})
    exact = 300 + np.sin(0.8) * np.exp(1.4) + 0.3
    assert_honest(probed(result)[0], result["error"]["probes"][0]["temperature"], exact)
    assert_honest(
        result["temperature"]["max"], result["error"]["temperature"]["max"], 301 + np.e**2
    )
    assert result["error"]["relative"] <= 2e-3
    assert result["regions"]["body"]["volume"] == pytest.approx(1)
    assert result["surfaces"]["*"]["area"] == pytest.approx(6)


def test_triangles_are_refined_locally_at_a_singular_point():
    """T = sqrt(r) sin(theta / 2) about the middle of an edge, of which one half is held."""
    exact = "300 + sqrt((sqrt((x-0.5)^2 + y^2) - (x-0.5)) / 2)"
    sides = {side: {"temperature": formula(exact)} for side in ("left", "right", "top")}
    document = meshed({"conductivity": 1}, 4, "triangles", **sides)
    points, cells, groups = square_cells(4, "triangles")
    groups["bottom"] = groups["bottom"][2:]
    document["model"]["mesh"]["text"] = gmsh_file(points, cells, groups).decode()
    document["model"]["boundaries"].append({"name": "bottom", "temperature": 300})
    result = solve(document | {"probes": [[0.25, 0]], "accuracy": 1e-3})
    assert_honest(probed(result)[0], result["error"]["probes"][0]["temperature"], 300.5)
    assert result["error"]["relative"] <= 1e-3 and result["mesh"]["nodes"] < 20000


def test_new_nodes_follow_curved_edges():
    """A quarter of a ring in two cells round, whose chords would lose 10% of its area."""
    points, cells = cube_cells("triangle", 6, 2)
    radius, angle = 1 + points[:, 0], np.pi / 2 * points[:, 1]
    points = np.column_stack([radius * np.cos(angle), radius * np.sin(angle), 0 * angle])
    text = gmsh_text([("body", "triangle", points, cells)])
    document = on_mesh(
        text, {"body": {"conductivity": 1, "heat_source": 1}}, {"*": convection(5, 300)}
    )
    given, refined = solve(document), solve(document | {"accuracy": 1e-3})
    assert refined["mesh"]["elements"] > 4 * given["mesh"]["elements"]
    assert refined["regions"]["body"]["volume"] == pytest.approx(given["regions"]["body"]["volume"])


@pytest.mark.parametrize("height", [1, 0.5])
def test_contacts_survive_grading(height):
    document = rectangle({"conductivity": 2}, left={"temperature": 400}, right=convection(10, 300))
    document["model"]["contacts"] = [{"from": [0.3, 0], "to": [0.3, height], "resistance": 0.4}]
    result = solve(no_mesh(document) | {"accuracy": 1e-3})
    fine = solve(changed(document, {"model.mesh.size": 1 / 400}))["heat_flow"]["left"]
    assert result["heat_flow"]["left"] == pytest.approx(100 if height == 1 else fine, rel=1.5e-3)


def test_fixed_temperatures_that_touch():
    document = rectangle({"conductivity": 1}, **(COLD | {"top": {"temperature": 400}}))
    result = solve(no_mesh(document) | {"probes": [[0.5, 0.5]]})
    assert codes(result) == ["unbounded_heat_flow"] and result["error"]["heat_flow"]["top"] is None
    assert_honest(probed(result)[0], result["error"]["probes"][0]["temperature"], 325)


def test_a_time_limit_leaves_the_best_answer_so_far():
    result = solve(no_mesh(slab_under_shock()) | {"accuracy": 1e-9, "solver": {"time_limit": 4}})
    assert "accuracy_not_reached" in codes(result) and result["error"]["relative"] > 1e-9


def test_a_loose_tolerance_is_named_as_the_obstacle():
    document = no_mesh(tube(method="cg", preconditioner="ilu0", tolerance=1e-4))
    result = solve(document | {"accuracy": 1e-5})
    assert any("solver.tolerance is too loose" in text for text in result["warnings"])
    assert result["solver"]["preconditioner"] == "ilu0"
    error = result["error"]["heat_flow"]["outside"]
    assert_honest(result["heat_flow"]["outside"], error, PAPER_HEAT)


def cooling_node(**timing):
    nodes = {"part": {"capacitance": 1}, "air": {"temperature": 300}}
    return network(nodes, [("part", "air", {"conductance": 1})], ["part"]) | transient(
        400, **timing
    )


@pytest.mark.parametrize(
    "timing", [{"steps": 10, "dt": 0.1, "theta": 1}, {"steps": 4, "dt": 0.25}, {"end_time": 1}]
)
def test_the_error_of_steps(timing):
    exact = 300 + 100 / np.e
    result = solve(cooling_node(**timing) | ESTIMATE)
    assert_honest(probed(result)[0], result["error"]["probes"][0]["temperature"], exact, 5)
    assert result["error"]["parts"]["time"] > 0.5
    result = solve(cooling_node(**timing) | {"accuracy": 1e-4})
    assert abs(probed(result)[0] - exact) < 1e-4 * (exact - 300) and not result["warnings"]


def test_a_model_without_cells_says_that_it_has_no_estimate():
    document = json.loads((ROOT / "examples/l-panel.json").read_text())
    document["model"]["spacing"] = 0.025
    result = solve(document | ESTIMATE)
    assert "error" not in result and "error_not_estimated" in codes(result)


@pytest.mark.parametrize("accuracy", [0, -1, 2, "1 K"])
def test_an_accuracy_that_is_no_share_is_refused(accuracy):
    assert refusal(tube() | {"accuracy": accuracy})["pointer"] == "/accuracy"


def test_a_sweep_keeps_one_mesh():
    values = list(np.linspace(0.035, 0.045, 9))
    study = {"type": "sweep", "pointer": "/model/geometry/fin_radius", "values": values}
    result = solve(no_mesh(tube()) | {"accuracy": 1e-3, "study": study})
    assert len({row["mesh"]["nodes"] for row in result["runs"]}) == 1
    assert all(row["error"]["relative"] <= 1e-3 for row in result["runs"])
    heat = [row["heat_flow"]["outside"] for row in result["runs"]]
    assert np.abs(np.diff(heat, 5)).max() < 1e-5 * heat[0]


def test_only_failed_runs_have_an_error_unless_one_is_asked_for():
    study = {"type": "sweep", "pointer": "/model/geometry/fin_radius", "values": [0.01, 0.03, 0.04]}
    result = solve(no_mesh(tube()) | {"study": study}, code=1)
    assert ["error" in row for row in result["runs"]] == [True, False, False]
    assert result["error"]["relative"] < 1e-4


def test_a_sweep_that_changes_which_edges_there_are():
    study = {"type": "sweep", "pointer": "/model/geometry/layer_thickness", "values": [5e-4, 0]}
    runs = solve(no_mesh(tube()) | {"study": study})["runs"]
    bare = solve(changed(no_mesh(tube()), {"model.geometry.layer_thickness": 0}))
    heat = [row["heat_flow"]["outside"] for row in runs]
    assert heat == pytest.approx([PAPER_HEAT, bare["heat_flow"]["outside"]], rel=3e-5)


def test_a_fit_and_a_race_with_no_mesh():
    target = {"path": "heat_flow.outside", "value": PAPER_HEAT}
    fit = {"type": "fit", "pointer": "/model/geometry/fin_radius", "range": [0.03, 0.05]}
    found = solve(no_mesh(tube()) | {"study": fit | {"target": target}})["fit"]
    assert found["value"] == pytest.approx(0.04, rel=3e-5)
    race = {"type": "compare", "solvers": [{}, {"method": "cg", "preconditioner": "ic0"}]}
    result = solve(no_mesh(tube()) | {"study": race})
    for row in result["runs"]:
        assert row["heat_flow"]["outside"] == pytest.approx(PAPER_HEAT, rel=1e-5)
    error = result["error"]["heat_flow"]["outside"]
    assert_honest(result["heat_flow"]["outside"], error, PAPER_HEAT)


def test_refine_halves_given_steps_too():
    unit = {"conductivity": 1, "density": 1, "specific_heat": 1}
    document = rectangle(unit, y=(0, 0.1), size=0.05, left={"temperature": 400})
    document |= transient(300, 5, 0.1, theta=1) | {"probes": [[1, 0]], "study": {"type": "refine"}}
    limit = solve(document)["extrapolated"]["probes"][0]
    exact = 400 - 400 / np.pi * np.exp(-(np.pi**2) / 8)
    assert limit["value"] == pytest.approx(exact, abs=0.3) and limit["error"] > 1


def test_refine_warns_of_a_corner_that_does_not_settle():
    document = rectangle({"conductivity": 1}, left={"temperature": 400}, right={"temperature": 300})
    document["model"]["materials"]["good"] = {"conductivity": 1000}
    document["model"]["blocks"] += [
        {"material": "good", "x": half, "y": half} for half in ([0, 0.5], [0.5, 1])
    ]
    assert "refinement_not_settled" in codes(solve(document | {"study": {"type": "refine"}}))
    assert {"error_not_settled", "accuracy_not_reached"} & set(codes(solve(no_mesh(document))))


def test_a_uniform_body_needs_no_refinement():
    result = solve(no_mesh(brick(STEEL, rest=convection(10, 350))))
    assert result["mesh"]["nodes"] < 30000 and not result["warnings"]


def test_the_summary_prints_only_the_digits_that_are_known():
    text = run("solve", "-", document=no_mesh(tube()) | {"accuracy": 1e-3}).stdout
    value, error = re.search(r"outside +(37\.\d+) ± (0\.0*[1-9]) W", text).groups()
    assert len(value.split(".")[1]) == len(error.split(".")[1])
    assert abs(float(value) - PAPER_HEAT) <= 1.5 * float(error)
    assert re.search(r"highest +\d+\.\d+ ± 0\.\d+ K", text)


def test_each_pass_is_streamed(daemon):
    events = daemon.call("POST", "/v1/solve", no_mesh(tube()), Accept="application/x-ndjson").lines
    passes = [event for event in events if event["event"] == "pass"]
    result = events[-1]["result"]
    assert [event["pass"] for event in passes] == list(range(1, len(passes) + 1)) and passes[1:]
    assert passes[-1]["nodes"] == result["mesh"]["nodes"]
    assert passes[-1]["relative_error"] == result["error"]["relative"] < passes[0]["relative_error"]


def test_stated_errors_on_a_sample_of_random_problems():
    seeds = (1, 2, 3, 4, 6, 9, 10, 12, 13, 14, 176)
    found = np.concatenate([ratios(seed)[0] for seed in seeds])
    assert np.mean(found >= 1) >= 0.95 and found.min() >= 0.5 and np.median(found) < 4

"""Radiation between surfaces, against closed forms and published figures."""

import json
import math
import random

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import dblquad, solve_ivp
from scipy.optimize import brentq

from enclosures import METAL, endless, face, glow, of_blocks, plates, square_cavity, tube_in_furnace
from models import SIGMA, network, transient
from program import ROOT, changed, codes, convection, refusal, run, solve, tube
from random_problems import spread
from solids import cube_cells, gmsh_text, on_mesh

VIEWS = {"report": {"view_factors": True}}
HOT, COLD = {"temperature": 1000}, {"temperature": 500}


def factors(result):
    return {(view["from"], view["to"]): view["factor"] for view in result["view_factors"]}


def radiated(result, name):
    return result["surfaces"][name]["radiation"]


def test_view_factors_of_a_square():
    found = factors(solve(square_cavity([HOT | glow(1)] * 4, size=0.1) | VIEWS))
    assert found["bottom", "top"] == approx(math.sqrt(2) - 1, abs=3e-4)
    assert found["bottom", "left"] == approx(1 - math.sqrt(2) / 2, abs=3e-4)
    assert found["left", "bottom"] == approx(found["bottom", "left"], rel=1e-6)
    assert sum(f for (one, _), f in found.items() if one == "top") == approx(1, abs=1e-6)


@pytest.mark.parametrize(
    "width, coordinates, expected",
    [
        ([1], "planar", math.sqrt(2) - 1),
        ([1], "axisymmetric", 0.381966),
        ([1, 1], "solid", 0.199825),
    ],
)
def test_view_factors_of_strips_discs_and_squares(width, coordinates, expected):
    document = plates(width, 1, HOT | glow(1, 300), COLD | glow(1), 0.1, coordinates=coordinates)
    found = factors(solve(document | VIEWS))
    assert found["near", "far"] == approx(expected, abs=5e-4)
    assert found["near", None] == approx(1 - expected, abs=5e-4)


def coaxial_cylinders(inner, outer, radii=(1, 2), length=2, **model):
    a, b = radii
    faces = [face("inner", (a, 0), (a, length), inner), face("outer", (b, 0), (b, length), outer)]
    boxes = [((0, a), (0, length)), ((b, 1.1 * b), (0, length))]
    return of_blocks(boxes, faces, length / 30, coordinates="axisymmetric", **model)


def test_view_factors_of_coaxial_cylinders():
    found = factors(solve(coaxial_cylinders(HOT | glow(1, 300), COLD | glow(1)) | VIEWS))
    assert [found["outer", "inner"], found["outer", "outer"]] == approx(
        [0.337106, 0.228481], abs=5e-4
    )


def test_a_strip_between_two_shades_them():
    """By crossed strings, which are drawn taut round the strip on either side of it."""
    document = plates([1], 1, HOT | glow(1, 300), COLD | glow(1), 0.02)
    document["model"]["blocks"].append({"material": "body", "x": [0.3, 0.7], "y": [0.5, 0.5001]})
    document["model"]["boundaries"].append(face("shade", (0.3, 0.5), (0.7, 0.5001), HOT | glow(1)))
    crossed, uncrossed = math.hypot(0.3, 0.5) + math.hypot(0.7, 0.5), (1, 2 * math.hypot(0.7, 0.5))
    one_side = (2 * crossed - sum(uncrossed)) / 2
    assert factors(solve(document | VIEWS))["near", "far"] == approx(2 * one_side, abs=5e-4)


@pytest.mark.parametrize(
    "emissivity, fluxes",
    [(0.5, [-158542, -36096, 97319]), (1, [-360282.6, -62632.5, 211457.5])],
)
def test_the_square_cavity(emissivity, fluxes):
    walls = [{"temperature": t} | glow(emissivity) for t in (600, 1400, 1700, 1700)]
    result = solve(square_cavity(walls, size=0.003, material={"conductivity": 1e-6}))
    found = [-radiated(result, name) / 3 for name in ("bottom", "top", "left")]
    print(found)
    assert found == approx(fluxes, abs=1e-3 * abs(fluxes[0]))


def test_long_concentric_cylinders():
    ends = [{"y": 0}, {"y": 1}]
    document = coaxial_cylinders(HOT | glow(0.6), COLD | glow(0.3), (0.1, 0.2), 1, symmetry=ends)
    assert radiated(solve(document), "outer") == approx(11787.90 * SIGMA / 5.67e-8, rel=3e-4)


@pytest.mark.parametrize("width", [[1], [1, 1]])
@pytest.mark.parametrize("near, far", [(1, 1), (0.02, 0.02), (0.9, 0.02)])
def test_endless_plates(width, near, far):
    document = plates(
        width, 0.5, glow(near), glow(far), 0.2, backs=(HOT, COLD), symmetry=endless(width)
    )
    result = solve(changed(document, {"model.materials.body.conductivity": 1e8}))
    heat = SIGMA * (1000**4 - 500**4) / (1 / near + 1 / far - 1)
    assert result["heat_flow"]["near back"] == approx(heat, rel=1e-5)
    assert radiated(result, "near") == approx(-radiated(result, "far"), rel=1e-12)


def test_a_black_tube_takes_all_but_what_passes_between_its_fins():
    def passes(elevation, azimuth):
        rise = 0.08 * math.cos(azimuth) * math.tan(elevation) / 0.008
        return math.cos(azimuth) * 4 / math.pi * math.cos(elevation) ** 2 * (1 - rise)

    share, _ = dblquad(passes, math.pi / 6, math.pi / 2, 0, lambda a: math.atan(0.1 / math.cos(a)))
    envelope = 2 * math.pi * 0.04 * 0.01 * SIGMA * (1000**4 - 600**4)
    changes = {f"model.materials.{part}": METAL for part in ("tube", "layer", "fin")}
    changes |= {"model.geometry.layer_thickness": 0, "model.mesh": {"nodes": 5000}}
    changes |= {"model.inside": {"temperature": 600}, "model.outside": glow(1, 1000)}
    result = solve(changed(tube(), changes | {"report.error": True}))
    miss = abs(result["heat_flow"]["outside"] - envelope * (1 - 0.8 * share))
    print(result["heat_flow"], envelope * (1 - 0.8 * share), result["error"])
    assert miss < 0.001 * envelope
    assert miss < result["error"]["heat_flow"]["outside"] < 0.01 * envelope


@pytest.mark.parametrize("emissivity", [0.02, 0.7, {"formula": "0.3 + 0.1 * x"}])
def test_an_enclosure_at_one_temperature_exchanges_nothing(emissivity):
    result = solve(square_cavity([HOT | glow(emissivity)] * 4, size=0.1))
    assert [radiated(result, name) for name in result["surfaces"]] == [0] * 4


def heated_cavity(emissivity=0.6, size=0.05, **model):
    """A poor conductor, so that radiation carries nearly all the heat."""
    backs = [
        face("heater", (-0.05, -0.05), (1.05, -0.05), {"heat_flux": 3000}),
        face("cooler", (-0.05, 1.05), (1.05, 1.05), convection(50, 300)),
    ]
    material = {"conductivity": 0.5, "density": 100, "specific_heat": 1000}
    return square_cavity([glow(emissivity)] * 4, 1, size, material, backs, **model)


@pytest.mark.parametrize(
    "emissivity", [0.02, 1, {"table": [[300, 0.05], [1200, 0.95]], "of": "temperature"}]
)
def test_a_closed_enclosure_conserves_heat_in_few_newton_steps(emissivity):
    result = solve(heated_cavity(emissivity))
    walls = [radiated(result, name) for name in ("bottom", "top", "left", "right")]
    assert abs(sum(walls)) < 1e-12 * abs(walls[0]) and codes(result) == []
    assert result["heat_flow"]["cooler"] == approx(-3300, rel=1e-7)
    assert result["solver"]["newton_iterations"] <= 12


def test_emissivity_that_depends_on_temperature():
    def emissivity(t):
        return 0.1 + 0.8 * (t - 300) / 1700

    rising = glow({"formula": "0.1 + 0.8 * (T - 300) / 1700"})
    backs = ({"heat_flux": 4e4}, COLD)
    result = solve(plates([1], 0.5, rising, rising, 0.25, backs=backs, symmetry=endless([1])))
    far = 500 + 4e4 * 0.05 / 1e6
    near = brentq(
        lambda t: SIGMA * (t**4 - far**4) / (1 / emissivity(t) + 1 / emissivity(far) - 1) - 4e4,
        500,
        2000,
    )
    assert result["surfaces"]["near"]["mean"] == approx(near, abs=1e-3)


@pytest.mark.parametrize(
    "timing", [{"end_time": 3000}, {"steps": [{"count": 300, "dt": 10}], "theta": 0.5}]
)
def test_a_plate_warms_by_radiation_from_another(timing):
    document = plates([1], 0.1, HOT | glow(0.8), glow(0.4), 0.25, symmetry=endless([1]))
    start = {"model.materials.body.initial_temperature": {"formula": "y < 0.05 ? 1000 : 300"}}
    result = solve(changed(document, start) | {"analysis": {"type": "transient"} | timing})
    capacity = 8000 * 500 * 0.01 * (1 / 0.8 + 1 / 0.4 - 1)
    exact = solve_ivp(lambda _, t: SIGMA * (1000**4 - t**4) / capacity, (0, 3000), [300], rtol=1e-9)
    assert result["surfaces"]["far"]["mean"] == approx(exact.y[0, -1], abs=0.3)
    assert codes(result) == []


def test_explicit_steps_allow_for_what_comes_back():
    """Thin plates that face each other cool their difference twice as fast as one alone would."""
    thin = {"conductivity": 1e-9, "density": 8000, "specific_heat": 500}
    document = plates([1], 0.01, glow(1), glow(1), 0.5, thin, symmetry=endless([1]))
    alone = 2 * 8000 * 500 * 0.0005 / (4 * SIGMA * 1000**3)
    assert "stab" in refusal(document | transient(1000, 5, 0.7 * alone, theta=0))["detail"]
    assert codes(solve(document | transient(1000, 5, 0.45 * alone, theta=0))) == []


def test_surroundings_that_change_with_time():
    rising = glow(1, {"table": [[0, 300], [100, 1300]], "of": "time"})
    document = of_blocks([((0, 0.01), (0, 0.01))], [{"name": "all"} | rising], 0.005)
    result = solve(document | transient(300, end_time=100))
    exact = solve_ivp(
        lambda t, u: SIGMA * ((300 + 10 * t) ** 4 - u**4) * 0.04 / 400, (0, 100), [300], rtol=1e-9
    )
    assert result["temperature"]["max"] == approx(exact.y[0, -1], abs=0.3)


@pytest.mark.parametrize("shape, nodes", [("tetrahedron", 10), ("hexahedron", 8), ("wedge", 15)])
def test_two_cubes_of_a_mesh(shape, nodes):
    points, cells = cube_cells(shape, nodes, 3)
    text = gmsh_text([("a", shape, points, cells), ("b", shape, points + [0, 0, 2], cells)])
    held = {"temperature": {"formula": "z < 1.5 ? 1000 : 500"}} | glow(1, 500)
    document = on_mesh(text, {"a": METAL, "b": METAL}, {"*": held})
    result = solve(document | VIEWS)
    assert factors(result)["*", "*"] == approx(0.199825 / 6, abs=2e-4)
    assert radiated(result, "*") == approx(-(6 - 0.199825) * SIGMA * (1000**4 - 500**4), rel=3e-4)


def test_half_a_cavity_with_a_plane_of_symmetry():
    whole = heated_cavity(size=0.025)
    half = changed(whole, {"model.symmetry": [{"x": 0.5}], "model.blocks.3": None})
    half = changed(
        half, {"model.blocks.0.x.1": 0.5, "model.blocks.1.x.1": 0.5, "model.boundaries.3": None}
    )
    assert solve(half)["temperature"] == approx(solve(whole)["temperature"], rel=3e-4)


@pytest.mark.parametrize(
    "solver",
    [
        {"method": "cg"},
        {"method": "bicg", "preconditioner": "ilu0"},
        {"method": "gmres", "preconditioner": "amg"},
        {"method": "bicgstab", "preconditioner": "jacobi"},
        {"method": "sor"},
    ],
)
def test_every_kind_of_solver_finds_the_same_field(solver):
    document = heated_cavity()
    result = solve(document | {"solver": solver})
    assert result["temperature"] == approx(solve(document)["temperature"], rel=1e-6)


@pytest.mark.parametrize("width", [[1], [1, 1]])
def test_view_factors_have_the_same_bits_on_any_number_of_threads(width):
    document = plates(width, 1, HOT | glow(0.5, 300), COLD | glow(0.5), 0.1) | VIEWS
    runs = [solve(document | {"solver": {"threads": count}}) for count in (1, 2, 2)]
    assert runs[0]["view_factors"] == runs[1]["view_factors"] == runs[2]["view_factors"]


def test_without_embree_the_own_tree_finds_the_same_factors(tmp_path):
    for name in ("libembree3.so.3", "libembree4.so.4"):
        (tmp_path / name).touch()  # which cannot be loaded
    document = plates([1, 1], 1, HOT | glow(0.5, 300), COLD | glow(0.5), 0.2) | VIEWS
    own = solve(document, env={"LD_LIBRARY_PATH": str(tmp_path)})
    assert factors(own) == approx(factors(solve(document)), abs=1e-5)


def any_cavity(rng):
    def wall():
        low, high = (spread(rng, 0.02, 1) for _ in range(2))
        table = {"table": [[300, low], [2000, high]], "of": "temperature"}
        return glow(table if rng.random() < 0.3 else low)

    heater = rng.choice(
        [{"heat_flux": spread(rng, 10, 3e4)}, {"temperature": spread(rng, 400, 3000)}]
    )
    cooler = rng.choice([convection(spread(rng, 5, 500), 300), {"temperature": "4 K"}])
    backs = [
        face("heater", (-0.05, -0.05), (0.6, -0.05), heater),
        face("cooler", (-0.05, 1.05), (1.05, 1.05), cooler),
    ]
    material = {"conductivity": spread(rng, 0.01, 100)}
    return square_cavity([wall() for _ in range(4)], 1, spread(rng, 0.01, 0.1), material, backs)


@pytest.mark.parametrize("seed", [*range(12), 105])
def test_random_cavities_converge_and_balance(seed):
    result = solve(any_cavity(random.Random(seed)))
    assert result["heat_flow"]["heater"] == approx(-result["heat_flow"]["cooler"], rel=1e-5)
    assert result["temperature"]["min"] > 3.99 and codes(result) == []


def test_radiative_areas_make_a_network_with_the_same_flows():
    held = {"bottom": 600, "top": 1400, "left": 1700, "right": 900}
    walls = [{"temperature": t} | glow(0.4) for t in held.values()]
    result = solve(square_cavity(walls, size=0.006, material={"conductivity": 1e-6}) | VIEWS)
    links = [
        (view["from"], view["to"], {"radiative_area": view["radiative_area"]})
        for view in result["view_factors"]
        if view["from"] < view["to"]
    ]
    nodes = {name: {"temperature": t} for name, t in held.items()}
    flows = solve(network(nodes, links))["heat_flow"]
    assert flows == approx({name: -radiated(result, name) for name in held}, rel=5e-3)


def test_radiated_and_convected_heat_add_up():
    result = solve(tube_in_furnace())
    outside = result["surfaces"]["outside"]
    assert outside["convection"] == approx(
        60 * outside["area"] * (1200 - outside["mean"]), rel=1e-9
    )
    assert outside["convection"] + outside["radiation"] == approx(result["heat_flow"]["outside"])
    assert codes(result) == []


def test_an_accuracy_covers_the_patches_and_the_rays():
    far, back = {"temperature": 1400} | glow(1), {"temperature": 600}
    document = plates([1], 1, glow(1, 300), far, None, {"conductivity": 1e9}, [back])
    result = solve(document | {"accuracy": 3e-4})
    f = math.sqrt(2) - 1
    exact = SIGMA * (f * 1400**4 + (1 - f) * 300**4 - 600**4)
    assert abs(result["heat_flow"]["near"] - exact) <= result["error"]["heat_flow"]["near"]
    assert result["error"]["relative"] <= 3e-4


def test_a_sweep_is_smooth_and_agrees_with_single_solves():
    path, values = "/model/outside/radiation/emissivity", [0.2, 0.5, 0.9]
    runs = solve(
        tube_in_furnace() | {"study": {"type": "sweep", "pointer": path, "values": values}}
    )["runs"]
    alone = [solve(tube_in_furnace(value))["heat_flow"]["outside"] for value in values]
    assert [row["heat_flow"]["outside"] for row in runs] == approx(alone, rel=1e-7)


def test_a_surface_that_sees_the_body_is_warned_of():
    plain = changed(tube_in_furnace(), {"model.outside.radiation.enclosure": None})
    meant = solve(changed(plain, {"model.outside.radiation.enclosure": False}))
    result = solve(plain)
    assert codes(result) == ["radiation_sees_body"] and codes(meant) == []
    assert "About 7" in result["diagnostics"][0]["message"]
    assert result["heat_flow"] == meant["heat_flow"]


def test_a_convex_body_is_not():
    condition = {"radiation": {"emissivity": 1, "temperature": 300}}
    document = of_blocks([((0, 1), (0, 1))], [{"name": "all"} | condition], 0.2)
    assert codes(solve(document)) == []


def test_a_wall_that_is_left_out_is_warned_of():
    result = solve(square_cavity([HOT | glow(1), COLD | glow(1), None, HOT], size=0.1))
    assert set(codes(result)) == {"surface_not_in_enclosure"}


def test_a_leak_is_refused_with_its_place():
    document = changed(heated_cavity(), {"model.blocks.3.y": [0, 0.6]})
    document["model"]["blocks"].append({"material": "body", "x": [1, 1.05], "y": [0.62, 1]})
    detail = refusal(document)["detail"]
    place = np.array(detail.split("gap near (")[1].split(")")[0].split(","), float)
    assert '"cavity" is open' in detail and place == approx([1, 0.61], abs=0.06)


@pytest.mark.parametrize(
    "changes, words",
    [
        ({"model.outside.radiation.temperature": None}, "is open"),
        ({"model.outside.radiation.enclosure": True}, "must be a name"),
        ({"model.outside.radiation.temperature": {"formula": "900 + r"}}, "only on time"),
        ({"model.outside.radiation.enclosure": False, "report.view_factors": True}, "enclosure"),
    ],
)
def test_refusals(changes, words):
    assert words in refusal(changed(tube_in_furnace(), changes))["detail"]


def test_a_body_that_only_radiation_holds_needs_something_in_sight():
    floating = changed(heated_cavity(), {"model.boundaries.5": None})
    assert "temperature" in refusal(floating)["detail"]


def test_the_summary_tells_radiated_heat_and_view_factors():
    text = run("solve", "-", document=tube_in_furnace() | VIEWS).stdout
    assert "radiated" in text and "surroundings" in text


@pytest.mark.parametrize("name", ["tube-in-a-furnace", "oven"])
def test_the_examples_are_sound(name):
    result = solve(json.loads((ROOT / f"examples/{name}.json").read_text()))
    assert codes(result) == [] and result["mesh"]["patches"] > 0

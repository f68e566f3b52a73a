"""Tapered, serrated and plate fins, against closed forms in their limits."""

import math

import meshio
import pytest
from pytest import approx
from scipy.special import i0, i1, k0, k1

from models import SIGMA, transient
from program import changed, convection, refusal, solve, tube

H, K, THICKNESS, PITCH, ROOT = 60, 200, 0.0004, 0.003, 0.01
M = math.sqrt(2 * H / (K * THICKNESS))
SERRATED = {"fin_shape": "serrated", "segment_width": 0.003}


def finned(bank=None, root=ROOT, conductivity=K, **geometry):
    """The tube conducts so well that the fin's root is at 400 K."""
    sizes = {
        "inner_radius": root - 0.001,
        "outer_radius": root,
        "fin_thickness": THICKNESS,
        "fin_pitch": PITCH,
    }
    model = {
        "type": "finned_tube",
        "geometry": sizes
        | ({"fin_shape": "plate"} if bank else {"fin_radius": root + 0.015})
        | geometry,
        "materials": {"tube": {"conductivity": 1e7}, "fin": {"conductivity": conductivity}},
        "inside": {"temperature": 400},
        "outside": convection(H, 300),
    }
    if bank:
        model["bank"] = dict(
            zip(("layout", "transverse_pitch", "longitudinal_pitch"), bank), rows=4
        )
    return {"model": model}


def annular_efficiency(tip):
    a, c = M * ROOT, M * tip
    return (
        2 * a / (c * c - a * a) * (i1(c) * k1(a) - k1(c) * i1(a)) / (i0(a) * k1(c) + i1(c) * k0(a))
    )


def test_a_triangular_fin_on_a_wide_tube_is_a_straight_one():
    fin = solve(finned(root=2.5, fin_tip_thickness=0))["fin"]
    length = M * 0.015
    assert fin["efficiency"] == approx(i1(2 * length) / (length * i0(2 * length)), rel=1e-3)
    assert fin["tip_temperature"] == approx(300 + 100 / i0(2 * length), abs=0.1)
    assert fin["root_temperature"] == approx(400, abs=0.01)


def test_a_fin_that_hardly_tapers_agrees_with_the_grid():
    plain = changed(tube(), {"model.mesh": None}) | {"probes": [[0.03, 0.0005]]}
    on_grid, on_cells = (
        solve(plain),
        solve(changed(plain, {"model.geometry.fin_tip_thickness": 0.00199999})),
    )
    errors = on_grid["error"]["heat_flow"]["inside"] + on_cells["error"]["heat_flow"]["inside"]
    assert on_cells["heat_flow"] == approx(on_grid["heat_flow"], abs=errors)
    assert on_cells["fin"] == approx(on_grid["fin"], rel=3e-5)
    assert on_cells["probes"][0]["temperature"] == approx(
        on_grid["probes"][0]["temperature"], abs=0.003
    )


@pytest.mark.parametrize("width", [0.0005, 0.002])
def test_a_segment_is_a_straight_fin(width):
    """With heat lost from its flanks and its tip."""
    result = solve(finned(root=0.03, fin_shape="serrated", segment_width=width))
    perimeter, section = 2 * (width + THICKNESS), width * THICKNESS
    m = math.sqrt(H * perimeter / (K * section))
    length = 0.015 + section / perimeter
    efficiency = math.tanh(m * length) / (m * length)
    assert result["fin"]["efficiency"] == approx(efficiency, rel=3e-4)
    assert result["fin"]["tip_temperature"] == approx(300 + 100 / math.cosh(m * length), abs=0.03)
    area = 2 * math.pi * 0.03 * (perimeter * length * efficiency / width + PITCH - THICKNESS)
    assert result["heat_flow"]["inside"] == approx(H * area * 100, rel=1e-3)


def test_shallow_cuts_leave_an_annular_fin():
    result = solve(finned(**SERRATED, segment_height=1e-5))
    assert result["fin"]["efficiency"] == approx(
        annular_efficiency(0.025 + THICKNESS / 2), rel=5e-4
    )


@pytest.mark.parametrize(
    "bank",
    [
        ("inline", 0.05, 0.03),
        ("staggered", 0.05, 0.04),
        ("staggered", 0.09, 0.02),
        ("staggered", 0.06, 0.03),
    ],
)
def test_a_plate_that_conducts_perfectly_has_its_area(bank):
    result = solve(changed(finned(bank, conductivity=1e8), {"model.mesh.nodes": 3500}))
    area = 2 * (bank[1] * bank[2] - math.pi * ROOT**2) + 2 * math.pi * ROOT * (PITCH - THICKNESS)
    assert result["heat_flow"]["inside"] == approx(H * area * 100, rel=2e-4)
    assert result["fin"]["efficiency"] == approx(1, abs=1e-5)
    assert result["fin"]["heat_per_length"] == approx(-H * area * 100 / PITCH, rel=2e-4)


def test_a_hexagon_is_a_little_less_efficient_than_a_disc_of_its_area():
    along = 0.06 * math.sqrt(0.75)
    disc = annular_efficiency(math.sqrt(0.06 * along / math.pi))
    assert 0.997 * disc < solve(finned(("staggered", 0.06, along)))["fin"]["efficiency"] < disc


@pytest.mark.parametrize(
    ("first", "second"),
    [
        (("inline", 0.05, 0.05), ("staggered", 0.05 * math.sqrt(2), 0.05 / math.sqrt(2))),
        (("staggered", 0.04, 0.05), ("staggered", 0.1, 0.02)),
    ],
)
def test_a_plate_turned_round_is_the_same_plate(first, second):
    a, b = (solve(changed(finned(bank), {"model.mesh.nodes": 3500})) for bank in (first, second))
    assert a["heat_flow"] == approx(b["heat_flow"], rel=2e-4)
    assert a["fin"]["tip_temperature"] == approx(b["fin"]["tip_temperature"], abs=0.05)


SHAPES = [
    finned(fin_tip_thickness=0.0001),
    finned(**SERRATED, segment_height=0.01, fin_tip_thickness=0.0002),
    finned(("staggered", 0.05, 0.04)),
]


@pytest.mark.parametrize("document", SHAPES)
def test_a_layer_adds_its_resistance(document):
    document = changed(
        document,
        {"model.geometry.layer_thickness": 1e-6, "model.materials.layer": {"conductivity": 0.01}},
    )
    result = solve(document)
    bare = H * 100 * 2 * math.pi * ROOT * (PITCH - THICKNESS)
    flux = (result["heat_flow"]["inside"] - bare) / (2 * math.pi * ROOT * THICKNESS)
    assert result["fin"]["contact_temperature_drop"] == approx(1e-4 * flux, rel=1e-3)


@pytest.mark.parametrize("document", SHAPES)
def test_each_stores_the_heat_of_its_volume(document, tmp_path):
    metal = {"conductivity": K, "density": 2000, "specific_heat": 500}
    changes = {
        "model.outside": None,
        "model.materials": {"tube": metal, "fin": metal},
        "model.mesh.nodes": 400,
    }
    result = solve(
        changed(document, changes) | transient(300, end_time=100), "--output", tmp_path / "fin.vtu"
    )
    volume = sum(region["volume"] for region in result["regions"].values())
    assert result["regions"]["tube"]["volume"] == approx(
        math.pi * (ROOT**2 - 0.009**2) * PITCH, rel=1e-3
    )
    assert result["heat_total"]["inside"] == approx(1e6 * volume * 100, rel=1e-4)
    assert len(meshio.read(tmp_path / "fin.vtu").points) == result["mesh"]["nodes"]


def test_segments_shade_each_other():
    """Black fins that almost fill their pitch take nearly what their envelope does."""
    glow = {"radiation": {"emissivity": 1, "temperature": 1000, "enclosure": "furnace"}}
    document = finned(**SERRATED, segment_height=0.001, fin_thickness=0.0028, conductivity=1e7)
    result = solve(changed(document, {"model.outside": glow, "model.mesh.nodes": 500}))
    envelope = 2 * math.pi * 0.025 * PITCH * SIGMA * (1000**4 - 400**4)
    assert result["heat_flow"]["outside"] == approx(envelope, rel=0.02)


@pytest.mark.parametrize(
    ("document", "key"),
    [
        (finned(fin_shape="serrated"), "segment_width"),
        (finned(segment_width=0.003), "segment_width"),
        (finned(**SERRATED, segment_height=0.02), "segment_height"),
        (finned(fin_shape="serrated", segment_width=0.05), "segment_width"),
        (finned(fin_tip_thickness=PITCH), "fin_tip_thickness"),
        (finned(("inline", 0.05, 0.05), fin_radius=0.02), "fin_radius"),
        (finned(("inline", 0.05, 0.02)), "longitudinal_pitch"),
        (changed(finned(("inline", 0.05, 0.05)), {"model.bank": None}), "bank"),
        (finned(**SERRATED, conductivity={"x": 1, "y": 2, "z": 1}), "conductivity"),
        (finned(**SERRATED) | {"probes": [[0.02, 0]]}, "0"),
    ],
)
def test_a_fin_that_cannot_be_is_refused(document, key):
    assert refusal(document)["pointer"].endswith("/" + key)

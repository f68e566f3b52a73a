"""Published benchmarks. `pytest -s` prints the rows of docs/verification.md."""

import json

import pytest
from pytest import approx

from models import formula, probed, rectangle, transient
from program import ROOT, convection, solve

ICE = 273.15


def held(celsius):
    return {"temperature": ICE + celsius}


def t2():
    far = {"radiation": {"emissivity": 0.98, "temperature": 300}}
    return rectangle(
        {"conductivity": 55.563}, (0, 0.1), (0, 0.01), 0.005, left={"temperature": 1000}, right=far
    )


def t3():
    steel = {"conductivity": 35, "density": 7200, "specific_heat": 440.5}
    wave = {"temperature": formula("273.15 + 100*sin(pi*t/40)")}
    return rectangle(steel, (0, 0.1), (0, 0.001), 0.0005, left=held(0), right=wave) | transient(
        ICE, end_time=32
    )


def t4():
    air = convection(750, ICE)
    return rectangle(
        {"conductivity": 52}, (0, 0.6), (0, 1), 0.004, bottom=held(100), right=air, top=air
    )


def cylinder():
    cold = dict.fromkeys(("bottom", "right", "top"), held(0))
    document = rectangle(
        {"conductivity": 52},
        (0.02, 0.1),
        (0, 0.14),
        0.0005,
        {"coordinates": "axisymmetric"},
        **cold,
    )
    document["model"]["boundaries"].append(
        {"name": "band", "from": [0.02, 0.04], "to": [0.02, 0.1], "heat_flux": 5e5}
    )
    return document


def roof():
    films = {"top": convection(1 / 0.06, ICE), "bottom": convection(1 / 0.11, ICE + 20)}
    document = rectangle({"conductivity": 0.029}, (0, 0.5), (0, 0.0475), 0.0005, **films)
    parts = [
        (1.15, 500, 41.5, 47.5),
        (0.12, 15, 36.5, 41.5),
        (230, 500, 0, 1.5),
        (230, 1.5, 0, 36.5),
        (230, 15, 35, 36.5),
    ]
    for k, width, low, high in parts:
        document["model"]["materials"][str(k)] = {"conductivity": k}
        document["model"]["blocks"].append(
            {"material": str(k), "x": [0, width / 1000], "y": [low / 1000, high / 1000]}
        )
    return document


def wall():
    material = {
        "conductivity": {"table": [[ICE, 200], [ICE + 300, 500]]},
        "density": 8000,
        "specific_heat": 1000,
    }
    return rectangle(
        material, (0, 0.2), (0, 0.002), 0.002, left=held(200), right=held(100)
    ) | transient(ICE + 100, 200, 0.05)


def rod():
    hot = dict.fromkeys(("left", "right", "bottom"), {"temperature": 800})
    return rectangle(
        {"conductivity": 1},
        size=1 / 223,
        model={"discretization": "control_volume"},
        top={"temperature": "60 K"},
        **hot,
    )


ROOF = {
    (0, 47.5): 7.1,
    (500, 47.5): 0.8,
    (0, 41.5): 7.9,
    (15, 41.5): 6.3,
    (500, 41.5): 0.8,
    (0, 36.5): 16.4,
    (15, 36.5): 16.3,
    (0, 0): 16.8,
    (500, 0): 18.3,
}
# The document; degrees Celsius at points in millimetres; the tolerance.
BENCHMARKS = {
    "NAFEMS T2": (t2, {(100, 0): 927 - ICE}, 0.05),
    "NAFEMS T3": (t3, {(80, 0): 36.6}, 0.03),
    "NAFEMS T4": (t4, {(600, 200): 18.25}, 0.01),
    "NAFEMS cylinder": (cylinder, {(40, 40): 332.97 - ICE}, 0.01),
    "ISO 10211 case 2": (roof, ROOF, 0.1),
    "Code_Aster TTNL303": (
        wall,
        {(10, 0): 176.165, (20, 0): 153.213, (40, 0): 118.6, (60, 0): 103.715},
        1.5,
    ),
    "square rod": (rod, {(500, 500): 615 - ICE}, 0.02),
}


@pytest.mark.parametrize("name", BENCHMARKS)
def test_published_temperatures(name):
    make, published, tolerance = BENCHMARKS[name]
    result = solve(make() | {"probes": [[x / 1000, y / 1000] for x, y in published]})
    computed = [kelvin - ICE for kelvin in probed(result)]
    print(name, [round(value, 3) for value in computed], result["heat_flow"])
    assert computed == approx(list(published.values()), abs=tolerance)
    if make is roof:
        assert result["heat_flow"]["bottom"] == approx(9.5, abs=0.1)


def test_iso_10211_case_3():
    """A corner with a balcony, in millimetres. The standard allows 0.1 K and 1%."""
    height = [0, 2150]
    boxes = [
        ("outer wall", [-100, 1200], [-100, 0], height),
        ("outer wall", [-100, 0], [-100, 1200], height),
        ("insulation", [0, 1200], [0, 50], height),
        ("insulation", [0, 50], [0, 1200], height),
        ("inner wall", [50, 1200], [50, 200], height),
        ("inner wall", [50, 200], [50, 1200], height),
        ("slab", [50, 1200], [-700, 1200], [1000, 1150]),
        ("floor", [200, 1200], [200, 1200], [1150, 1200]),
    ]
    conductivity = {"outer wall": 1, "insulation": 0.04, "inner wall": 0.7, "slab": 2.5, "floor": 1}

    def metres(values):
        return [value / 1000 for value in values]

    def air(name, corner, opposite, h=20, celsius=0):
        box = {"name": name, "from": metres(corner), "to": metres(opposite)}
        return box | convection(h, ICE + celsius)

    insulated = [
        air("cut", *corners, h=0)
        for corners in (
            ([1200, -700, 0], [1200, 1200, 2150]),
            ([-100, 1200, 0], [1200, 1200, 2150]),
            ([-100, -700, 0], [1200, 1200, 0]),
            ([-100, -700, 2150], [1200, 1200, 2150]),
        )
    ]
    model = {
        "type": "blocks",
        "materials": {name: {"conductivity": k} for name, k in conductivity.items()},
        "blocks": [
            {"material": name, "x": metres(x), "y": metres(y), "z": metres(z)}
            for name, x, y, z in boxes
        ],
        "boundaries": [
            air("lower", [200, 200, 0], [1200, 1200, 1000], 5, 20),
            air("upper", [200, 200, 1200], [1200, 1200, 2150], 5, 15),
            *insulated,
            {"name": "outside"} | convection(20, ICE),
        ],
    }
    result = solve({"model": model, "accuracy": 0.002})
    flows = [result["heat_flow"][name] for name in ("lower", "upper", "outside")]
    coldest = [result["surfaces"][name]["min"] - ICE for name in ("lower", "upper")]
    print("ISO 10211 case 3", flows, result["error"]["heat_flow"], coldest)
    assert flows == approx([46.09, 13.89, -59.98], rel=0.003)
    assert coldest == approx([11.32, 11.11], abs=0.002 * 20)


def test_iso_10211_case_4():
    result = solve(json.loads((ROOT / "examples/thermal-bridge.json").read_text()))
    flow, hottest = result["heat_flow"]["inside"], result["surfaces"]["outside"]["max"] - ICE
    print("ISO 10211 case 4", flow, result["error"]["heat_flow"], hottest)
    assert flow == approx(0.540, rel=0.005) and hottest == approx(0.805, abs=0.005)

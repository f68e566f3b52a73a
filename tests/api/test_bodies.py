"""Steady blocks and meshes against closed forms and manufactured solutions."""

import base64
import gzip

import meshio
import numpy as np
import pytest
from pytest import approx

from models import (
    formula,
    gmsh_file,
    meshed,
    orders,
    probed,
    rectangle,
    solve_with_field,
    square_cells,
)
from program import changed, convection, refusal, solve, tube

HOT, COLD = {"temperature": 400}, {"temperature": 300}
KINDS = ["fem", "control_volume", "triangles", "quads", "mixed"]


def square(kind, n, material, origin=0.0, coordinates="planar", **sides):
    model = {"coordinates": coordinates}
    if kind in ("fem", "control_volume"):
        model["discretization"] = kind
        return rectangle(material, (origin, origin + 1), size=1 / n, model=model, **sides)
    return meshed(material, n, kind, origin, model, **sides)


@pytest.mark.parametrize("kind", KINDS)
def test_planar_order_with_every_kind_of_boundary(kind, tmp_path):
    """T = 300 + 10 sin(x + 1) exp(y), with kx = 2 + x and ky = 1."""
    exact = "(300 + 10*sin(x+1)*exp(y))"
    source = "10*exp(y)*((1+x)*sin(x+1) - cos(x+1))"
    material = {"conductivity": {"x": formula("2+x"), "y": 1}, "heat_source": formula(source)}
    sides = {
        "left": {"temperature": formula(exact)},
        "right": {"heat_flux": formula("30*cos(2)*exp(y)")},
        "top": convection(5, formula(f"{exact} + 2*sin(x+1)*exp(1)")),
        "bottom": {
            "heat_flux": formula(f"-10*sin(x+1) - 0.5*5.670374419e-8*(350^4 - {exact}^4)"),
            "radiation": {"emissivity": 0.5, "temperature": 350},
        },
    }
    errors = []
    for n in (8, 16, 32):
        result, (x, y, t) = solve_with_field(square(kind, n, material, **sides), tmp_path)
        errors.append(np.sqrt(np.mean((t - 300 - 10 * np.sin(x + 1) * np.exp(y)) ** 2)))
        assert result["energy_imbalance"] < 1e-6
    assert orders(errors) == approx(2, abs=0.2)


@pytest.mark.parametrize("kind", KINDS)
def test_order_through_the_axis(kind, tmp_path):
    """T = 300 + 10 (1 - r^4) cos z."""
    material = {"conductivity": 1, "heat_source": formula("10*cos(z)*(16*r^2 + 1 - r^4)")}
    sides = {"right": COLD, "top": {"temperature": formula("300 + 10*(1-r^4)*cos(1)")}}
    errors = []
    for n in (8, 16, 32):
        document = square(kind, n, material, coordinates="axisymmetric", **sides)
        result, (r, z, t) = solve_with_field(document, tmp_path)
        errors.append(np.sqrt(np.mean((t - 300 - 10 * (1 - r**4) * np.cos(z)) ** 2)))
    assert orders(errors) == approx(2, abs=0.25)
    assert result["heat_source"] == approx(20 * np.pi * np.sin(1) * (4.5 - 1 / 6), rel=2e-3)
    assert sum(result["heat_flow"].values()) == approx(-result["heat_source"], rel=1e-6)


@pytest.mark.parametrize("kind", KINDS)
def test_a_linear_field_is_exact(kind):
    document = square(kind, 5, {"conductivity": 3}, left=HOT, right=convection(6, 250))
    result = solve(document | {"probes": [[0.37, 0.61], [1, 1]]})
    assert probed(result) == approx([363, 300], abs=1e-4)
    assert result["heat_flow"] == approx({"left": 300, "right": -300}, rel=1e-6)
    expected = "multigrid" if kind in KINDS[:2] else "amg"
    assert (result["solver"]["method"], result["solver"]["preconditioner"]) == ("cg", expected)


@pytest.mark.parametrize("discretization", KINDS[:2])
@pytest.mark.parametrize("radius", [0.01, 1, 40])
def test_a_contact_conserves_heat_at_any_radius(radius, discretization):
    a, b, c = radius, 1.2 * radius, 1.5 * radius
    model = {
        "coordinates": "axisymmetric",
        "discretization": discretization,
        "contacts": [{"from": [b, 0], "to": [b, a], "resistance": 0.1 * a}],
    }
    result = solve(
        rectangle({"conductivity": 5}, (a, c), (0, a), a / 50, model, left=HOT, right=COLD)
    )
    watts = 2 * np.pi * a * 100 / (np.log(c / a) / 5 + 0.1 * a / b)
    assert result["heat_flow"] == approx({"left": watts, "right": -watts}, rel=1e-4)
    assert result["energy_imbalance"] < 1e-6


def test_a_partial_contact_lies_between_none_and_a_whole_one():
    def flow(reach):
        contacts = [{"from": [0.5, 0], "to": [0.5, reach], "resistance": 1}] if reach else []
        result = solve(
            rectangle(
                {"conductivity": 1}, size=0.02, model={"contacts": contacts}, left=HOT, right=COLD
            )
        )
        assert result["energy_imbalance"] < 1e-6
        return result["heat_flow"]["left"]

    assert (flow(0), flow(1)) == approx((100, 50), rel=1e-6)
    assert 75 < flow(0.5) < 95  # 75 if no heat could pass round it


def test_multigrid_stays_flat_with_holes_and_thin_webs():
    def iterations(size):
        webs = [{"material": "web", "x": [x, x + 0.004], "y": [0.1, 0.9]} for x in (0, 0.31, 0.996)]
        skins = [{"material": "body", "x": [0, 1], "y": y} for y in ([0, 0.1], [0.9, 1])]
        model = {
            "materials": {"body": {"conductivity": 0.2}, "web": {"conductivity": 200}},
            "blocks": skins + webs,
        }
        result = solve(
            rectangle(
                {}, size=size, model=model, bottom=convection(8, 293), top=convection(25, 263)
            )
        )
        assert (
            result["solver"]["preconditioner"] == "multigrid" and result["energy_imbalance"] < 1e-6
        )
        return result["solver"]["iterations"]

    assert max(iterations(size) for size in (0.02, 0.004, 0.001)) <= 30


def test_blocks_can_describe_the_tube():
    spans = {
        "tube": ([0.015, 0.02], [0, 0.005]),
        "layer": ([0.02, 0.0205], [0, 0.001]),
        "fin": ([0.0205, 0.04], [0, 0.001]),
    }
    outside = [
        ([0.02, 0.001], [0.02, 0.005]),
        ([0.02, 0.001], [0.04, 0.001]),
        ([0.04, 0], [0.04, 0.001]),
    ]
    own = tube((10, 1, 39, 2, 8))
    model = {
        "type": "blocks",
        "coordinates": "axisymmetric",
        "materials": own["model"]["materials"],
        "blocks": [{"material": name, "x": x, "y": y} for name, (x, y) in spans.items()],
        "boundaries": [
            {"name": "in", "from": [0.015, 0], "to": [0.015, 0.005]} | own["model"]["inside"]
        ]
        + [{"name": "out", "from": a, "to": b} | own["model"]["outside"] for a, b in outside],
        "mesh": {"size": 0.0005},
    }
    general, special = solve({"model": model}), solve(own)
    assert general["temperature"] == approx(special["temperature"], abs=1e-4)
    assert 2 * general["heat_flow"]["out"] == approx(special["heat_flow"]["outside"], rel=1e-6)


@pytest.mark.parametrize("binary", [False, True], ids=["ascii", "binary"])
@pytest.mark.parametrize("version", ["2.2", "4.1"])
def test_every_form_of_gmsh_file(version, binary, tmp_path):
    points, cells, sides = square_cells(6)
    data = gmsh_file(points, cells, sides, version, binary)
    (tmp_path / "part.msh").write_bytes(data)
    assert len(meshio.read(tmp_path / "part.msh").points) == len(points)
    by_tag = {
        "materials": {"9": {"conductivity": 2}},
        "boundaries": [{"name": "1"} | HOT, {"name": "right"} | COLD],
        "scale": 0.001,
    }
    for file in ({"file": "part.msh"}, {"base64": base64.b64encode(gzip.compress(data)).decode()}):
        result = solve(
            meshed({}, model=by_tag | {"mesh": file}), "--output", "out.vtu", cwd=tmp_path
        )
        assert result["mesh"] == {"nodes": len(points), "elements": len(cells)}
        assert result["heat_flow"] == approx({"1": 200, "right": -200}, rel=1e-6)
    back = meshio.read(tmp_path / "out.vtu")
    assert back.points[:, :2] == approx(points / 1000)
    assert back.point_data["temperature"] == approx(400 - 100 * points[:, 0], abs=1e-4)
    assert {block.type for block in back.cells} == {"quad", "triangle"}


def one_cell(kind, corners, nodes):
    text = "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n" + f"{len(nodes)}\n"
    text += "".join(f"{k} {x} {y} {z}\n" for k, (x, y, z) in enumerate(nodes, 1))
    text += f"$EndNodes\n$Elements\n2\n1 1 2 1 1 1 2\n2 {kind} 2 9 9 {corners}\n$EndElements\n"
    return meshed(
        {},
        model={
            "mesh": {"text": text},
            "materials": {"9": {"conductivity": 1}},
            "boundaries": [{"name": "1"} | HOT],
        },
    )


@pytest.mark.parametrize(("order", "nodes", "area"), [(None, 6, 0.5 + 0.4 / 3), (1, 3, 0.5)])
def test_a_curved_cell_is_straightened_only_on_request(order, nodes, area):
    """A parabola cuts off two thirds of its chord times its height."""
    places = [(0, 0, 0), (1, 0, 0), (0, 1, 0), (0.5, 0, 0), (0.6, 0.6, 0), (0, 0.5, 0)]
    document = one_cell(9, "1 2 3 4 5 6", places)
    result = solve(changed(document, {"model.order": order} if order else {}))
    assert (result["mesh"]["nodes"], result["regions"]["9"]["volume"]) == (nodes, approx(area))


PLATE = rectangle({"conductivity": 1}, left=HOT, right=COLD)
ISLAND = [*PLATE["model"]["blocks"], {"material": "body", "x": [2, 3], "y": [0, 1]}]
CONDUCTIVITY = "model.materials.body.conductivity"


@pytest.mark.parametrize(
    ("document", "pointer", "words"),
    [
        (
            changed(
                PLATE, {"model.boundaries.0.from": [0.5, 0], "model.boundaries.0.to": [0.5, 1]}
            ),
            "/model/boundaries/0",
            "edge",
        ),
        (PLATE | {"probes": [[0.5, 0.5], [1.5, 0.5]]}, "/probes/1", "outside"),
        (meshed({"conductivity": 1}, left=HOT) | {"probes": [[0.5, -0.1]]}, "/probes/0", "outside"),
        (changed(PLATE, {"model.blocks": ISLAND}), "/model", "disconnected"),
        (changed(PLATE, {"model.blocks.0.material": "bodyy"}), "/model/blocks/0/material", "body"),
        (
            changed(PLATE, {CONDUCTIVITY: {"table": [[400, 1], [300, 2]]}}),
            "/conductivity/table/1",
            "out of order",
        ),
        (changed(PLATE, {CONDUCTIVITY: formula("sqrt(x - 0.5)")}), "/conductivity/formula", "NaN"),
        (changed(PLATE, {CONDUCTIVITY: formula("x - 0.5")}), "/conductivity/formula", "-0."),
        (changed(PLATE, {CONDUCTIVITY: formula("system(1)")}), "/conductivity/formula", "system"),
        (meshed({"conductivity": 1}, lift=HOT), "/model/boundaries/0/name", "bottom"),
        (
            changed(
                one_cell(4, "1 2 3 4", [(0, 0, 0), (1, 0, 0), (0, 1, 0), (0, 0, 1)]),
                {"model.coordinates": "planar"},
            ),
            "/model/coordinates",
            "3-D",
        ),
        (one_cell(2, "1 2 3", [(0, 0, 0), (1, 0, 0), (2, 0, 0)]), "/model/mesh", "degenerate"),
        (
            meshed({"conductivity": 1}, model={"mesh": {"file": "absent.msh"}}),
            "/model/mesh/file",
            "absent.msh",
        ),
    ],
)
def test_bad_input_is_refused_with_its_cause(document, pointer, words):
    error = refusal(document)
    assert pointer in error["pointer"] and words in error["detail"]


def test_millimetres_and_celsius_get_a_warning():
    assert solve(PLATE)["warnings"] == []
    (size,) = solve(rectangle({"conductivity": 1}, (0, 200), (0, 80), 10, left=HOT))["warnings"]
    (cold,) = solve(changed(PLATE, {"model.boundaries.1.temperature": 20}))["warnings"]
    assert "millimetres" in size and "Celsius" in cold and "/model/boundaries/1" in cold
    assert solve(changed(PLATE, {"model.boundaries.1.temperature": "20 K"}))["warnings"] == []

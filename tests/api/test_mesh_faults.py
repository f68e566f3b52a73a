"""Meshes and blocks that are not what they seem, and sound ones that only look odd."""

import subprocess

import numpy as np
import pytest
from pytest import approx

from models import STEEL, formula, gmsh_file, probed, rectangle, square_cells
from program import changed, codes, refusal, run, solve
from solids import ELEMENTS, brick, cube_cells, gmsh_text, is_solid, on_mesh

HOT, COLD = {"temperature": 400}, {"temperature": 300}
UNIT = {"conductivity": 1}
SHAPES = [("triangle", 3), ("quadrilateral", 9), ("tetrahedron", 10), ("hexahedron", 8)]


def warnings_of(parts, **more):
    materials = dict.fromkeys([part[0] for part in parts], UNIT)
    return solve(on_mesh(gmsh_text(parts), materials, {"*": COLD}, **more))


def pair(shape, nodes, counts, shift, scale=1, merged=lambda _: False):
    """Two cubes. Nodes in one place become one where `merged` says so."""
    (a, a_cells), (b, b_cells) = (cube_cells(shape, nodes, n) for n in counts)
    b = scale * b + np.array(shift) * [1, 1, is_solid(shape)]
    known = {tuple(p): k for k, p in enumerate(a.round(9).tolist()) if merged(p)}
    number = [known.get(tuple(p), len(a) + k) for k, p in enumerate(b.round(9).tolist())]
    points = np.vstack([a, b])
    cells = [[number[k] for k in cell] for cell in b_cells]
    return [("a", shape, points, a_cells), ("b", shape, points, cells)]


@pytest.mark.parametrize(("shape", "nodes"), SHAPES)
@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        (((2, 2), [1, 0, 0], 1, lambda _: True), []),
        (((2, 2), [1.2, 0, 0]), []),
        (((2, 2), [1, 0, 0]), ["unjoined_faces"]),
        (((2, 3), [1.002, 0, 0]), ["unjoined_faces"]),
        (((2, 2), [1, 0, 0], 1, lambda p: p[1] <= 0.5), ["unjoined_faces"]),
        (((2, 4), [1, 0, 0], 1, lambda _: True), ["unjoined_faces"]),
        (((2, 3), [0.6, 0.1, 0.1]), ["overlapping_cells"]),
        (((5, 1), [0.45, 0.45, 0.45], 0.1), ["overlapping_cells"]),
        (((2, 2), [0, 0, 0]), ["overlapping_cells"]),
        (((2, 2), [1, 1, 1], 1, lambda _: True), ["point_contact"]),
        (((2, 2), [1, 1, 0], 1, lambda _: True), ["point_contact"]),
    ],
)
def test_two_cubes(shape, nodes, arguments, expected):
    assert codes(warnings_of(pair(shape, nodes, *arguments))) == expected


def test_a_contact_mends_faces_that_share_only_some_nodes():
    parts = pair("triangle", 3, (2, 4), [1, 0, 0], 1, lambda _: True)
    assert not codes(warnings_of(parts, contacts=[{"between": ["a", "b"], "resistance": 0}]))


def test_a_triangle_that_is_folded_over_its_neighbours():
    points, cells = cube_cells("triangle", 3, 4)
    points[np.all(points == [0.5, 0.5, 0], axis=1)] = [0.85, 0.55, 0]
    assert codes(warnings_of([("a", "triangle", points, cells)])) == ["overlapping_cells"]


@pytest.mark.parametrize(("shape", "nodes"), ELEMENTS)
def test_bent_and_flattened_cells_get_no_warning(shape, nodes):
    points, cells = cube_cells(shape, nodes, 3, bend=0.08)
    points[:, 0] += 0.3 * points[:, 1] ** 2
    for squeeze in ([1, 1, 1], [1e-4, 1, 1]):
        assert not codes(warnings_of([("a", shape, points * squeeze, cells)]))


def square(points=None, **sides):
    own, cells, edges = square_cells(4)
    text = gmsh_file(own if points is None else points(own), cells, edges).decode()
    return on_mesh(text, {"body": {"conductivity": 2}}, sides or {"left": HOT, "right": COLD})


def test_a_boundary_that_is_partly_off_the_mesh():
    points, cells, sides = square_cells(2)
    sides["left"].append((len(points), len(points) + 1))
    text = gmsh_file(np.vstack([points, [[0, 2], [0, 3]]]), cells, sides).decode()
    result = solve(on_mesh(text, {"body": UNIT}, {"right": COLD, "left": {"heat_flux": 10}}))
    (found,) = result["diagnostics"]
    assert found["code"] == "boundary_off_mesh" and found["pointer"] == "/model/boundaries/1/name"
    assert "(0, 2) m" in found["message"]


def test_a_material_that_no_cell_gets():
    points, cells = cube_cells("triangle", 3, 2)
    parts = [("b", "triangle", points, cells[:3]), ("all", "triangle", points, cells)]
    (found,) = warnings_of(parts)["diagnostics"]
    assert (found["code"], found["pointer"]) == ("unused_material", "/model/materials/b")
    assert not codes(warnings_of(parts[::-1]))
    hidden = rectangle(UNIT, left=HOT)
    hidden["model"]["materials"]["core"] = STEEL
    hidden["model"]["blocks"].insert(0, {"material": "core", "x": [0.4, 0.6], "y": [0.4, 0.6]})
    assert codes(solve(hidden)) == ["unused_material"]


@pytest.mark.parametrize(
    ("shift", "expected"),
    [
        ([1, 1], True),
        ([1, 1, 0], True),
        ([1, 1, 1], True),
        ([1, 0.5], False),
        ([1, 0.5, 0.5], False),
    ],
)
def test_blocks_that_meet_at_a_corner(shift, expected):
    document = brick(UNIT, x0=HOT) if len(shift) == 3 else rectangle(UNIT, left=HOT)
    second = {axis: [by, by + 1] for axis, by in zip("xyz", shift)}
    document["model"]["blocks"].append({"material": "body"} | second)
    assert codes(solve(document)) == ["point_contact"] * expected
    assert run("validate", "-", "--strict", document=document).returncode == expected


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ([1, 0, 0], [0, 0, 1]),
        ([0, 1, 0], [0, 0, 1]),
        ([0.6, 0, 0.8], [0, 1, 0]),
        ([2 / 3, 2 / 3, 1 / 3], [-2 / 3, 1 / 3, 2 / 3]),
    ],
)
def test_a_flat_mesh_in_any_plane(first, second):
    origin, slope = np.array([3, -2, 5]), np.array([10, 0, 30])
    points, cells = cube_cells("triangle", 3, 3)
    text = gmsh_text([("body", "triangle", origin + points[:, :2] @ [first, second], cells)])
    document = on_mesh(text, {"body": UNIT}, {"*": {"temperature": formula("300 + 10*x + 30*z")}})
    inside = origin + np.array([0.3, 0.6]) @ [first, second]
    result = solve(document | {"probes": [inside.tolist()]})
    assert probed(result) == approx([300 + slope @ inside])
    assert result["regions"]["body"]["volume"] == approx(1)
    off = inside + 0.1 * np.cross(first, second)
    assert "outside" in refusal(document | {"probes": [off.tolist()]})["detail"]


def test_a_shell_is_refused():
    points, cells = cube_cells("triangle", 3, 3)
    points[:, 2] = points[:, 0] ** 2
    text = gmsh_text([("body", "triangle", points, cells)])
    assert "shell" in refusal(on_mesh(text, {"body": UNIT}, {"*": HOT}))["detail"]


@pytest.mark.parametrize("model", ["mesh", "blocks"])
def test_coordinates_of_a_map(model):
    x, y = 500000, 5400000
    blocks = rectangle({"conductivity": 2}, (x, x + 1), (y, y + 1), left=HOT, right=COLD)
    document = square(lambda points: points + [x, y]) if model == "mesh" else blocks
    result = solve(document | {"probes": [[x + 0.25, y + 0.5], [x + 1, y + 1]]})
    assert probed(result) == approx([375, 300], abs=1e-4) and not codes(result)
    assert result["heat_flow"]["left"] == approx(200)


# The tags of the groups are those of other entities, and the body's is also a boundary's.
GEOMETRY = """SetFactory("OpenCASCADE");
Box(1) = {0, 0, 0, 1, 1, 1};
Physical Surface("left", 3) = {1};
Physical Surface("right", 4) = {2};
Physical Volume("body", 3) = {1};
Mesh.MeshSizeMax = 0.4;
"""


def by_gmsh(folder, options, left="left", right="right"):
    (folder / "cube.geo").write_text(GEOMETRY)
    command = ["gmsh", "-3", "cube.geo", *options.split()]
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    document = on_mesh("", {"*": {"conductivity": 2}}, {left: HOT, right: COLD})
    return changed(document, {"model.mesh": {"file": str(folder / "cube.msh")}})


@pytest.mark.parametrize(
    "options",
    [
        "msh1",
        "msh2 -bin -save_parametric",
        "msh2 -part 3",
        "msh3 -save_parametric",
        "msh3 -bin -save_parametric",
        "msh3 -part 3",
        "msh40 -save_parametric",
        "msh40 -part 3",
        "msh41 -save_all",
        "msh41 -bin -part 3 -part_ghosts -order 2",
    ],
)
def test_each_dialect_as_gmsh_writes_it(options, tmp_path):
    names = ("3", "4") if options == "msh1" else ()
    result = solve(by_gmsh(tmp_path, f"-format {options}", *names))
    assert list(result["heat_flow"].values()) == approx([200, -200]) and not codes(result)


def test_names_do_not_fall_on_the_tags_of_entities(tmp_path):
    assert "SaveAll" in refusal(by_gmsh(tmp_path, "-format msh2 -save_all"))["detail"]

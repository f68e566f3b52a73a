"""Every element: its patch test, its order of convergence, its lumping, and its cells in VTU."""

import meshio
import numpy as np
import pytest
from pytest import approx

from models import STEEL, formula, probed, solve_with_field, transient
from program import convection, refusal, solve
from solids import ELEMENTS, GMSH_TYPES, cube_cells, cube_of, gmsh_text, is_solid, on_mesh

TIGHT = {"solver": {"tolerance": 1e-12}, "report": {"heat_flux": True}}
every_element = pytest.mark.parametrize(("shape", "nodes"), ELEMENTS)


def order_of(shape, nodes):
    return 1 if nodes == min(GMSH_TYPES[shape]) else 2


@every_element
def test_the_patch_test_with_a_full_tensor(shape, nodes, tmp_path):
    dimension = 2 + is_solid(shape)
    tensor = np.array([[5, 1, -0.5], [1, 3, 0.8], [-0.5, 0.8, 2]])[:dimension, :dimension]
    entries = {
        "xyz"[a] + "xyz"[b] * (a != b): tensor[a, b]
        for a in range(dimension)
        for b in range(a, dimension)
    }
    slope = np.array([30, -20, 10])[:dimension]
    plane = {"temperature": formula("400 + 30*x - 20*y" + " + 10*z" * is_solid(shape))}
    document = cube_of(shape, nodes, 3, {"conductivity": entries}, plane, bend=0.08) | TIGHT
    places = np.random.default_rng(1).random((20, dimension))
    result, columns = solve_with_field(document | {"probes": places.tolist()}, tmp_path)
    assert columns[dimension] == approx(400 + slope @ columns[:dimension], abs=1e-8)
    assert probed(result) == approx(400 + places @ slope, abs=1e-8)
    for found, expected in zip(columns[dimension + 1 :], -tensor @ slope, strict=True):
        assert found == approx(expected, abs=1e-3)
    assert result["regions"]["body"]["volume"] == approx(1, rel=1e-10)
    assert result["surfaces"]["*"]["area"] == approx(2 * dimension, rel=1e-10)


@every_element
def test_the_error_falls_at_the_expected_order(shape, nodes):
    """T = 300 + exp(x) sin(2 y) cos(z), whose Laplacian is -4 times its last term; -3 in 2-D."""
    wave = "exp(x)*sin(2*y)" + "*cos(z)" * is_solid(shape)
    material = {"conductivity": 1, "heat_source": formula(f"{3 + is_solid(shape)}*{wave}")}
    places = np.random.default_rng(2).random((1500, 3)) * [1, 1, is_solid(shape)]
    exact = 300 + np.exp(places[:, 0]) * np.sin(2 * places[:, 1]) * np.cos(places[:, 2])
    errors = []
    for n in (4, 8):
        document = cube_of(
            shape, nodes, n, material, {"temperature": formula(f"300 + {wave}")}, 0.04
        )
        result = solve(document | TIGHT | {"probes": places[:, : 2 + is_solid(shape)].tolist()})
        errors.append(np.linalg.norm(probed(result) - exact))
    assert np.log2(errors[0] / errors[1]) == approx(order_of(shape, nodes) + 1, abs=0.25)


@pytest.mark.parametrize("shape", GMSH_TYPES)
def test_a_raised_mesh_holds_a_quadratic_exactly(shape):
    material = {"conductivity": 2, "heat_source": -4 * 70}
    bowl = {"temperature": formula("300 + 50*x^2 + 20*y^2 + 9*x*y")}
    document = cube_of(shape, min(GMSH_TYPES[shape]), 2, material, bowl, order=2) | TIGHT
    result = solve(document | {"probes": [[0.3, 0.6, 0.2][: 2 + is_solid(shape)]]})
    assert probed(result) == approx([300 + 4.5 + 7.2 + 1.62], abs=1e-8)


@every_element
def test_explicit_steps_follow_a_lumped_body(shape, nodes):
    """A capacity that is negative or zero at any node would blow up. The Biot number is 1e-3."""
    material = STEEL | {"conductivity": 1000}
    document = cube_of(shape, nodes, 1, material, convection(1, 400))
    result = solve(document | transient(300, end_time=40000, theta=0, capacity="lumped"))
    rise = 100 * -np.expm1(-2 * (2 + is_solid(shape)) * 40000 / 4e6)
    assert result["regions"]["body"]["mean"] - 300 == approx(rise, rel=0.02)
    assert result["stored_heat"] == approx(4e6 * rise, rel=2e-3)


# From VTK's manual: the corners that each further node lies between.
VTK_EDGES = {
    "triangle6": "01 12 20",
    "quad8": "01 12 23 30",
    "quad9": "01 12 23 30 0123",
    "tetra10": "01 12 20 03 13 23",
    "hexahedron20": "01 12 23 30 45 56 67 74 04 15 26 37",
    "hexahedron27": "01 12 23 30 45 56 67 74 04 15 26 37 0347 1256 0145 2367 0123 4567 01234567",
    "wedge18": "01 12 20 34 45 53 03 14 25 0134 1245 0235",
}


@pytest.mark.parametrize("name", VTK_EDGES)
def test_vtu_keeps_second_order_cells_and_has_the_flux(name, tmp_path):
    shape = next(shape for shape in GMSH_TYPES if shape[:4] == name[:4])
    nodes = int(name.lstrip("abcdefghijklmnopqrstuvwxyz"))
    document = cube_of(shape, nodes, 2, {"conductivity": 3}, {"temperature": formula("300 + 7*y")})
    solve(document | TIGHT, "--output", tmp_path / "field.vtu")
    field = meshio.read(tmp_path / "field.vtu")
    (block,) = field.cells
    assert block.type == name
    between = VTK_EDGES[name].split()
    for node, corners in enumerate(between, nodes - len(between)):
        middle = field.points[block.data[:, list(map(int, corners))]].mean(1)
        assert field.points[block.data[:, node]] == approx(middle)
    assert field.point_data["heat_flux"] == approx(
        np.tile([0, -21, 0], (len(field.points), 1)), abs=1e-6
    )


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda cell: [cell[1], cell[0], *cell[2:]], "inverted"),
        (lambda cell: [*cell[:3], cell[2]], "degenerate"),
    ],
)
def test_a_bad_cell_is_named(spoil, words):
    points, cells = cube_cells("tetrahedron", 4, 2)
    cells[16] = spoil(cells[16])
    text = gmsh_text([("body", "tetrahedron", points, cells)])
    detail = refusal(on_mesh(text, {"*": STEEL}, {"*": {"temperature": 300}}))["detail"]
    assert "Element 17," in detail and words in detail


@pytest.mark.parametrize("height", [1e-16, -1e-16, 1e-12, 1e-8])
def test_a_flat_sliver_between_two_diagonals_passes_the_patch_test(height):
    """An octahedron whose halves cut the square between them in different ways."""
    square = [[1, 0, height], [0, 1, 0], [-1, 0, 0], [0, -1, 0]]
    points = np.array([*square, [0, 0, 1], [0, 0, -1]], float)
    cells = [[0, 1, 2, 4], [0, 2, 3, 4], [1, 3, 2, 5], [1, 0, 3, 5], [0, 1, 3, 2]]
    text = gmsh_text([("body", "tetrahedron", points, cells)])
    through = {"heat_flux": formula("sign(z)*30/sqrt(3)")}
    document = on_mesh(text, {"*": {"conductivity": 3}}, {"*": through | convection(1, 0)})
    document["model"]["boundaries"][0]["convection"]["temperature"] = formula("300 + 10*z")
    result = solve(document | {"probes": [[0.5, 0, 0.1], [0, 0.5, -0.1]]})
    assert probed(result) == approx([301, 299], abs=1e-3)

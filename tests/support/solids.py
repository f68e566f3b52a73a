"""Meshes of the unit cube and square in every element, as Gmsh files and as Abaqus decks."""

from itertools import permutations, product

import numpy as np


def corner_sets(text):
    return [tuple(map(int, word)) for word in text.split()]


# The corners that each further node is the centre of, in Gmsh's order, from its manual.
FURTHER = {
    "triangle": corner_sets("01 12 20"),
    "quadrilateral": corner_sets("01 12 23 30 0123"),
    "tetrahedron": corner_sets("01 12 02 03 23 13"),
    "pyramid": corner_sets("01 03 04 12 14 23 24 34 0123"),
    "wedge": corner_sets("01 02 03 12 14 25 34 35 45 0134 0235 1245"),
    "hexahedron": corner_sets(
        "01 03 04 12 15 23 26 37 45 47 56 67 0123 0145 0347 1256 2367 4567 01234567"
    ),
}
GMSH_TYPES = {
    "triangle": {3: 2, 6: 9},
    "quadrilateral": {4: 3, 8: 16, 9: 10},
    "tetrahedron": {4: 4, 10: 11},
    "pyramid": {5: 7, 13: 19, 14: 14},
    "wedge": {6: 6, 15: 18, 18: 13},
    "hexahedron": {8: 5, 20: 17, 27: 12},
}
ELEMENTS = [(shape, nodes) for shape, types in GMSH_TYPES.items() for nodes in types]
ABAQUS_FURTHER = {
    "tetrahedron": corner_sets("01 12 20 03 13 23"),
    "wedge": corner_sets("01 12 20 34 45 53 03 14 25"),
    "hexahedron": corner_sets("01 12 23 30 45 56 67 74 04 15 26 37"),
}

CUBE = np.array([(x, y, z) for z in (0, 1) for x, y in ((0, 0), (1, 0), (1, 1), (0, 1))], float)


def simplex(order):
    corners = np.cumsum([np.zeros(3), *np.eye(3)[list(order)]], axis=0)
    return corners if np.linalg.det(corners[1:]) > 0 else corners[[0, 2, 1, 3]]


PIECES = {
    "triangle": [CUBE[[0, 1, 2]], CUBE[[0, 2, 3]]],
    "quadrilateral": [CUBE[:4]],
    "tetrahedron": [simplex(order) for order in permutations(range(3))],
    "pyramid": [
        np.vstack([CUBE[list(base)], [0.5] * 3])
        for base in corner_sets("0123 4765 0451 1562 2673 3740")
    ],
    "wedge": [CUBE[[0, 1, 2, 4, 5, 6]], CUBE[[0, 2, 3, 4, 6, 7]]],
    "hexahedron": [CUBE],
}


def is_solid(shape):
    return shape not in ("triangle", "quadrilateral")


def cube_cells(shape, nodes, n, bend=0.0, further=FURTHER):
    """Points and cells. Bending moves the inner nodes, and curves the edges of second order."""
    number, cells = {}, []
    for origin in product(range(n), range(n), range(n) if is_solid(shape) else [0]):
        for piece in PIECES[shape]:
            places = [*piece, *(piece[list(round_it)].mean(0) for round_it in further[shape])]
            keys = (tuple(origin + place) for place in places[:nodes])
            cells.append([number.setdefault(key, len(number)) for key in keys])
    points = np.array(list(number)) / n
    bubble = np.prod(np.sin(np.pi * points[:, : 2 + is_solid(shape)]), axis=1)
    return points + bend * np.outer(bubble, [1, -0.7, 0.5 * is_solid(shape)]), cells


def gmsh_text(parts):
    """Each part is (name, shape, points, cells), with its own nodes or those of the first."""
    names, nodes, elements = [], [], []
    for tag, (name, shape, points, cells) in enumerate(parts, 1):
        first = 1 if points is parts[0][2] else len(nodes) + 1
        if first > len(nodes):
            nodes += [" ".join(map(repr, [first + k, *p])) for k, p in enumerate(points.tolist())]
        names.append(f'{2 + is_solid(shape)} {tag} "{name}"')
        for cell in cells:
            row = [len(elements) + 1, GMSH_TYPES[shape][len(cell)], 2, tag, tag]
            elements.append(" ".join(map(str, row + [first + k for k in cell])))
    sections = {"PhysicalNames": names, "Nodes": nodes, "Elements": elements}
    return "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n" + "".join(
        "\n".join([f"${name}", str(len(rows)), *rows, f"$End{name}\n"])
        for name, rows in sections.items()
    )


def deck_text(shape, nodes, n):
    """The set "body", and the node sets "left" and "right" at the ends of x."""
    points, cells = cube_cells(shape, nodes, n, further=ABAQUS_FURTHER)
    lines = [
        "*NODE",
        *(f"{k}, {x!r}, {y!r}, {z!r}" for k, (x, y, z) in enumerate(points.tolist(), 1)),
    ]
    lines.append(f"*ELEMENT, TYPE=DC3D{nodes}, ELSET=body")
    for k, cell in enumerate(cells, 1):
        row = [str(k), *(str(node + 1) for node in cell)]
        lines.append(",\n".join(", ".join(row[at : at + 16]) for at in range(0, len(row), 16)))
    for name, x in (("left", 0), ("right", 1)):
        lines += [f"*NSET, NSET={name}", *map(str, 1 + np.flatnonzero(points[:, 0] == x))]
    return "\n".join(lines) + "\n"


def on_mesh(text, materials, boundaries, **more):
    model = {
        "type": "mesh",
        "mesh": {"text": text},
        "materials": materials,
        "boundaries": [{"name": name} | condition for name, condition in boundaries.items()],
    }
    return {"model": model | more}


def cube_of(shape, nodes, n, material, condition, bend=0.0, **more):
    text = gmsh_text([("body", shape, *cube_cells(shape, nodes, n, bend))])
    return on_mesh(text, {"body": material}, {"*": condition}, **more)


def brick(material, size=0.25, extent=(1, 1, 1), model=None, **faces):
    """One block. `faces` are conditions for x0, x1, y0 and so on, and for the rest."""
    boundaries = []
    for name, condition in faces.items():
        box = {"from": [0, 0, 0], "to": list(extent)}
        if name != "rest":
            axis = "xyz".index(name[0])
            box["from"][axis] = box["to"][axis] = extent[axis] * int(name[1])
        boundaries.append({"name": name} | ({} if name == "rest" else box) | condition)
    body = {
        "type": "blocks",
        "materials": {"body": material},
        "blocks": [{"material": "body"} | {a: [0, end] for a, end in zip("xyz", extent)}],
        "boundaries": boundaries,
        "mesh": {"size": size},
    }
    return {"model": body | (model or {})}

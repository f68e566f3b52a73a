"""Documents of the other models, and Gmsh and Matrix Market files to go in them."""

import io
import struct

import numpy as np
import scipy.io

from program import solve

SIGMA = 5.670374419e-8
STEEL = {"conductivity": 40, "density": 8000, "specific_heat": 500}


def formula(text):
    return {"formula": text}


def rectangle(material, x=(0, 1), y=(0, 1), size=0.1, model=None, **sides):
    """One block. `sides` are conditions for left, right, bottom and top."""
    ends = {
        "left": ([x[0], y[0]], [x[0], y[1]]),
        "right": ([x[1], y[0]], [x[1], y[1]]),
        "bottom": ([x[0], y[0]], [x[1], y[0]]),
        "top": ([x[0], y[1]], [x[1], y[1]]),
    }
    boundaries = [
        {"name": name, "from": ends[name][0], "to": ends[name][1]} | condition
        for name, condition in sides.items()
    ]
    body = {
        "type": "blocks",
        "materials": {"body": material},
        "blocks": [{"material": "body", "x": list(x), "y": list(y)}],
        "boundaries": boundaries,
        "mesh": {"size": size},
    }
    return {"model": body | (model or {})}


def transient(initial, steps=None, dt=None, **more):
    fixed = {"steps": [{"count": steps, "dt": dt}]} if steps else {}
    return {"analysis": {"type": "transient", "initial_temperature": initial} | fixed | more}


def network(nodes, links, probes=None):
    model = {
        "type": "network",
        "nodes": [{"name": name} | node for name, node in nodes.items()],
        "links": [{"between": [a, b]} | link for a, b, link in links],
    }
    return {"model": model, "probes": list(nodes) if probes is None else probes}


def lattice_network(n, radiating=False):
    """n by n nodes, heated all over and joined along one side to a sink."""
    nodes = {f"n{k}": {"heat": 1e-3, "capacitance": 2} for k in range(n * n)}
    link = {"conductance": 1} | ({"radiative_area": 0.05} if radiating else {})
    links = [(f"n{k}", f"n{k + 1}", link) for k in range(n * n) if (k + 1) % n]
    links += [(f"n{k}", f"n{k + n}", link) for k in range(n * n - n)]
    links += [(f"n{k}", "sink", link) for k in range(n)]
    return network(nodes | {"sink": {"temperature": 300}}, links, [f"n{n * n - 1}"])


def square_cells(n, kind="mixed", jitter=0.25, origin=0.0):
    """The unit square as points, cells and the four sides. Every third cell runs clockwise."""
    x, y = np.meshgrid(np.linspace(0, 1, n + 1), np.linspace(0, 1, n + 1), indexing="ij")
    wave = jitter / 4 * np.sin(2 * np.pi * x) * np.sin(2 * np.pi * y)
    points = np.column_stack([(origin + x + wave).ravel(), (y - wave).ravel()])
    number = np.arange(len(points)).reshape(n + 1, n + 1).tolist()
    cells = []
    for i in range(n):
        for j in range(n):
            a, b, c, d = number[i][j], number[i + 1][j], number[i + 1][j + 1], number[i][j + 1]
            whole = kind == "quads" or (kind == "mixed" and 2 * i < n)
            cells += [(a, b, c, d)] if whole else [(a, b, c), (a, c, d)]
    cells = [cell[::-1] if k % 3 == 0 else cell for k, cell in enumerate(cells)]
    lines = [number[0], number[n], [row[0] for row in number], [row[n] for row in number]]
    sides = {
        name: list(zip(line, line[1:]))
        for name, line in zip(("left", "right", "bottom", "top"), lines)
    }
    return points, cells, sides


def gmsh_file(points, cells, sides, version="2.2", binary=False):
    """Sides are physical curves 1, 2, ..., and the cells the physical surface 9, "body"."""

    def record(codes, *values):
        if binary:
            return struct.pack("<" + codes, *values)
        return " ".join(map(repr, values)).encode() + b"\n"

    def section(name, *parts):
        body = b"".join(parts)
        ending = b"\n" if binary and name not in ("MeshFormat", "PhysicalNames") else b""
        return b"$%s\n%s%s$End%s\n" % (name.encode(), body, ending, name.encode())

    groups = [(1, tag, 1, edges) for tag, edges in enumerate(sides.values(), 1)]
    groups += [(2, 9, k - 1, [cell for cell in cells if len(cell) == k]) for k in (3, 4)]
    groups = [group for group in groups if group[3]]
    names = [f'1 {tag} "{name}"\n' for tag, name in enumerate(sides, 1)] + ['2 9 "body"\n']
    mark = record("i", 1) + b"\n" if binary else b""
    head = section("MeshFormat", f"{version} {int(binary)} 8\n".encode(), mark)
    head += section("PhysicalNames", f"{len(names)}\n{''.join(names)}".encode())
    xy, count, tags = points.tolist(), sum(len(group[3]) for group in groups), iter(range(1, 10**9))
    nodes, elements = [], []
    if version == "2.2":
        nodes = [b"%d\n" % len(xy)] + [record("iddd", k, *p, 0) for k, p in enumerate(xy, 1)]
        elements = [b"%d\n" % count]
        for _, tag, kind, items in groups:
            elements += [record("iii", kind, len(items), 2)] if binary else []
            for item in items:
                row = [next(tags), *(() if binary else (kind, 2)), tag, tag, *(k + 1 for k in item)]
                elements.append(record("i" * len(row), *row))
        return head + section("Nodes", *nodes) + section("Elements", *elements)
    entities = [record("QQQQ", 0, len(sides), 1, 0)]
    for tag in [*range(1, len(sides) + 1), 9]:
        entities.append(record("iddddddQiQ", tag, 0, 0, 0, 1, 1, 0, 1, tag, 0))
    nodes = [record("QQQQ", 1, len(xy), 1, len(xy)), record("iiiQ", 2, 9, 0, len(xy))]
    nodes += [record("Q", k + 1) for k in range(len(xy))] + [record("ddd", *p, 0) for p in xy]
    elements = [record("QQQQ", len(groups), count, 1, count)]
    for dimension, tag, kind, items in groups:
        elements.append(record("iiiQ", dimension, tag, kind, len(items)))
        elements += [record("Q" * (len(i) + 1), next(tags), *(k + 1 for k in i)) for i in items]
    body = section("Nodes", *nodes) + section("Elements", *elements)
    return head + section("Entities", *entities) + body


def meshed(material, n=8, kind="mixed", origin=0.0, model=None, **sides):
    body = {
        "type": "mesh",
        "mesh": {"text": gmsh_file(*square_cells(n, kind, origin=origin)).decode()},
        "materials": {"body": material},
        "boundaries": [{"name": name} | condition for name, condition in sides.items()],
    }
    return {"model": body | (model or {})}


def market(array):
    out = io.BytesIO()
    scipy.io.mmwrite(out, array.reshape(-1, 1) if array.ndim == 1 else array, precision=17)
    return {"text": out.getvalue().decode()}


def system(a, b=None, **solver):
    rhs = {} if b is None else {"rhs": market(b)}
    return {"model": {"type": "matrix", "matrix": market(a)} | rhs, "solver": solver}


def l_panel(spacing, **solver):
    """The 2024 paper's panel, with one fixed layer of nodes at each end."""
    model = {
        "type": "peridynamic",
        "conductivity": 1,
        "spacing": spacing,
        "boxes": [
            {"min": [0, 0, 0], "max": [0.25, 0.5, 0.1]},
            {"min": [0.25, 0.25, 0], "max": [0.5, 0.5, 0.1]},
        ],
        "boundaries": [
            {"name": "hot", "min": [0, 0, 0], "max": [0.25, spacing, 0.1], "temperature": 301},
            {"name": "cold", "min": [0.5 - spacing, 0, 0], "max": [1, 1, 1], "temperature": 300},
        ],
    }
    return {"model": model, "solver": solver}


def solve_with_field(document, folder, code=0, **options):
    """The result, and the field's columns."""
    result = solve(document, "--output", folder / "field.csv", code=code, **options)
    return result, np.loadtxt(folder / "field.csv", delimiter=",", skiprows=1, ndmin=2).T


def probed(result):
    return [probe["temperature"] for probe in result["probes"]]


def orders(errors):
    return np.log2(np.array(errors[:-1]) / np.array(errors[1:]))

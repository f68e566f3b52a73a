"""An independent solution of the finned tube: shape functions at Gauss points, and a direct solve.

It shares no code or formula with the program, which integrates in closed form.
"""

import itertools
from types import SimpleNamespace

import numpy as np
import scipy.sparse as sparse
import scipy.sparse.linalg as linalg

GAUSS = (0.5 - 0.5 / np.sqrt(3), 0.5 + 0.5 / np.sqrt(3))


def _axis(edges, counts):
    pieces = [np.linspace(a, b, n + 1)[1:] for a, b, n in zip(edges, edges[1:], counts)]
    return np.concatenate([[edges[0]], *pieces])


def _mesh(model):
    g, d = model["geometry"], model["mesh"]["divisions"]
    root = g["outer_radius"] + g["layer_thickness"]
    r = _axis(
        [g["inner_radius"], g["outer_radius"], root, g["fin_radius"]],
        [d["wall"], d["layer"], d["fin"]],
    )
    z = _axis(
        [0, g["fin_thickness"] / 2, g["fin_pitch"] / 2], [d["fin_half_thickness"], d["half_gap"]]
    )
    wall, face = d["wall"], d["fin_half_thickness"]
    i, j = np.meshgrid(np.arange(len(r)), np.arange(len(z)), indexing="ij")
    exists = (i <= wall) | (j <= face)
    number = np.cumsum(exists).reshape(exists.shape) - 1
    ci, cj = np.nonzero(((i < wall) | (j < face))[:-1, :-1])
    tip = [number[-1, : face + 1]]
    return SimpleNamespace(
        points=np.column_stack([r[i[exists]], z[j[exists]]]),
        cells=np.column_stack(
            [number[ci, cj], number[ci + 1, cj], number[ci + 1, cj + 1], number[ci, cj + 1]]
        ),
        part=(ci >= wall).astype(int) + (ci >= wall + d["layer"]),
        inside=[number[0]],
        outside=tip + ([number[wall, face:], number[wall:, face]] if d["half_gap"] else []),
    )


def _scatter(nodes, blocks, size):
    n = nodes.shape[1]
    rows, columns = np.repeat(nodes, n, axis=1), np.tile(nodes, n)
    return sparse.coo_matrix(
        (blocks.ravel(), (rows.ravel(), columns.ravel())), (size, size)
    ).tocsr()


def _conduction(mesh, materials):
    parts = [materials.get(name, materials["fin"]) for name in ("tube", "layer", "fin")]
    pairs = [m["conductivity"] for m in parts]
    k = np.array([(c["x"], c["y"]) if isinstance(c, dict) else (c, c) for c in pairs])[mesh.part]
    source = np.array([m.get("heat_source", 0.0) for m in parts])[mesh.part]
    low, high = mesh.points[mesh.cells[:, 0]], mesh.points[mesh.cells[:, 2]]
    size = high - low
    blocks, loads = 0, 0
    for u, v in itertools.product(GAUSS, GAUSS):
        shape = np.array([(1 - u) * (1 - v), u * (1 - v), u * v, (1 - u) * v])
        slopes = np.array([[v - 1, 1 - v, v, -v], [u - 1, -u, u, 1 - u]])
        weight = 2 * np.pi * (low[:, 0] + u * size[:, 0]) * size.prod(axis=1) / 4
        blocks = blocks + np.einsum("e,ed,da,db->eab", weight, k / size**2, slopes, slopes)
        loads = loads + np.outer(weight * source, shape)
    n = len(mesh.points)
    return _scatter(mesh.cells, blocks, n), np.bincount(mesh.cells.ravel(), loads.ravel(), n)


def _surface_mass(mesh, runs):
    edges = np.concatenate([np.column_stack([run[:-1], run[1:]]) for run in runs])
    a, b = mesh.points[edges[:, 0]], mesh.points[edges[:, 1]]
    blocks = 0
    for u in GAUSS:
        weight = np.pi * ((1 - u) * a[:, 0] + u * b[:, 0]) * np.hypot(*(b - a).T)
        blocks = blocks + weight[:, None, None] * np.outer([1 - u, u], [1 - u, u])
    return _scatter(edges, blocks, len(mesh.points))


def solve_tube(model):
    """Takes a model in SI with `divisions`. Nodes are numbered with z fastest."""
    mesh = _mesh(model)
    conduction, source = _conduction(mesh, model["materials"])
    n = len(source)
    a, b, fixed, surfaces, leak = conduction, source, np.full(n, np.nan), {}, np.zeros(n)
    for name in ("inside", "outside"):
        condition = model.get(name, {})
        film = condition.get("convection", {"h": 0, "temperature": 0})
        mass = _surface_mass(mesh, getattr(mesh, name))
        load = mass @ np.full(n, condition.get("heat_flux", 0) + film["h"] * film["temperature"])
        surfaces[name] = (film["h"] * mass, load)
        a, b, leak = a + film["h"] * mass, b + load, leak + film["h"] * (mass @ np.ones(n))
        if "temperature" in condition:
            fixed[np.concatenate(getattr(mesh, name))] = condition["temperature"]

    entries = a.tocoo()

    def residual(t):  # by differences, or rounding in the diagonal would act as a heat source
        flow = entries.data * (t[entries.col] - t[entries.row])
        return b - leak * t - np.bincount(entries.row, flow, n)

    free = np.isnan(fixed)
    t = np.nan_to_num(fixed)
    matrix, rhs = a[free][:, free], residual(t)[free]
    factors = linalg.splu(matrix.tocsc())
    for _ in range(4):
        t[free] += factors.solve(residual(t)[free])

    flows = {}
    for name, (film, load) in surfaces.items():
        held = np.unique(np.concatenate(getattr(mesh, name)))
        if "temperature" in model.get(name, {}):
            flows[name] = -2 * residual(t)[held].sum()
        else:
            flows[name] = 2 * (load - film @ t).sum()
    return SimpleNamespace(
        points=mesh.points, cells=mesh.cells, temperature=t, heat_flow=flows,
        matrix=matrix, rhs=rhs, free=free,
    )  # fmt: skip

"""The peridynamic operator, against polynomials and finite volumes."""

import meshio
import numpy as np
import pytest
import scipy.io
import scipy.sparse as sparse
import scipy.sparse.linalg as linalg
from pytest import approx

from models import l_panel, probed, solve_with_field
from program import changed, refusal, solve


def bar(size, spacing=1.0, **model):
    ends = {"hot": (0, spacing, 301), "cold": (size[0] - spacing, size[0], 300)}
    boundaries = [
        {"name": name, "min": [a, 0, 0], "max": [b, *size[1:]], "temperature": t}
        for name, (a, b, t) in ends.items()
    ]
    body = {
        "type": "peridynamic",
        "conductivity": 3,
        "spacing": spacing,
        "boxes": [{"min": [0, 0, 0], "max": size}],
    }
    return {"model": body | {"boundaries": boundaries} | model}


@pytest.mark.parametrize("horizon", [2, 3.015, 4])
def test_the_operator_is_exact_for_quadratics(horizon, tmp_path):
    solve(
        bar([14, 11, 11], horizon=horizon),
        "--matrix",
        tmp_path / "a.mtx",
        "--output",
        tmp_path / "t.vtu",
    )
    points = meshio.read(tmp_path / "t.vtu").points
    x, y, z = points[(points[:, 0] > 1) & (points[:, 0] < 13)].T
    field = 2 * x * x - y * y + 0.5 * z * z + 3 * x * y - y * z + x * z + x - 2 * z + 7
    inner = (
        (abs(x - 7) < 6 - horizon) & (abs(y - 5.5) < 5.5 - horizon) & (abs(z - 5.5) < 5.5 - horizon)
    )
    assert inner.sum() >= 27
    assert (scipy.io.mmread(tmp_path / "a.mtx") @ field)[inner] == approx(
        -3 * 3, rel=1e-9
    )  # -k times the Laplacian


def finite_volumes(xyz, spacing, held):
    """`held` is NaN at the free nodes. Returns the field, and the heat that crosses it at k = 1."""
    index = {tuple(key): k for k, key in enumerate(np.floor(xyz / spacing).astype(int).tolist())}
    faces = np.array(
        [
            (k, index[n])
            for (i, j, m), k in index.items()
            for n in ((i + 1, j, m), (i, j + 1, m), (i, j, m + 1))
            if n in index
        ]
    )
    rows = np.arange(len(faces))
    drop = sparse.coo_matrix(
        (np.repeat([1.0, -1.0], len(faces)), (np.tile(rows, 2), faces.T.ravel()))
    ).tocsr()
    a, free, t = (drop.T @ drop).tocsr(), np.isnan(held), np.nan_to_num(held - 300)
    t[free], status = linalg.cg(a[free][:, free], -(a @ t)[free], tol=1e-10, atol=0)
    assert status == 0
    return t + 300, spacing * t @ (a @ t)


def test_the_error_against_finite_volumes_falls_with_the_spacing(tmp_path):
    errors = []
    for spacing in (0.025, 0.0125, 0.00625):
        result, (x, y, z, t) = solve_with_field(l_panel(spacing), tmp_path)
        held = np.where(y < spacing, 301, np.where(x > 0.5 - spacing, 300, np.nan))
        expected, watts = finite_volumes(np.column_stack([x, y, z]), spacing, held)
        errors.append(np.sqrt(np.mean((t - expected) ** 2)))
    assert errors[0] > 1.3 * errors[1] > 1.3**2 * errors[2] and errors[2] < 0.005
    assert result["heat_flow"] == approx({"hot": watts, "cold": -watts}, rel=0.02)
    assert result["energy_imbalance"] < 0.01


def test_free_faces_are_insulated():
    result = solve(
        bar([21, 5, 3]) | {"probes": [[5.5, 0.5, 0.5], [10.5, 2.5, 1.5], [15.5, 4.5, 2.5]]}
    )
    assert probed(result) == approx([300.75, 300.5, 300.25], abs=0.01)
    assert result["heat_flow"]["hot"] == approx(3 * 15 / 20, rel=0.04)


def test_a_crack_cuts_the_bonds_across_it():
    document = bar([20, 8, 3], cracks=[{"from": [10, -1], "to": [10, 9]}]) | {
        "probes": [[9.9, 4, 1], [10.1, 4, 1]]
    }
    assert probed(solve(document)) == approx([301, 300], abs=1e-5)
    assert "anchors" in refusal(changed(document, {"model.boundaries.1": None}))["detail"]


def test_a_hole_takes_its_nodes_away(tmp_path):
    result, (x, y, _, t) = solve_with_field(
        bar([30, 16, 2], holes=[{"center": [15, 8], "radius": 4}]), tmp_path
    )
    assert np.hypot(x - 15, y - 8).min() >= 4 and result["mesh"]["nodes"] == 2 * (480 - 52)
    assert t + t[::-1] == approx(601, abs=1e-5)  # the plate is the same turned round


@pytest.mark.parametrize(
    "solver",
    [
        {"method": "bicg", "preconditioner": "jacobi"},
        {"method": "lgmres", "preconditioner": "ilu0"},
        {"method": "bicg"},
        {"preconditioner": "ilut"},
    ],
)
def test_solvers_agree(solver, tmp_path):
    fields = [solve_with_field(l_panel(0.025, **own), tmp_path)[1][3] for own in ({}, solver)]
    assert fields[0] == approx(fields[1], abs=2e-6)

"""The methods and preconditioners against SciPy's, and against their definitions."""

import numpy as np
import pytest
import scipy.io
import scipy.sparse as sparse
import scipy.sparse.linalg as linalg
from pytest import approx

from models import meshed, rectangle, solve_with_field, system
from program import changed, convection, refusal, solve, tube

EBE = ["ebe_crout", "ebe_cholesky", "ebe_marchuk", "ebe_gauss_seidel"]
SYMMETRIC = ["none", "jacobi", "ssor", "ilu0", "ic0", "amg"]


def convection_diffusion(n, wind, seed=0):
    line = sparse.diags([-1 - wind, 2, -1 + wind], [-1, 0, 1], (n, n))
    random = np.random.default_rng(seed)
    a = sparse.kronsum(line, line) + sparse.diags(random.uniform(0, 0.05, n * n))
    return a.tocsr(), random.standard_normal(n * n)


def history_of(method, a, b, **options):
    norms = []
    method(
        a,
        b,
        tol=1e-9,
        atol=0,
        callback=lambda x: norms.append(np.linalg.norm(b - a @ x)),
        **options,
    )
    return np.array(norms) / np.linalg.norm(b)


@pytest.mark.parametrize(
    ("name", "wind"),
    [("cg", 0)] + [(name, wind) for name in ("bicg", "cgs", "bicgstab") for wind in (0, 0.1)],
)
def test_histories_follow_scipy(name, wind):
    a, b = convection_diffusion(20, wind)
    theirs = history_of(getattr(linalg, name), a, b)
    ours = solve(system(a, b, method=name, preconditioner="none", tolerance=1e-9))["residuals"][1:]
    assert ours[:12] == approx(theirs[:12], rel=1e-5)
    assert len(ours) == approx(len(theirs), rel=0.1)


@pytest.mark.parametrize("wind", [0, 0.3])
@pytest.mark.parametrize("restart", [5, 30])
def test_gmres_follows_scipy(restart, wind):
    a, b = convection_diffusion(20, wind)
    theirs = []
    linalg.gmres(
        a, b, tol=1e-9, atol=0, restart=restart, callback=theirs.append, callback_type="pr_norm"
    )
    ours = solve(
        system(a, b, method="gmres", restart=restart, preconditioner="none", tolerance=1e-9)
    )["residuals"][1:]
    assert ours[:70] == approx(theirs[:70], rel=1e-4)
    assert len(ours) == approx(len(theirs), rel=0.1)


@pytest.mark.parametrize("wind", [0, 0.1])
def test_lgmres_ends_its_cycles_where_scipy_does(wind):
    a, b = convection_diffusion(30, wind)
    theirs = history_of(linalg.lgmres, a, b, inner_m=8, outer_k=2)[1:7]
    ours = solve(
        system(a, b, method="lgmres", restart=8, augment=2, preconditioner="none", tolerance=1e-9)
    )["residuals"]
    for residual in theirs:
        assert np.min(abs(np.array(ours) / residual - 1)) < 1e-5


def test_sor_sweeps_and_stops_as_in_the_2010_paper(tmp_path):
    a, b = convection_diffusion(8, 0.2)
    dense, x, changes = a.toarray(), np.zeros(64), [1]
    while changes[-1] > 1e-4:
        before = x.copy()
        for i in range(64):
            x[i] += 1.4 * (b[i] - dense[i] @ x) / dense[i, i]
        changes.append(abs(x - before).max())
    result, (_, field) = solve_with_field(
        system(a, b, method="sor", omega=1.4, criterion="max_change", tolerance=1e-4), tmp_path
    )
    assert result["solver"]["iterations"] == len(changes) - 1
    assert result["residuals"][1:] == approx(changes[1:], rel=1e-8) and field == approx(
        x, abs=1e-10
    )


def test_pr_is_steepest_descent_or_cg_by_its_memory():
    a, b = convection_diffusion(12, 0)
    r, descent = b.copy(), []
    for _ in range(10):
        r = r - (r @ r) / (r @ (a @ r)) * (a @ r)
        descent.append(np.linalg.norm(r) / np.linalg.norm(b))
    none, some = (
        solve(system(a, b, method="pr", bfgs_vectors=pairs, preconditioner="none", tolerance=1e-6))[
            "residuals"
        ][1:11]
        for pairs in (0, 3)
    )
    assert none == approx(descent, rel=1e-8) and some == approx(
        history_of(linalg.cg, a, b)[:10], rel=1e-6
    )


def test_ssor_is_its_definition():
    a, b = convection_diffusion(10, 0)
    d, lower = np.diag(a.diagonal() / 1.3), np.tril(a.toarray(), -1)
    m = np.linalg.inv((d + lower) @ np.linalg.inv(d) @ (d + lower.T))
    ours = solve(system(a, b, method="cg", preconditioner="ssor", omega=1.3, tolerance=1e-9))[
        "residuals"
    ][1:9]
    assert ours == approx(history_of(linalg.cg, a, b, M=m)[:8], rel=1e-6)


def test_ilut_with_room_is_nearly_exact():
    a, b = convection_diffusion(15, 0.4)
    counts = [
        solve(system(a, b, method="gmres", preconditioner="ilut", fill=fill, tolerance=1e-9))[
            "solver"
        ]["iterations"]
        for fill in (0, 5, 200)
    ]
    assert counts[0] > counts[1] > counts[2] and counts[2] <= 2


def factors_by_definition(name, a, elements):
    """The 1983 paper's products, from dense element matrices, on the diagonally scaled system."""
    scale, one = np.diag(a.diagonal() ** -0.5), np.eye(len(a))
    left, middle = one, one
    for element in elements:
        off = scale @ (element - np.diag(element.diagonal())) @ scale
        root = np.linalg.cholesky(one + off)
        pivots = np.diag(root.diagonal())
        factor = {
            "ebe_crout": root @ np.linalg.inv(pivots),
            "ebe_cholesky": root,
            "ebe_marchuk": one + off / 2,
            "ebe_gauss_seidel": one + np.tril(off),
        }[name]
        left = left @ factor
        middle = middle @ pivots**2 if name == "ebe_crout" else middle
    return scale @ np.linalg.inv(left @ middle @ left.T) @ scale


@pytest.mark.parametrize("name", EBE)
def test_element_factors_are_their_definitions(name):
    n, elements = 5, []
    square = np.array([[4, -1, -2, -1], [-1, 4, -1, -2], [-2, -1, 4, -1], [-1, -2, -1, 4]]) / 6
    for i in range(n):
        for j in range(n):
            corners = np.array([0, n + 1, n + 2, 1]) + i * (n + 1) + j
            elements.append(np.zeros(((n + 1) ** 2,) * 2))
            elements[-1][np.ix_(corners, corners)] = square
    b = -300 * sum(elements)[n + 1 :, : n + 1].sum(axis=1)
    elements = [element[n + 1 :, n + 1 :] for element in elements]
    theirs = history_of(
        linalg.cg, sum(elements), b, M=factors_by_definition(name, sum(elements), elements)
    )
    solver = {"preconditioner": name, "ordering": "natural", "initial_guess": 0, "tolerance": 1e-9}
    ours = solve(
        rectangle({"conductivity": 1}, size=1 / n, left={"temperature": 300}) | {"solver": solver}
    )["residuals"]
    assert ours[1:6] == approx(theirs[:5], rel=1e-6)


PAIRS = [("cg", m) for m in SYMMETRIC + EBE] + [("pr", m) for m in ("jacobi", "amg", "ebe_crout")]
PAIRS += [
    (method, m)
    for method in ("bicg", "bicgstab", "gmres", "lgmres")
    for m in ("ssor", "ilut", "amg", "ebe_marchuk")
]


@pytest.mark.parametrize(("method", "preconditioner"), [*PAIRS, ("sor", "none")])
@pytest.mark.parametrize("kind", ["blocks", "mesh"])
def test_each_pairing_solves_the_exported_system(kind, method, preconditioner, tmp_path):
    sides = {"left": {"temperature": 400}, "top": convection(30, 300)}
    material = {"conductivity": {"x": 9, "y": 2}, "heat_source": 700}
    document = (
        rectangle(material, size=1 / 14, **sides)
        if kind == "blocks"
        else meshed(material, 14, **sides)
    )
    document["solver"] = {"method": method, "preconditioner": preconditioner}
    files = {flag: tmp_path / f"{flag}.mtx" for flag in ("matrix", "rhs", "output")}
    result = solve(document, *(f"--{flag}={path}" for flag, path in files.items()))
    a, b, field = map(scipy.io.mmread, files.values())
    exact = linalg.spsolve(a.tocsc(), b)
    assert field[15:, 0] == approx(exact, abs=1e-6 * np.ptp(field))
    assert (result["solver"]["method"], result["solver"]["preconditioner"]) == (
        method,
        preconditioner,
    )


def test_amg_iterations_stay_nearly_flat():
    counts = [
        solve(
            meshed({"conductivity": 1, "heat_source": 1}, n, "triangles", left={"temperature": 300})
            | {"solver": {"tolerance": 1e-10, "initial_guess": 0}}
        )["solver"]["iterations"]
        for n in (30, 240)
    ]
    assert counts[1] <= min(1.6 * counts[0], 30)


@pytest.mark.parametrize("preconditioner", ["amg", "ebe_crout"])
def test_threads_do_not_change_a_bit(preconditioner):
    one, two = (
        solve(
            tube(
                (60, 3, 150, 20, 90), preconditioner=preconditioner, tolerance=1e-4, threads=threads
            )
        )
        for threads in (1, 2)
    )
    assert one["residuals"] == two["residuals"]


WINDY = system(*convection_diffusion(4, 0.3))


@pytest.mark.parametrize(
    ("document", "pointer", "advice"),
    [
        (changed(WINDY, {"solver.method": "cg"}), "/solver/method", "bicgstab"),
        (changed(WINDY, {"solver.method": "pr"}), "/solver/method", "gmres"),
        (changed(WINDY, {"solver.preconditioner": "ic0"}), "/solver/preconditioner", "ilu0"),
        (changed(WINDY, {"solver.preconditioner": "multigrid"}), "/solver/preconditioner", "amg"),
        (changed(WINDY, {"solver.preconditioner": "ebe_crout"}), "/solver/preconditioner", "ilu0"),
        (tube(method="cg", preconditioner="ilut"), "/solver/preconditioner", "ic0"),
        (tube(method="sor", preconditioner="jacobi"), "/solver/preconditioner", "ssor"),
        (tube(criterion="max_change"), "/solver/criterion", "max_residual"),
        (tube(method="sor", backend="cuda"), "/solver/backend", "sequential"),
        (
            tube(preconditioner="ebe_crout", ordering="natural", backend="cuda"),
            "/solver/backend",
            "sequential",
        ),
    ],
)
def test_a_pairing_that_cannot_work_is_refused_with_one_that_can(document, pointer, advice):
    error = refusal(document)
    assert error["pointer"] == pointer and advice in error["detail"]

"""Every method and preconditioner, the reasons for stopping, and the error estimate."""

import numpy as np
import pytest
import scipy.sparse.linalg as linalg
from pytest import approx

from fem import solve_tube
from program import changed, convection, long_solve, solve, tube

METHODS = [{"method": name} for name in ("cg", "bicg", "cgs", "bicgstab")] + [
    {"method": "bicgstabl", "l": degree} for degree in range(1, 9)
]
PRECONDITIONERS = ["none", "jacobi", "ilu0", "multigrid"]


@pytest.fixture(scope="module")
def truth():
    return solve_tube(tube()["model"])


def solve_field(document, folder, code=0):
    result = solve(document, "--output", folder / "field.csv", code=code)
    r, z, field = np.loadtxt(folder / "field.csv", delimiter=",", skiprows=1).T
    return result, field[np.lexsort((z, r))]


@pytest.mark.parametrize("preconditioner", PRECONDITIONERS)
@pytest.mark.parametrize("method", METHODS, ids=lambda m: f"{m['method']}{m.get('l', '')}")
def test_converged_means_the_true_residual(method, preconditioner, truth, tmp_path):
    document = tube(preconditioner=preconditioner, tolerance=1e-9, initial_guess=273.15, **method)
    result, field = solve_field(document, tmp_path)
    residual = np.linalg.norm(truth.rhs - truth.matrix @ field) / np.linalg.norm(truth.rhs)
    assert residual <= 1.01e-9
    assert result["solver"]["relative_residual"] == approx(residual, abs=1e-11)
    assert len(result["residuals"]) == result["solver"]["iterations"] + 1
    assert result["solver"].items() >= (method | {"preconditioner": preconditioner}).items()


def incomplete_factors(a):
    lu, pattern = a.toarray(), a.toarray() != 0
    for k in range(len(lu) - 1):
        rows = k + 1 + np.flatnonzero(pattern[k + 1 :, k])
        lu[rows, k] /= lu[k, k]
        lu[rows, k + 1 :] -= np.outer(lu[rows, k], lu[k, k + 1 :]) * pattern[rows, k + 1 :]
    return (np.tril(lu, -1) + np.eye(len(lu))) @ np.triu(lu)


@pytest.mark.parametrize("preconditioner", ["none", "jacobi", "ilu0"])
def test_cg_follows_scipy(preconditioner, truth, tmp_path):
    solve(tube(), "--output", tmp_path / "order.csv")
    r, z, _ = np.loadtxt(tmp_path / "order.csv", delimiter=",", skiprows=1).T
    order = np.argsort(np.lexsort((z, r)))  # incomplete factors depend on it
    a, b, history = truth.matrix.tocsr()[order][:, order], truth.rhs[order], []
    m = {"none": np.eye(len(b)), "jacobi": np.diag(a.diagonal()), "ilu0": incomplete_factors(a)}
    linalg.cg(
        a,
        b,
        np.full(len(b), 273.15),
        maxiter=12,
        atol=0,
        M=np.linalg.inv(m[preconditioner]),
        callback=lambda x: history.append(np.linalg.norm(b - a @ x) / np.linalg.norm(b)),
    )
    result = solve(tube(method="cg", preconditioner=preconditioner, initial_guess=273.15))
    assert result["residuals"][1:13] == approx(history, rel=1e-5)


@pytest.mark.parametrize("layer", [0.5, 44 / 1e4, 44e4])
@pytest.mark.parametrize("shape", [(5, 1, 20, 1, 4), (3, 7, 41, 1, 1), (1, 1, 2, 9, 7)])
def test_multigrid_iterations_stay_flat(shape, layer):
    counts = []
    for scale in (5, 15, 45):
        document = tube([scale * n + 2 for n in shape], tolerance=1e-6, initial_guess=0)
        result = solve(changed(document, {"model.materials.layer.conductivity": layer}))
        counts.append(result["solver"]["iterations"])
    assert max(counts) <= 12 and counts[-1] <= counts[0] + 3


@pytest.mark.parametrize("tolerance", [1e-2, 1e-4, 1e-7])
@pytest.mark.parametrize("preconditioner", PRECONDITIONERS)
def test_error_estimate_is_within_a_factor_of_three(preconditioner, tolerance, tmp_path):
    document = tube((40, 5, 120, 9, 30), preconditioner=preconditioner, tolerance=tolerance)
    result, field = solve_field(changed(document, {"solver.initial_guess": 273.15}), tmp_path)
    error = abs(field - solve_tube(document["model"]).temperature).max()
    estimate = result["solver"]["error_estimate"]
    assert error / 3 <= estimate <= 3 * error
    warned = any("estimated error" in warning for warning in result["warnings"])
    assert warned == (estimate > 1e-3 * np.ptp(field))


def test_max_residual_criterion(truth, tmp_path):
    document = tube(preconditioner="none", criterion="max_residual", tolerance=1e-3)
    result, field = solve_field(document, tmp_path)
    assert abs(truth.rhs - truth.matrix @ field).max() <= 1e-3 < result["residuals"][-2]


@pytest.mark.parametrize("preconditioner", PRECONDITIONERS)
@pytest.mark.parametrize("method", ["cg", "bicg", "cgs", "bicgstab", "bicgstabl"])
def test_each_ending_has_its_reason(method, preconditioner, truth):
    document = tube(method=method, preconditioner=preconditioner)
    result = solve(changed(document, {"solver.tolerance": 1e-25}), code=1)
    assert result["solver"]["reason"] in ("stagnated", "breakdown")
    assert result["temperature"]["max"] == approx(truth.temperature.max(), abs=1e-6)

    result = solve(changed(document, {"solver.max_iterations": 1}), code=1)
    assert (result["solver"]["reason"], result["solver"]["iterations"]) == ("iteration_limit", 1)

    for level, guess in ((500, 500), (0, 300)):  # an exact guess, and b = 0
        sides = {"model.inside": convection(9, level), "model.outside": convection(7, level)}
        result = solve(changed(document, sides | {"solver.initial_guess": guess}))
        assert result["solver"]["iterations"] == 0
        assert result["temperature"] == {"min": level, "max": level}


def test_time_limit():
    result = solve(changed(long_solve(), {"solver.time_limit": "200 ms"}), code=1)
    assert result["solver"]["reason"] == "time_limit"


@pytest.mark.parametrize("preconditioner", ["jacobi", "multigrid"])
def test_thread_count_changes_no_bit(preconditioner):
    one, two = (
        solve(tube((80, 7, 201, 19, 65), preconditioner=preconditioner, threads=threads))
        for threads in (1, 2)
    )
    assert one["residuals"] == two["residuals"] and one["heat_flow"] == two["heat_flow"]


def test_cgs_with_ilu0_needs_no_more_iterations_than_published():
    """Case 4 of the 2013 paper. With the first residual for its shadow, CGS diverges here."""
    settings = {"preconditioner": "ilu0", "tolerance": 1e-5, "initial_guess": 273.15}
    result = solve(tube((385, 28, 1107, 90, 320), method="cgs", **settings))
    assert result["solver"]["iterations"] <= 1278

"""The user's own matrix."""

import base64
import gzip

import numpy as np
import pytest
import scipy.io
import scipy.sparse as sparse
from pytest import approx

from models import system
from program import refusal, solve

HEAD = "%%MatrixMarket matrix "
GENERAL = np.array([[4, -1, 0], [2, 5, 1], [0, -3, 6]])
SYMMETRIC = np.array([[4, -1, 0], [-1, 5, 2], [0, 2, 6]])
ENTRIES = "3 3 7\n1 1 4\n1 2 -1\n2 1 2\n2 2 5\n2 3 1\n3 2 -3\n3 3 6\n"


def from_text(text):
    data = text if isinstance(text, bytes) else text.encode()
    return {"model": {"type": "matrix", "matrix": {"base64": base64.b64encode(data).decode()}}}


def solution(document, folder):
    result = solve(document, "--output", folder / "x.mtx")
    return result, scipy.io.mmread(folder / "x.mtx")[:, 0]


@pytest.mark.parametrize(
    ("text", "a"),
    [
        (HEAD + "coordinate integer general\n" + ENTRIES, GENERAL),
        (gzip.compress((HEAD + "coordinate real general\n" + ENTRIES).encode(), mtime=0), GENERAL),
        ((HEAD + "coordinate real general\n" + ENTRIES).encode("utf-16"), GENERAL),
        (
            "\ufeff"
            + (HEAD + "COORDINATE Real General\n% note\n\n" + ENTRIES)
            .replace("\n", " \r\n")
            .replace(" ", " \t"),
            GENERAL,
        ),
        (HEAD + "array real general\n3 3\n4\n2\n0\n-1\n0.5D+01\n-3\n0\n1d0\n6.\n", GENERAL),
        (HEAD + "array real symmetric\n3 3\n4\n-1\n0\n5\n2\n6\n", SYMMETRIC),
        (
            HEAD + "coordinate real symmetric\n3 3 6\n1 1 1\n1 1 3\n2 1 -1\n2 2 5\n3 2 2\n3 3 6\n",
            SYMMETRIC,
        ),
        (HEAD + "coordinate pattern general\n2 2 3\n1 1\n1 2\n2 2\n", np.array([[1, 1], [0, 1]])),
        (HEAD + "coordinate real skew-symmetric\n2 2 1\n2 1 4\n", np.array([[0, -4], [4, 0]])),
    ],
)
def test_forms_of_file(text, a, tmp_path):
    assert solution(from_text(text), tmp_path)[1] == approx(
        np.linalg.solve(a, np.ones(len(a))), abs=1e-7
    )


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (HEAD + "coordinate real general\n" + ENTRIES[:-12], ["line 8", "truncated"]),
        (HEAD + "coordinate complex general\n1 1 1\n1 1 1 0\n", ["line 1", "complex"]),
        (HEAD + "coordinate real general\n2 3 1\n1 1 1\n", ["line 2", "square"]),
        (HEAD + "coordinate real general\n2 2 2\n1 1 1\n3 1 1\n", ["line 4"]),
        (HEAD + "coordinate real general\n1 1 1\n1 1 1,5\n", ["line 3", "decimal point"]),
        (HEAD + "coordinate real general\n1 1 1\n1 1 nan\n", ["line 3"]),
        (HEAD + "coordinate real general\n1 1 1\n1 1 1\n1 1 1\n", ["line 4"]),
    ],
)
def test_bad_files_name_the_line_and_cause(text, words):
    error = refusal(from_text(text))
    assert error["pointer"] == "/model/matrix"
    assert [word for word in words if word not in error["detail"].lower()] == [], error["detail"]


def laplacian(n):
    line = sparse.diags([-1, 2, -1], [-1, 0, 1], (n, n))
    return sparse.kronsum(line, line).tocsr()


def saddle_point():
    constraint = sparse.random(20, 100, 0.1, random_state=1) + sparse.eye(20, 100)
    return sparse.bmat([[laplacian(10), constraint.T], [constraint, None]])


MATRICES = {
    "definite": (laplacian(20), ("cg", "amg")),
    "negative": (-laplacian(20), ("cg", "amg")),
    "nonsymmetric": (laplacian(20) + sparse.eye(400, k=1) / 2, ("bicgstab", "ilu0")),
    "shuffled": (laplacian(12)[np.random.default_rng(0).permutation(144)], None),
    "saddle point": (saddle_point(), None),
    "indefinite": (laplacian(30) - 2.1 * sparse.eye(900), None),
    "badly scaled": (sparse.diags(np.logspace(-6, 6, 400)) @ laplacian(20), None),
}


@pytest.mark.parametrize("name", MATRICES)
def test_auto_solves(name, tmp_path):
    a, expected = MATRICES[name]
    exact = np.random.default_rng(1).uniform(-1, 1, a.shape[0])
    result, x = solution(system(a, a @ exact), tmp_path)
    assert x == approx(exact, abs=3e-6)
    assert expected in (None, (result["solver"]["method"], result["solver"]["preconditioner"]))


def test_auto_says_when_it_moves_on():
    result = solve(system(laplacian(60) - 3.9 * sparse.eye(3600)))
    assert result["solver"]["method"] == "gmres" and "took over" in result["warnings"][0]


def test_a_singular_system_is_never_converged():
    a = laplacian(8)
    solve(system(a - sparse.diags(np.ravel(a.sum(axis=1)))), code=1)
    solve(system(sparse.diags([1.0, 0, 2])), code=1)


@pytest.mark.parametrize("name", ["definite", "nonsymmetric"])
def test_condition_numbers(name):
    a = MATRICES[name][0]
    result = solve(system(a) | {"report": {"condition_number": True}})
    assert result["condition_number"] == approx(np.linalg.cond(a.toarray(), 1), rel=0.05)


def test_upload_and_export_through_a_daemon(daemon, tmp_path):
    document = {
        "model": {"type": "matrix", "matrix": {"file": "a.mtx"}},
        "report": {"system": True},
    }
    assert "upload" in daemon.call("POST", "/v1/solve", document).json["detail"]
    (tmp_path / "a.mtx").write_text(HEAD + "coordinate real general\n" + ENTRIES)
    solve(
        document, "--server", daemon.url, "--matrix", "back.mtx", "--output", "x.mtx", cwd=tmp_path
    )
    assert (scipy.io.mmread(tmp_path / "back.mtx").toarray() == GENERAL).all()
    assert GENERAL @ scipy.io.mmread(tmp_path / "x.mtx")[:, 0] == approx(1, abs=1e-7)


def test_numbers_are_read_to_the_last_bit(tmp_path):
    random = np.random.default_rng(3)
    values = random.standard_normal(6000) * 10.0 ** random.integers(-14, 14, 6000)
    words = [
        f"{value:{form}}" for value, form in zip(values, [".17g", ".18e", ".9f", ".12E"] * 1500)
    ]
    words += ["9007199254740993", "9007199254740993.001", "1e23", "8.41e21", "-.5", "+2.e-0"]
    document = system(sparse.eye(len(words)))
    document["model"]["rhs"] = {
        "text": HEAD + f"array real general\n{len(words)} 1\n" + "\n".join(words)
    }
    solve(document, "--rhs", tmp_path / "b.mtx")
    assert scipy.io.mmread(tmp_path / "b.mtx")[:, 0].tolist() == [float(word) for word in words]

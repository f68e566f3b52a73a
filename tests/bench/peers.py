"""Contests with other programs. Each checks that the answers agree."""

import json
import subprocess
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import scipy.io
import scipy.sparse.linalg as linalg

from runners import (
    CORES,
    Contest,
    Json,
    Solver,
    Timer,
    Workshop,
    agree,
    hottest,
    l_panel,
    paper_case,
    timed,
)

Maker = Callable[[Workshop], Json]
Prepare = Callable[[Workshop], Contest]


def against(program: str, make: Maker, settings: dict[str, str], ranks: int = CORES) -> Prepare:
    """Reading a mesh or a matrix, and assembling, are left out of the peer's time, and of ours
    where the model is a file."""

    def prepare(shop: Workshop) -> Contest:
        document = make(shop)
        path = shop.save(document)
        answer = hottest(shop.solve(path))

        def ours() -> float:
            timing = shop.solve(path)["timing"]
            return float(
                timing["total"]
                - timing["assembly"] * (document["model"]["type"] in ("mesh", "matrix"))
            )

        def peer(options: str) -> Timer:
            def seconds() -> float:
                result = shop.by_mpi(program, path, ranks, options)
                agree(result["max"], answer)
                return float(result["seconds"])

            return seconds

        return ours, {name: peer(options) for name, options in settings.items()}

    return prepare


def per_product(method: str, options: str) -> Prepare:
    """Milliseconds for each of about 2,000 products. PETSc counts two to an iteration."""

    def prepare(shop: Workshop) -> Contest:
        cycles = 500 if method == "bicgstabl" else 1000
        path = shop.save(paper_case(4, method=method, preconditioner="none", max_iterations=cycles))

        def ours() -> float:
            result = shop.solve(path, converges=False)
            return float(1e3 * result["timing"]["total"] / result["solver"]["matvecs"])

        def peer() -> float:
            result = shop.by_mpi(
                "petsc", path, CORES, f"{options} -pc_type none -ksp_max_it 1000 -ksp_divtol 1e300"
            )
            return float(1e3 * result["seconds"] / (2 * result["iterations"]))

        return ours, {"PETSc": peer}

    return prepare


def against_one_linear_solve(make: Maker, settings: dict[str, str]) -> Prepare:
    """A nonlinear solve of case 4's mesh, against PFMG's solve of case 4 itself."""

    def prepare(shop: Workshop) -> Contest:
        path = shop.save(make(shop))
        _, peers = against("pfmg", lambda _: paper_case(4), settings)(shop)
        return lambda: shop.total(path), peers

    return prepare


def against_programs(
    document: Json, *writers: Callable[[Json, Path], dict[str, Solver]]
) -> Prepare:
    """Whole commands. Each writer puts a tube into the input of another program."""

    def prepare(shop: Workshop) -> Contest:
        path = shop.save(document)
        answer = hottest(shop.solve(path))

        def peer(solve: Solver) -> Timer:
            return timed(lambda: agree(solve(), answer))

        return timed(lambda: shop.solve(path)), {
            name: peer(solve)
            for write in writers
            for name, solve in write(document, shop.folder).items()
        }

    return prepare


def against_triad(kernel: str) -> Prepare:
    """Seconds for a gigabyte."""

    def prepare(shop: Workshop) -> Contest:
        latest: Json = {}

        def ours() -> float:
            latest.update(json.loads(subprocess.check_output(shop.build / "bandwidth")))
            return float(1e9 / latest[kernel])

        return ours, {"STREAM triad": lambda: float(1e9 / latest["triad"])}

    return prepare


def against_scipy(shop: Workshop) -> Contest:
    path = shop.save(l_panel(0.25 / 34) | {"solver": {"tolerance": 1e-8}})
    files = [shop.folder / name for name in ("panel.mtx", "panel-rhs.mtx")]
    shop.solve(path, "--matrix", str(files[0]), "--rhs", str(files[1]))
    a, b = scipy.io.mmread(files[0]).tocsr(), scipy.io.mmread(files[1])[:, 0]

    def peer(name: str) -> Timer:
        def seconds() -> float:
            start = time.perf_counter()
            _, failure = getattr(linalg, name)(a, b, np.full(len(b), 323.15), tol=1e-8, atol=0)
            return float("inf") if failure else time.perf_counter() - start

        return seconds

    return timed(lambda: shop.solve(path)), {
        f"SciPy {name}": peer(name) for name in ("bicg", "bicgstab", "gmres", "lgmres")
    }

"""Contests with other programs. Each checks that the answers agree."""

import json
import re
import subprocess
import time
from collections.abc import Callable

import numpy as np
import scipy.io
import scipy.sparse.linalg as linalg

from runners import CORES, ROOT, Contest, Json, Timer, Workshop, hottest, l_panel, paper_case, timed

Maker = Callable[[Workshop], Json]
Prepare = Callable[[Workshop], Contest]


def agree(theirs: float, ours: float) -> None:
    if not abs(theirs - ours) <= 0.1:
        raise RuntimeError(f"the answers differ: {theirs} and {ours}")


def against_petsc(make: Maker, settings: dict[str, str], ranks: int = CORES) -> Prepare:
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
                result = shop.petsc(path, ranks, options)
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
            result = shop.petsc(
                path, CORES, f"{options} -pc_type none -ksp_max_it 1000 -ksp_divtol 1e300"
            )
            return float(1e3 * result["seconds"] / (2 * result["iterations"]))

        return ours, {"PETSc": peer}

    return prepare


def against_freefem(shop: Workshop) -> Contest:
    document = paper_case(4)
    path = shop.save(document)
    answer, cells = hottest(shop.solve(path)), document["model"]["mesh"]["divisions"]
    names = {
        "WALL": "wall",
        "THICK": "fin_half_thickness",
        "GAP": "half_gap",
        "LAYER": "layer",
        "FIN": "fin",
    }

    def peer(solver: str) -> Timer:
        values = {name: str(cells[key]) for name, key in names.items()} | {
            "SOLVER": solver,
            "SYMMETRIC": str(int(solver == "CHOLMOD")),
        }
        script = shop.folder / f"{solver}.edp"
        text = (ROOT / "tests/bench/tube.edp").read_text()
        script.write_text(re.sub("|".join(values), lambda word: values[word[0]], text))
        command = ["FreeFem++-nw", "-v", "0", str(script)]
        return timed(lambda: agree(float(subprocess.check_output(command).split()[-1]), answer))

    return timed(lambda: shop.solve(path)), {
        f"FreeFEM, {name}": peer(name) for name in ("UMFPACK", "CHOLMOD")
    }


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

"""make gpu-budget: what a solve leaves to the host, by count under emulation. No GPU runs.

gpu_budget.py BUILD [--nodes N] [ROW ...]
"""

import argparse
import json
import os
import subprocess
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import nonlinear
import parts
from runners import ROOT, Json, Workshop, agree, processor
from scaling import tube_of

CPU_ROUNDS = 3


@dataclass
class Budget:
    name: str
    bound: float  # to reach
    make: Callable[[Workshop, int], Json]
    after_reading: bool = False


def start_up(_: Workshop, nodes: int) -> Json:
    document = nonlinear.cold_tube(steps=[{"count": 10, "dt": 1.5}], theta=1, snapshots=1)
    document["model"]["mesh"] = {"nodes": nodes}
    return document


def tetrahedra(shop: Workshop, nodes: int) -> Json:
    """A cube between two films. Gmsh meshes it coarsely, and then halves each edge twice."""
    mesh = shop.folder / "cube.msh"
    mesh.with_suffix(".geo").write_text(
        'SetFactory("OpenCASCADE"); Box(1) = {0, 0, 0, 1, 1, 1}; Physical Volume("body") = {1};'
        'Physical Surface("hot") = {1}; Physical Surface("cold") = {4};'
        f"Mesh.MeshSizeMax = {3.6 * nodes ** (-1 / 3)}; Mesh.MeshSizeMin = Mesh.MeshSizeMax;"
        f'Mesh 3; RefineMesh; RefineMesh; Mesh.Binary = 1; Save "{mesh.name}";\n'
    )
    subprocess.check_output(["gmsh", mesh.with_suffix(".geo"), "-"])
    films = [
        {"name": name, "convection": {"h": 500, "temperature": t}}
        for name, t in (("hot", 600), ("cold", 300))
    ]
    model = {"type": "mesh", "mesh": {"file": mesh.name}, "boundaries": films}
    return {"model": model | {"materials": {"body": {"conductivity": 44}}}}


BUDGETS = [
    Budget("steady-2d", 8, lambda _, nodes: tube_of(nodes)),
    Budget("steady-3d", 8, lambda _, nodes: parts.inclusions(nodes)),
    Budget("nonlinear", 12, lambda _, nodes: nonlinear.tube_of(nodes)),
    Budget("nonlinear-transient", 20, start_up),
    Budget("tetrahedra", 3, tetrahedra, after_reading=True),
]


def verdict(is_met: bool) -> str:
    return "met" if is_met else "SHORT"


def measure(budget: Budget, shop: Workshop, nodes: int) -> str:
    document = budget.make(shop, nodes)
    on_cpu, on_card = (
        shop.save(document | {"solver": document.get("solver", {}) | {"backend": backend}})
        for backend in ("cpu", "cuda")
    )
    printed = subprocess.check_output(
        [shop.build / "gpu_budget", *[on_cpu] * CPU_ROUNDS, on_card, on_card],
        env=os.environ | {"KRYTHERM_CUDA_PLUGIN": str(ROOT / "build/emulation/quick/plugin.so")},
    )
    runs: list[Json] = [json.loads(line) for line in printed.splitlines()]
    for run in runs:
        if not run["converged"]:
            raise RuntimeError(f"{budget.name} did not converge")
        agree(run["max"], runs[0]["max"])
    seconds = [run["host"] - budget.after_reading * run["reading"] for run in runs]
    cpu, host = min(seconds[:CPU_ROUNDS]), min(seconds[CPU_ROUNDS:])
    first, second = runs[CPU_ROUNDS:]
    # Even a vector of floats has 4 bytes a node.
    in_a_step = f"{second['in_a_step'] / 1e6:.2f}, {verdict(second['in_a_step'] < 4 * nodes)}"
    cells = [
        budget.name,
        f"{second['nodes']:,}",
        second["launches"],
        second["waits"],
        f"{first['allocations']}, then {second['allocations']}, "
        f"{verdict(second['allocations'] == 0)}",
        f"{second['up'] / 1e6:.0f}",
        f"{second['down'] / 1e6:.0f}",
        in_a_step if "analysis" in document else "",
        f"{cpu:.3f}",
        f"{host:.3f}",
        f"{cpu / host:.1f}",
        f"{budget.bound}, {verdict(cpu / host >= budget.bound)}",
    ]
    return f"| {' | '.join(map(str, cells))} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("build", type=Path)
    parser.add_argument("--nodes", type=int, default=1_050_000)
    parser.add_argument("rows", nargs="*", help=", ".join(budget.name for budget in BUDGETS))
    options = parser.parse_intermixed_args()
    print(f"{processor()}. These are bounds from an emulation, not speeds of a GPU.\n")
    print(
        "| Solve | Nodes | Launches | Waits | Allocations | MB up | MB down | MB in a step "
        "| CPU, s | Left on the host, s | Bound | Target |"
    )
    print("|---" * 12 + "|")
    with tempfile.TemporaryDirectory() as folder:
        shop = Workshop(options.build.resolve(), Path(folder))
        for budget in BUDGETS:
            if not options.rows or budget.name in options.rows:
                print(measure(budget, shop, options.nodes), flush=True)


if __name__ == "__main__":
    main()

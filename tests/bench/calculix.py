"""The tube of nonlinear.py in CalculiX, by axisymmetric quadrilaterals on the same nodes."""

import os
import subprocess
from pathlib import Path

import numpy as np

from runners import CORES, Json, Solver

RIGHT, TOP, LEFT = 2, 3, 4  # CalculiX's numbers of an element's faces


def edges(ends: list[float], counts: list[int]) -> list[float]:
    pieces = (np.linspace(a, b, n + 1)[1:] for a, b, n in zip(ends, ends[1:], counts))
    return [ends[0], *np.concatenate(list(pieces)).tolist()]


def mesh_and_faces(cells: Json) -> tuple[list[str], list[tuple[int, int]], list[tuple[int, int]]]:
    """The cards of the mesh, and the inside's and the outside's faces as (element, face)."""
    wall, layer, thick = cells["wall"], cells["layer"], cells["fin_half_thickness"]
    r = edges([0.015, 0.02, 0.0205, 0.04], [wall, layer, cells["fin"]])
    z = edges([0, 0.001, 0.005], [thick, cells["half_gap"]])
    body = [(i, j) for j in range(len(z) - 1) for i in range(len(r) - 1 if j < thick else wall)]
    element = {cell: n + 1 for n, cell in enumerate(body)}
    corners = {(i, j): [(i, j), (i + 1, j), (i + 1, j + 1), (i, j + 1)] for i, j in body}
    node = {at: n + 1 for n, at in enumerate(sorted({c for cs in corners.values() for c in cs}))}
    cards = ["*NODE, NSET=ALL", *(f"{n}, {r[i]:.12f}, {z[j]:.12f}" for (i, j), n in node.items())]
    for name, in_layer in (("STEEL", False), ("LAYER", True)):
        cards.append(f"*ELEMENT, TYPE=CAX4, ELSET={name}")
        cards += [
            ", ".join(map(str, [n, *(node[at] for at in corners[cell])]))
            for cell, n in element.items()
            if (wall <= cell[0] < wall + layer) == in_layer
        ]
    inside = [(n, LEFT) for (i, _), n in element.items() if i == 0]
    outside = [(n, RIGHT) for (i, j), n in element.items() if (i + 1, j) not in element]
    outside += [(n, TOP) for (i, j), n in element.items() if i >= wall and j == thick - 1]
    return cards, inside, outside


def calculix(document: Json, folder: Path) -> dict[str, Solver]:
    model, analysis = document["model"], document.get("analysis")
    cards, inside, outside = mesh_and_faces(model["mesh"]["divisions"])
    steel = [f"{k}, {t}" for t, k in model["materials"]["tube"]["conductivity"]["table"]]
    for name, conductivity in (("STEEL", steel), ("LAYER", ["0.5"])):
        cards += [f"*MATERIAL, NAME={name}", "*CONDUCTIVITY", *conductivity]
        cards += ["*DENSITY", "7800", "*SPECIFIC HEAT", "500"]
        cards += [f"*SOLID SECTION, ELSET={name}, MATERIAL={name}"]
    cards += ["*PHYSICAL CONSTANTS, ABSOLUTE ZERO=0, STEFAN BOLTZMANN=5.670374419e-8"]
    cards += ["*INITIAL CONDITIONS, TYPE=TEMPERATURE", f"ALL, {293 if analysis else 750}", "*STEP"]
    if analysis:
        (steps,) = analysis["steps"]
        cards += ["*HEAT TRANSFER, DIRECT", f"{steps['dt']}, {steps['dt'] * steps['count']}"]
    else:
        cards += ["*HEAT TRANSFER, STEADY STATE", "1, 1"]
    cards += ["*FILM", *(f"{n}, F{face}, 673.15, 2000" for n, face in inside)]
    cards += [f"{n}, F{face}, 873.15, 60" for n, face in outside]
    cards += ["*RADIATE", *(f"{n}, R{face}, 873.15, 0.8" for n, face in outside)]
    cards += ["*NODE PRINT, NSET=ALL, FREQUENCY=1000", "NT", "*END STEP"]
    (folder / "tube.inp").write_text("\n".join(cards) + "\n")

    def solve() -> float:
        threads = os.environ | {"OMP_NUM_THREADS": str(CORES)}
        subprocess.run(["ccx", "tube"], cwd=folder, env=threads, capture_output=True, check=True)
        rows = (line.split() for line in (folder / "tube.dat").read_text().splitlines())
        return max(float(row[1]) for row in rows if len(row) == 2)

    return {"CalculiX": solve}

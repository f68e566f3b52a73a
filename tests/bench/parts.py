"""The solid problems of the benchmark. Run alone, it prints CalculiX's answer for the example.

parts.py
"""

import json
import os
import re
import subprocess
import tempfile
from collections import Counter
from functools import partial
from itertools import product
from pathlib import Path

from runners import CORES, ROOT, Contest, Json, Workshop, agree, hottest, timed

FACES = [(0, 1, 2), (0, 3, 1), (1, 3, 2), (2, 3, 0)]  # of a tetrahedron, as CalculiX numbers them
PAD_VOLUME = 4e-3 * 20e-3 * 15e-3


def inclusions(nodes: int) -> Json:
    """A cube with 27 smaller ones in it, in turn a thousand times better and worse than itself."""
    materials = {"matrix": 1, "metal": 1e3, "void": 1e-3}
    spans = [[0.11, 0.27], [0.41, 0.6], [0.72, 0.9]]
    blocks = [{"material": "matrix", "x": [0, 1], "y": [0, 1], "z": [0, 1]}] + [
        {"material": "void" if n % 2 else "metal", "x": x, "y": y, "z": z}
        for n, (x, y, z) in enumerate(product(spans, repeat=3))
    ]
    film = {"h": 10, "temperature": 300}
    model = {
        "type": "blocks",
        "materials": {name: {"conductivity": k} for name, k in materials.items()},
        "blocks": blocks,
        "boundaries": [
            {"name": "hot", "from": [0, 0, 0], "to": [0, 1, 1], "heat_flux": 100},
            {"name": "cold", "from": [1, 0, 0], "to": [1, 1, 1], "convection": film},
        ],
        "mesh": {"nodes": nodes},
    }
    solver = {"tolerance": 1e-8, "initial_guess": 300, "threads": CORES, "backend": "cpu"}
    return {"model": model, "solver": solver}


def mesh_bracket(folder: Path, size: float) -> Path:
    mesh = folder / f"bracket-{size}.inp"
    options = f"-3 -order 2 -setnumber size {size} -setnumber Mesh.SaveGroupsOfNodes 1"
    subprocess.check_output(["gmsh", ROOT / "examples/bracket.geo", *options.split(), "-o", mesh])
    return mesh


def read_cards(mesh: Path) -> dict[str, list[list[str]]]:
    cards: dict[str, list[list[str]]] = {}
    for card in re.split(r"^\*", mesh.read_text(), flags=re.M):
        keyword, _, lines = card.partition("\n")
        rows = [line.replace(",", " ").split() for line in lines.splitlines()]
        cards[keyword.replace(" ", "")] = rows
    return cards


def write_deck(mesh: Path, solver: str) -> Path:
    """examples/bracket.json on that mesh."""
    cards = read_cards(mesh)
    cells = {row[0]: row[1:] for name, rows in cards.items() if "C3D10" in name for row in rows}
    bolts = {node for row in cards["NSET,NSET=bolts"] for node in row}
    faces = {
        (cell, number + 1): frozenset(nodes[k] for k in corners)
        for cell, nodes in cells.items()
        for number, corners in enumerate(FACES)
    }
    uses = Counter(faces.values())
    deck = ["*NODE, NSET=ALL"]
    deck += [", ".join([n, *(f"{float(x) / 1e3:.12g}" for x in at)]) for n, *at in cards["NODE"]]
    for name, k in (("aluminium", 167), ("resistor", 25)):
        deck += [f"*ELEMENT, TYPE=C3D10, ELSET={name}"]
        deck += [", ".join([n, *cells[n]]) for row in cards[f"ELSET,ELSET={name}"] for n in row]
        deck += [f"*MATERIAL, NAME={name}", "*CONDUCTIVITY", str(k)]
        deck += [f"*SOLID SECTION, ELSET={name}, MATERIAL={name}"]
    deck += ["*INITIAL CONDITIONS, TYPE=TEMPERATURE", "ALL, 313.15", "*STEP"]
    deck += [f"*HEAT TRANSFER, STEADY STATE, SOLVER={solver}", "1, 1"]
    deck += ["*BOUNDARY", *(f"{node}, 11, 11, 313.15" for node in sorted(bolts))]
    deck += ["*DFLUX", f"resistor, BF, {15 / PAD_VOLUME:.12g}", "*FILM"]
    deck += [
        f"{cell}, F{number}, 298.15, 12"
        for (cell, number), corners in faces.items()
        if uses[corners] == 1 and not corners <= bolts
    ]
    deck += ["*NODE PRINT, NSET=ALL", "NT", "*END STEP"]
    path = mesh.with_name(solver.replace(" ", "-") + ".inp")
    path.write_text("\n".join(deck) + "\n")
    return path


def temperatures(deck: Path) -> list[float]:
    threads = os.environ | {"OMP_NUM_THREADS": str(CORES)}
    subprocess.check_output(["ccx", deck.stem], cwd=deck.parent, env=threads)
    rows = (line.split() for line in deck.with_suffix(".dat").read_text().splitlines())
    return [float(row[1]) for row in rows if len(row) == 2]


def against_calculix(shop: Workshop) -> Contest:
    mesh = mesh_bracket(shop.folder, 1.2)
    document = json.loads((ROOT / "examples/bracket.json").read_text())
    document["model"]["mesh"] = {"file": mesh.name}
    path = shop.save(document | {"solver": {"threads": CORES, "backend": "cpu"}})
    answer = hottest(shop.solve(path))
    decks = {name: write_deck(mesh, name) for name in ("ITERATIVE SCALING", "ITERATIVE CHOLESKY")}
    return timed(lambda: shop.solve(path)), {
        f"CalculiX, {name.lower()}": timed(partial(check_deck, deck, answer))
        for name, deck in decks.items()
    }


def check_deck(deck: Path, answer: float) -> None:
    agree(max(temperatures(deck)), answer)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        found = temperatures(write_deck(mesh_bracket(Path(scratch), 12), "SPOOLES"))
    print(f"{len(found)} nodes: least {min(found)}, greatest {max(found)}")
    print(f"mean {sum(found) / len(found):.4f}")

"""What radiation between surfaces costs."""

from collections.abc import Iterator
from functools import partial
from itertools import product
from pathlib import Path

import nonlinear
from parts import temperatures
from runners import CORES, Contest, Json, Workshop, hottest, timed

Cell = tuple[int, int, int]
CORNERS = [(x, y, z) for z in (0, 1) for x, y in ((0, 0), (1, 0), (1, 1), (0, 1))]
# The way out of each face of a brick, as CalculiX numbers them.
WAYS = [(0, 0, -1), (0, 0, 1), (0, -1, 0), (1, 0, 0), (0, 1, 0), (-1, 0, 0)]


def enclosed_tube(shop: Workshop) -> Contest:
    document = nonlinear.tube(4)
    document["model"]["outside"]["radiation"]["enclosure"] = False
    alone = shop.save(document)
    document["model"]["outside"]["radiation"]["enclosure"] = "gas"
    enclosed = shop.save(document)
    return lambda: shop.total(enclosed), {"three solves with none": lambda: 3 * shop.total(alone)}


def oven(n: int) -> Json:
    """A hollow cube of n cells a side within, which holds a heated one of half that."""
    t = 1 / n
    whole = [-t, 1 + t]
    blocks = [
        {"material": "wall", "x": whole, "y": whole, "z": whole} | {axis: span}
        for axis in "xyz"
        for span in ([-t, 0], [1, 1 + t])
    ]
    blocks.append({"material": "load"} | {axis: [0.25, 0.75] for axis in "xyz"})
    glow = {"emissivity": 0.6, "enclosure": "oven"}
    model = {
        "type": "blocks",
        "materials": {
            "wall": {"conductivity": 2},
            "load": {"conductivity": 20, "heat_source": 1e5},
        },
        "blocks": blocks,
        "boundaries": [
            {"name": "within", "from": [0, 0, 0], "to": [1, 1, 1], "radiation": glow},
            {"name": "room", "convection": {"h": 20, "temperature": 300}},
        ],
        "mesh": {"size": 1.0001 * t},
    }
    return {"model": model, "solver": {"threads": CORES, "backend": "cpu"}}


def shaded_faces(shop: Workshop) -> Contest:
    path = shop.save(oven(52))  # 20,280 faces
    return timed(lambda: shop.solve(path)), {"the allowance": lambda: 20.0}


def oven_cards(n: int) -> Iterator[str]:
    places = list(product(range(-1, n + 1), repeat=3))
    walls = [at for at in places if min(at) < 0 or max(at) == n]
    load = [at for at in places if min(at) >= n // 4 and max(at) < 3 * n // 4]
    cells = {at: k for k, at in enumerate(walls + load, 1)}

    def moved(at: tuple[int, ...], by: Cell) -> Cell:
        return at[0] + by[0], at[1] + by[1], at[2] + by[2]

    nodes = {
        at: k for k, at in enumerate(sorted({moved(c, by) for c in cells for by in CORNERS}), 1)
    }
    yield "*NODE, NSET=ALL"
    yield from (", ".join([str(k), *(f"{x / n:.12f}" for x in at)]) for at, k in nodes.items())
    for name, part, conductivity in (("WALL", walls, 2), ("LOAD", load, 20)):
        yield f"*ELEMENT, TYPE=C3D8, ELSET={name}"
        for at in part:
            yield ", ".join(map(str, [cells[at], *(nodes[moved(at, by)] for by in CORNERS)]))
        yield f"*MATERIAL, NAME={name}\n*CONDUCTIVITY\n{conductivity}"
        yield f"*SOLID SECTION, ELSET={name}, MATERIAL={name}"
    yield "*PHYSICAL CONSTANTS, ABSOLUTE ZERO=0, STEFAN BOLTZMANN=5.670374419e-8"
    yield "*INITIAL CONDITIONS, TYPE=TEMPERATURE\nALL, 700\n*STEP"
    yield "*HEAT TRANSFER, STEADY STATE\n1, 1\n*DFLUX\nLOAD, BF, 1e5"
    for at, k in cells.items():
        for face, way in enumerate(WAYS, 1):
            beyond = moved(at, way)
            if min(beyond) < -1 or max(beyond) > n:
                yield f"*FILM\n{k}, F{face}, 300, 20"
            elif beyond not in cells:
                yield f"*RADIATE\n{k}, R{face}CR, -1, 0.6"
    yield "*NODE PRINT, NSET=ALL\nNT\n*END STEP"


def check_oven(deck: Path, answer: float) -> None:
    """Two ways of finding view factors agree less closely than two of conduction."""
    theirs = max(temperatures(deck))
    if not abs(theirs - answer) <= 0.005 * answer:
        raise RuntimeError(f"the answers differ: {theirs} and {answer}")


def against_cavity(shop: Workshop) -> Contest:
    n = 20  # 3,000 faces
    path, deck = shop.save(oven(n)), shop.folder / "oven.inp"
    deck.write_text("\n".join(oven_cards(n)) + "\n")
    theirs = timed(partial(check_oven, deck, hottest(shop.solve(path))))
    return timed(lambda: shop.solve(path)), {"CalculiX": theirs}

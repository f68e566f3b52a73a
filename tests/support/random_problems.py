"""Seeded random problems, and their stated errors against far finer solves.

Run it with a count of problems to print the figures of docs/verification.md.
"""

import random
import sys

import numpy as np

from models import gmsh_file, square_cells
from program import changed, codes, convection, solve, tube


def spread(rng, least, most):
    return least * (most / least) ** rng.random()


def any_material(rng):
    k = spread(rng, 0.3, 100)
    made = {"conductivity": k, "density": 2000, "specific_heat": 800}
    if rng.random() < 0.15:
        made["conductivity"] = {"table": [[200, k], [1200, k * spread(rng, 0.4, 2.5)]]}
    return made | ({"heat_source": k * spread(rng, 1e3, 3e4)} if rng.random() < 0.25 else {})


def any_condition(rng, temperature, may_be_flux=False):
    kind = rng.random()
    if may_be_flux and kind < 0.2:
        return {"heat_flux": spread(rng, 300, 5000)}
    if kind < 0.55:
        return {"temperature": temperature}
    glow = {"radiation": {"emissivity": 0.8, "temperature": temperature}} if kind > 0.9 else {}
    return convection(spread(rng, 10, 3000), temperature) | glow


def any_blocks(rng, dimension):
    """A slab with an insert and an arm, heated on part of one face and cooled on the opposite."""
    axes = "xyz"[:dimension]
    size = [rng.uniform(0.05, 0.2) for _ in axes]

    def part(a):
        low = rng.choice([0, rng.uniform(0.1, 0.4)])
        return [low * size[a], rng.uniform(0.55, 0.9) * size[a]]

    insert = {axis: part(a) for a, axis in enumerate(axes)}
    arm = {axis: part(a) for a, axis in enumerate(axes)} | {"y": [size[1], 1.6 * size[1]]}
    blocks = [{"material": "a"} | {axis: [0, size[a]] for a, axis in enumerate(axes)}]
    blocks += [{"material": "b"} | insert] + [{"material": "b"} | arm] * (rng.random() < 0.5)
    patch = [part(a) for a in range(dimension)]
    patch[1] = [0, 0]
    hot = {"name": "hot", "from": [p[0] for p in patch], "to": [p[1] for p in patch]}
    cold = {"name": "cold", "from": [0, size[1], 0][:dimension], "to": [1] * dimension}
    model = {
        "type": "blocks",
        "coordinates": "solid" if dimension == 3 else rng.choice(["planar", "axisymmetric"]),
        "materials": {"a": any_material(rng), "b": any_material(rng)},
        "blocks": blocks,
        "boundaries": [hot | any_condition(rng, 500, True), cold | any_condition(rng, 300)],
        "mesh": {"size": max(size) / rng.uniform(5, 60 if dimension == 2 else 16)},
    }
    return {"model": model, "probes": [[s * rng.random() for s in size] for _ in range(2)]}


def any_tube(rng):
    changes = {
        "model.geometry.fin_radius": rng.uniform(0.025, 0.06),
        "model.geometry.fin_thickness": spread(rng, 3e-4, 4e-3),
        "model.materials.fin.conductivity": spread(rng, 15, 380),
        "model.materials.layer.conductivity": spread(rng, 0.1, 50),
        "model.inside": any_condition(rng, 400),
        "model.outside": convection(spread(rng, 10, 500), 800),
        "model.mesh": {"nodes": round(spread(rng, 100, 20000))},
        "probes": [[rng.uniform(0.021, 0.025), 0], [rng.uniform(0.015, 0.02), 0.003]],
    }
    return changed(tube(), changes)


def any_mesh(rng):
    n = rng.randrange(4, 13)
    points, cells, sides = square_cells(n, rng.choice(["triangles", "triangles", "mixed"]))
    groups = {"hot": sides["left"][: rng.randrange(2, n + 1)], "cold": sides["right"]}
    model = {
        "type": "mesh",
        "mesh": {"text": gmsh_file(points, cells, groups).decode()},
        "scale": 0.1,
        "materials": {"body": any_material(rng)},
        "boundaries": [
            {"name": "hot"} | any_condition(rng, 500, True),
            {"name": "cold"} | any_condition(rng, 300),
        ],
    }
    return {"model": model, "probes": [[0.1 * rng.random(), 0.1 * rng.random()] for _ in range(2)]}


def any_transient(rng):
    document = any_blocks(rng, 2)
    end = spread(rng, 100, 5000)
    timing = {"end_time": end}
    if rng.random() < 0.4:
        timing = {"steps": [{"count": 30, "dt": end / 30}], "theta": 1}
    return document | {"analysis": {"type": "transient", "initial_temperature": 300} | timing}


# How each kind is made, the accuracies that are asked of it, and that of its reference.
KINDS = [
    (lambda rng: any_blocks(rng, 2), (2e-4, 1e-2), 1e-5),
    (any_tube, (2e-5, 1e-2), 5e-7),
    (lambda rng: any_blocks(rng, 2), (2e-4, 1e-2), 1e-5),
    (any_mesh, (5e-4, 1e-2), 4e-5),
    (any_tube, (2e-5, 1e-2), 5e-7),
    (any_transient, (4e-3, 3e-2), 3e-4),
    (lambda rng: any_blocks(rng, 2), (2e-4, 1e-2), 1e-5),
    (lambda rng: any_blocks(rng, 3), (1e-2, 4e-2), 2e-3),
]


def figures(tree):
    probes = [probe["temperature"] for probe in tree["probes"]]
    return [*tree["heat_flow"].values(), *probes, *tree["temperature"].values()]


def ratios(seed):
    """Stated over true error for each figure, and the run. Half the runs ask for an accuracy."""
    rng = random.Random(seed)
    make, accuracies, fine = KINDS[seed % len(KINDS)]
    document = make(rng)
    free = document if make is any_mesh else changed(document, {"model.mesh": None})
    asked = document | {"report": {"error": True}}
    if seed // len(KINDS) % 2:
        asked = free | {"accuracy": spread(rng, *accuracies)}
    if "steps" in free.get("analysis", {}):
        step = free["analysis"]["steps"][0]
        end = {"analysis.end_time": step["count"] * step["dt"]}
        free = changed(free, {"analysis.steps": None, "analysis.theta": None} | end)
    result = solve(asked)
    reference = solve(free | {"accuracy": fine, "solver": {"time_limit": 40}})
    found = []
    for value, stated, exact, doubt in zip(
        figures(result), figures(result["error"]), figures(reference), figures(reference["error"])
    ):
        # A difference within the reference's own error says nothing about the estimate.
        if None not in (stated, doubt) and abs(value - exact) > 3 * doubt + 1e-9 * abs(exact):
            found.append(stated / abs(value - exact))
    return found, result


if __name__ == "__main__":
    runs = [ratios(seed) for seed in range(int(sys.argv[1]))]
    every = np.concatenate([found for found, _ in runs])
    print(
        f"{len(every)} figures: {np.mean(every >= 1):.1%} covered, least ratio {every.min():.2f},",
        f"median {np.median(every):.2f}; warnings {[c for _, run in runs for c in codes(run)]}",
    )

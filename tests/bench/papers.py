"""make papers: each paper's experiment again, with our figures beside theirs.

papers.py BUILD [SECTION ...]
"""

import sys
import tempfile
from collections.abc import Callable, Iterable
from pathlib import Path

from runners import Json, Workshop, l_panel, paper_case, processor

# Oclon, Lopata and Nowak (2013), Tables 2 to 4.
TUBE_SOLVERS = ["BiCGSTAB", "CGS", "BiCG", *(f"BiCGSTAB({k})" for k in range(2, 6)), "CG"]
TUBE_CONDITION = [1.84e6, 1.06e7, 1.87e7, 5.31e7]
TUBE_ITERATIONS = {
    "none": [
        [1027, 1299, 1377, 505, 365, 260, 197, 1048],
        [3385, 3281, 3385, 1622, 979, 698, 520, 3641],
        [5532, 6301, 4310, 2478, 1217, 844, 765, 4587],
        [14392, 9776, 8480, 5203, 3435, 2318, 1645, 9025],
    ],
    "ilu0": [
        [222, 226, 237, 108, 68, 53, 41, 256],
        [656, 571, 578, 244, 167, 124, 98, 604],
        [1294, 858, 839, 400, 254, 192, 144, 869],
        [1322, 1278, 1330, 568, 396, 279, 233, 1377],
    ],
}
# Hughes, Winget and Park (1983), Table 2, steps 1 to 20: PR and CG.
ELEMENT_ITERATIONS = {
    "gauss_seidel": (5.41, 3.95),
    "marchuk": (5.03, 3.5),
    "cholesky": (3.95, 3.45),
    "crout": (3.95, 2.95),
}
ORDERING_ITERATIONS = {"natural": 2.53, "colours": 3.47}
# Kim, Jin and Hong (2024), Table 1: nodes, then steps and seconds of each method.
PANEL_SOLVERS = ["BiCG", "BiCGSTAB", "GMRES", "LGMRES"]
PANELS: dict[float, tuple[int, list[tuple[int, float]]]] = {
    0.0125: (9280, [(60, 14.4), (47, 11.5), (84, 47.1), (4, 1.06)]),
    0.01: (18250, [(74, 62.8), (57, 50.2), (130, 255), (4, 3.61)]),
    0.25 / 34: (47600, [(98, 525), (71, 391), (201, 2398), (5, 27)]),
}


def table(title: str, headings: Iterable[object], rows: Iterable[Iterable[object]]) -> None:
    names = list(map(str, headings))
    print(f"\n{title}\n\n| {' | '.join(names)} |\n{'|---' * len(names)}|")
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)


def race(shop: Workshop, document: Json, solvers: list[Json]) -> list[Json]:
    runs: list[Json] = shop.solve(
        shop.save(document | {"study": {"type": "compare", "solvers": solvers}})
    )["runs"]
    return runs


def count(run: Json) -> str:
    solver = run["solver"]
    return str(solver["iterations"] if run["status"] == "converged" else solver["reason"])


def tube(shop: Workshop) -> None:
    results = [
        shop.solve(shop.save(paper_case(k) | {"report": {"condition_number": True}}))
        for k in range(1, 5)
    ]
    rows = [
        [k + 1, *r["mesh"].values(), f"{r['condition_number']:.2e} ({TUBE_CONDITION[k]:.2e})"]
        for k, r in enumerate(results)
    ]
    table("2013, Table 2", ["Case", "Nodes", "Elements", "Condition number"], rows)
    for number, (name, published) in enumerate(TUBE_ITERATIONS.items(), 3):
        solvers = [{"method": method, "preconditioner": name} for method in TUBE_SOLVERS]
        cases = (
            zip(race(shop, paper_case(k + 1), solvers), theirs)
            for k, theirs in enumerate(published)
        )
        table(
            f"2013, Table {number}: iterations, preconditioner {name}",
            ["Case", *TUBE_SOLVERS],
            ([k, *(f"{count(run)} ({n})" for run, n in case)] for k, case in enumerate(cases, 1)),
        )


def square(cells: int, held: list[float | None]) -> Json:
    """Its sides are left, right, bottom and top."""
    ends = [([0, 0], [0, 1]), ([1, 0], [1, 1]), ([0, 0], [1, 0]), ([0, 1], [1, 1])]
    return {
        "type": "blocks",
        "materials": {"body": {"conductivity": 1, "density": 1, "specific_heat": 1}},
        "blocks": [{"material": "body", "x": [0, 1], "y": [0, 1]}],
        "boundaries": [
            {"name": "side", "from": a, "to": b, "temperature": t}
            for (a, b), t in zip(ends, held)
            if t
        ],
        "mesh": {"size": 1 / cells},
    }


def rod(shop: Workshop) -> None:
    stop = {"preconditioner": "none", "criterion": "max_residual", "tolerance": 0.01}
    solvers: list[Json] = [{"method": name} | stop for name in ("cgs", "bicgstab", "bicg")]
    solvers += [{"method": "sor", "omega": 1.2, "criterion": "max_change", "tolerance": 0.01}, {}]

    def row(nodes: int) -> list[object]:
        model = square(nodes - 1, [800, 800, 800, 60]) | {"discretization": "control_volume"}
        runs = race(
            shop, {"model": model, "probes": [[0.5, 0.5]], "solver": {"initial_guess": 0}}, solvers
        )
        return [nodes, *(f"{count(r)}; {r['probes'][0]['temperature']:.1f} K" for r in runs)]

    headings = ["Nodes a side", "CGS", "BiCGSTAB", "BiCG", "SOR", "auto"]
    table(
        "2010: iterations; the centre, which should be 615 K", headings, map(row, (224, 317, 600))
    )


def elements(shop: Workshop) -> None:
    analysis = {
        "type": "transient",
        "initial_temperature": 300,
        "steps": [{"count": 30, "dt": 0.01}],
        "theta": 1,
    }
    document = {
        "model": square(16, [400, None, 400, None]),
        "analysis": analysis,
        "solver": {"tolerance": 1e-3},
    }

    def per_step(name: str, method: str, ordering: str = "natural") -> str:
        solver = {"method": method, "preconditioner": f"ebe_{name}", "ordering": ordering}
        (run,) = race(shop, document, [solver | ({"bfgs_vectors": 0} if method == "pr" else {})])
        return f"{run['solver']['iterations'] / 30:.2f}"

    rows = [
        [name, *(f"{per_step(name, method)} ({n})" for method, n in zip(("pr", "cg"), theirs))]
        for name, theirs in ELEMENT_ITERATIONS.items()
    ]
    table("1983: iterations a step, by factorization", ["Factors", "PR, no BFGS", "CG"], rows)
    rows = [
        [name, f"{per_step('cholesky', 'cg', name)} ({n})"]
        for name, n in ORDERING_ITERATIONS.items()
    ]
    table("1983: by ordering", ["Order", "CG with Cholesky factors"], rows)


def peridynamics(shop: Workshop) -> None:
    solvers: list[Json] = [
        {"method": name, "preconditioner": "none", "tolerance": 1e-8} for name in PANEL_SOLVERS
    ]

    def row(spacing: float) -> list[object]:
        nodes, published = PANELS[spacing]
        runs = race(shop, l_panel(spacing), [{}, *solvers])
        ours = [f"{r['solver']['matvecs']}; {r['timing']['total']:.2f} s" for r in runs]
        beside = (
            f"{own} ({steps}; {seconds} s)" for own, (steps, seconds) in zip(ours[1:], published)
        )
        return [f"{runs[0]['solver']['unknowns']} ({nodes})", *beside, ours[0]]

    table(
        "2024, the L panel: matrix products; time (their steps; time)",
        ["Body nodes", *PANEL_SOLVERS, "auto"],
        map(row, PANELS),
    )


SECTIONS: list[Callable[[Workshop], None]] = [tube, rod, elements, peridynamics]

if __name__ == "__main__":
    print(f"{processor()}. The papers' figures are in brackets.")
    with tempfile.TemporaryDirectory() as folder:
        for section in SECTIONS:
            if section.__name__ in sys.argv[2:] or not sys.argv[2:]:
                section(Workshop(Path(sys.argv[1]).resolve(), Path(folder)))

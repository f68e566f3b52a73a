"""Past each limit comes a quick refusal, under caps on memory and time."""

import base64
import gzip
import json
import resource

import pytest

from models import STEEL, formula, l_panel, meshed, rectangle, transient
from program import SANITIZED, changed, refusal, solve, tube

PLATE = rectangle(STEEL, left={"temperature": 400})
CONDUCTIVITY = "model.materials.body.conductivity"
MARKET = "%%MatrixMarket matrix coordinate real general\n"
GMSH = "$MeshFormat\n4.1 0 8\n$EndMeshFormat\n"


def caps():
    resource.setrlimit(resource.RLIMIT_CPU, (20, 20))
    if not SANITIZED:  # whose shadow memory is terabytes of address space
        resource.setrlimit(resource.RLIMIT_AS, (1 << 30, 1 << 30))


def matrix(file):
    return {"model": {"type": "matrix", "matrix": file}}


def bomb():
    return {"base64": base64.b64encode(gzip.compress(bytes(1 << 24)) * 200).decode()}


PAST = {
    "nesting": (lambda: b"[" * 100000, "64 deep"),
    "values": (lambda: b"[" + b"0," * 10**7 + b"0]", "limit"),
    "tube nodes": (lambda: changed(tube(), {"model.mesh": {"nodes": 1e12}}), "limit"),
    "block cells": (lambda: changed(PLATE, {"model.mesh.size": 1e-9}), "limit"),
    "blocks": (lambda: changed(PLATE, {"model.blocks": PLATE["model"]["blocks"] * 10001}), "limit"),
    "patches": (
        lambda: changed(
            PLATE,
            {
                "model.blocks": [
                    {"material": "body", "x": [0, 1 + k / 999], "y": [0, 1 + k / 999]}
                    for k in range(9000)
                ]
            },
        ),
        "limit",
    ),
    "lattice": (lambda: l_panel(1e-6), "limit"),
    "steps": (
        lambda: changed(PLATE | transient(300), {"analysis.steps": [{"count": 9e6, "dt": 1}] * 2}),
        "limit",
    ),
    "history": (lambda: PLATE | transient(300, 10**6, 1) | {"probes": [[0, 0]] * 99}, "limit"),
    "snapshots": (lambda: PLATE | transient(300, 1, 1, snapshots=10**6), "limit"),
    "iterations": (lambda: tube(max_iterations=1e12), "limit"),
    "restart": (lambda: tube(method="gmres", restart=10**6), "limit"),
    "probes": (lambda: PLATE | {"probes": [[0, 0]] * 10001}, "limit"),
    "runs": (lambda: PLATE | {"study": {"type": "compare", "solvers": [{}] * 1001}}, "limit"),
    "table": (
        lambda: changed(PLATE, {CONDUCTIVITY: {"table": [[k, 1] for k in range(10**6 + 1)]}}),
        "limit",
    ),
    "formula": (lambda: changed(PLATE, {CONDUCTIVITY: formula("1+" * 5000 + "1")}), "limit"),
    "gzip": (lambda: matrix(bomb()), "limit"),
    "rows claimed": (lambda: matrix({"text": MARKET + "99999999 99999999 1\n1 1 1\n"}), "rows"),
    "entries claimed": (lambda: matrix({"text": MARKET + "9 9 1999999999\n1 1 1\n"}), "line"),
    "nodes claimed": (
        lambda: meshed(
            STEEL,
            model={"mesh": {"text": GMSH + "$Nodes\n1 99999999 1 99999999\n2 1 0 99999999\n"}},
        ),
        "line",
    ),
}


@pytest.mark.parametrize("name", PAST)
def test_past_a_limit(name):
    make, words = PAST[name]
    assert words in refusal(make(), preexec_fn=caps)["detail"]


def test_many_of_everything_is_still_quick():
    """Ten times what users bring."""
    blocks = [{"material": f"m{k}", "x": [k, k + 1], "y": [0, 1]} for k in range(3000)]
    table = {"table": [[k / 100, 40] for k in range(100000)]}
    model = {
        "materials": {block["material"]: STEEL for block in blocks}
        | {"m0": {"conductivity": table}},
        "blocks": blocks,
        "boundaries": [
            {"name": f"b{k}", "from": [k, 0], "to": [k + 1, 0], "temperature": 300 + k % 2}
            for k in range(3000)
        ],
    }
    document = rectangle(STEEL, size=0.25, model=model) | {
        "probes": [[k / 4, 1] for k in range(10000)]
    }
    result = solve(json.dumps(document).encode(), preexec_fn=caps)
    assert len(result["heat_flow"]) == 3000 and 300 < result["probes"][-1]["temperature"] < 301

"""Records a job store as a release wrote it, with all that the release served from it.

released.py PROGRAM ARCHIVE
"""

import json
import sys
import tempfile
import zipfile
from pathlib import Path

import numpy as np

from models import STEEL, l_panel, lattice_network, meshed, rectangle, system, transient
from program import convection, tube
from service import Daemon

SIDES = {"left": {"temperature": 400}, "top": convection(90, 300)}
KEPT = {"report": {"system": True}}
DOCUMENTS = [
    tube((2, 1, 3, 1, 2)) | KEPT,
    rectangle(STEEL, x=(0, 9), size=0.5, **SIDES) | transient(300, 4, 900, snapshots=2),
    rectangle(STEEL, y=(0, 9), size=0.5, **SIDES),
    meshed(STEEL, 3, "triangles", **SIDES) | transient(300, 4, 900, snapshots=2) | KEPT,
    meshed(STEEL, 4, left={"temperature": 400}, right={"temperature": 300}),
    lattice_network(3),
    l_panel(0.05),
    system(np.array([[2.0, 1], [1, 3]]), np.array([1.0, 2])),
]
PARTS = ["/result", "/document", "/field.vtu", "/matrix.mtx", "/rhs.mtx"] + [
    f"/{name}frame={frame}"
    for name in ("field.csv?", "field.mtx?", "view?width=9&height=7&")
    for frame in range(3)
]


def record(program, archive):
    with tempfile.TemporaryDirectory() as scratch:
        folder, served = Path(scratch), {}
        with Daemon(folder, "--data", folder, program=program) as daemon:
            for document in DOCUMENTS:
                job = daemon.submit(document)
                daemon.reach(job, "succeeded")
                replies = {part: daemon.get(job, part) for part in PARTS}
                served[job] = {p: r.data.decode() for p, r in replies.items() if r.status == 200}
        with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as out:
            out.write(folder / "jobs.sqlite", "jobs.sqlite")
            out.writestr("served.json", json.dumps(served))


if __name__ == "__main__":
    record(Path(sys.argv[1]).resolve(), sys.argv[2])

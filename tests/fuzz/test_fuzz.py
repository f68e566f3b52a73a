"""A short seeded run of each fuzzer, or with FUZZ_SECONDS a long one. findings/ are replayed."""

import gzip
import json
import os
import subprocess
from pathlib import Path

import pytest

from models import gmsh_file, square_cells
from program import ENVIRONMENT, ROOT, tube
from service import multipart
from solids import deck_text

SECONDS = os.environ.get("FUZZ_SECONDS")
MARKET = b"%%MatrixMarket matrix "
UPLOAD, HEADERS = multipart(problem=json.dumps(tube()).encode(), file=("a.msh", b"\r\n--e"))
ASSEMBLY = """*Elset, elset=all, generate
1, 2
*Surface, name=top
all, S2
*End Part
*Assembly
*Instance, name=i, part=p
0, 0, 0
0, 0, 0, 1, 1, 1, 120
*End Instance
*Nset, nset=left, instance=i
1, 4, left
*End Assembly
"""
SEEDS = {
    "document": [path.read_bytes() for path in sorted(ROOT.glob("examples/*.json"))]
    + [json.dumps(tube()).encode("utf-16")],
    "units": [b"15 mm", b"2 kW/(m2 K)", "-40.5e0 °F".encode(), b"25 Btu/(h*ft^1 degF)"],
    "matrix": [
        MARKET + b"coordinate real symmetric\n% note\n2 2 3\n1 1 4\n2 1 -1D0\n2 2 .5e1\n",
        MARKET + b"array integer general\n1 1\n3\n",
        gzip.compress(MARKET + b"coordinate pattern skew-symmetric\n2 2 1\n2 1\n", mtime=0),
    ],
    "gmsh": [
        gmsh_file(*square_cells(2), version, binary)
        for version in ("2.2", "4.1")
        for binary in (False, True)
    ],
    "abaqus": [
        deck_text("tetrahedron", 10, 1).encode(),
        deck_text("hexahedron", 20, 1).encode() + b"*INCLUDE, INPUT=f\n",
        f"*Part, name=p\n{deck_text('wedge', 6, 1)}{ASSEMBLY}".encode(),
    ],
    "multipart": [HEADERS["Content_Type"].encode() + b"\n" + UPLOAD],
}


@pytest.mark.parametrize("target", SEEDS)
def test_fuzzing_finds_nothing(target, tmp_path):
    kept = [path.read_bytes() for path in Path(__file__).parent.glob(f"findings/{target}-*")]
    for k, seed in enumerate(SEEDS[target] + kept):
        (tmp_path / str(k)).write_bytes(seed)
    length = [f"-max_total_time={SECONDS}"] if SECONDS else ["-seed=1", "-runs=8000"]
    limits = ["-timeout=25", "-malloc_limit_mb=1500", "-max_len=6000"]
    command = [
        ROOT / "build/fuzz/fuzz",
        *length,
        *limits,
        f"-artifact_prefix={ROOT}/build/fuzz/{target}-",
        tmp_path,
    ]
    done = subprocess.run(command, env=ENVIRONMENT | {"KRYTHERM_FUZZ": target}, capture_output=True)
    assert done.returncode == 0, done.stderr.decode(errors="replace")[-5000:]

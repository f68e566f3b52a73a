"""Running krytherm and its peers once, for the seconds that each reports."""

import json
import os
import re
import subprocess
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]
CORES = 2

Json = dict[str, Any]
Timer = Callable[[], float]
Solver = Callable[[], float]  # returns the highest temperature
Contest = tuple[Timer, dict[str, Timer]]


def processor() -> str:
    found = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    return f"{found[1] if found else 'unknown processor'}, {CORES} of {os.cpu_count()} cores"


def paper_case(number: int, **solver: object) -> Json:
    document: Json = json.loads((ROOT / f"examples/paper-case-{number}.json").read_text())
    document["solver"] = {"tolerance": 1e-5, "initial_guess": 273.15, "threads": CORES}
    document["solver"] |= {"backend": "cpu"} | solver
    return document


def l_panel(spacing: float) -> Json:
    document: Json = json.loads((ROOT / "examples/l-panel.json").read_text())
    model = document["model"]
    model["spacing"] = model["boundaries"][0]["max"][1] = spacing
    model["boundaries"][1]["min"][0] = 0.5 - spacing
    return document


def hottest(result: Json) -> float:
    return float((result.get("solution") or result["temperature"])["max"])


def agree(theirs: float, ours: float) -> None:
    if not abs(theirs - ours) <= 0.1:
        raise RuntimeError(f"the answers differ: {theirs} and {ours}")


def timed(action: Callable[[], object]) -> Timer:
    def seconds() -> float:
        start = time.perf_counter()
        action()
        return time.perf_counter() - start

    return seconds


@dataclass
class Workshop:
    build: Path
    folder: Path

    def save(self, document: Json) -> Path:
        path = self.folder / f"{len(list(self.folder.iterdir()))}.json"
        path.write_text(json.dumps(document))
        return path

    def first_release(self) -> "Workshop":
        return Workshop(self.build / "first-release/build", self.folder)

    def solve(self, path: Path, *flags: str, converges: bool = True) -> Json:
        command = [str(self.build / "krytherm"), "solve", str(path), "--json", *flags]
        result: Json = json.loads(
            subprocess.run(command, stdout=subprocess.PIPE, check=converges).stdout
        )
        return result

    def total(self, path: Path) -> float:
        return float(self.solve(path)["timing"]["total"])

    def by_mpi(self, program: str, path: Path, ranks: int, options: str) -> Json:
        launcher = ["mpiexec", "--allow-run-as-root", "--oversubscribe", "-n", str(ranks)]
        one_thread = os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
        command = [*launcher, str(self.build / program), str(path), *options.split()]
        result: Json = json.loads(subprocess.check_output(command, env=one_thread))
        return result


@dataclass
class Row:
    name: str
    target: float  # the least ratio of the best peer's figure to ours
    prepare: Callable[[Workshop], Contest]
    most_rounds: int = 100


@dataclass
class Table:
    rival: str  # the heading of the column that names it
    rows: list[Row]

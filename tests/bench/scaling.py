"""Contests of krytherm with itself: at other sizes, in time, under load, and as first released."""

import json
import os
import re
import subprocess
import time
import urllib.request
from collections.abc import Callable
from pathlib import Path

from runners import CORES, Contest, Json, Workshop, agree, hottest, paper_case, timed


def tube_of(nodes: int) -> Json:
    document = paper_case(4)
    document["model"]["mesh"] = {"nodes": nodes}
    return document


def pipe_of(shop: Workshop, triangles: int) -> Json:
    """A plate round a pipe, meshed by Gmsh."""
    mesh = shop.folder / f"pipe-{triangles}.msh"
    if not mesh.exists():
        mesh.with_suffix(".geo").write_text(
            'SetFactory("OpenCASCADE"); Rectangle(1) = {0, 0, 0, 1, 1};'
            "Disk(2) = {0.4, 0.5, 0, 0.15};"
            "BooleanDifference{Surface{1}; Delete;}{Surface{2}; Delete;}"
            'Physical Surface("plate") = {1};'
            'Physical Curve("pipe") = Curve In BoundingBox{0.2, 0.2, -1, 0.8, 0.8, 1};'
            'Physical Curve("air") = Curve In BoundingBox{-1, 0.9, -1, 2, 2, 1};'
            f"Mesh.MeshSizeMax = {(2.146 / triangles) ** 0.5}; "
            "Mesh.MeshSizeMin = Mesh.MeshSizeMax;\n"
        )
        subprocess.check_output(["gmsh", "-2", "-bin", mesh.with_suffix(".geo")])
    films = {"pipe": (2000, 673.15), "air": (60, 873.15)}
    boundaries = [
        {"name": name, "convection": {"h": h, "temperature": t}} for name, (h, t) in films.items()
    ]
    model = {
        "type": "mesh",
        "mesh": {"file": mesh.name},
        "materials": {"plate": {"conductivity": 44}},
    }
    return {"model": model | {"boundaries": boundaries}, "solver": paper_case(4)["solver"]}


def network_of(nodes: int) -> Json:
    """A square of conductances, with one node in a hundred radiating to space."""
    side = round(nodes**0.5)
    pairs = [(k, k + step) for k in range(side * side - side) for step in (1, side)]
    links: list[Json] = [{"between": [str(a), str(b)], "conductance": 1} for a, b in pairs]
    links += [
        {"between": [str(k), "space"], "radiative_area": 0.2} for k in range(0, side * side, 101)
    ]
    heated: list[Json] = [{"name": str(k), "heat": k % 3} for k in range(side * side)]
    return {
        "model": {
            "type": "network",
            "nodes": [*heated, {"name": "space", "temperature": 3}],
            "links": links,
        }
    }


def peak_bytes(shop: Workshop, path: Path) -> float:
    command = ["/usr/bin/time", "-f", "%M", str(shop.build / "krytherm"), "solve", str(path)]
    return 1024 * float(subprocess.run(command, capture_output=True, check=True).stderr.split()[-1])


def ten_times(
    make: Callable[[Workshop, int], Json], size: int, memory: bool = False
) -> Callable[[Workshop], Contest]:
    """The whole command's seconds, or its peak in MB, against a tenth the size, times ten."""

    def prepare(shop: Workshop) -> Contest:
        def cost(path: Path) -> float:
            return peak_bytes(shop, path) / 1e6 if memory else timed(lambda: shop.solve(path))()

        large, small = shop.save(make(shop, size)), shop.save(make(shop, size // 10))
        return lambda: cost(large), {"scaled from a tenth": lambda: 10 * cost(small)}

    return prepare


def bytes_a_node(document: Json, allowance: float) -> Callable[[Workshop], Contest]:
    def prepare(shop: Workshop) -> Contest:
        path, nodes = shop.save(document), document["model"]["mesh"]["nodes"]
        return lambda: peak_bytes(shop, path) / int(nodes), {"the allowance": lambda: allowance}

    return prepare


def megabytes(document: Json, allowance: float) -> Callable[[Workshop], Contest]:
    def prepare(shop: Workshop) -> Contest:
        path = shop.save(document)
        return lambda: peak_bytes(shop, path) / 1e6, {"the allowance": lambda: allowance}

    return prepare


def against_first_release(document: Json) -> Callable[[Workshop], Contest]:
    def prepare(shop: Workshop) -> Contest:
        path, first = shop.save(document), shop.first_release()
        agree(hottest(first.solve(path)), hottest(shop.solve(path)))
        return lambda: shop.total(path), {"the first release": lambda: first.total(path)}

    return prepare


def transient(scheme: Json) -> Callable[[Workshop], Contest]:
    def prepare(shop: Workshop) -> Contest:
        document = paper_case(3)
        for material in document["model"]["materials"].values():
            material |= {"density": 7832, "specific_heat": 600}
        analysis = {
            "type": "transient",
            "initial_temperature": 293.15,
            "steps": [{"count": 1000, "dt": 0.1}],
        }
        steady, in_time = shop.save(document), shop.save(document | {"analysis": analysis | scheme})
        return lambda: shop.total(in_time), {
            "1,000 steady solves": lambda: 100 * sum(shop.total(steady) for _ in range(10))
        }

    return prepare


def two_at_once(shop: Workshop) -> Contest:
    path = shop.save(paper_case(3, method="cg", preconditioner="none"))
    command = [str(shop.build / "krytherm"), "solve", str(path)]

    def together() -> None:
        for running in [subprocess.Popen(command, stdout=subprocess.DEVNULL) for _ in range(2)]:
            running.wait()

    return timed(together), {
        "one after the other": timed(lambda: [shop.solve(path) for _ in range(2)])
    }


def queued(shop: Workshop) -> Contest:
    body, alone = json.dumps(paper_case(4)).encode(), shop.save(paper_case(4, threads=1))
    loopback = urllib.request.build_opener(urllib.request.ProxyHandler({}))

    def drain(url: str) -> None:
        for _ in range(200):
            loopback.open(f"{url}/v1/jobs", body).read()
        while any(
            json.load(loopback.open(f"{url}/v1/jobs?state={state}&limit=1"))["jobs"]
            for state in ("queued", "running")
        ):
            time.sleep(0.05)
        if len(json.load(loopback.open(f"{url}/v1/jobs?state=succeeded&limit=200"))["jobs"]) != 200:
            raise RuntimeError("some jobs failed")

    def ours() -> float:
        data, log = (shop.folder / f"{name}-{time.monotonic_ns()}" for name in ("data", "log"))
        command = [
            str(shop.build / "krytherm"),
            "serve",
            "--listen",
            "127.0.0.1:0",
            "--data",
            str(data),
        ]
        keyless = {name: value for name, value in os.environ.items() if name != "KRYTHERM_API_KEY"}
        with log.open("w") as out, subprocess.Popen(command, stderr=out, env=keyless) as daemon:
            try:
                time.sleep(1)
                (url,) = re.findall(r"listening on (\S+)", log.read_text())
                return timed(lambda: drain(url))()
            finally:
                daemon.terminate()

    return ours, {
        "their one-thread times": lambda: 20 / CORES * sum(shop.total(alone) for _ in range(10))
    }

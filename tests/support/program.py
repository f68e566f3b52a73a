"""The program under test, and the documents that tests start from."""

import copy
import json
import os
import subprocess
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BUILD = ROOT / os.environ.get("KRYTHERM_BUILD", "build")
PROGRAM = BUILD / "krytherm"
SANITIZED = bool(os.environ.get("KRYTHERM_SANITIZE"))
# No setting of the user's may reach a test, and a sanitizer's report is no ordinary exit code.
ENVIRONMENT = {
    name: value
    for name, value in os.environ.items()
    if not name.startswith("KRYTHERM_") and not name.lower().endswith("_proxy")
} | {
    "XDG_DATA_HOME": str(BUILD / "test-data"),
    "ASAN_OPTIONS": "exitcode=99:allocator_may_return_null=1",
    "UBSAN_OPTIONS": "exitcode=99",
}
# ThreadSanitizer cannot see libgomp's barriers, so a worker's second thread would seem to race with
# the allocation before its loop. The daemon's own threads are not OpenMP's, and all still run.
if os.environ.get("KRYTHERM_SANITIZE") == "thread":
    ENVIRONMENT["OMP_THREAD_LIMIT"] = "1"
    # A second SIGTERM ends the daemon with threads unjoined. test_abandoned.py counts them instead.
    ENVIRONMENT["TSAN_OPTIONS"] = "exitcode=99:atexit_sleep_ms=0:report_thread_leaks=0"
OUTSIDE_MAKE = {name: value for name, value in ENVIRONMENT.items() if not name.startswith("MAKE")}

DIVISIONS = ("wall", "layer", "fin", "fin_half_thickness", "half_gap")


def run(*arguments, document=None, env=None, program=PROGRAM, **options):
    data = document if isinstance(document, bytes | None) else json.dumps(document).encode()
    done = subprocess.run(
        [program, *map(str, arguments)],
        input=data or b"",
        capture_output=True,
        env=ENVIRONMENT | (env or {}),
        **({"timeout": 240} | options),
    )
    done.stdout, done.stderr = done.stdout.decode(), done.stderr.decode()
    assert 0 <= done.returncode <= 3, done.stderr
    return done


def shell(command, cwd=ROOT, code=0, **env):
    done = subprocess.run(
        ["bash", "-ec", command], cwd=cwd, env=OUTSIDE_MAKE | env, capture_output=True, text=True
    )
    assert done.returncode == code, done.stdout + done.stderr
    return done.stdout


def solve(document, *flags, code=0, **options):
    done = run("solve", "-", "--json", *flags, document=document, **options)
    assert done.returncode == code, done.stdout[:600] + done.stdout[-900:] + done.stderr
    return json.loads(done.stdout)


def refusal(document, **options):
    return solve(document, code=2, **options)


def codes(result):
    return [found["code"] for found in result["diagnostics"]]


def convection(h, temperature):
    return {"convection": {"h": h, "temperature": temperature}}


def tube(divisions=(10, 2, 30, 3, 8), **solver):
    """The 2013 paper's tube, with its dimensions assumed."""
    model = {
        "type": "finned_tube",
        "geometry": {
            "inner_radius": 0.015,
            "outer_radius": 0.02,
            "layer_thickness": 0.0005,
            "fin_radius": 0.04,
            "fin_thickness": 0.002,
            "fin_pitch": 0.01,
        },
        "materials": {
            "tube": {"conductivity": 44},
            "layer": {"conductivity": 0.5},
            "fin": {"conductivity": 44},
        },
        "inside": convection(2000, 673.15),
        "outside": convection(60, 873.15),
        "mesh": {"divisions": dict(zip(DIVISIONS, divisions))},
    }
    return {"model": model, "solver": solver}


def long_solve():
    """Minutes of iterations of about a millisecond."""
    return tube((8, 2, 40000, 3, 4), method="cg", preconditioner="none", max_iterations=10**8)


def changed(document, changes):
    """A copy with new values at dotted paths. None removes a key."""
    document = copy.deepcopy(document)
    for path, value in changes.items():
        *parents, last = (int(key) if key.isdigit() else key for key in path.split("."))
        node = document
        for key in parents:
            node = node[key] if isinstance(node, list) else node.setdefault(key, {})
        if value is None:
            del node[last]
        else:
            node[last] = value
    return document


def eventually(condition, seconds=30):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "the condition never came true"
        time.sleep(0.01)
    return value

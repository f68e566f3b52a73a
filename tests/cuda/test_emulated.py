"""The CUDA back end, through the emulation. Nothing here runs on a GPU."""

import ctypes
import json
import subprocess

import pytest
from pytest import approx

from emulation import PLUGINS, SANITIZED_BUILD, on_both, options
from enclosures import glow, plates
from models import formula, l_panel, lattice_network, meshed, rectangle, transient
from program import BUILD, ENVIRONMENT, changed, convection, refusal, run, solve, tube
from solids import ELEMENTS, brick, cube_of, is_solid

SIZES = [(1, 1, 1, 1, 1), (4, 1, 9, 2, 5), (7, 2, 5, 7, 1), (2, 1, 17, 1, 8)]
METHODS = [{"method": name} for name in ("cg", "bicg", "cgs", "bicgstab")]
METHODS += [{"method": "bicgstabl", "l": degree} for degree in (1, 2, 5, 8)]


def test_selftest_passes_and_shows_no_times(tmp_path):
    rates = tmp_path / "new" / "rates.json"
    done = run("selftest", **options(KRYTHERM_GPU_RATES=str(rates)))
    assert done.returncode == 0, done.stderr
    assert "agree with the CPU" in done.stdout and "cuSPARSE" in done.stdout
    assert " seconds" not in done.stdout and "GB/s" not in done.stdout
    saved = json.loads(rates.read_text())
    assert len(saved) == 4 and min(saved.values()) > 0


@pytest.mark.parametrize(
    ("mutant", "symptom"),
    [("no-barrier", "should be"), ("no-bounds-check", "overflow"), ("no-wait", "should be")],
)
def test_the_suite_can_fail(mutant, symptom):
    how = options(mutant)
    done = subprocess.run(
        [how["program"], "selftest"], env=ENVIRONMENT | how["env"], capture_output=True, text=True
    )
    assert done.returncode != 0 and symptom in done.stderr


def test_each_call_may_fail():
    command = SANITIZED_BUILD / "tests/cuda_failures"
    done = subprocess.run(command, env=ENVIRONMENT | options()["env"], capture_output=True)
    assert done.returncode == 0, (done.stdout + done.stderr).decode()


@pytest.mark.parametrize("k", range(4), ids=["none", "jacobi", "ilu0", "multigrid"])
@pytest.mark.parametrize("method", METHODS, ids=lambda m: f"{m['method']}{m.get('l', '')}")
def test_solves_agree_with_the_cpu(method, k):
    size = SIZES[(k + METHODS.index(method)) % 4]
    preconditioner = ["none", "jacobi", "ilu0", "multigrid"][k]
    gpu, cpu = on_both(tube(size, preconditioner=preconditioner, **method))
    assert gpu["temperature"] == approx(cpu["temperature"], abs=3e-4)
    assert gpu["residuals"][0] == approx(cpu["residuals"][0], rel=1e-9)
    if method.get("l", 1) <= 2:
        assert gpu["residuals"][:2] == approx(cpu["residuals"][:2], abs=1e-4 * cpu["residuals"][0])


def test_a_deep_hierarchy_follows_the_cpu():
    gpu, cpu = on_both(tube((121, 7, 203, 33, 90), tolerance=1e-7))
    assert gpu["residuals"] == approx(cpu["residuals"], rel=0.01)


@pytest.mark.parametrize(
    ("criterion", "tolerance"), [("relative_residual", 1e-2), ("max_residual", 1)]
)
def test_the_stop_is_exact_to_the_iteration(criterion, tolerance):
    document = tube(SIZES[1], preconditioner="jacobi", criterion=criterion, tolerance=tolerance)
    gpu, cpu = on_both(document)
    *earlier, last = gpu["residuals"]
    assert last <= tolerance < min(earlier) and last == approx(gpu["solver"][criterion], rel=1e-6)
    assert earlier[:20] == approx(cpu["residuals"][:20], rel=1e-6)


def test_the_iteration_limit_is_exact():
    gpu, cpu = on_both(tube(SIZES[1], preconditioner="jacobi", max_iterations=13), code=1)
    assert gpu["residuals"] == approx(cpu["residuals"], rel=1e-6)
    assert gpu["temperature"] == approx(cpu["temperature"], abs=1e-6)


@pytest.mark.parametrize(
    ("env", "reason"),
    [
        ({"KRYTHERM_GPU_MIN_NODES": "100000"}, "too small"),
        ({"SHIM_FREE_BYTES": "1000000"}, "MB free"),
        ({"SHIM_DEVICES": "0"}, "no CUDA-capable device"),
        ({"KRYTHERM_CUDA_PLUGIN": str(PLUGINS / "absent.so")}, "cannot be loaded"),
    ],
)
def test_auto_says_why_the_cpu_ran(env, reason):
    how = options(**{"KRYTHERM_GPU_MIN_NODES": "0"} | env)
    solver = solve(tube(), **how)["solver"]
    assert solver["backend"] == "cpu" and reason in solver["backend_reason"]
    if reason != "too small":
        error = refusal(changed(tube(), {"solver.backend": "cuda"}), **how)
        assert error["pointer"] == "/solver/backend" and reason in error["detail"]


@pytest.mark.parametrize(
    ("env", "reason"),
    [
        ({"SHIM_FAIL_AT": "40"}, "self-check"),
        ({"SHIM_FREE_BYTES": "1000000", "SHIM_TOTAL_BYTES": "8000000000"}, "MB free"),
    ],
)
def test_a_card_that_does_not_work_is_no_fault_of_the_problem(env, reason):
    how = options(KRYTHERM_GPU_MIN_NODES="0", **env)
    assert reason in solve(tube(), **how)["solver"]["backend_reason"]
    error = solve(changed(tube(), {"solver.backend": "cuda"}), code=3, **how)
    assert error["status"] == 503 and reason in error["detail"]


def test_auto_goes_by_work_and_by_the_saved_rates(tmp_path):
    """With no device, the reason shows whether one was wanted."""

    def wants_gpu(document, **env):
        result = solve(
            document | {"solver": {"time_limit": 0.01}} if "analysis" in document else document,
            code=int("analysis" in document),
            **options(SHIM_DEVICES="0", **env),
        )
        return "too small" not in result["solver"]["backend_reason"]

    steady = rectangle(UNIT, size=0.004, **WALL)
    long = steady | transient(300, 10000, 0.01)
    assert not wants_gpu(steady) and wants_gpu(long)
    rates = tmp_path / "rates.json"
    rates.write_text('{"gpu_bandwidth": 1e9}')
    assert not wants_gpu(long, KRYTHERM_GPU_RATES=str(rates))


def test_auto_keeps_triangular_solves_on_the_cpu():
    solver = solve(tube(preconditioner="ilu0"), **options(KRYTHERM_GPU_MIN_NODES="0"))["solver"]
    assert solver["backend"] == "cpu" and "few rows" in solver["backend_reason"]


def test_auto_takes_the_gpu_for_a_big_enough_job():
    solver = solve(tube(), **options(KRYTHERM_GPU_MIN_NODES="100"))["solver"]
    assert (solver["backend"], solver["device"]) == ("cuda", "emulation")


@pytest.mark.skipif(not (BUILD / "libkrytherm-cuda.so").exists(), reason="built without nvcc")
def test_the_real_plugin_loads_against_the_real_libraries():
    path = str(BUILD / "libkrytherm-cuda.so")
    assert ctypes.c_int.in_dll(ctypes.CDLL(path), "krytherm_cuda_plugin").value >= 1
    env = {"KRYTHERM_CUDA_PLUGIN": path, "KRYTHERM_GPU_MIN_NODES": "0"}
    solver = json.loads(run("solve", "-", "--json", document=tube(), env=env).stdout)["solver"]
    assert solver["backend"] == "cuda" or "plug-in" not in solver["backend_reason"]


SMALL = (3, 1, 5, 2, 3)
WALL = {"left": {"temperature": formula("300 + 50*t")}, "right": convection(5, 350)}
UNIT = {"conductivity": 1, "density": 1, "specific_heat": 1}
GREY = glow({"table": [[300, 0.2], [900, 0.9]], "of": "temperature"}, 300)
FACING = plates([1], 0.5, GREY, GREY, 0.2, UNIT, [{"temperature": 900}])
OTHER_SOLVES = {
    "enclosure": FACING,
    "enclosure, transposed": FACING | {"solver": {"method": "bicg", "preconditioner": "jacobi"}},
    "enclosure in time": FACING | transient(300, 2, 0.001, theta=1),
    "amg": meshed({"conductivity": 1}, 12, **WALL),
    "newton": rectangle(UNIT | {"conductivity": formula("T/300")}, size=0.25, **WALL),
    "transient": rectangle(UNIT, size=0.25, **WALL) | transient(300, 6, 0.01),
    "error control": rectangle(UNIT, size=0.5, **WALL) | transient(300, end_time=0.1, accuracy=0.1),
    "explicit": meshed(UNIT, 3, **WALL) | transient(300, 10, 0.001, theta=0),
    "network": lattice_network(4, radiating=True) | transient(320, 3, 1, theta=0.5),
    "peridynamic": changed(l_panel(0.05), {"model.horizon": 2}),
    "gmres": tube(SMALL, method="gmres", preconditioner="ilut", fill=1),
    "lgmres": tube(SMALL, method="lgmres", preconditioner="ssor", restart=8),
    "tapered fin": changed(tube(SMALL), {"model.geometry.fin_tip_thickness": 0.001}),
    "pr": tube(SMALL, method="pr", preconditioner="ic0"),
} | {
    name: tube(SMALL, preconditioner=f"ebe_{name}")
    for name in ("crout", "cholesky", "marchuk", "gauss_seidel")
}


@pytest.mark.parametrize("name", OTHER_SOLVES)
def test_the_other_models_and_methods_agree_with_the_cpu(name):
    gpu, cpu = on_both(OTHER_SOLVES[name])
    assert gpu["temperature"] == approx(cpu["temperature"], abs=3e-4)
    assert gpu["heat_flow"] == approx(cpu["heat_flow"], rel=1e-4)


STEEL = UNIT | {"conductivity": {"table": [[250, 2], [400, 1], [900, 0.5]]}}
ICE = UNIT | {"specific_heat": {"table": [[304, 1], [305, 30], [306, 1]]}}
HOT = {"temperature": 700}
GLOWING = convection(5, 350) | {"radiation": {"emissivity": 0.8, "temperature": 400}}
ASSEMBLED = {
    "grid": rectangle(STEEL, size=0.1, left=HOT, right=GLOWING),
    "spline": rectangle({"conductivity": formula("exp(T/300)")}, size=0.2, left=HOT, right=GLOWING),
    "solid grid": brick(STEEL, x0=HOT, rest=GLOWING),
    "mixed cells": meshed(STEEL, 6, left=HOT, right=GLOWING),
    "second order": meshed(STEEL, 3, model={"order": 2}, left=HOT, right=GLOWING),
    "linear mesh": meshed(UNIT | {"heat_source": formula("90*x")}, 6, **WALL),
    "linear tetrahedra": cube_of("tetrahedron", 4, 2, UNIT | {"heat_source": 500}, HOT),
    "in time": rectangle(STEEL, size=0.2, **WALL) | transient(300, 5, 0.02, theta=0.5),
    "latent heat": rectangle(ICE, size=0.2, **WALL) | transient(300, 5, 0.05, theta=1),
} | {
    f"{shape} {nodes}": cube_of(shape, nodes, 2, STEEL | {"heat_source": 500}, GLOWING)
    for shape, nodes in ELEMENTS
    if is_solid(shape) and nodes <= 10
}


@pytest.mark.parametrize("name", ASSEMBLED)
def test_the_device_assembles_what_the_host_does(name):
    gpu, cpu = on_both(ASSEMBLED[name])
    assert gpu["solver"]["assembly"] == "device"
    assert gpu["temperature"] == approx(cpu["temperature"], abs=3e-4)
    assert gpu["heat_flow"] == approx(cpu["heat_flow"], rel=1e-4)
    assert gpu["residuals"][:2] == approx(cpu["residuals"][:2], abs=1e-5 * cpu["residuals"][0])


@pytest.mark.parametrize(
    "document",
    [
        ASSEMBLED["grid"] | {"solver": {"assembly": "host"}},
        rectangle({"conductivity": formula("1 + x*T/300")}, size=0.2, left=HOT, right=GLOWING),
    ],
    ids=["by choice", "for a formula of place and temperature"],
)
def test_the_host_assembles(document):
    gpu, cpu = on_both(document)
    assert gpu["solver"]["assembly"] == "host"
    assert gpu["heat_flow"] == approx(cpu["heat_flow"], rel=1e-4)


def test_a_solid_hierarchy_built_on_the_device_follows_the_cpu():
    document = brick({"conductivity": 3}, 0.04, (1, 0.9, 0.8), x0=HOT, rest=convection(5, 350))
    gpu, cpu = on_both(document | {"solver": {"tolerance": 1e-7}})
    assert gpu["residuals"] == approx(cpu["residuals"], rel=0.01)


@pytest.mark.parametrize("env", [{}, {"SHIM_PRODUCTS_DO_NOT_FIT": "1"}], ids=["card", "host"])
@pytest.mark.parametrize("order", [1, 2])
def test_an_algebraic_hierarchy_is_as_good_as_the_cpus(order, env):
    """Rounding may choose among equal couplings, so the two need not be the same."""
    document = meshed(UNIT, 60 // order, model={"order": order}, **WALL)
    solver = {"preconditioner": "amg", "tolerance": 1e-9}
    cpu = solve(document | {"solver": solver | {"backend": "cpu"}})
    gpu = solve(document | {"solver": solver | {"backend": "cuda"}}, **options(**env))
    assert abs(gpu["solver"]["iterations"] - cpu["solver"]["iterations"]) <= 1
    assert gpu["heat_flow"] == approx(cpu["heat_flow"], rel=1e-6)


def test_auto_keeps_sequential_work_on_the_cpu():
    solver = solve(tube(SMALL, method="sor", omega=1.9), **options(KRYTHERM_GPU_MIN_NODES="0"))[
        "solver"
    ]
    assert solver["backend"] == "cpu" and "one after another" in solver["backend_reason"]


def test_the_exchange_of_radiation_is_the_cpus_own():
    """Newton's method would reach the same answer with a wrong operator, but by another path."""
    gpu, cpu = on_both(OTHER_SOLVES["enclosure, transposed"])
    assert gpu["residuals"][:12] == approx(cpu["residuals"][:12], rel=1e-4)

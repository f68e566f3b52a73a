"""What is measured, against whom, and the target. Figures are seconds unless the name says not."""

import json

import accuracy
import coils
import nonlinear
import parts
import radiation
from calculix import calculix
from freefem import freefem
from peers import (
    against,
    against_one_linear_solve,
    against_programs,
    against_scipy,
    against_triad,
    per_product,
)
from runners import ROOT, Json, Row, Table, Workshop, paper_case
from scaling import (
    against_first_release,
    bytes_a_node,
    megabytes,
    network_of,
    pipe_of,
    queued,
    ten_times,
    transient,
    tube_of,
    two_at_once,
)

# Weighted Jacobi is the one relaxation of PFMG that converges on these stencils.
PFMG = {"PFMG, 1 sweep": "1 1", "PFMG, 2 sweeps": "1 2"}
HYPRE = "-ksp_type cg -pc_type hypre"
AMG = "-pc_hypre_boomeramg"
LEAN = f"{HYPRE} {AMG}_no_CF {AMG}_coarsen_type HMIS {AMG}_interp_type ext+i {AMG}_P_max 4"
BOOMERAMG = {
    "BoomerAMG, default": HYPRE,
    "BoomerAMG, no CF": f"{HYPRE} {AMG}_no_CF",
    "BoomerAMG, HMIS": LEAN,
    "BoomerAMG, HMIS, aggressive": f"{LEAN} {AMG}_agg_nl 1",
}

LEAN_BOOMERAMG = {name: options for name, options in BOOMERAMG.items() if "HMIS" in name}


def heat_sink(_: Workshop) -> Json:
    model = json.loads((ROOT / "examples/heat-sink.json").read_text())["model"]
    model["materials"]["silicon"]["heat_source"] = 2e7
    return {"model": model | {"mesh": {"nodes": 260000}}, "solver": paper_case(4)["solver"]}


def case_4_as_matrix(shop: Workshop) -> Json:
    shop.solve(
        shop.save(paper_case(4)),
        "--matrix",
        str(shop.folder / "a.mtx"),
        "--rhs",
        str(shop.folder / "b.mtx"),
    )
    model = {"type": "matrix", "matrix": {"file": "a.mtx"}, "rhs": {"file": "b.mtx"}}
    return {"model": model, "solver": paper_case(4)["solver"]}


def plain(preconditioner: str) -> Json:
    return paper_case(4, method="cg", preconditioner=preconditioner)


PEERS = [
    Row("default", 5, against("pfmg", lambda _: paper_case(4), PFMG)),
    Row("default-1M", 5, against("pfmg", lambda _: tube_of(10**6), PFMG), 3),
    Row("default-blocks", 5, against("pfmg", heat_sink, PFMG), 3),
    Row("nonlinear-pfmg", 1, against_one_linear_solve(lambda _: nonlinear.tube(4), PFMG)),
    Row(
        "cg",
        6,
        against("petsc", lambda _: plain("none"), {"PETSc CG": "-ksp_type cg -pc_type none"}),
        3,
    ),
    Row(
        "cg-ilu0",
        3,
        against(
            "petsc", lambda _: plain("ilu0"), {"PETSc CG + ICC(0)": "-ksp_type cg -pc_type icc"}, 1
        ),
        3,
    ),
    Row("bicg-ms", 3, per_product("bicg", "-ksp_type bicg"), 3),
    Row("cgs-ms", 3, per_product("cgs", "-ksp_type cgs"), 3),
    Row("bicgstab-ms", 3, per_product("bicgstab", "-ksp_type bcgs"), 3),
    Row("bicgstab2-ms", 3, per_product("bicgstabl", "-ksp_type bcgsl -ksp_bcgsl_ell 2"), 3),
    Row("amg-mesh", 1.5, against("petsc", lambda shop: pipe_of(shop, 10**6), BOOMERAMG), 3),
    Row("amg-matrix", 1.5, against("petsc", case_4_as_matrix, BOOMERAMG), 3),
    Row("whole-command", 50, against_programs(paper_case(4), freefem), 3),
    Row("nonlinear-command", 50, against_programs(nonlinear.tube(4), freefem), 1),
    Row("nonlinear-small", 10, against_programs(nonlinear.tube(1), freefem, calculix), 3),
    Row(
        "transient-command",
        10,
        against_programs(nonlinear.stepped_start_up(), freefem, calculix),
        1,
    ),
    *(Row(f"{name}-s/GB", 0.85, against_triad(name), 3) for name in ("stencil", "sparse", "step")),
    Row("solid-grid", 8, against("petsc", lambda _: parts.inclusions(10**6), LEAN_BOOMERAMG), 3),
    Row("solid-command", 20, parts.against_calculix, 1),
    Row("cavity-command", 10, radiation.against_cavity, 1),
    Row("peridynamic", 3, against_scipy, 3),
]

OWN = [
    Row("case-4", 1, against_first_release(paper_case(4))),
    Row("tube-table", 10, against_first_release(nonlinear.tube(4))),
    Row("tube-formula", 10, against_first_release(nonlinear.tube(4, nonlinear.STEEL_FORMULA))),
    Row("cryogenic-formula", 10, against_first_release(nonlinear.cryogenic_strut()), 3),
    Row("tube-start-up", 20, against_first_release(nonlinear.start_up()), 3),
    Row("concrete-in-a-fire", 15, against_first_release(nonlinear.concrete_in_a_fire()), 3),
    Row("freezing", 30, against_first_release(nonlinear.freezing()), 3),
    Row("tube-to-1e-5", 1, accuracy.tube_to_accuracy),
    Row("estimate", 1, accuracy.estimate({"model": paper_case(4)["model"]})),
    Row("estimate-solid", 1, accuracy.estimate(parts.inclusions(10**6)), 3),
    Row("thermal-bridge", 1, accuracy.thermal_bridge, 3),
    Row("enclosed-tube", 1, radiation.enclosed_tube),
    Row("20k-faces", 1, radiation.shaded_faces, 3),
    Row("20k-faces-MB", 1, megabytes(radiation.oven(52), 2000), 1),
    Row("rating", 1, coils.rating("air-cooler")),
    Row("rating-serrated", 1, coils.rating("economiser")),
    Row("rating-plates", 1, coils.rating("air-cooler", has_plates=True)),
    Row("nonlinear-bytes/node", 1, bytes_a_node(nonlinear.tube_of(10**6), 250), 1),
    Row("10M-nodes", 10 / 12, ten_times(lambda _, nodes: tube_of(nodes), 10**7), 3),
    Row("10M-bytes/node", 1, bytes_a_node(tube_of(10**7), 130), 1),
    Row("10M-solid", 10 / 12, ten_times(lambda _, nodes: parts.inclusions(nodes), 10**7), 3),
    Row("10M-solid-bytes/node", 1, bytes_a_node(parts.inclusions(10**7), 150), 1),
    Row("transient", 4, transient({}), 3),
    Row("transient-euler", 4, transient({"theta": 1}), 3),
    Row("200-jobs", 1 / 1.25, queued, 3),
    Row("two-at-once", 1, two_at_once),
    Row("1M-triangles", 0.7, ten_times(pipe_of, 10**6), 3),
    Row("1M-triangles-MB", 0.7, ten_times(pipe_of, 10**6, memory=True), 1),
    Row("100k-network", 0.7, ten_times(lambda _, nodes: network_of(nodes), 10**5), 3),
    Row(
        "100k-network-MB", 0.7, ten_times(lambda _, nodes: network_of(nodes), 10**5, memory=True), 1
    ),
]

TABLES = [Table("Best peer", PEERS), Table("Against", OWN)]

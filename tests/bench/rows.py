"""What is measured, against whom, and the target. Figures are seconds unless the name says not."""

import json

from peers import against_freefem, against_petsc, against_scipy, against_triad, per_product
from runners import ROOT, Json, Row, Workshop, paper_case
from scaling import (
    bytes_a_node,
    network_of,
    pipe_of,
    queued,
    ten_times,
    transient,
    tube_of,
    two_at_once,
)

HYPRE = "-ksp_type cg -pc_type hypre"
AMG = "-pc_hypre_boomeramg"
LEAN = f"{HYPRE} {AMG}_no_CF {AMG}_coarsen_type HMIS {AMG}_interp_type ext+i {AMG}_P_max 4"
BOOMERAMG = {
    "BoomerAMG, default": HYPRE,
    "BoomerAMG, no CF": f"{HYPRE} {AMG}_no_CF",
    "BoomerAMG, HMIS": LEAN,
    "BoomerAMG, HMIS, aggressive": f"{LEAN} {AMG}_agg_nl 1",
}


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


ROWS = [
    Row("default", 12, against_petsc(lambda _: paper_case(4), BOOMERAMG)),
    Row("default-1M", 12, against_petsc(lambda _: tube_of(10**6), BOOMERAMG), 3),
    Row("default-blocks", 12, against_petsc(heat_sink, BOOMERAMG), 3),
    Row(
        "cg",
        6,
        against_petsc(lambda _: plain("none"), {"PETSc CG": "-ksp_type cg -pc_type none"}),
        3,
    ),
    Row(
        "cg-ilu0",
        3,
        against_petsc(
            lambda _: plain("ilu0"), {"PETSc CG + ICC(0)": "-ksp_type cg -pc_type icc"}, 1
        ),
        3,
    ),
    Row("bicg-ms", 3, per_product("bicg", "-ksp_type bicg"), 3),
    Row("cgs-ms", 3, per_product("cgs", "-ksp_type cgs"), 3),
    Row("bicgstab-ms", 3, per_product("bicgstab", "-ksp_type bcgs"), 3),
    Row("bicgstab2-ms", 3, per_product("bicgstabl", "-ksp_type bcgsl -ksp_bcgsl_ell 2"), 3),
    Row("amg-mesh", 1.5, against_petsc(lambda shop: pipe_of(shop, 10**6), BOOMERAMG), 3),
    Row("amg-matrix", 1.5, against_petsc(case_4_as_matrix, BOOMERAMG), 3),
    Row("whole-command", 50, against_freefem, 3),
    *(Row(f"{name}-s/GB", 0.85, against_triad(name), 3) for name in ("stencil", "sparse", "step")),
    Row("10M-nodes", 10 / 12, ten_times(lambda _, nodes: tube_of(nodes), 10**7), 3),
    Row("10M-bytes/node", 1, bytes_a_node, 1),
    Row("transient", 4, transient({}), 3),
    Row("transient-euler", 4, transient({"theta": 1}), 3),
    Row("200-jobs", 1 / 1.5, queued, 3),
    Row("two-at-once", 1, two_at_once),
    Row("peridynamic", 3, against_scipy, 3),
    Row("1M-triangles", 0.7, ten_times(pipe_of, 10**6), 3),
    Row("1M-triangles-MB", 0.7, ten_times(pipe_of, 10**6, memory=True), 1),
    Row("100k-network", 0.7, ten_times(lambda _, nodes: network_of(nodes), 10**5), 3),
    Row(
        "100k-network-MB", 0.7, ten_times(lambda _, nodes: network_of(nodes), 10**5, memory=True), 1
    ),
]

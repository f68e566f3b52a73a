"""What is measured, against whom, and the target."""

from collections.abc import Callable

from runners import CORES, Contest, Json, Row, Timer, Workshop, paper_case

HYPRE = "-ksp_type cg -pc_type hypre"
AMG = "-pc_hypre_boomeramg"
LEAN = f"{HYPRE} {AMG}_no_CF {AMG}_coarsen_type HMIS {AMG}_interp_type ext+i {AMG}_P_max 4"
BOOMERAMG = {
    "BoomerAMG, default": HYPRE,
    "BoomerAMG, no CF": f"{HYPRE} {AMG}_no_CF",
    "BoomerAMG, HMIS": LEAN,
    "BoomerAMG, HMIS, aggressive": f"{LEAN} {AMG}_agg_nl 1",
}


def against_petsc(
    document: Json, settings: dict[str, str], ranks: int = CORES
) -> Callable[[Workshop], Contest]:
    def prepare(shop: Workshop) -> Contest:
        path = shop.save(document)
        hottest = shop.solve(path)["temperature"]["max"]

        def peer(options: str) -> Timer:
            def seconds() -> float:
                result = shop.petsc(path, ranks, options)
                if abs(result["max"] - hottest) > 0.1:
                    raise RuntimeError(f"the answers differ: {result['max']} and {hottest}")
                return float(result["seconds"])

            return seconds

        peers = {name: peer(options) for name, options in settings.items()}
        return lambda: float(shop.solve(path)["timing"]["total"]), peers

    return prepare


ROWS = [
    Row("default", 5, against_petsc(paper_case(4), BOOMERAMG)),
    Row(
        "cg",
        3,
        against_petsc(
            paper_case(4, method="cg", preconditioner="none"),
            {"PETSc CG": "-ksp_type cg -pc_type none"},
        ),
        most_rounds=3,
    ),
]

"""The paper's tube in FreeFEM, on the document's divisions."""

import subprocess
from pathlib import Path
from string import Template

from runners import ROOT, Json, Solver


def freefem(document: Json, folder: Path) -> dict[str, Solver]:
    model = document["model"]
    (steps,) = document.get("analysis", {}).get("steps", [{"count": 1, "dt": 0}])
    problem = "nonlinear" if "radiation" in model["outside"] else "linear"
    parts = (ROOT / f"tests/bench/tube-{part}.edp" for part in ("mesh", problem))
    template = Template("".join(part.read_text() for part in parts))

    def solver(name: str) -> Solver:
        script = folder / f"{name}.edp"
        values = model["mesh"]["divisions"] | steps
        script.write_text(template.substitute(values, solver=name, sym=int(name == "CHOLMOD")))
        command = ["FreeFem++-nw", "-v", "0", str(script)]
        return lambda: float(subprocess.check_output(command).split()[-1])

    return {f"FreeFEM, {name}": solver(name) for name in ("UMFPACK", "CHOLMOD")}

"""The sanitized program with the emulated GPU."""

import program

SANITIZED_BUILD = program.ROOT / "build/address-undefined"
PLUGINS = program.ROOT / "build/emulation"


def options(plugin="plugin", **env):
    return {
        "program": SANITIZED_BUILD / "krytherm",
        "env": {"KRYTHERM_CUDA_PLUGIN": str(PLUGINS / f"{plugin}.so")} | env,
    }


def on_both(document, **how):
    """The results of the emulated GPU and of the CPU."""
    gpu = program.solve(program.changed(document, {"solver.backend": "cuda"}), **options(), **how)
    assert gpu["solver"]["backend"] == "cuda"
    return gpu, program.solve(program.changed(document, {"solver.backend": "cpu"}), **how)

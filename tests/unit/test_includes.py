"""The check of includes that `make lint` runs."""

import subprocess

import pytest

from program import ROOT


@pytest.mark.parametrize(
    "includes, complaint",
    [
        ({"host/a": "host/b", "host/b": "kernels"}, None),
        ({"host/a": "host/b", "host/b": "host/c", "host/c": "host/a"}, "loop"),
        ({"kernels/cpu": "host/a"}, "kernels/cpu includes host/a"),
    ],
)
def test_circles_and_upward_includes_are_found(tmp_path, includes, complaint):
    for folder in ("kernels", "host", "machine", "server", "client", *includes):
        (tmp_path / folder).mkdir(parents=True)
    for folder, other in includes.items():
        (tmp_path / folder / "file.c").write_text(f'#include "{other}/file.h"\n')
    command = [ROOT / "scripts/check-includes", tmp_path]
    run = subprocess.run(command, capture_output=True, text=True)
    assert (run.returncode != 0) == bool(complaint)
    assert (complaint or "") in run.stderr

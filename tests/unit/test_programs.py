"""Runs the cmocka programs beside this file."""

import subprocess
from pathlib import Path

import pytest

from program import BUILD


@pytest.mark.parametrize("name", sorted(p.stem for p in Path(__file__).parent.glob("test_*.c")))
def test_program(name):
    run = subprocess.run([BUILD / "tests" / name], capture_output=True, text=True, timeout=300)
    assert run.returncode == 0, run.stdout + run.stderr

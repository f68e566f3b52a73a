import json
import os
import pty
import signal
import subprocess

import meshio
import numpy as np
import pytest
from pytest import approx

from fem import solve_tube
from program import ENVIRONMENT, PROGRAM, ROOT, long_solve, run, solve, tube


def test_summary_has_the_heat_flow_with_its_unit():
    done = run("solve", ROOT / "examples/paper-case-2.json")
    assert done.returncode == 0 and done.stderr == ""
    assert "37.77 W per fin pitch" in done.stdout and "°C" in done.stdout


@pytest.mark.parametrize(("case", "nodes"), [(1, 10012), (2, 52650), (3, 100422), (4, 261931)])
def test_examples_have_the_papers_meshes(case, nodes):
    done = run("validate", ROOT / f"examples/paper-case-{case}.json", "--json")
    assert json.loads(done.stdout)["mesh"]["nodes"] == nodes


def test_vtu_opens_in_meshio(tmp_path):
    solve(tube(), "--output", tmp_path / "field.vtu")
    mesh, truth = meshio.read(tmp_path / "field.vtu"), solve_tube(tube()["model"])
    order = np.lexsort((mesh.points[:, 1], mesh.points[:, 0]))
    assert mesh.points[order, :2] == approx(truth.points)
    assert sorted(np.argsort(order)[mesh.cells_dict["quad"]].tolist()) == truth.cells.tolist()
    assert mesh.point_data["temperature"][order] == approx(truth.temperature, abs=1e-4)


def test_a_refused_document_leaves_an_older_file_alone(tmp_path):
    (tmp_path / "field.csv").write_text("precious")
    assert run("solve", "-", "--output", tmp_path / "field.csv", document={}).returncode == 2
    assert [path.read_text() for path in tmp_path.iterdir()] == ["precious"]


@pytest.mark.parametrize(
    ("arguments", "code", "words"),
    [
        ([], 2, "Usage"),
        (["solv"], 2, "no command"),
        (["solve"], 2, "FILE"),
        (["solve", "absent.json"], 2, "absent.json"),
        (["solve", "-", "--jsn"], 2, "--jsn"),
        (["solve", "-", "--output", "field.png"], 2, ".vtu"),
        (["solve", "-", "--output", "absent/field.vtu"], 3, "Cannot write"),
        (["serve", "--listen", "8080"], 2, "HOST:PORT"),
    ],
)
def test_misuse_is_explained(arguments, code, words, tmp_path):
    done = run(*arguments, document=tube(), cwd=tmp_path)
    assert done.returncode == code and words in done.stderr


def test_a_terminal_shows_progress_and_an_interrupt_keeps_the_answer_so_far(tmp_path):
    (tmp_path / "long.json").write_text(json.dumps(long_solve()))
    screen, terminal = pty.openpty()
    command = [PROGRAM, "solve", tmp_path / "long.json", "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=terminal, env=ENVIRONMENT) as job:
        shown = os.read(screen, 100)
        job.send_signal(signal.SIGINT)
        result = json.load(job.stdout)
    os.close(screen)
    os.close(terminal)
    assert b"iteration" in shown and b"residual" in shown
    assert (job.returncode, result["solver"]["reason"]) == (1, "cancelled")

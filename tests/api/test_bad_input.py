"""What is wrong with a document is said, with the place."""

import json
import resource

import pytest

from program import SANITIZED, changed, refusal, solve, tube

WRONG = [
    ("solver.tolerence", 1e-5, '"tolerance"'),
    ("solver.Method", "cg", '"method"'),
    ("solver.method", "bigcstab", '"bicgstab"'),
    ("solver.l", 9, "8"),
    ("solver.tolerance", -1, "positive"),
    ("solver.max_iterations", 2.5, "whole number"),
    ("model", None, "missing"),
    ("model.type", "finned", "finned_tube"),
    ("model.geometry.inner_radius", "15 kg", "a length"),
    ("model.geometry.inner_radius", "1,5 mm", "decimal point"),
    ("model.geometry.inner_radius", [1], "a length"),
    ("model.geometry.outer_radius", 0.015, "inner_radius"),
    ("model.geometry.fin_radius", 0.0203, "layer_thickness"),
    ("model.geometry.fin_thickness", 0.02, "fin_pitch"),
    ("model.geometry.fin_pitch", None, "missing"),
    ("model.materials.layer", None, "conductivity"),
    ("model.materials.fin.conductivity", 0, "positive"),
    ("model.inside.convection.temperature", "-300 degC", "from 0"),
    ("model.inside", {"temperature": 300, "heat_flux": 1}, "alone"),
    ("model.mesh.divisions.layer", 0, "at least 1"),
    ("model.mesh.divisions.fin", 1e10, "limit"),
    ("report.condition_number", "yes", "true or false"),
]


@pytest.mark.parametrize(("path", "value", "words"), WRONG)
def test_a_wrong_field_is_named(path, value, words):
    error = refusal(changed(tube(), {path: value}))
    assert (error["status"], error["pointer"]) == (422, "/" + path.replace(".", "/"))
    assert words in error["detail"] and error["title"]


@pytest.mark.parametrize(
    ("changes", "pointer", "words"),
    [
        ({"model.inside": {"heat_flux": 1}, "model.outside": {}}, "/model", "anchors"),
        ({"probes": [[0.04, 0], [0.03, 0.004]]}, "/probes/1", "outside the body"),
        (tube((9e7, 1, 9e7, 9e7, 9e7)), "/model/mesh", "limit"),
    ],
)
def test_an_impossible_problem_is_refused(changes, pointer, words):
    error = refusal(changed(tube(), changes))
    assert error["pointer"] == pointer and words in error["detail"]


@pytest.mark.skipif(SANITIZED, reason="the sanitizer reserves terabytes of address space")
def test_a_mesh_past_the_memory_is_refused():
    error = refusal(
        changed(tube(), {"model.mesh": {"nodes": 2e7}}),
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (1 << 30, 1 << 30)),
    )
    assert error["pointer"] == "/model/mesh" and "enough for about" in error["detail"]


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        (b"", 1, "empty"),
        (b'{"model":\n  {"type": }', 2, "JSON"),
        (b'{"name": "a",\n\n}', None, "comma"),
        (b'{\n// note\n"name": "a"}', 2, "omment"),
        (b"{} {}", 1, "JSON"),
    ],
)
def test_what_is_not_json_has_a_line(text, line, words):
    error = refusal(text)
    assert error["status"] == 400 and words in error["detail"]
    assert line in (None, error["line"]) and error["column"] >= 1


def test_a_repeated_key_is_refused():
    text = json.dumps(tube()).replace('"fin": 30', '"fin": 30, "fin": 31')
    assert refusal(text.encode())["pointer"] == "/model/mesh/divisions/fin"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_encodings_change_nothing(encoding):
    document = changed(
        tube(), {"name": "Rohr ü €", "model.inside.convection.temperature": "400 °C"}
    )
    text = json.dumps(document, ensure_ascii=False, indent=1).replace("\n", "\r\n")
    result = solve(text.encode(encoding))
    assert result["name"] == "Rohr ü €" and result["heat_flow"] == solve(tube())["heat_flow"]


def test_the_papers_spellings_are_understood():
    solver = solve(tube(method="BICGSTAB(3)", preconditioner="ILU(0)", tolerance="1e-6"))["solver"]
    assert (solver["method"], solver["l"], solver["preconditioner"]) == ("bicgstabl", 3, "ilu0")
    assert solve(tube(method="BCG"))["solver"]["method"] == "bicg"

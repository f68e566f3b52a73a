"""Abaqus and CalculiX decks, as users have them."""

import json

import pytest
from pytest import approx

from program import refusal, run, solve
from service import multipart
from solids import deck_text, on_mesh

ENDS = {"left": {"temperature": 400}, "right": {"temperature": 300}}
BODY = {"body": {"conductivity": 2}}
NODES = "".join(
    f"{1 + 4 * x + k}, {x}., {y}., {z}.\n"
    for x in range(3)
    for k, (y, z) in enumerate(((0, 0), (1, 0), (1, 1), (0, 1)))
)
# Two bricks in a row. Face 1 of the first and face 2 of the second are the ends.
BAR = f"""*Node
{NODES}*Element, type=DC3D8
1, 1, 2, 3, 4, 5, 6, 7, 8
2, 5, 6, 7, 8, 9, 10, 11, 12
*Elset, elset=First
1,
*Elset, elset=Both, generate
1, 2, 1
*Elset, elset=Body
both
*Surface, type=ELEMENT, name=Left
first, S1
*Surface, name=Right
2, S2
"""


def flow(text, materials=BODY, boundaries=ENDS, **more):
    return next(iter(solve(on_mesh(text, materials, boundaries, **more))["heat_flow"].values()))


@pytest.mark.parametrize(
    ("shape", "nodes"),
    [
        ("tetrahedron", 4),
        ("tetrahedron", 10),
        ("wedge", 6),
        ("wedge", 15),
        ("hexahedron", 8),
        ("hexahedron", 20),
    ],
)
def test_each_element_with_node_sets_for_boundaries(shape, nodes):
    films = {"left": {"heat_flux": 50}, "right": {"convection": {"h": 5, "temperature": 300}}}
    result = solve(on_mesh(deck_text(shape, nodes, 2), BODY, films))
    assert result["temperature"] == approx({"min": 310, "max": 335})


@pytest.mark.parametrize(
    "rewrite",
    [
        str,
        str.upper,
        str.lower,
        lambda text: text.replace("\n", "\r\n"),
        lambda text: text.replace("\n", "\n** a comment\n\n"),
        lambda text: text.replace(", ", " ,\t"),
        lambda text: text.replace("4, 5, 6, 7, 8\n", "4,\n5, 6, 7, 8\n"),
        lambda text: text.replace("type=ELEMENT, ", "\ntype=ELEMENT,\n"),
        lambda text: text.replace("=Body", '="Body"').replace("2., ", "0.2D1, "),
    ],
)
def test_the_ways_of_writing_one_deck(rewrite):
    assert flow(rewrite(BAR)) == approx(100)


def test_the_later_set_wins_and_the_rest_of_a_deck_gets_one_warning():
    steps = "*Material, name=m\n*Conductivity\n9\n*Step\n*Heat transfer\n*End step\n"
    materials = BODY | {"first": {"conductivity": 0.5}}
    result = solve(on_mesh(BAR + steps, materials, ENDS))
    assert result["heat_flow"]["left"] == approx(40)
    assert len(result["warnings"]) == 1


def test_instances_are_moved_and_turned():
    """The second goes 4 along x and is turned half round, so that the two right ends meet."""
    assembly = """*Assembly, name=all
*Instance, name=one, part=bar
*End Instance
*Instance, name=two, part=bar
4., 1., 0.
4., 1., 0., 4., 1., 1., 180.
*End Instance
*End Assembly
"""
    text = f"*Part, name=bar\n{BAR}*End Part\n{assembly}"
    ends = {"one.left": ENDS["left"], "two.left": ENDS["right"]}
    contacts = [{"between": ["one.right", "two.right"], "resistance": 0.5}]
    assert flow(text, {"*": {"conductivity": 2}}, ends, contacts=contacts) == approx(40)


def with_include(folder, name):
    deck = BAR.replace(NODES, f"*INCLUDE, INPUT={name}\n").replace("First", "Première")
    (folder / "bar.inp").write_bytes(deck.replace("first", "Première").encode("latin-1"))
    document = on_mesh("", {"première": {"conductivity": 2}, "*": {"conductivity": 2}}, ENDS)
    document["model"]["mesh"] = {"file": "bar.inp"}
    (folder / "bar.json").write_text(json.dumps(document))
    return folder / "bar.json"


def test_an_include_is_beside_the_document_or_in_the_upload(tmp_path, daemon):
    path = with_include(tmp_path, "nodes.inc")
    (tmp_path / "nodes.inc").write_text(NODES)
    assert json.loads(run("solve", path, "--json").stdout)["heat_flow"]["left"] == approx(100)
    parts = {"problem": path.read_bytes(), "a": ("bar.inp", (tmp_path / "bar.inp").read_bytes())}
    body, headers = multipart(**parts, b=("nodes.inc", NODES.encode()))
    assert daemon.call("POST", "/v1/solve", body, **headers).json["heat_flow"]["left"] == approx(
        100
    )


def test_the_daemon_does_not_take_an_include_from_its_disk(tmp_path, daemon):
    (tmp_path / "nodes.inc").write_text(NODES)
    path = with_include(tmp_path, tmp_path / "nodes.inc")
    body, headers = multipart(
        problem=path.read_bytes(), a=("bar.inp", (tmp_path / "bar.inp").read_bytes())
    )
    reply = daemon.call("POST", "/v1/solve", body, **headers)
    assert reply.status == 422 and "no such file came" in reply.json["detail"]


def test_a_deck_that_includes_itself_is_refused(tmp_path):
    done = run("solve", with_include(tmp_path, "bar.inp"))
    assert done.returncode == 2 and "bar.inp" in done.stderr


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("9, 10, 11, 12", "9, 10, 11, 99", ["lement 2", "99"]),
        ("2, 5, 6, 7, 8, 9, 10, 11, 12", "2, 9, 10, 11, 12, 5, 6, 7, 8", ["lement 2", "inverted"]),
        ("3, 0., 1., 1.", "3, 0., one, 1.", ["line 4", "one"]),
        ("both\n", "bath\n", ["line 22", "bath"]),
        ("2, S2", "2, S9", ["line 26", "S9"]),
        ("name=Right", "name=Rite", ["right", "Rite"]),
        ("DC3D8", "S8R", ["shell"]),
    ],
)
def test_refusals_name_the_element_the_line_or_the_set(old, new, words):
    detail = refusal(on_mesh(BAR.replace(old, new), BODY, ENDS))["detail"]
    assert all(word in detail for word in words), detail

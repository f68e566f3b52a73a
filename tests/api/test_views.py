"""What the dashboard draws from: thinned fields, previews, the examples and the schema."""

import base64
import json

import jsonschema
import numpy as np
import pytest
from pytest import approx

from models import STEEL, formula, l_panel, lattice_network, meshed, rectangle
from program import ROOT, changed, run, tube
from solids import brick, cube_of

PLANE = {"temperature": formula("300 + 100*x + 10*y")}
SIDES = dict.fromkeys(("left", "right", "bottom", "top"), PLANE)


def view(daemon, document, query=""):
    job = daemon.submit(document)
    daemon.reach(job, "succeeded")
    return daemon.get(job, f"/view?{query}")


def pixels(picture, kind):
    return np.frombuffer(base64.b64decode(picture["pixels"]), kind).reshape(picture["height"], -1)


@pytest.mark.parametrize("kind", ["grid", "ring", "mesh"])
def test_pixels_hold_the_field_at_their_centres(daemon, kind):
    document = (meshed if kind == "mesh" else rectangle)({"conductivity": 1}, **SIDES)
    x, y = np.meshgrid(0.1 + (np.arange(60) + 0.5) / 50, -0.2 + (np.arange(40) + 0.5) / 40)
    inside = (x < 1) & (y > 0)
    if kind == "ring":
        spans = [([0, 1], [0, 0.3]), ([0, 1], [0.6, 1]), ([0, 0.4], [0, 1]), ([0.7, 1], [0, 1])]
        document["model"]["blocks"] = [{"material": "body", "x": a, "y": b} for a, b in spans]
        corners = [[0.4, 0.3], [0.7, 0.3], [0.7, 0.6], [0.4, 0.6]]
        document["model"]["boundaries"] += [
            {"name": "hole", "from": corners[k - 1], "to": corners[k]} | PLANE for k in range(4)
        ]
        inside &= (abs(x - 0.55) > 0.15) | (abs(y - 0.45) > 0.15)
    picture = view(daemon, document, "window=0.1,-0.2,1.3,0.8&width=60&height=40").json
    expected = np.where(inside, 300 + 100 * x + 10 * y, np.nan)
    assert picture["min"] + pixels(picture, "<f4").astype(float) == approx(
        expected, abs=1e-3, nan_ok=True
    )


def test_slices_and_lists(daemon):
    picture = view(daemon, l_panel(0.025), "width=20&height=20&slice=0").json
    assert picture["slice"] == approx({"index": 0, "count": 4, "z": 0.0125})
    values = pixels(picture, "<f4")
    assert (
        np.isnan(values[:10, 10:]).all()
        and (values[0, :10] == 1).all()
        and (values[10:, 19] == 0).all()
    )
    listed = view(daemon, lattice_network(50)).json
    assert (listed["stride"], listed["names"][:2], len(listed["list"])) == (2, ["n0", "n2"], 1251)


@pytest.mark.parametrize(
    "query", ["width=0", "height=9999", "window=1,1,0,0", "window=nan,0,1,1", "frame=1"]
)
def test_bad_queries(daemon, query):
    assert view(daemon, tube(), query).status == 400


def test_a_preview_shows_materials_and_boundaries(daemon):
    preview = daemon.call("POST", "/v1/preview", tube()).json
    areas = np.bincount(pixels(preview, "u1").ravel()) / preview["width"] / preview["height"] * 125
    assert dict(zip(preview["materials"], areas[1:])) == approx(
        {"tube": 25, "layer": 0.5, "fin": 19.5}, rel=0.05
    )
    lines = np.array(preview["lines"])
    lengths = np.bincount(lines[:, 0].astype(int), np.hypot(*(lines[:, 3:] - lines[:, 1:3]).T))
    assert dict(zip(preview["boundaries"], lengths)) == approx({"inside": 0.005, "outside": 0.025})


EXAMPLES = sorted(path.name for path in ROOT.glob("examples/*.json"))


@pytest.mark.parametrize("name", EXAMPLES)
def test_each_example_is_served_fits_the_schema_and_solves_without_a_warning(daemon, name):
    assert daemon.call("GET", "/examples").json == {"examples": EXAMPLES}
    jsonschema.validate(
        daemon.call("GET", f"/examples/{name}").json, daemon.call("GET", "/schema.json").json
    )
    result = json.loads(run("solve", ROOT / "examples" / name, "--json").stdout)
    assert (result["status"], result["warnings"]) == ("converged", [])


@pytest.mark.parametrize(
    "changes",
    [
        {"model.geometry.fin_radios": 1},
        {"model.geometry.fin_radius": -1},
        {"model.inside": None},
        {"solver.backend": "tpu"},
        {"probes": 3},
    ],
)
def test_the_schema_refuses_what_the_parser_does(changes):
    schema = jsonschema.Draft7Validator(json.loads(run("schema").stdout))
    document = changed(tube(), changes)
    assert schema.is_valid(tube())
    assert schema.is_valid(document) == (run("validate", "-", document=document).returncode == 0)


@pytest.mark.parametrize("kind", ["x", "y", "z", "wedges"])
def test_a_solid_is_cut_across_z(daemon, kind):
    """A grid's rows run along its longest side."""
    plane = {"temperature": formula("300 + 100*x + 10*y + z")}
    body = brick(STEEL, 0.25, [9 if axis == kind else 1 for axis in "xyz"], rest=plane)
    document = cube_of("wedge", 15, 2, STEEL, plane, bend=0.05) if kind == "wedges" else body
    picture = view(daemon, document, "window=0,0,1,1&width=10&height=10&slice=2").json
    assert picture["slice"]["z"] == approx(2.5 / 51 if kind == "wedges" else 0.625)
    x, y = np.meshgrid(*[(np.arange(10) + 0.5) / 10] * 2)
    expected = 300 + 100 * x + 10 * y + picture["slice"]["z"]
    assert picture["min"] + pixels(picture, "<f4").astype(float) == approx(expected, abs=1e-3)
    preview = daemon.call("POST", "/v1/preview", document).json
    lengths = [np.hypot(x1 - x0, y1 - y0) for _, x0, y0, x1, y1 in preview["lines"]]
    assert sum(lengths) == approx(20 if kind in "xy" else 4) and pixels(preview, "u1").all()

"""Reports, tables, units, and what is drawn of a solid."""

import base64
import csv
import json
import re

import numpy as np
import pytest
from pytest import approx

from models import STEEL, gmsh_file, rectangle, square_cells, transient
from program import ROOT, changed, run, tube
from reports import MARKUP, Report
from service import Daemon, multipart

BTU_AN_HOUR, FOOT = 0.29307107, 0.3048


def slab(**more):
    """An L of 2 by 2 by 1 m less a corner, with T = 400 - 100 z and a flux of 300 W/m2."""
    blocks = [
        {"material": "m", "x": [0, 2], "y": [0, 1], "z": [0, 1]},
        {"material": "m", "x": [0, 1], "y": [1, 2], "z": [0, 1]},
    ]
    boundaries = [
        {"name": name, "from": [0, 0, z], "to": [2, 2, z], "temperature": 400 - 100 * z}
        for name, z in (("hot", 0), ("cold", 1))
    ]
    model = {"type": "blocks", "materials": {"m": {"conductivity": 3}}, "blocks": blocks}
    return {"model": model | {"boundaries": boundaries, "mesh": {"size": 0.25}} | more}


def finished(daemon, document):
    job = daemon.submit(document)
    daemon.reach(job, "succeeded")
    return job


def triangles(drawn, origin):
    def array(key, kind):
        return np.frombuffer(base64.b64decode(drawn[key]), kind)

    points = array("points", "<f4").reshape(-1, 3) + origin
    a, b, c = points[array("corners", "<u4").reshape(-1, 3)].transpose(1, 0, 2)
    area = np.linalg.norm(np.cross(b - a, c - a), axis=1).sum() / 2
    return points, area, array("values", "<f4") + drawn["min"] if "values" in drawn else None


@pytest.mark.parametrize("order", [1, 2])
def test_a_solids_surface_cut_and_line(daemon, order):
    job = finished(daemon, slab(order=order))
    for part, expected_area in (
        ("surface", 2 * 3 + 8),
        ("cut?plane=0,0,2,0.8", 3),
        ("cut?plane=0,0,1,0.5", 3),  # through nodes
        ("cut?plane=1,1,0,1.1", 1.1 * 2**0.5),
        ("cut?plane=1,0,0,7", 0),
    ):
        drawn = daemon.get(job, f"/{part}").json
        points, area, values = triangles(drawn, drawn["box"][:3])
        assert area == approx(expected_area) and values == approx(
            400 - 100 * points[:, 2], abs=1e-3
        )
    flux = daemon.get(job, "/surface?quantity=heat_flux&only=values").json
    assert (flux["min"], flux["max"]) == approx((300, 300), rel=1e-5) and "points" not in flux
    line = daemon.get(job, "/line?from=2,0.5,0&to=0.5,2,1&points=7").json
    outside = [3]  # in the missing corner
    assert line["values"] == approx([None if k in outside else 400 - 100 * k / 6 for k in range(7)])
    chosen = daemon.get(job, "/line?points=3").json
    assert chosen["values"] == approx([400, 350, 300]) and chosen["length"] == approx(1)
    for bad in ("cut", "cut?plane=0,0,0,1", "line?from=0,0&to=1,1", "surface?quantity=cold"):
        assert daemon.get(job, f"/{bad}").status == 400


def test_a_lattice_is_drawn_as_its_cubes(daemon):
    job = finished(daemon, (ROOT / "examples/l-panel.json").read_bytes())
    drawn = daemon.get(job, "/surface").json
    assert triangles(drawn, drawn["box"][:3])[1] == approx(2 * 0.75 * 0.5**2 + 4 * 0.5 * 0.1)


def test_a_plane_body_has_lines_but_no_surface(daemon):
    sides = {"left": {"temperature": 400}, "right": {"temperature": 300}}
    job = finished(daemon, rectangle({"conductivity": 2}, **sides))
    assert daemon.get(job, "/line?from=0,0&to=1,0&points=5").json["values"] == approx(
        [400, 375, 350, 325, 300]
    )
    assert daemon.get(job, "/view?quantity=heat_flux").json["max"] == approx(200, rel=1e-5)
    assert daemon.get(job, "/surface").status == 404


def test_a_solids_preview_has_its_surface_and_its_boundaries(daemon):
    preview = daemon.call("POST", "/v1/preview", slab()).json
    assert triangles(preview["surface"], preview["box"][:3])[1] == approx(14)
    assert triangles(preview["faces"], preview["box"][:3])[1] == approx(6)


def test_the_groups_of_a_mesh_are_listed(daemon):
    data = gmsh_file(*square_cells(3), "4.1", binary=True)
    body, headers = multipart(problem=b"{}", file=("a.msh", data))
    groups = daemon.call("POST", "/v1/groups", data).json
    assert groups == daemon.call("POST", "/v1/groups?file=a.msh", body, **headers).json
    assert (groups["dimension"], groups["nodes"], groups["regions"]) == (2, 16, ["body"])
    assert {"left", "right"} <= set(groups["boundaries"])
    assert daemon.call("POST", "/v1/groups", b"no mesh").status == 422


def test_us_units_have_their_published_factors(daemon):
    units = daemon.call("GET", "/units.json").json
    factors = {"W": BTU_AN_HOUR, "W/(m K)": 1.730735, "W/(m2 K)": 5.678263, "m2 K/W": 0.1761102}
    factors |= {"Pa": 6894.757, "J/(kg K)": 4186.8, "kg/m3": 16.01846, "dK": 5 / 9, "mm": 0.0254}
    assert {key: units["us"][key]["scale"] for key in factors} == approx(factors, rel=1e-6)
    assert units["us"]["K"]["zero"] + 212 * units["us"]["K"]["scale"] == approx(373.15)
    assert all(unit["scale"] > 0 for system in units.values() for unit in system.values())


def test_a_table_carries_units_only_when_asked(daemon, tmp_path):
    job = finished(daemon, slab())
    plain, us = (
        list(csv.reader(daemon.get(job, f"/field.csv{query}").data.decode().splitlines()))
        for query in ("", "?units=us")
    )
    assert plain[0][:5] == ["x", "y", "z", "temperature", "heat_flux_x"]
    assert us[0][2:5] == ["z [ft]", "temperature [°F]", "heat_flux_x [Btu/(h ft²)]"]
    si, converted = np.array(plain[1:], float), np.array(us[1:], float)
    assert converted[:, 2] * FOOT == approx(si[:, 2])
    assert converted[:, 3] == approx(1.8 * si[:, 3] - 459.67)
    assert converted[:, 6] * BTU_AN_HOUR / FOOT**2 == approx(300, rel=1e-5)
    assert daemon.get(job, "/field.csv?units=cubits").status == 400

    sides = {"left": {"temperature": 400}, "right": {"temperature": 300}}
    document = rectangle({"conductivity": 1}, **sides)
    document["model"]["boundaries"][0]["name"] = 'a,"b"'
    pointer = "/model/boundaries/1/temperature"
    document["study"] = {"type": "sweep", "pointer": pointer, "values": ["100 degC"]}
    run("solve", "-", "--runs", tmp_path / "r.csv", "--units", "celsius", document=document)
    (row,) = csv.DictReader((tmp_path / "r.csv").open(encoding="utf-8"))
    assert float(row["value [°C]"]) == approx(100) and 'heat_flow.a,"b" [W/m]' in row


def test_a_report_stands_alone_and_keeps_text_as_text(daemon, tmp_path):
    document = changed(slab(), {"name": MARKUP, "model.boundaries.0.name": MARKUP})
    document["model"]["materials"][MARKUP] = {"conductivity": 1}  # unused, for a warning
    pointer = f"/model/materials/{MARKUP.replace('/', '~1')}/conductivity"
    document["study"] = {"type": "sweep", "pointer": pointer, "values": [1, 2]}
    run("solve", "-", "--output", tmp_path / "r.html", "--units", "us", document=document)
    served = daemon.get(finished(daemon, document), "/report.html?units=us").data.decode()
    for report in map(Report, (served, (tmp_path / "r.html").read_text(encoding="utf-8"))):
        assert not report.tags & {"script", "b", "link"} and {"img", "svg", "li"} <= report.tags
        assert all(source.startswith("data:image/png") for source in report.sources)
        assert report.texts.count(MARKUP) >= 4 and any("krytherm 0." in t for t in report.texts)
        assert report.after("materials › m › conductivity") == "1.733368 Btu/(h ft °F)"
        assert float(report.after("cold")) == approx(-900 / BTU_AN_HOUR, rel=1e-4)
        from_above, from_below = (report.pixels(k) for k in (0, 1))
        assert (
            from_above[from_above.sum(2) < 765].mean() < from_below[from_below.sum(2) < 765].mean()
        )


def test_a_transients_report_shows_its_peak(tmp_path):
    pulse = {"temperature": {"table": [["0 s", 300], ["50 s", 340], ["100 s", 300]]}}
    document = rectangle(STEEL, left=pulse) | transient(300, 10, 10, snapshots=10)
    run("solve", "-", "--output", tmp_path / "r.html", document=document)
    report = Report((tmp_path / "r.html").read_text(encoding="utf-8"))
    assert report.after("Peak over the whole time") == "340 K"
    assert any("Temperature at 50 s" in text for text in report.texts)
    assert report.pixels(0)[0, 0].sum() > report.pixels(0)[0, -1].sum() + 300


@pytest.mark.parametrize("name", ["economiser", "satellite", "l-panel", "matrix", "fit", "race"])
def test_each_kind_of_result_has_a_report(name, tmp_path):
    done = run("solve", ROOT / f"examples/{name}.json", "--output", tmp_path / "r.html")
    text = " ".join(Report((tmp_path / "r.html").read_text(encoding="utf-8")).texts)
    assert done.returncode == 0 and "The solve converged" in text and "Inputs" in text
    assert not re.search(r"\b(nan|inf|null)\b", text)


def test_jobs_have_headlines_and_can_be_searched(store, tmp_path):
    with Daemon(tmp_path, *store.flags) as daemon:
        names = ["Oven 100%", "oven_door", "Größe"]
        jobs = [finished(daemon, slab() | {"name": name}) for name in names]
        finished(daemon, tube())

        def found(query):
            return daemon.call("GET", f"/v1/jobs?{query}").json

        assert [job["name"] for job in found("search=OVEN")["jobs"]] == names[1::-1]
        assert [job["id"] for job in found("search=%25")["jobs"]] == jobs[:1]
        assert [job["id"] for job in found("search=gr%C3%B6&state=succeeded")["jobs"]] == jobs[2:]
        older = found("search=oven&limit=1")["next"]
        assert [job["id"] for job in daemon.call("GET", older).json["jobs"]] == jobs[:1]
        assert found("search=finned+tube")["jobs"][0]["headline"]["value"] == approx(3777, rel=0.01)
        hottest = {"path": "temperature.max", "value": approx(400), "unit": "K"}
        assert daemon.get(jobs[0]).json["headline"] == hottest
        assert daemon.call("GET", "/v1/jobs?search=%FF").status == 400


@pytest.mark.parametrize(
    "study, pointer",
    [
        ({"type": "sweep", "values": [0.03, 0.04, "3 kg", 0.05]}, "/study/values/2"),
        ({"type": "sweep", "values": [0.03, 0.001]}, "/study/values/1"),
        ({"type": "fit", "range": [0.03, "x"], "value": 800}, "/study/range/1"),
        ({"type": "fit", "range": [0.03, 0.05], "value": "8 W"}, "/study/target/value"),
    ],
)
def test_validate_tries_every_value_of_a_study(daemon, study, pointer):
    study = study | {"pointer": "/model/geometry/fin_radius"}
    if "value" in study:
        study["target"] = {"path": "temperature.max", "value": study.pop("value")}
    document = tube() | {"study": study}
    local = json.loads(run("validate", "-", "--json", document=document).stdout)
    for plan in (local, daemon.call("POST", "/v1/validate", document).json):
        assert [(d["code"], d["pointer"]) for d in plan["diagnostics"]] == [
            ("study_value_refused", pointer)
        ]

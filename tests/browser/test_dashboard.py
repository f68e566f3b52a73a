"""The dashboard in headless Chromium, judged by what it shows."""

import json
import re
import shutil
import subprocess

import pytest
from pytest import approx
from selenium.webdriver import ActionChains, Keys

from browser import Page
from models import gmsh_file, square_cells
from program import ENVIRONMENT, changed, eventually, long_solve, tube
from service import Daemon


def test_one_click_solves_the_tube(page):
    page.wait("#picture", "fin radius 40 mm")
    page.click("#solve")
    page.wait("#figures", "37.77 W", "822.77 K", "79.2 %", "CPU")
    assert page.chart("residuals")["yAxis"] == "logarithmic"
    page.choose("#scale", "C")
    page.wait("#figures", "549.62 °C")
    field = page.in_view(page.one("#field[data-window]"))
    metre = min(field.size["width"] / 0.08, (field.size["height"] - 30) / 0.03)
    for side in (1, -1):  # the wall, on both sides of the axis
        ActionChains(page.driver).move_to_element_with_offset(
            field, int(side * 0.0175 * metre), -14
        ).perform()
        degrees, radius = re.match(
            r"(\S+) °C at r = (\S+) mm", page.wait("#reading", "at")
        ).groups()
        assert (float(degrees), float(radius)) == approx((423, 17.5), abs=1.5)
    before = field.get_attribute("data-window")
    field.send_keys("+", Keys.ARROW_RIGHT, Keys.ARROW_RIGHT)
    eventually(lambda: field.get_attribute("data-window") != before)
    assert len(page.download("field.csv").splitlines()) == approx(100000, rel=0.02)


def test_the_form_the_sketch_and_the_json_keep_in_step(page):
    page.type("/model/geometry/fin_radius", "55")
    page.wait("#picture", "fin radius 55 mm")
    source = page.one("#json").get_property("value")
    assert json.loads(source)["model"]["geometry"]["fin_radius"] == "55 mm"
    page.set_json(source.replace('"10 mm"', "0.008"))
    assert page.control("/model/geometry/fin_pitch").get_property("value") == "8"
    page.type("/model/materials/fin/conductivity", "3 kg")
    page.wait("[aria-invalid=true] + .error", "conductivity")


def test_a_race_of_three(page):
    page.type("/model/mesh/nodes", "4000")
    page.choose("[data-pointer='/study/type']", "compare")
    page.click("#solve")
    page.wait("#figures", "Heat flow")
    names = ["cg + multigrid", "bicgstab + ilu0", "bicgstab + jacobi"]
    assert list(page.chart("residuals")["series"]) == page.column("#runs", 1) == names
    page.press("Iterations")
    page.press("Iterations")
    assert page.column("#runs", 1) == names[::-1]
    page.choose("#measure", "Matrix products")
    products = [int(text.replace(",", "")) for text in page.column("#runs", 2)]
    assert [points[-1][0] for points in page.chart("residuals")["series"].values()] == approx(
        products[::-1]
    )


def test_a_sweep_of_the_fin_radius(page):
    page.type("/model/mesh/nodes", "4000")
    page.choose("[data-pointer='/study/type']", "sweep")
    page.type("/study/values", "30; 40; 5 cm")
    page.click("#solve")
    page.wait("#figures", "Heat flow")
    page.choose("#output", "Heat in: outside, W per fin pitch")
    ((radii, watts),) = (zip(*points) for points in page.chart("curve")["series"].values())
    assert radii == approx((30, 40, 50)) and watts[0] < watts[1] < watts[2]
    assert watts[1] == approx(37.77, abs=0.05)


def test_a_mesh_is_uploaded_previewed_and_rerun(page, tmp_path):
    points, cells, sides = square_cells(8)
    (tmp_path / "my part.msh").write_bytes(gmsh_file(points, cells, sides, "4.1", binary=True))
    page.choose("#examples", "buried-pipe.json")
    page.wait("#legend", "soil", "water")
    page.control("/model/mesh").send_keys(str(tmp_path / "my part.msh"))
    page.wait("#form", "Region “body”", "Boundary “left”")
    boundaries = [{"name": "left", "temperature": 400}, {"name": "right", "temperature": 300}]
    model = {
        "type": "mesh",
        "mesh": {"file": "my part.msh"},
        "materials": {"body": {"conductivity": 2}},
    }
    page.set_json(json.dumps({"model": model | {"boundaries": boundaries}}))
    page.wait("#legend", "body", "left", "right")
    page.click("#solve")
    page.wait("#figures", "200 W/m", "400.00 K")
    page.press("Copy as curl")
    command = page.one("#curl").get_property("value")
    done = subprocess.run(
        [shutil.which("bash")],
        input=command,
        cwd=tmp_path,
        env=ENVIRONMENT,
        capture_output=True,
        text=True,
    )
    assert json.loads(done.stdout)["heat_flow"]["left"] == approx(200)
    page.driver.refresh()
    page.press("Edit and rerun")
    page.wait("#size", "81 nodes")


def test_a_running_job_survives_a_reload_and_is_cancelled(page):
    page.set_json(json.dumps(long_solve()))
    page.click("#solve")
    page.wait("#status", "iteration")
    page.driver.refresh()
    first = eventually(lambda: page.chart("residuals")["series"].get("residual"))
    assert first[0][0] == 0
    eventually(lambda: page.chart("residuals")["series"]["residual"][-1][0] > first[-1][0])
    page.press("Cancel")
    page.wait(".state", "cancelled")


def test_markup_stays_text(page, daemon):
    name = "<img src=x onerror=alert(1)><b>bold</b>"
    page.set_json(json.dumps(tube()))
    page.type("/name", name)
    page.control("/name").send_keys(Keys.CONTROL, Keys.ENTER)
    page.wait("#figures", "Heat flow")
    assert page.one("h1").text == name
    page.click("nav a:last-child")
    page.wait("#jobs tbody tr", name, "converged")
    assert page.all("main img, main b") == []
    page.press("Delete")
    page.driver.switch_to.alert.accept()
    eventually(lambda: name not in page.one("#jobs").text)
    assert "default-src 'none'" in daemon.call("GET", "/").headers["Content-Security-Policy"]


@pytest.mark.parametrize(
    ("example", "slider", "selector", "first"),
    [
        ("heat-sink", "#time", "#time + output", "0 s"),
        ("satellite", "#time", "#nodes", "battery 288.15 K"),
    ],
)
def test_other_models_at_phone_width(page, example, slider, selector, first):
    page.resize(375)
    page.choose("#examples", f"{example}.json")
    eventually(lambda: "finned_tube" not in page.one("#json").get_property("value"))
    assert page.fits()
    page.click("#solve")
    page.one(slider).send_keys(Keys.HOME)
    eventually(
        lambda: page.one(selector).text == first or first in page.one(selector).text.splitlines()
    )
    assert page.fits()


def test_the_key_is_asked_for_and_a_dropped_stream_resumed(driver, tmp_path):
    flags = {"env": {"KRYTHERM_API_KEY": "sesame-and-then-some"}, "key": "sesame-and-then-some"}
    with Daemon(tmp_path, "--grace", 0, **flags) as first:
        job = first.submit(changed(long_solve(), {"solver.max_iterations": 10**8}))
        page = Page(driver, first.url, f"#/jobs/{job}")
        page.one("#key[open] input").send_keys("wrong", Keys.ENTER)
        page.wait("#key[open]", "refused")
        page.one("#key input").send_keys(flags["key"], Keys.ENTER)
        page.wait("#status", "iteration")
    page.wait("#status", "connection was lost")
    with Daemon(tmp_path, "--grace", 0, port=first.port, **flags):
        page.wait("#status", "iteration")
        page.press("Cancel")
        page.wait(".state", "cancelled")
    assert all("Failed to load" in error for error in page.errors())


def test_a_solid_is_shown_in_slices_without_webgl(page):
    page.choose("#examples", "l-panel.json")
    page.wait("#form", "Spacing")
    page.driver.execute_script(
        """const real = HTMLCanvasElement.prototype.getContext;
        HTMLCanvasElement.prototype.getContext = function (kind) {
            return kind === "webgl" ? null : real.apply(this, arguments) }"""
    )
    page.click("#solve")
    page.one("#slice").send_keys(Keys.HOME)
    page.wait("#slice + output", "z = 6.25 mm")

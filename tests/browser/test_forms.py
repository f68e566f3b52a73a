"""From a new problem to a report, with no JSON typed."""

import math
import re
import xml.etree.ElementTree as xml

import pytest
from pytest import approx
from selenium.webdriver import ActionChains, Keys

from models import gmsh_file, square_cells
from program import ROOT, eventually
from reports import MARKUP, Report


def number_in(text):
    return float(text.split()[0])


def solve_and_report(page):
    page.click("#solve")
    page.wait("#tables", "Error and solver")
    assert page.all("main b, main script") == []
    report = Report(page.download("Report").decode())
    assert not report.tags & {"script", "b"} and "The solve converged" in " ".join(report.texts)
    return report


def test_a_coil(page):
    page.choose("#scale", "C")
    page.choose("#new", "coil")
    page.type("/name", MARKUP)
    page.pick("/model/materials/tube/library", "copper")
    page.pick("/model/inside/flow/fluid", "ethylene glycol 30")
    page.type("/model/inside/flow/temperature", "70")
    page.type("/model/inside/flow/mass_flow", "0.4")
    assert page.control("/model/inside/flow/velocity").get_property("value") == ""
    page.type("/model/outside/flow/mass_flow", "4")
    page.type("/model/bank/rows", "6")
    page.type("/study/passes", "3")
    report = solve_and_report(page)
    assert page.one("h1").text == MARKUP and MARKUP in report.texts
    warming = number_in(report.after("Outlet outside")) - 20
    assert number_in(report.after("Duty")) == approx(4 * 1.007 * warming, rel=0.005)  # air's c_p
    assert report.after("Mass flow inside") == "8 kg/s"  # 20 tubes in each pass
    assert len(page.chart("rows")["series"]["hottest metal"]) == 6
    page.choose("#scale", "US")
    page.wait("#figures", "Btu/h", "°F", "psi")
    page.wait("#tables", "63493 lb/h")
    assert Report(page.download("Report").decode()).after("inside › flow › temperature") == "158 °F"


def read_solid(page, x, y):
    page.driver.execute_script("document.querySelector('#reading').textContent = ''")
    ActionChains(page.driver).move_to_element_with_offset(page.one("#solid"), x, y).perform()
    return list(map(float, re.findall(r"-?\d[\d.]*", page.wait("#reading", " at "))))


def test_a_heat_sink_in_three_dimensions(page):
    page.choose("#scale", "C")
    page.choose("#new", "solid")
    page.type("/model/materials/metal/power", "5")
    page.one("[data-focus='material 0']").send_keys(Keys.END, " <b>")
    page.drag("#drawing", (-100, -60), (-85, -25))
    drawn = page.document()["model"]["blocks"][1]
    assert drawn["material"] == "metal <b>" and drawn["y"] == ["0 mm", "50 mm"]
    for end, value in {"x/0": 0, "x/1": 2, "z/0": 5, "z/1": 25}.items():
        page.type(f"/model/blocks/1/{end}", str(value))
    for row in range(2, 8):
        page.click(f"[data-group='/model/blocks'] tr:nth-child({row}) td:nth-last-child(2) button")
    assert page.document()["model"]["blocks"][-1]["x"] == ["48 mm", "50 mm"]
    page.type("/accuracy", "0.01")
    page.one("#body[data-parts='surface,faces']")
    report = solve_and_report(page)

    # It is nearly isothermal, so its mean is 5 W over h A above the air.
    area = 2 * 0.05**2 + 4 * 0.05 * 0.005 + 7 * 2 * 0.02 * (0.05 + 0.002)
    mean = 20 + 5 / (10 * area)
    assert number_in(report.after("Highest")) == approx(mean, abs=0.5)
    assert len(report.sources) == 3
    page.in_view(page.one("#solid[data-parts]"))
    value, *before = read_solid(page, 0, 0)
    assert value == approx(mean, abs=0.5)
    page.drag("#solid", (0, 0), (90, 20))
    assert math.dist(read_solid(page, 1, 0)[1:], before) > 3
    page.choose("#cut", "z")
    page.one("#depth").send_keys(Keys.HOME, Keys.PAGE_UP)
    page.one("#solid[data-parts='surface,cut']")
    page.in_view(page.one("#solid"))
    assert read_solid(page, 0, 50)[3] == approx(2.5)
    page.choose("#quantity", "heat_flux")
    page.wait(".ticks", "W/m²")


def test_a_dropped_mesh(page):
    page.choose("#new", "mesh")
    page.drop("old.msh", (ROOT / "examples/buried-pipe.msh").read_bytes())
    page.wait("#legend", "soil", "water")
    points, cells, sides = square_cells(8)
    sides[MARKUP] = sides.pop("left")
    page.drop("new.msh", gmsh_file(points, cells, sides, "4.1", binary=True))
    assert "soil" not in page.wait("#legend", "body", MARKUP) + page.one("#form").text
    page.wait("[aria-invalid=true] + .error", "Body: conductivity is missing")
    page.type("/model/materials/body/conductivity", "2")
    page.driver.refresh()
    page.wait("#form", "now new.msh", "Boundary “right”")
    page.condition("Boundary “right”", "Fixed temperature")
    page.type("/model/boundaries/0/temperature", "300")
    page.condition(f"Boundary “{MARKUP}”", "Heat flux")
    page.type("/model/boundaries/1/heat_flux", "200")
    report = solve_and_report(page)
    assert number_in(report.after("Highest")) == approx(400) and MARKUP in report.texts
    (line,) = page.chart("line")["series"].values()
    assert [value for _, value in line] == approx([400 - x / 10 for x, _ in line], abs=1e-3)
    assert page.download("PNG").startswith(b"\x89PNG")
    words = [node.text for node in xml.fromstring(page.download("SVG")).iter() if node.text]
    assert {"Distance, mm", "Temperature, K", "400"} <= set(words)
    page.click("#with-units")
    assert page.download("field.csv").startswith(b"x [m],y [m],temperature [K]")


def test_a_network_with_a_load_in_time(page):
    page.choose("#new", "network")
    page.pick("/analysis/type", "Transient")
    page.one("[data-focus='node 0']").send_keys(Keys.END, "y")
    page.type("/model/nodes/0/capacitance", "50")
    page.type("/model/nodes/0/heat", "0 s: 10; 100 s: 10; 100.001 s: 0")
    page.press("Add a probe")
    page.wait("#picture", "party")
    solve_and_report(page)
    peak = 293.15 + 20 * (1 - math.exp(-1))
    shown = re.search(r"Hottest point([\d.]+)", page.wait("#figures", "at 100 s, at party"))
    assert float(shown[1]) == approx(peak, abs=0.02)
    assert page.one("#time + output").text == "120 s"  # the snapshot nearest to it


@pytest.mark.parametrize("kind", ["tube", "plane", "peridynamic"])
def test_a_new_problem_solves_as_it_is(page, kind):
    page.choose("#new", kind)
    assert "There were no warnings" in " ".join(solve_and_report(page).texts)


def test_blocks_are_moved_and_resized(page):
    page.choose("#new", "plane")
    page.drag("#drawing rect", (0, 0), (36, 0))
    low, high = map(number_in, page.document()["model"]["blocks"][0]["x"])
    assert low > 0 and high - low == approx(50)
    page.drag("#drawing [data-corner='11']", (0, 0), (0, -40))
    assert number_in(page.document()["model"]["blocks"][0]["y"][1]) > 8


def test_edits_are_not_replaced_unasked(page):
    page.type("/name", "mine")
    page.choose("#examples", "satellite.json")
    page.driver.switch_to.alert.dismiss()
    assert page.document()["name"] == "mine"
    page.choose("#examples", "satellite.json")
    page.driver.switch_to.alert.accept()
    page.wait("#picture", "radiator")


def test_the_form_follows_the_units_and_keeps_the_values(page):
    page.type("/model/geometry/fin_radius", "50.8")
    before = page.document()
    page.choose("#scale", "US")
    page.wait("#picture", "fin radius 2 in")
    fields = ("geometry/fin_radius", "inside/convection/temperature", "inside/convection/h")
    shown = [float(page.control(f"/model/{path}").get_property("value")) for path in fields]
    assert shown == approx([2, 752, 2000 / 5.678263]) and page.document() == before


def test_a_study_checks_its_values_and_a_fit_knows_its_units(page):
    page.choose("#scale", "C")
    page.type("/model/mesh/nodes", "4000")
    page.pick("/study/type", "Sweep a quantity")
    page.type("/study/values", "30; 40; 2")
    page.wait("[aria-invalid=true] + .error", "Value 3")
    page.pick("/study/pointer", "Inside: convection, temperature")
    assert page.control("/study/values").get_property("value") == "380; 390; 400; 410; 420"
    page.pick("/study/type", "Find an input that gives a result")
    page.pick("/study/pointer", "Inside: convection, temperature")
    page.pick("/study/target/path", "Heat in through outside")
    page.wait("#form", "Is, W")
    page.type("/study/target/value", str(37.766 * 0.95))
    page.click("#solve")
    found = re.search(r"Found([\d.]+) °C", page.wait("#figures", "Found"))
    assert float(found[1]) == approx(600 - 0.95 * 200, abs=0.2)


def test_a_warning_marks_its_place(page):
    page.choose("#new", "plane")
    page.press("Add a boundary")
    page.pick("/model/boundaries/1/where", "The side of highest x")
    page.type("/model/boundaries/1/convection/h", "= 10 + t")
    page.wait("#messages", "1. ")
    mark, picture = page.one("#picture .mark circle").rect, page.one("#picture canvas").rect
    assert mark["x"] > picture["x"] + 0.9 * picture["width"]


def test_jobs_are_searched_and_compared(page):
    for name, radius in (("short fin <b>", "30"), ("tall fin", "40")):
        page.type("/name", name)
        page.type("/model/geometry/fin_radius", radius)
        page.click("#solve")
        page.wait("#figures", "Heat flow")
        page.click("nav a")
    page.click("nav a:last-child")
    page.one("#search").send_keys("TALL f")
    eventually(lambda: len(page.all("#jobs tbody tr")) == 1)
    page.wait("#jobs", "tall fin", "finned tube", "3777 W/m")
    page.click("#jobs input")
    page.one("#search").send_keys(Keys.CONTROL, "a", Keys.NULL, "short fin")
    page.wait("#jobs", "short fin <b>")
    page.click("#jobs input")
    page.press("Compare")
    page.wait("#comparison", "Heat into the body")
    rows = [row.text for row in page.all("#comparison section:first-child tbody tr")]
    assert rows == ["geometry › fin radius 40 mm 30 mm", "State converged converged"]
    assert page.all("main b") == []

"""Loads as engineers state them, and loads that could slip between steps or points."""

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq

from models import SIGMA, STEEL, formula, network, probed, rectangle, transient
from program import changed, codes, convection, refusal, run, solve
from solids import brick, cube_of

HOT, COLD = {"temperature": 400}, {"temperature": 300}
DUTY = {"table": [[0, 50], [1, 50], [1.000001, 0]], "period": "10 s"}


def chip(initial=300, node=None, heat=None, **analysis):
    """100 J/K, and 0.5 W/K to air at 300 K: a time constant of 200 s."""
    own = {"capacitance": 100} | (node or {"heat": heat})
    body = network({"chip": own, "air": COLD}, [("chip", "air", {"conductance": 0.5})], ["chip"])
    return body | transient(initial, **analysis)


def after_pulses(pulses, end):
    """Each is (from, to, watts)."""
    return 300 + sum(
        2 * q * (np.exp((b - end) / 200) - np.exp((a - end) / 200)) for a, b, q in pulses
    )


CYCLE = [(t, t + 1, 50) for t in range(0, 1000, 10)]
STEPPINGS = [
    {"end_time": 1000},
    {"end_time": 1000, "theta": 0.5},
    {"steps": 1000, "dt": 1, "theta": 1},
    {"steps": 1000, "dt": 1, "theta": 0.5},
    {"steps": 40, "dt": 25},
    {"steps": 400, "dt": 2.5, "theta": 0},
]


@pytest.mark.parametrize("stepping", STEPPINGS)
@pytest.mark.parametrize(
    ("heat", "pulses"),
    [
        (formula("mod(t,10)<1 ? 50 : 0"), CYCLE),
        (formula("25*(1 + sign(sin(pi*(t + 2)/5) - sin(0.4*pi)))"), CYCLE),
        (DUTY, CYCLE),
        (
            {"table": [[0, 0], [9, 0], [9.000001, 50]], "period": 10},
            [(a + 9, b + 9, q) for a, b, q in CYCLE],
        ),
        (formula("t<878 ? 5 : 0"), [(0, 878, 5)]),
        (formula("t>731.2 && t<731.2001 ? 1e7 : 0"), [(731.2, 731.2001, 1e7)]),
        (formula("1e6/sqrt(pi)*exp(-((t-731.3)/0.001)^2)"), [(731.3, 731.301, 1e6)]),
        (
            {"table": [[t / 20, 2e4 * (t == 14627)] for t in range(20001)]},
            [(731.325, 731.375, 2e4)],
        ),
    ],
)
def test_no_pulse_is_lost(heat, pulses, stepping):
    result = solve(chip(heat=heat, **stepping))
    first_order = stepping.get("theta") in (0, 1)
    assert probed(result)[0] - 300 == approx(
        after_pulses(pulses, 1000) - 300, rel=0.015 if first_order else 0.002
    )
    assert result["heat_source_total"] == approx(
        sum((b - a) * q for a, b, q in pulses), rel=0.01 if first_order else 1e-3
    )
    assert not codes(result)
    assert "steps" not in stepping or len(result["history"]["time"]) == stepping["steps"] + 1


def test_a_daily_cycle_over_a_year():
    """The room lags the air as one lump does."""
    air = {"temperature": formula("290 + 10*sin(2*pi*t/86400)")}
    body = network(
        {"room": {"capacitance": 2e4}, "air": air}, [("room", "air", {"conductance": 1})], ["room"]
    )
    result = solve(body | transient(290, end_time="365 d"))
    lag = 2 * np.pi * 2e4 / 86400
    assert probed(result) == approx([290 - 10 * lag / (1 + lag**2)], abs=0.02)
    assert result["history"]["rejected_steps"] < len(result["history"]["time"])


@pytest.mark.parametrize("body", [rectangle, brick])
def test_a_pulse_on_part_of_a_face(body):
    flash = {"heat_flux": formula("abs(t - 101.5) < 0.5 ? 8e4*y : 0")}
    document = body(STEEL, size=0.25, **{"left" if body is rectangle else "x0": flash})
    result = solve(document | transient(300, 10, 200))
    assert [result["stored_heat"], *result["heat_total"].values()] == approx([4e4, 4e4], rel=1e-4)


def test_loads_that_the_steps_cannot_have():
    assert codes(solve(chip(heat=formula("t/20"), steps=5, dt=200, theta=1))) == ["load_missed"]
    mains = chip(heat=formula("50*sin(100*pi*t)^2"), end_time="1 d")
    assert "too often" in run("validate", "-", document=mains).stdout


@pytest.mark.parametrize(
    ("shape", "total"),
    [
        ("exp(-((x - 0.513)/1e-4)^2)", 1e-4 * np.pi**0.5),
        ("abs(x - 0.3) < 1e-3", 2e-3),
        ("exp(-((x - 0.5)^2 + (y - 0.41)^2)/1e-6)", 1e-6 * np.pi),
    ],
)
@pytest.mark.parametrize("body", ["plane", "solid", "face", "volumes", "triangles", "tetrahedra"])
def test_a_load_narrower_than_a_cell(body, shape, total):
    load = formula(f"1e6*({shape})")
    material = {"conductivity": 1e3, "heat_source": load}
    document = {
        "plane": lambda: rectangle(material, left=COLD),
        "volumes": lambda: rectangle(
            material, model={"discretization": "control_volume"}, left=COLD
        ),
        "solid": lambda: brick(material, x0=COLD),
        "face": lambda: brick({"conductivity": 1e3}, x0=COLD, z1={"heat_flux": load}),
        "triangles": lambda: cube_of("triangle", 6, 5, material, COLD),
        "tetrahedra": lambda: cube_of("tetrahedron", 4, 3, material, COLD),
    }[body]()
    result = solve(document)
    skew = body in ("triangles", "tetrahedra")  # their pieces cannot line up with a sheet
    assert -next(iter(result["heat_flow"].values())) == approx(
        1e6 * total, rel=0.03 if skew else 0.003
    )
    assert codes(result) == ["load_narrower_than_cells"]


def test_a_beam_on_a_disc_and_a_patch_that_ends_within_a_cell():
    beam = {"heat_flux": formula("100/(pi*1e-8)*exp(-(r/1e-4)^2)")}
    disc = rectangle(STEEL, model={"coordinates": "axisymmetric"}, top=beam, bottom=COLD)
    assert solve(disc)["heat_flow"]["top"] == approx(100, rel=0.002)
    patch = solve(rectangle(STEEL, top={"heat_flux": formula("x<0.733 ? 100 : 0")}, bottom=COLD))
    assert patch["heat_flow"]["top"] == approx(73.3, rel=1e-3) and not codes(patch)


@pytest.mark.parametrize(
    ("condition", "flux"),
    [
        (
            convection({"table": [[300, 2], [400, 12]], "of": "temperature"}, 300),
            lambda t: (2 + 0.1 * (t - 300)) * (t - 300),
        ),
        (
            convection({"table": [["300 K", 2], [400, 12]]}, 300),
            lambda t: (2 + 0.1 * (t - 300)) * (t - 300),
        ),
        (convection(formula("4.5*abs(T-300)^0.25"), 300), lambda t: 4.5 * (t - 300) ** 1.25),
        (convection(8, formula("(T + 300)/2")), lambda t: 4 * (t - 300)),
        (
            {"radiation": {"emissivity": formula("T/500"), "temperature": 300}},
            lambda t: t / 500 * SIGMA * (t**4 - 300**4),
        ),
        (
            {"heat_flux": formula("-0.05*(T-300)*abs(T-300) - 0.1*(T-300)")},
            lambda t: (0.05 * (t - 300) + 0.1) * (t - 300),
        ),
    ],
)
@pytest.mark.parametrize("inner", [HOT, {"heat_flux": 500}])
def test_a_surface_that_follows_its_own_temperature(condition, flux, inner):
    skin = brentq(lambda t: flux(t) - (inner.get("heat_flux") or 10 * (400 - t)), 300, 900)
    result = solve(brick({"conductivity": 1}, 0.02, (0.1, 0.02, 0.02), x0=inner, x1=condition))
    assert result["surfaces"]["x1"]["mean"] == approx(skin, abs=1e-4) and not codes(result)
    assert result["solver"]["newton_iterations"] <= 12


def test_a_nodes_heat_may_follow_its_temperature():
    body = network(
        {"a": {"heat": formula("(400 - T)/10")}, "b": COLD}, [("a", "b", {"conductance": 0.3})]
    )
    assert probed(solve(body))[0] == approx(325)


STRAP = [["4 K", 0.6], ["20 K", 2.4], ["50 K", 1], ["100 K", 0.46], ["300 K", 0.4]]


@pytest.mark.parametrize(
    ("link", "watts"),
    [
        ({"conductance": {"table": STRAP}}, 197.5),
        ({"conductance": {"table": STRAP}, "averaging": "mean"}, 296 * (0.46 - 0.06 * 52 / 200)),
        ({"conductance": formula("1/sqrt(T)")}, 2 * (300**0.5 - 2)),
        ({"conductance": formula("(1 + t)/sqrt(T)")}, 2 * (300**0.5 - 2)),
    ],
)
def test_a_link_carries_the_integral_of_its_conductance(link, watts):
    body = network({"a": COLD, "b": {"temperature": "4 K"}}, [("a", "b", link)])
    assert solve(body)["heat_flow"]["a"] == approx(watts, rel=1e-4)


@pytest.mark.parametrize("start", [300, 340])
def test_a_conductance_that_starts_at_zero(start):
    link = {"conductance": {"table": [[start, 0], [start + 100, 4]]}}
    body = network({"a": {"heat": 100}, "b": COLD}, [("a", "b", link)], ["a"])
    assert probed(solve(body)) == approx([start + 5000**0.5])


def test_a_source_as_a_table_of_time():
    source = {"table": [["0 s", 1e6], ["10 min", 1e6], ["601 s", 0]]}
    result = solve(rectangle(STEEL | {"heat_source": source}) | transient(300, end_time=1200))
    assert result["temperature"]["max"] == approx(450.125, abs=1e-3)


@pytest.mark.parametrize(
    "stepping", [{"end_time": 3000}, {"steps": 3, "dt": 1000}, {"steps": 12, "dt": 250, "theta": 0}]
)
@pytest.mark.parametrize(
    "latent",
    [
        {"phase_change": {"latent_heat": "200 kJ/kg", "from": 330, "to": 330.5}},
        {"phase_change": {"latent_heat": 2e5, "from": 330, "to": 330}},
        {"specific_heat": formula("abs(T-330)<0.1 ? 1002000 : 2000")},
    ],
)
def test_no_step_jumps_latent_heat(latent, stepping):
    """375 kJ/kg, of which 200 melt it."""
    wax = {"conductivity": 0.2, "density": 800, "specific_heat": 2000, "heat_source": 1e5}
    result = solve(rectangle(wax | latent, size=0.5) | transient(300, **stepping))
    assert result["temperature"] == approx({"min": 387.5, "max": 387.5}, abs=0.01) and not codes(
        result
    )


@pytest.mark.parametrize("order", [1, 2])
@pytest.mark.parametrize("latent", [0, 1e5])
@pytest.mark.parametrize("body", [rectangle, brick])
def test_materials_start_with_the_heat_that_they_were_given(body, latent, order):
    melts = {"phase_change": {"latent_heat": latent, "from": 350, "to": 360}}
    document = body(STEEL | {"initial_temperature": 500}, size=0.5, model={"order": order})
    model = document["model"]
    model["materials"]["light"] = STEEL | {"density": 2000} | (melts if latent else {})
    model["blocks"].append(model["blocks"][0] | {"material": "light", "x": [1, 2]})
    result = solve(document | transient(300, end_time=1e7))
    assert result["temperature"] == approx(
        dict.fromkeys(("min", "max"), 460 - latent / 2500), abs=0.01
    )
    assert result["peak"]["temperature"] == approx(500) and not codes(result)
    assert (
        "initial_temperature"
        in refusal(
            changed(document | transient(0, end_time=1), {"analysis.initial_temperature": None})
        )["detail"]
    )


def test_a_start_from_the_steady_state():
    result = solve(chip("steady", heat=formula("t>0 ? 0 : 20"), end_time=200))
    assert probed(result) == approx([300 + 40 / np.e], abs=0.005)
    assert result["peak"] == {"temperature": approx(340), "time": 0, "at": "chip"}
    glowing = rectangle(STEEL, left=HOT, right={"radiation": {"emissivity": 1, "temperature": 300}})
    later = solve(glowing | transient("steady", end_time=1e4))
    assert later["temperature"] == approx(solve(glowing)["temperature"]) and not codes(later)
    assert "anchors" in refusal(rectangle(STEEL) | transient("steady", end_time=1))["detail"]


def test_max_step():
    times = solve(chip(heat=1, end_time=100, max_step=0.7))["history"]["time"]
    assert np.diff(times).max() == approx(0.7) and times[-1] == 100


@pytest.mark.parametrize(
    "stepping",
    [{"end_time": 1000}, {"steps": 20, "dt": 50}, {"steps": 2000, "dt": 0.5, "theta": 0.5}],
)
def test_a_thermostat(stepping):
    time, temperature, is_on = 0, 300, True
    while True:
        goal, switch = (400, 325) if is_on else (300, 320)
        lasts = 200 * np.log((goal - temperature) / (goal - switch))
        if time + lasts > 1000:
            break
        time, temperature, is_on = time + lasts, switch, not is_on
    heater = {"thermostat": {"heat": 50, "on_below": 320, "off_above": 325}}
    result = solve(chip(node=heater, **stepping))
    assert probed(result) == approx(
        [goal + (temperature - goal) * np.exp((time - 1000) / 200)], abs=0.1
    )
    assert result["peak"]["temperature"] == approx(325, abs=1e-3) and not codes(result)


@pytest.mark.parametrize(
    ("heat", "expected", "said"), [(5, 310, []), (50, 300 + 250 / 10.5, ["thermostat_cycles"])]
)
def test_a_thermostat_in_a_steady_state(heat, expected, said):
    document = chip(node={"thermostat": {"heat": heat, "on_below": 320, "off_above": 325}})
    result = solve(changed(document, {"analysis": None}))
    assert probed(result) == approx([expected]) and codes(result) == said


def test_the_peak_and_the_totals():
    result = solve(chip(heat=formula("t<178 ? 50 : 0"), end_time=600))
    hottest, last = after_pulses([(0, 178, 50)], 178), after_pulses([(0, 178, 50)], 600)
    assert result["peak"] == {"temperature": approx(hottest, abs=0.01), "time": 178, "at": "chip"}
    assert result["heat_total"] == {"air": approx(100 * (last - 300) - 8900, abs=1)}


def test_a_peak_within_steps_in_the_reduced_basis():
    """A heated slab, whose walls have yet to reach it, and then do."""
    unit = {"conductivity": 1, "density": 1, "specific_heat": 1, "heat_source": 400}
    document = rectangle(unit, y=(0, 0.1), size=0.005, left=COLD, right=COLD)
    result = solve(document | transient(400, 400, 5e-4, snapshots=0) | {"probes": [[0.5, 0]]})
    centre = result["history"]["probes"][0]
    assert 10 < np.argmax(centre) < 390
    assert result["peak"]["temperature"] == approx(max(centre), abs=1e-4)
    assert result["peak"]["at"][0] == approx(0.5) and result["energy_imbalance"] < 1e-6


@pytest.mark.parametrize(
    ("document", "code", "pointer"),
    [
        (
            rectangle(STEEL, left=HOT, right=convection({"table": [[300, 2], [400, 12]]}, 300)),
            "time_in_steady_problem",
            "/model/boundaries/1/convection/h",
        ),
        (
            rectangle({"conductivity": formula("1 + t/100")}, left=HOT),
            "time_in_steady_problem",
            "/model/materials/body/conductivity",
        ),
        (
            chip(heat={"table": [[300, 2], [400, 12]]}, end_time=60),
            "table_past_the_end",
            "/model/nodes/0/heat",
        ),
        (
            rectangle(STEEL, left=HOT) | {"solver": {"tolerance": 1}},
            "tolerance_too_large",
            "/solver/tolerance",
        ),
        (
            rectangle(STEEL, left=HOT, top={"heat_flux": formula("abs(x - 0.33) < 1e-3")}),
            "load_narrower_than_cells",
            "/model/boundaries/1/heat_flux",
        ),
    ],
)
def test_validate_tells_of_meanings_that_surprise(document, code, pointer, daemon):
    (found,) = daemon.call("POST", "/v1/validate", document).json["diagnostics"]
    assert (found["code"], found["pointer"]) == (code, pointer)
    for flags in ([], ["--server", daemon.url]):
        assert run("solve", "-", *flags, document=document).returncode == 0
        assert run("solve", "-", "--strict", *flags, document=document).returncode == 1


@pytest.mark.parametrize(
    ("document", "words"),
    [
        (
            rectangle(STEEL, left={"temperature": {"table": [["300 K", 1]]}}),
            "cannot be of temperature",
        ),
        (chip(heat={"table": [["3 s", 1]], "of": "temperature"}, end_time=1), "another kind"),
        (chip(heat={"table": [[0, 1], [20, 2]], "period": 10}, end_time=1), "span 20 s"),
        (chip(heat={"formula": "t", "period": 10}, end_time=1), "mod(t, period)"),
        (chip(heat=1, steps=1, dt=1, max_step=1), "goes with end_time"),
        (
            chip(node={"thermostat": {"heat": 1, "on_below": 320, "off_above": 320}}, end_time=1),
            "without end",
        ),
        (
            rectangle(STEEL | {"phase_change": {"latent_heat": 1, "from": 330, "to": 320}}),
            "at least",
        ),
        (chip(heat=1, steps=1, dt=500, theta=0), "stability limit"),
        (rectangle({"conductivity": formula("x - 0.5")}, left=HOT), "must be positive"),
    ],
)
def test_validate_refuses(document, words):
    done = run("validate", "-", document=document)
    assert done.returncode == 2 and words in done.stderr

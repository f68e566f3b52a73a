"""Fluids against CoolProp, and film coefficients against ht and published figures."""

import pytest
from pytest import approx

from flows import (
    AIR_COOLER,
    BORE,
    GAS,
    PROPERTIES,
    REFERENCES,
    STEAM_GENERATOR,
    at_reynolds,
    constant_fluid,
    in_bank,
    in_tube,
)
from models import transient
from program import changed, codes, convection, refusal, run, solve

FLUE_GAS = {"composition": {"N2": 0.745, "O2": 0.125, "CO2": 0.04, "H2O": 0.081, "Ar": 0.009}}
SERRATED = {"model.geometry.fin_shape": "serrated", "model.geometry.segment_width": 0.004}
PLATES = {"model.geometry.fin_shape": "plate", "model.geometry.fin_radius": None}
SMALL_COIL = (0.0102, 0.005, 0.00012, 0.002, 0.0254, 0.022, 4)


def film(document, side):
    return solve(document)["films"][side]


@pytest.mark.parametrize(("name", "pressure", "kelvin", "expected"), REFERENCES["fluids"])
def test_fluids_agree_with_coolprop(name, pressure, kelvin, expected):
    found = film(in_tube(fluid=name, pressure=pressure, temperature=kelvin, velocity=5), "inside")
    real_gas = 0.02 if name == "carbon_dioxide" else 0.005
    assert [found["fluid"][key] for key in PROPERTIES] == approx(expected, rel=real_gas)


@pytest.mark.parametrize(
    ("kelvin", "pressure", "volume", "specific_heat"),
    [(300, 80e6, 0.971180894e-3, 4010.08987), (700, 30e6, 0.542946619e-2, 10350.5092)],
)
def test_water_meets_the_check_values_of_if97(kelvin, pressure, volume, specific_heat):
    found = film(
        in_tube(fluid="water", pressure=pressure, temperature=kelvin, velocity=1), "inside"
    )["fluid"]
    assert [1 / found["density"], found["specific_heat"]] == approx(
        [volume, specific_heat], rel=1e-8
    )


@pytest.mark.parametrize(
    ("kelvin", "expected"), [(400, [1062.2, 2.205e-5, 0.03276]), (900, [1187.1, 3.924e-5, 0.06578])]
)
def test_flue_gas_agrees_with_cantera(kelvin, expected):
    found = film(in_tube(fluid=FLUE_GAS, temperature=kelvin, velocity=20), "inside")["fluid"]
    for key, value, share in zip(PROPERTIES[1:], expected, (0.003, 0.015, 0.04)):
        assert found[key] == approx(value, rel=share)


@pytest.mark.parametrize(("reynolds", "prandtl", "nusselt", "colebrook"), REFERENCES["tubes"])
def test_turbulent_flow_agrees_with_ht(reynolds, prandtl, nusselt, colebrook):
    found = film(at_reynolds(reynolds, prandtl), "inside")
    assert [found[key] for key in ("reynolds", "prandtl", "h")] == approx(
        [reynolds, prandtl, nusselt]
    )
    dynamic = 1000 * found["velocity"] ** 2 / 2
    assert found["pressure_gradient"] == approx(colebrook * dynamic / BORE, rel=0.04)
    assert found["pressure_drop"] is None


@pytest.mark.parametrize(
    ("reynolds", "prandtl", "bores", "nusselt"), REFERENCES["short_laminar_tubes"]
)
def test_laminar_flow_agrees_with_baehr_and_stephan(reynolds, prandtl, bores, nusselt):
    found = film(at_reynolds(reynolds, prandtl, length=bores * BORE), "inside")
    assert found["nusselt"] == approx(nusselt, rel=0.05)
    assert found["pressure_drop"] == approx(32e-3 * bores * found["velocity"] / BORE)


def test_developed_laminar_flow_has_its_limit():
    assert film(at_reynolds(500, 7), "inside")["nusselt"] == approx(3.66, abs=0.005)


@pytest.mark.parametrize("reynolds", [2300, 4000, 1e4])
def test_the_transition_has_no_jump(reynolds):
    below, above = (
        film(at_reynolds(reynolds + side, 5, length=2), "inside") for side in (-0.01, 0.01)
    )
    assert above["correlations"] == approx(below["correlations"], rel=1e-4)
    assert above["pressure_drop"] == approx(below["pressure_drop"], rel=1e-4)


def test_transitional_flow_states_its_spread():
    result = solve(at_reynolds(3000, 5, length=100 * BORE))
    assert result["films"]["inside"]["correlations"] == approx(
        {"gnielinski": 17.0447, "vdi": 14.8601}, rel=1e-5
    )
    assert result["films"]["inside"]["spread"] == approx(1 - 14.8601 / 17.0447, rel=1e-4)
    assert codes(result) == ["transitional_flow"]


def test_a_liquid_goes_by_the_viscosity_at_the_surface_of_the_deposit():
    oil = constant_fluid(900, 2000, {"table": [[300, 0.01], [400, 0.001]]}, 0.13)
    plain = film(in_tube(fluid=oil, velocity=8), "inside")["h"]
    result = solve(changed(in_tube(400, fluid=oil, velocity=8), {"model.inside.fouling": 1e-4}))
    h = result["films"]["inside"]["h"]
    wall = 300 - result["heat_flow"]["inside"] / (h * result["surfaces"]["inside"]["area"])
    assert h == approx(plain * (0.01 / (0.01 - 9e-5 * (wall - 300))) ** 0.11, rel=1e-4)


def test_a_heated_gas_has_a_poorer_film():
    cold, hot = (solve(in_tube(wall, fluid="air", velocity=30)) for wall in (None, 600))
    factor = (300 / hot["surfaces"]["inside"]["mean"]) ** 0.45
    assert hot["films"]["inside"]["h"] == approx(factor * cold["films"]["inside"]["h"], rel=1e-4)


@pytest.mark.parametrize("case", REFERENCES["banks"], ids=lambda case: f"{case['velocity']:.2f}")
def test_banks_agree_with_ht(case):
    for name, h in case["h"].items():
        found = film(
            in_bank(case["size"], case["in_line"], velocity=case["velocity"], correlation=name),
            "outside",
        )
        assert found["h"] == approx(h, rel=1e-6)
        assert name != "esdu" or found["pressure_drop"] == approx(case["drop"], rel=1e-6)


@pytest.mark.parametrize(
    ("size", "gas", "flux", "solid", "serrated", "drop"),
    [
        (
            AIR_COOLER,
            (1.161, 1007, 1.85e-5, 0.0263),
            21.56 / 60,
            (80.25926, 77.29808),
            (107.0450, 91.04507),
            287.859,
        ),
        (
            STEAM_GENERATOR,
            (0.5, 1130, 3.3e-5, 0.052),
            50 / 120,
            (70.98677, 65.98554),
            (83.16194, 77.25634),
            315.431,
        ),
    ],
)
def test_escoa_agrees_with_a_separate_calculation(size, gas, flux, solid, serrated, drop):
    flow = {
        "fluid": constant_fluid(*gas),
        "velocity": flux / size[4] / gas[0],
        "correlation": "escoa",
    }
    document = changed(in_bank(size, **flow), {"model.inside": convection(5000, 300)})
    for shape, expected in (({}, solid), (SERRATED, serrated)):
        found = film(changed(document, shape), "outside")
        assert [found["correlations"][name] for name in ("escoa_1979", "escoa")] == approx(
            expected, rel=1e-6
        )
        assert shape or found["pressure_drop"] == approx(drop, rel=1e-5)


def test_escoa_goes_by_the_mean_temperature_of_the_fin():
    even, hot = (solve(in_bank(STEAM_GENERATOR, temperature=kelvin)) for kelvin in (360, 900))
    factor = (900 / hot["regions"]["fin"]["mean"]) ** 0.25
    assert hot["films"]["outside"]["h"] == approx(factor * even["films"]["outside"]["h"], rel=1e-3)


@pytest.mark.parametrize(
    ("size", "in_line", "shape", "name"),
    [
        (AIR_COOLER, False, {}, "briggs_young"),
        ((0.025, 0.012, 0.0005, 0.003, 0.06, 0.05, 4), False, {}, "esdu"),
        (STEAM_GENERATOR, False, {}, "escoa"),
        ((0.025, 0.012, 0.0005, 0.003, 0.06, 0.06, 4), True, {}, "vdi"),
        (STEAM_GENERATOR, True, SERRATED, "escoa"),
        (SMALL_COIL, False, PLATES, "wang"),
    ],
)
def test_the_default_suits_the_geometry_and_states_its_spread(size, in_line, shape, name):
    result = solve(changed(in_bank(size, in_line), shape))
    found = result["films"]["outside"]
    assert found["correlation"] == name and result["warnings"] == []
    assert 0 < found["spread"] < (0.6 if in_line else 0.3)


def test_the_films_are_the_conditions_of_the_solve():
    water = {"flow": {"fluid": "water", "temperature": 350, "velocity": 1}, "fouling": 2e-4}
    document = changed(in_bank(fluid="air"), {"model.inside": water})
    result = solve(document)
    inner, outer = (result["films"][side]["h"] for side in ("inside", "outside"))
    given = {
        "model.inside": convection(1 / (1 / inner + 2e-4), 350),
        "model.outside": convection(outer, 300),
    }
    assert result["heat_flow"] == approx(solve(changed(document, given))["heat_flow"])


def test_a_transient_ends_at_the_steady_state():
    metals = {f"model.materials.{part}": {"library": "aluminium"} for part in ("tube", "fin")}
    document = changed(in_bank(fluid="air", correlation="escoa"), metals)
    assert solve(document | transient(300, end_time=60))["heat_flow"] == approx(
        solve(document)["heat_flow"], rel=1e-4
    )


@pytest.mark.parametrize(
    ("document", "code", "words"),
    [
        (in_bank(velocity=0.05), "flow_out_of_range", "from 1100 to 18000"),
        (in_bank(STEAM_GENERATOR, correlation="briggs_young"), "geometry_out_of_range", "50.8 mm"),
        (in_bank(STEAM_GENERATOR, True, correlation="esdu"), "correlation_unsuited", "in line"),
        (at_reynolds(1e5, 0.02), "flow_out_of_range", "Prandtl"),
        (in_tube(fluid="water", temperature=420, velocity=30), "water_is_steam", "pressure"),
        (
            in_tube(450, fluid="water", temperature=360, velocity=0.5),
            "phase_change_at_wall",
            "boil",
        ),
        (
            in_tube(250, fluid="water", temperature=280, velocity=1),
            "phase_change_at_wall",
            "freeze",
        ),
        (
            in_tube(350, fluid="steam", temperature=400, velocity=30),
            "phase_change_at_wall",
            "condense",
        ),
        (
            in_tube(300, fluid=FLUE_GAS, temperature=400, velocity=30),
            "phase_change_at_wall",
            "315.1",
        ),
        (
            in_tube(fluid="carbon_dioxide", pressure="30 bar", velocity=5),
            "fluid_out_of_range",
            "ideal",
        ),
        (in_tube(fluid="air", velocity=100, length=20), "large_pressure_drop", "Pa"),
        (
            in_tube(fluid=GAS | {"density": {"table": [[310, 1], [400, 2]]}}, velocity=30),
            "fluid_out_of_range",
            "310",
        ),
    ],
)
def test_what_is_in_doubt_gets_a_warning(document, code, words):
    found = solve(document)["diagnostics"]
    assert any(own["code"] == code and words in own["message"] for own in found), found


def test_validate_warns_of_a_range():
    assert "Reynolds" in run("validate", "-", document=in_bank(velocity=0.05)).stdout


@pytest.mark.parametrize(
    ("document", "pointer", "words"),
    [
        (
            in_tube(fluid="water", temperature=660, pressure=25e6, velocity=1),
            "flow/temperature",
            "region 3",
        ),
        (in_tube(fluid="water", temperature=1200, pressure=1e6, velocity=1), "inside/flow", "1073"),
        (in_tube(fluid="water", pressure=2e8, velocity=1), "flow/pressure", "100 MPa"),
        (in_tube(fluid="water", temperature=260, velocity=1), "inside/flow", "freeze"),
        (
            in_tube(fluid="steam", temperature=400, pressure=1e6, velocity=1),
            "flow/temperature",
            "453.03",
        ),
        (in_tube(fluid="air", temperature=20, velocity=1), "inside/flow", "230"),
        (in_tube(fluid="oil", velocity=1), "flow/fluid", "propylene_glycol_30"),
        (in_tube(fluid={"composition": {"N2": 0.5}}, velocity=1), "composition", "0.5"),
        (in_tube(fluid={"density": 1}, velocity=1), "fluid/specific_heat", "missing"),
        (in_tube(fluid=GAS | {"viscosity": {"formula": "200 - T"}}, velocity=1), "formula", "-100"),
        (in_tube(fluid="air"), "inside/flow", "mass_flow or velocity"),
        (changed(in_bank(), {"model.bank": None}), "model/bank", "missing"),
        (changed(in_bank(), {"model.bank.transverse_pitch": 0.05}), "transverse_pitch", "overlap"),
        (
            changed(in_bank(), {"model.bank.longitudinal_pitch": 0.03}),
            "longitudinal_pitch",
            "overlap",
        ),
        (
            changed(in_bank(mass_flow=1), {"model.outside.flow.velocity": None}),
            "mass_flow",
            "rating",
        ),
        (changed(in_bank(), {"model.outside.temperature": 300}), "outside/flow", "only one"),
    ],
)
def test_what_cannot_be_is_refused(document, pointer, words):
    found = refusal(document)
    assert found["pointer"].endswith(pointer) and words in found["detail"]

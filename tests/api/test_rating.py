"""Whole coils, against ht's effectiveness and CoolProp's enthalpies."""

import math

import pytest
from pytest import approx
from scipy.interpolate import CubicSpline

from flows import GAS, REFERENCES, STEAM_GENERATOR, constant_fluid, example, in_bank
from models import rectangle, transient
from program import changed, codes, convection, refusal, run, solve

TUBES, LENGTH = 10, 2
LIQUID = constant_fluid(1000, 4000, 4e-4, 0.6)


def coil(rows=4, inside=None, **study):
    document = changed(in_bank(correlation="briggs_young"), {"model.bank.rows": rows})
    document["model"]["inside"] = inside or {
        "flow": {"fluid": LIQUID, "temperature": 360, "mass_flow": 0.2}
    }
    return document | {
        "study": {"type": "rating", "tubes_per_row": TUBES, "length": LENGTH} | study
    }


def wrapped(document, **study):
    keys = {key: value for key, value in document["study"].items() if key != "type"}
    return document | {"study": study | {"rating": keys}}


def with_rates(rows, passes, ratio, units):
    """The films and the metal are so good that only a deposit counts, which sets the NTU."""
    gas = GAS | {"conductivity": 1e9}
    document = coil(rows, passes=passes)
    gas_rate = 1.1 * 3 * 0.06033 * TUBES * LENGTH * 1007
    bore = math.pi * 0.02 * LENGTH * TUBES * rows
    flow = {
        "fluid": LIQUID | {"conductivity": 1e9, "viscosity": 10},
        "temperature": 360,
        "mass_flow": gas_rate / ratio / 4000 / (TUBES * rows / passes),
    }
    metal = {"conductivity": 1e9}
    changes = {
        "model.inside": {"flow": flow, "fouling": bore / (units * gas_rate)},
        "model.outside.flow.fluid": gas,
        "model.materials": {"tube": metal, "fin": metal},
    }
    return changed(document, changes), gas_rate


@pytest.mark.parametrize(("rows", "passes", "ratio", "units", "expected"), REFERENCES["coils"])
def test_the_circuit_agrees_with_ht(rows, passes, ratio, units, expected):
    document, gas_rate = with_rates(rows, passes, ratio, units)
    rating = solve(document)["rating"]
    assert rating["duty"] == approx(expected * gas_rate * 60, rel=2e-5)
    assert rating["effectiveness"] == approx(expected * max(ratio, 1), rel=2e-5)
    assert rating["outlet"] == approx(
        {"outside": 300 + 60 * expected, "inside": 360 - 60 * ratio * expected}, abs=2e-3
    )


@pytest.mark.parametrize(
    "inside", [convection(8000, 380) | {"fouling": 1e-4}, {"temperature": 380}]
)
def test_a_fluid_at_one_temperature_has_the_exponential_law(inside):
    document = changed(coil(5, inside), {"model.mesh": None})
    pitch = solve(changed(document, {"study": None}))
    conductance = pitch["fin"]["heat_per_length"] / -80 * LENGTH * TUBES * 5
    rating = solve(document)["rating"]
    gas_rate = 1.1 * 3 * 0.06033 * TUBES * LENGTH * 1007
    assert rating["conductance"] == approx(conductance, rel=2e-4)
    assert rating["duty"] == approx(-80 * gas_rate * math.expm1(-conductance / gas_rate), rel=2e-4)
    assert rating["outlet"]["inside"] == 380 and rating["pressure_drop"]["inside"] is None
    assert rating["pressure_drop"]["outside"] == approx(pitch["films"]["outside"]["pressure_drop"])


@pytest.mark.parametrize("circuit", [{"passes": 1}, {"passes": 4}, {"rows_per_pass": 1}])
def test_both_fluids_carry_the_duty(circuit):
    """A superheater, whose steam has half the specific heat at its outlet."""
    steam = {"fluid": "steam", "pressure": "10 MPa", "temperature": 590, "mass_flow": 0.08}
    changes = {"model.inside": {"flow": steam}, "model.materials.fin": {"library": "stainless_304"}}
    document = changed(in_bank(STEAM_GENERATOR, fluid="air", temperature=950, velocity=10), changes)
    rating = solve(document | {"study": coil(**circuit)["study"]})["rating"]
    for side, table, inlet in (("inside", "steam_at_10_MPa", 590), ("outside", "air", 950)):
        enthalpy = CubicSpline(*REFERENCES[f"enthalpy_of_{table}"])
        heat = rating["mass_flow"][side] * abs(enthalpy(rating["outlet"][side]) - enthalpy(inlet))
        assert heat == approx(rating["duty"], rel=2e-3)
    rows = rating["rows"]
    assert sum(row["duty"] for row in rows) == approx(rating["duty"])
    assert all(
        a["outside"]["outlet"] == approx(b["outside"]["inlet"]) for a, b in zip(rows, rows[1:])
    )
    assert all(row["inside"]["outlet"] < row["hottest_metal"] < 950 for row in rows)
    assert rows[0]["outside"]["reynolds"] < rows[-1]["outside"]["reynolds"]


def test_the_pressure_drop_inside_adds_up_over_the_passes():
    """Five rows in two passes are three and then two, so the second has half as much flow again."""
    rating = solve(coil(5, passes=2))["rating"]
    assert [row["pass"] for row in rating["rows"]] == [2, 2, 1, 1, 1]
    assert rating["mass_flow"]["inside"] == approx(0.2 * 3 * TUBES)
    drop = 0
    for flow in (0.2, 0.3):
        flux = flow / (math.pi * 0.01**2)
        drop += (0.79 * math.log(flux * 0.02 / 4e-4) - 1.64) ** -2 * LENGTH / 0.02 * flux**2 / 2000
    assert rating["pressure_drop"]["inside"] == approx(drop)


def test_the_mass_flow_outside_is_that_of_the_whole_coil():
    flow = {
        "model.outside.flow.velocity": None,
        "model.outside.flow.mass_flow": 1.1 * 3 * 0.06033 * TUBES * LENGTH,
    }
    assert solve(changed(coil(), flow))["rating"]["duty"] == approx(solve(coil())["rating"]["duty"])


def test_the_range_of_the_duty_is_what_the_other_correlations_give():
    result = solve(coil())
    names = result["films"]["outside"]["correlations"]
    films = sorted(names, key=names.get)
    ends = [
        solve(changed(coil(), {"model.outside.flow.correlation": films[k]}))["rating"]["duty"]
        for k in (0, -1)
    ]
    assert result["rating"]["duty_range"] == approx(ends, rel=5e-3)


def test_inlets_at_one_temperature_pass_no_heat():
    assert solve(changed(coil(), {"model.inside.flow.temperature": 300}))["rating"][
        "duty"
    ] == approx(0, abs=1e-6)


@pytest.mark.parametrize("name", ["air-cooler", "economiser"])
def test_the_pitch_that_is_shown_has_the_hottest_metal(name):
    result = solve(example(name))
    assert result["rating"]["hottest_metal"] == approx(result["temperature"]["max"], abs=0.2)
    assert result["rating"]["mesh_difference"] < 1e-3 and result["warnings"] == []
    assert "hottest metal" in run("solve", "-", document=example(name)).stdout


def test_a_sweep_rates_each_run(tmp_path):
    study = {"type": "sweep", "pointer": "/study/rating/length", "values": ["1 m", "3 m"]}
    result = solve(wrapped(coil(), **study), "--runs", tmp_path / "runs.csv")
    alone = [solve(coil(length=length))["rating"]["duty"] for length in (1, 3)]
    assert [row["rating"]["duty"] for row in result["runs"]] == approx(alone)
    assert "rating.duty" in (tmp_path / "runs.csv").read_text()


def test_a_fit_finds_how_many_rows():
    document = coil(rows_per_pass=1)
    duties = [
        solve(changed(document, {"model.bank.rows": rows}))["rating"]["duty"] for rows in (4, 5)
    ]
    study = {"type": "fit", "pointer": "/model/bank/rows", "range": [1, 8]}
    target = {"path": "rating.duty", "value": f"{sum(duties) / 2000} kW"}
    assert solve(wrapped(document, **study, target=target))["fit"]["value"] == 5
    beyond = solve(wrapped(document, **study, target=target | {"value": "1 MW"}), code=1)
    assert codes(beyond) == ["target_out_of_reach"]


def test_a_fit_finds_which_pitch():
    outlet = solve(changed(coil(2), {"model.geometry.fin_pitch": 0.003}))["rating"]["outlet"][
        "inside"
    ]
    target = {"path": "rating.outlet.inside", "value": f"{outlet - 273.15} degC"}
    study = {"type": "fit", "pointer": "/model/geometry/fin_pitch", "range": ["2.4 mm", "4 mm"]}
    assert solve(wrapped(coil(2), **study, target=target))["fit"]["value"] == approx(
        0.003, rel=1e-4
    )


def test_a_sweep_warns_when_the_default_correlation_changes():
    study = {"type": "sweep", "pointer": "/model/geometry/fin_pitch", "values": [0.0023, 0.003]}
    document = wrapped(changed(coil(), {"model.outside.flow.correlation": None}), **study)
    assert "correlation_changed" in codes(solve(document))


def test_any_row_may_warn():
    """The coldest row is below the gas's dew point."""
    result = solve(
        example(
            "economiser", model__inside__flow__temperature=276, model__inside__flow__mass_flow=1.5
        )
    )
    assert codes(result) == ["phase_change_at_wall"] and "condense" in result["warnings"][0]


@pytest.mark.parametrize(
    ("document", "pointer", "words"),
    [
        (
            example("economiser", model__inside__flow__pressure="10 bar"),
            "inside/flow",
            "would boil",
        ),
        (coil(2, passes=3), "study/passes", "only 2 rows"),
        (coil(passes=2, rows_per_pass=2), "study", "not both"),
        (changed(coil(), {"study.length": None}), "study/length", "missing"),
        (changed(coil(), {"model.outside": convection(50, 300)}), "outside/flow", "missing"),
        (coil(inside={"heat_flux": 100}), "model/inside", "boils"),
        (
            changed(coil(), {"model.outside.radiation": {"emissivity": 1, "temperature": 300}}),
            "outside",
            "radiation",
        ),
        (coil() | transient(300, end_time=1), "study", "steady"),
        (rectangle({"conductivity": 1}) | {"study": coil()["study"]}, "study", "finned_tube"),
        (coil(type="sweep", pointer="/name", values=["a"]), "study", "`rating`"),
    ],
)
def test_a_coil_that_cannot_be_rated_is_refused(document, pointer, words):
    found = refusal(document)
    assert found["pointer"].endswith(pointer) and words in found["detail"]


def test_a_rating_is_a_job_like_any_other(daemon):
    job = daemon.submit(example("economiser", model__bank__rows=2))
    daemon.reach(job, "succeeded")
    assert len(daemon.get(job, "/result").json["rating"]["rows"]) == 2
    assert daemon.get(job, "/view").status == daemon.get(job, "/field.vtu").status == 200

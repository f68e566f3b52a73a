"""Materials by name, against the published figures."""

import json

import meshio
import pytest
from pytest import approx

from models import rectangle, transient
from program import codes, refusal, run, solve

LISTED = json.loads(run("materials", "--json").stdout)["materials"]


def slab(material, low, high):
    sides = {"left": {"temperature": f"{high} K"}, "right": {"temperature": f"{low} K"}}
    return rectangle(material, size=0.25, **sides)


@pytest.mark.parametrize(
    ("name", "kelvin", "conductivity"),
    [
        ("stainless_304", 600, 19.8),
        ("carbon_steel", 673.15, 44.9),
        ("copper", 400, 393),
        ("structural_steel", 773.15, 54 - 0.0333 * 500),
        ("concrete", 573.15, 2 - 0.2451 * 3 + 0.0107 * 9),
    ],
)
def test_a_material_conducts_as_published(name, kelvin, conductivity):
    result = solve(slab({"library": name}, kelvin - 0.5, kelvin + 0.5))
    assert result["heat_flow"]["left"] == approx(conductivity, rel=1e-3)


@pytest.mark.parametrize("entry", LISTED, ids=lambda entry: entry["name"])
def test_each_is_sound_within_its_range_and_warns_beyond(entry):
    low, high = entry["conductivity"]["range"]
    assert all(entry[key]["source"] for key in entry if key not in ("name", "about"))
    named = solve(slab({"library": entry["name"]}, low, high))
    copied = solve(slab({"conductivity": entry["conductivity"]["value"]}, low, high))
    assert named["heat_flow"] == approx(copied["heat_flow"]) and named["warnings"] == []
    beyond = solve(slab({"library": entry["name"]}, low, high + 100))
    assert codes(beyond) == ["material_out_of_range"]
    assert f"{high:.0f} K" in beyond["warnings"][0]


def test_steel_stores_the_heat_that_the_eurocode_gives():
    """The integral of its specific heat from 20 to 1000 degC is 697.06 kJ/kg."""
    document = rectangle({"library": "structural_steel", "power": 7850 * 697.06}, size=1)
    result = solve(document | transient("20 degC", end_time=1000))
    assert result["temperature"]["max"] == approx(1273.15, abs=0.3)


def test_other_keys_override_it_and_its_range():
    result = solve(slab({"library": "mineral_wool", "conductivity": 0.1}, 300, 900))
    assert result["heat_flow"]["left"] == approx(60) and result["warnings"] == []


def test_a_transient_asks_for_what_has_no_source():
    document = slab({"library": "steel_t22"}, 300, 400) | transient(300, end_time=1)
    assert "no source" in refusal(document)["detail"]


def test_a_transient_warns_of_the_specific_heat():
    document = slab({"library": "copper"}, 300, 700) | transient(300, end_time=1)
    assert "specific_heat of copper" in solve(document)["warnings"][0]


def test_a_wrong_name_gets_the_nearest():
    assert '"aluminium"' in refusal(slab({"library": "aluminum"}, 300, 400))["detail"]


def test_a_sweep_may_vary_the_material():
    study = {"pointer": "/model/materials/body/library", "values": ["copper", "titanium"]}
    result = solve(slab({"library": "brass"}, 299.5, 300.5) | {"study": {"type": "sweep"} | study})
    assert [row["heat_flow"]["left"] for row in result["runs"]] == approx([401, 21.9], rel=1e-3)


def test_the_field_has_the_flux_of_a_named_material(tmp_path):
    solve(slab({"library": "copper"}, 399.5, 400.5), "--output", tmp_path / "slab.vtu")
    assert meshio.read(tmp_path / "slab.vtu").point_data["heat_flux"][:, 0] == approx(393, rel=1e-3)


def test_the_route_and_the_command_list_the_same(daemon):
    assert daemon.call("GET", "/v1/materials").json["materials"] == LISTED
    assert all(f"{entry['name']}: " in run("materials").stdout for entry in LISTED[:3])

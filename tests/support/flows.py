"""Tubes with flows, and the values that other programs give for them."""

import json
import math

from program import ROOT, changed, convection

REFERENCES = json.loads((ROOT / "tests/api/references/flows.json").read_text())
PROPERTIES = ("density", "specific_heat", "viscosity", "conductivity")
BORE = 0.02


def constant_fluid(*values):
    return dict(zip(PROPERTIES, values))


GAS = constant_fluid(1.1, 1007, 1.9e-5, 0.027)
# The tube's diameter; the fins' height, thickness and pitch; the bank's pitches and rows.
AIR_COOLER = (0.0254, 0.0159, 0.000406, 0.002309, 0.06033, 0.05207, 4)
STEAM_GENERATOR = (0.0508, 0.019, 0.0012, 0.005, 0.1143, 0.1016, 6)


def in_bank(size=AIR_COOLER, in_line=False, **flow):
    """A bank with a flow outside, and a fixed film inside."""
    diameter, height, thickness, pitch, across, along, rows = size
    geometry = {
        "inner_radius": min(BORE, 0.8 * diameter) / 2,
        "outer_radius": diameter / 2,
        "fin_radius": diameter / 2 + height,
        "fin_thickness": thickness,
        "fin_pitch": pitch,
    }
    bank = {"transverse_pitch": across, "longitudinal_pitch": along, "rows": rows}
    model = {
        "type": "finned_tube",
        "geometry": geometry,
        "bank": bank | {"layout": "inline" if in_line else "staggered"},
        "materials": {"tube": {"conductivity": 50}, "fin": {"conductivity": 205}},
        "inside": convection(5000, 360),
        "outside": {"flow": {"fluid": GAS, "temperature": 300, "velocity": 3} | flow},
        "mesh": {"nodes": 500},
    }
    return {"model": model}


def in_tube(wall=None, **flow):
    """A flow inside, with the outside at the same temperature unless `wall` gives another."""
    flow = {"temperature": 300} | flow
    outside = {"temperature": wall or flow["temperature"]}
    return changed(in_bank(), {"model.inside": {"flow": flow}, "model.outside": outside})


def at_reynolds(reynolds, prandtl, **flow):
    """The fluid's conductivity is such that h is the Nusselt number."""
    fluid = constant_fluid(1000, prandtl * BORE / 1e-3, 1e-3, BORE)
    return in_tube(fluid=fluid, mass_flow=reynolds * math.pi * BORE * 1e-3 / 4, **flow)


def example(name, **changes):
    document = json.loads((ROOT / f"examples/{name}.json").read_text())
    return changed(document, {key.replace("__", "."): value for key, value in changes.items()})

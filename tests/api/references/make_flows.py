"""Writes flows.json, the values from CoolProp 8.1 and ht 1.2 that the tests of flows expect.

Both are on PyPI, and only this script needs them.
"""

import json
import math
import random
from pathlib import Path

import ht
from CoolProp.CoolProp import PropsSI
from fluids import AirCooledExchanger, friction_factor


def states(name, peer, pressure, temperatures):
    for kelvin in temperatures:
        yield [
            name,
            pressure,
            kelvin,
            [PropsSI(key, "T", kelvin, "P", pressure, peer) for key in "DCVL"],
        ]


def fluids():
    for pressure in (3500, 1e5, 1e6, 1e7, 1.6e7):
        boiling = PropsSI("T", "P", pressure, "Q", 0, "Water")
        yield from states("water", "Water", pressure, (280, boiling - 1, boiling + 1, 1050))
    yield from states("water", "Water", 3e7, (300, 615, 720, 900))
    gases = {"air": "Air", "nitrogen": "N2", "oxygen": "O2", "carbon_dioxide": "CO2", "argon": "Ar"}
    for name, peer in gases.items():
        yield from states(name, peer, 101325, (280, 700, 1400))
    for name, peer in (("ethylene", "MEG"), ("propylene", "MPG")):
        for share in (30, 40, 50):
            yield from states(f"{name}_glycol_{share}", f"INCOMP::{peer}-{share}%", 2e5, (266, 361))


def tubes():
    for reynolds, prandtl in ((4000, 0.7), (1e4, 0.7), (5e4, 5), (1e5, 1.2), (1e6, 300)):
        darcy = (0.790 * math.log(reynolds) - 1.64) ** -2
        yield [
            reynolds,
            prandtl,
            ht.turbulent_Gnielinski(reynolds, prandtl, darcy),
            friction_factor(reynolds),
        ]


def short_laminar_tubes():
    for reynolds, prandtl, length in ((100, 0.7, 1000), (1000, 5, 100), (2300, 100, 10)):
        yield [
            reynolds,
            prandtl,
            length,
            ht.laminar_entry_Baehr_Stephan(reynolds, prandtl, length, 1),
        ]


def banks():
    """A fin that conducts perfectly turns ht's h on the bare tube into the plain mean."""
    draw = random.Random(1)
    gas = {"rho": 1.1, "Cp": 1007, "mu": 1.9e-5, "k": 0.027}
    for number in range(12):
        d, height = draw.uniform(0.012, 0.04), draw.uniform(0.006, 0.016)
        thickness, pitch = draw.uniform(0.0003, 0.001), draw.uniform(0.002, 0.005)
        across = (
            (d + 2 * height) * draw.uniform(1.5, 2.2) if number % 3 == 0 else (d + 2 * height) * 1.1
        )
        along = across * (0.5 if number % 3 == 0 else 1 if number % 3 == 1 else 0.87)
        rows, velocity = 1 + number % 5, draw.uniform(1, 5)
        bank = AirCooledExchanger(
            tube_rows=rows,
            tube_passes=1,
            tubes_per_row=10**9,
            tube_length=1,
            tube_diameter=d,
            fin_thickness=thickness,
            fin_interval=pitch,
            fin_height=height,
            pitch_normal=across,
            pitch_parallel=along,
            corbels=True,
        )
        flow = {
            "m": gas["rho"] * velocity * across * 10**9,
            "A_min": bank.A_min,
            "A_increase": bank.A_increase,
            "tube_diameter": d,
        }
        pitches = {"pitch_parallel": along, "pitch_normal": across, "tube_rows": rows}
        fins = {
            "A": bank.A,
            "A_fin": bank.A_fin,
            "A_tube_showing": bank.A_tube_showing,
            "fin_diameter": bank.fin_diameter,
            "fin_thickness": thickness,
            "bare_length": bank.bare_length,
            "k_fin": 1e12,
        }
        in_line = along == across
        h = {"vdi": ht.h_Ganguli_VDI(**flow, **fins, **pitches, **gas)}
        if not in_line:
            h["briggs_young"] = ht.h_Briggs_Young(**flow, **fins, **gas)
            h["esdu"] = ht.h_ESDU_high_fin(**flow, **fins, **pitches, **gas)
        drop = ht.dP_ESDU_high_fin(
            **flow,
            **pitches,
            flow_area_contraction_ratio=bank.flow_area_contraction_ratio,
            rho=gas["rho"],
            mu=gas["mu"],
        )
        yield {
            "size": [d, height, thickness, pitch, across, along, rows],
            "in_line": in_line,
            "velocity": velocity,
            "h": {name: value / bank.A_increase for name, value in h.items()},
            "drop": None if in_line else drop,
        }


def coils():
    """ht is wrong for 4 rows in 4 passes, and has no formula past 5 rows."""
    for rows, passes in ((1, 1), (2, 1), (4, 1), (2, 2), (3, 3), (4, 2), (5, 5)):
        for ratio, units in ((0.5, 2), (1, 3), (3, 0.7)):
            yield [
                rows,
                passes,
                ratio,
                units,
                ht.temperature_effectiveness_air_cooler(ratio, units, rows, passes),
            ]


def enthalpies(peer, pressure, low, high):
    steps = [low + (high - low) * k / 20 for k in range(21)]
    return [steps, [PropsSI("H", "T", kelvin, "P", pressure, peer) for kelvin in steps]]


if __name__ == "__main__":
    tables = {
        "fluids": fluids(),
        "tubes": tubes(),
        "short_laminar_tubes": short_laminar_tubes(),
        "banks": banks(),
        "coils": coils(),
        "enthalpy_of_steam_at_10_MPa": enthalpies("Water", 1e7, 590, 850),
        "enthalpy_of_air": enthalpies("Air", 101325, 550, 1100),
    }
    parts = (
        f'"{key}": [\n' + ",\n".join(map(json.dumps, rows)) + "\n]" for key, rows in tables.items()
    )
    Path(__file__).with_name("flows.json").write_text("{\n" + ",\n".join(parts) + "\n}\n")

"""The benchmark's nonlinear problems. All use the default solver."""

from runners import Json, paper_case

STEEL_TABLE: Json = {"table": [[293, 53], [673, 41], [1073, 27]]}
STEEL_FORMULA: Json = {"formula": "54 - 0.0333 * (T - 273.15)"}
# NIST's fit for 304 stainless steel from 4 K to 300 K: log k as a polynomial in log T.
STAINLESS_304 = (-1.4087, 1.3982, 0.2543, -0.626, 0.2334, 0.4256, -0.4658, 0.165, -0.0199)


def tube(case: int, conductivity: Json = STEEL_TABLE) -> Json:
    """A case of the paper, with steel that follows its temperature and an outside that radiates."""
    model = paper_case(case)["model"]
    for part in ("tube", "fin"):
        model["materials"][part] = {"conductivity": conductivity}
    model["outside"]["radiation"] = {"emissivity": 0.8, "temperature": 873.15}
    return {"model": model}


def tube_of(nodes: int) -> Json:
    return {"model": tube(4)["model"] | {"mesh": {"nodes": nodes}}}


def transient(model: Json, initial: float, **timing: object) -> Json:
    analysis = {"type": "transient", "initial_temperature": initial}
    return {"model": model, "analysis": analysis | timing}


def cold_tube(**timing: object) -> Json:
    model = tube(1)["model"]
    for material in model["materials"].values():
        material |= {"density": 7800, "specific_heat": 500}
    return transient(model, 293, **timing)


def start_up() -> Json:
    return cold_tube(end_time=30)


def stepped_start_up() -> Json:
    """By backward Euler in given steps, which every program can take alike."""
    return cold_tube(steps=[{"count": 20, "dt": 1.5}], theta=1)


def rectangle(material: Json, width: float, height: float, mesh: Json, *boundaries: Json) -> Json:
    return {
        "type": "blocks",
        "materials": {"body": material},
        "blocks": [{"material": "body", "x": [0, width], "y": [0, height]}],
        "boundaries": list(boundaries),
        "mesh": mesh,
    }


def side(name: str, x: float, height: float) -> Json:
    return {"name": name, "from": [x, 0], "to": [x, height]}


def cryogenic_strut() -> Json:
    terms = " + ".join(f"({a}) * log10(T)^{n}" for n, a in enumerate(STAINLESS_304))
    warm, cold = side("warm", 0, 0.01), side("cold", 0.1, 0.01)
    ends = warm | {"temperature": 300}, cold | {"temperature": 4}
    steel = {"conductivity": {"formula": f"10^({terms})"}}
    return {"model": rectangle(steel, 0.1, 0.01, {"nodes": 30000}, *ends)}


def concrete_in_a_fire() -> Json:
    """A quarter of a column, for 90 minutes of the standard fire of ISO 834."""
    gas = {"formula": "273.15 + 345 * log10(1 + 8 * t / 60)"}
    fire = {
        "convection": {"h": 10, "temperature": gas},
        "radiation": {"emissivity": 0.8, "temperature": gas},
    }
    concrete = {
        "conductivity": {"table": [[273.15, 1.5], [473.15, 0.7], [1273.15, 0.5]]},
        "density": 2400,
        "specific_heat": 1000,
    }
    faces = side("fire", 0.1, 0.1) | fire, side("fire", 0.1, 0.1) | {"from": [0, 0.1]} | fire
    return transient(rectangle(concrete, 0.1, 0.1, {"size": 0.002}, *faces), 273.15, end_time=5400)


def freezing() -> Json:
    """Water against a cold wall. Its latent heat is a peak of the specific heat, 0.2 K wide."""
    water = {
        "conductivity": 2,
        "density": 1000,
        "specific_heat": {"table": [[273.05, 2000], [273.15, 3342000], [273.25, 2000]]},
    }
    wall = side("wall", 0, 0.0012) | {"temperature": 253.15}
    return transient(rectangle(water, 0.36, 0.0012, {"size": 0.0012}, wall), 283.15, end_time=3600)

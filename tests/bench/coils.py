"""What it takes to rate a coil of ten rows, as a whole command."""

import json
from collections.abc import Callable

from runners import ROOT, Contest, Json, Workshop, timed

PLATES: Json = {
    "inner_radius": 0.0044,
    "outer_radius": 0.0048,
    "fin_thickness": 0.00012,
    "fin_pitch": 0.002,
    "fin_shape": "plate",
}


def rating(example: str, has_plates: bool = False) -> Callable[[Workshop], Contest]:
    def contest(shop: Workshop) -> Contest:
        document = json.loads((ROOT / f"examples/{example}.json").read_text())
        model = document["model"]
        model["bank"]["rows"] = 10
        if has_plates:
            model["geometry"] = PLATES
            model["bank"] |= {"transverse_pitch": 0.0254, "longitudinal_pitch": 0.022}
            model["inside"]["flow"]["mass_flow"] = 0.1
        path = shop.save(document)
        return timed(lambda: shop.solve(path)), {"the allowance": lambda: 1.0}

    return contest

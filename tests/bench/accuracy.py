"""What an accuracy and an estimate cost."""

import json
from collections.abc import Callable

from runners import ROOT, Contest, Json, Workshop, paper_case


def tube_to_accuracy(shop: Workshop) -> Contest:
    model = {key: value for key, value in paper_case(1)["model"].items() if key != "mesh"}
    asked, plain = shop.save({"model": model, "accuracy": 1e-5}), shop.save({"model": model})
    first = shop.first_release()
    return lambda: shop.total(asked), {"the first release's default": lambda: first.total(plain)}


def estimate(document: Json) -> Callable[[Workshop], Contest]:
    def prepare(shop: Workshop) -> Contest:
        plain, asked = shop.save(document), shop.save(document | {"report": {"error": True}})
        return lambda: shop.total(asked), {"three solves": lambda: 3 * shop.total(plain)}

    return prepare


def thermal_bridge(shop: Workshop) -> Contest:
    path = shop.save(json.loads((ROOT / "examples/thermal-bridge.json").read_text()))
    return lambda: shop.total(path), {"the allowance": lambda: 3.0}

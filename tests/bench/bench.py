"""make bench: krytherm beside its peers, interleaved, as medians.

bench.py BUILD [--rounds N] [ROW ...]
"""

import argparse
import statistics
import tempfile
from pathlib import Path

from rows import TABLES
from runners import Row, Workshop, processor


def measure(row: Row, shop: Workshop, rounds: int) -> str:
    ours, peers = row.prepare(shop)
    times: dict[str, list[float]] = {name: [] for name in ("krytherm", *peers)}
    for _ in range(min(rounds, row.most_rounds)):
        times["krytherm"].append(ours())
        for name, peer in peers.items():
            times[name].append(peer())
    medians = {name: statistics.median(values) for name, values in times.items()}
    own = medians.pop("krytherm")
    best = min(medians, key=lambda name: medians[name])
    ratio = medians[best] / own
    verdict = "met" if ratio >= row.target else "SHORT"
    return (
        f"| {row.name} | {own:.4g} | {best} | {medians[best]:.4g} | {ratio:.2f} "
        f"| {row.target:.3g}, {verdict} |"
    )


def main() -> None:
    names = [row.name for table in TABLES for row in table.rows]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("build", type=Path)
    parser.add_argument("--rounds", type=int, default=7)
    parser.add_argument("rows", nargs="*", help=", ".join(names))
    options = parser.parse_intermixed_args()
    print(processor())
    with tempfile.TemporaryDirectory() as folder:
        shop = Workshop(options.build.resolve(), Path(folder))
        for table in TABLES:
            print(f"\n| Row | krytherm | {table.rival} | Its figure | Ratio | Target |")
            print("|---|---|---|---|---|---|")
            for row in table.rows:
                if not options.rows or row.name in options.rows:
                    print(measure(row, shop, options.rounds), flush=True)


if __name__ == "__main__":
    main()

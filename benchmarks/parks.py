"""Whole `solve` commands on large parks, beside SLSQP. Usage: python -m benchmarks.parks"""

import json
import sys
import tempfile
from pathlib import Path

from benchmarks.timing import PRODUCT, medians, run, saved
from tests.support.parks import SCENARIOS, large_park


def main(folder: Path) -> None:
    def solve(count: int, *flags: str) -> list[object]:
        park = saved(large_park(count), folder / f"{count}.json")
        return [*PRODUCT, "solve", park, "--no-simulate", "--json", "--out", folder / str(count), *flags]

    twelve = [*PRODUCT, "solve", SCENARIOS / "magic_mountain.yaml", "--out", folder / "12"]
    run(twelve)  # compiles
    print("12 rides, with simulation and report:", *medians(twelve, repeats=9))

    peer = [sys.executable, "-m", "benchmarks.slsqp", folder / "600.json"]
    *ours, theirs = medians(solve(600), solve(600, "--no-report"), peer, repeats=3)
    print(f"600 rides, SLSQP: {theirs}, {theirs.output.strip()}")
    for label, timed in zip(("with report", "no report"), ours, strict=True):
        print(
            f"600 rides, {label}: {timed}, cost {json.loads(timed.output)['cost']:.2f}, "
            f"{theirs.seconds / timed.seconds:.1f} times as fast"
        )

    small, large = medians(solve(1000), solve(10_000), repeats=3)
    for count, timed in ((1000, small), (10_000, large)):
        found, size = json.loads(timed.output), (folder / str(count) / "report.html").stat().st_size
        print(
            f"{count:,} rides, with report: {timed}, {found['status']}, gap {found['gap']:.0e}, "
            f"page {size / 1e6:.1f} MB"
        )
    print(f"10,000 rides take {large.seconds / small.seconds:.1f} times as long as 1,000")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        main(Path(name))

"""Whether an earlier commit gives the same figures, on its shipped scenarios and on seeded days.

Usage: python -m benchmarks.figures COMMIT [--days N]
"""

import argparse
import json
import math
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from benchmarks.release import ROOT, extracted
from benchmarks.timing import run, saved
from tests.support.parks import random_day
from tests.support.responding import responding_park
from tests.support.running import day_with_closures

PROGRAM = """
import json, sys
from alloc_opt import evaluate, solve
for path in sys.argv[1:]:
    given, best = evaluate(path, 0.6, arrivals=1e6, jobs=1), solve(path, simulate=False, jobs=1)
    print(json.dumps([given.model_dump(), best.cost]))
"""


def figures(tree: Path, paths: list[Path]) -> list[tuple[dict, float]]:
    done = run(["env", f"PYTHONPATH={tree}", sys.executable, "-P", "-c", PROGRAM, *paths])
    if done.code:
        raise SystemExit(f"Failed in {tree}")
    return list(map(json.loads, done.output.splitlines()))


def intervals_apart(old: dict, new: dict) -> list[float]:
    """For each simulated figure of a ride that has an interval, the gap over the two half-widths together."""
    return [
        abs(before[key] - after[key]) / (math.hypot(width, after[f"{key}_halfwidth"]) + 1e-9)
        for before, after in ((a["simulated"], b["simulated"]) for a, b in zip(old["rides"], new["rides"], strict=True))
        for key in before
        if (width := before.get(f"{key}_halfwidth")) is not None
    ]


def main(work: Path) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("commit")
    parser.add_argument("--days", type=int, default=20)
    asked = parser.parse_args()
    kinds = (random_day, day_with_closures, lambda seed: responding_park(seed, 3))
    paths = [saved(kinds[seed % 3](seed), work / f"{seed}.json") for seed in range(asked.days)]
    earlier = extracted(asked.commit, work / "tree")
    paths += sorted((earlier / "scenarios").glob("*.yaml"))
    with ThreadPoolExecutor(2) as pool:
        pairs = list(zip(*pool.map(figures, (earlier, ROOT), [paths] * 2), strict=True))
    costs = [abs(new["cost"] / old["cost"] - 1) for (old, _), (new, _) in pairs]
    optima = [(new - old) / abs(old) for (_, old), (_, new) in pairs]
    apart = [gap for (old, _), (new, _) in pairs for gap in intervals_apart(old, new)]
    print(f"On {len(pairs)} scenarios, a given plan's predicted cost differs by at most {max(costs):.0e}.")
    print(f"The optima cost from {min(optima):+.4%} to {max(optima):+.4%} more.")
    print(f"Of {len(apart)} simulated figures, {sum(gap > 1 for gap in apart)} lie outside the intervals.")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        main(Path(name))

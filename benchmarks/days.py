"""Whole `solve` commands on a day, with simulation and report. Usage: python -m benchmarks.days"""

import json
import tempfile
from pathlib import Path

import numpy as np

from alloc_opt import Scenario, load
from benchmarks.timing import PRODUCT, medians, saved
from tests.support.parks import SCENARIOS

DAY = SCENARIOS / "magic_mountain_day.yaml"


def tenfold(scenario: Scenario) -> Scenario:
    """Ten copies of each ride, each with a demand of its own, and ten times the budgets."""
    generator = np.random.default_rng(0)
    rides = [
        ride.model_copy(
            update={
                "name": f"{ride.name} {copy}",
                "arrival_rate": round(ride.arrival_rate * generator.uniform(0.95, 1.05)),
            }
        )
        for ride in scenario.rides
        for copy in range(10)
    ]
    budgets = [budget.model_copy(update={"max": 10 * budget.max}) for budget in scenario.budgets]
    return scenario.model_copy(update={"rides": tuple(rides), "budgets": tuple(budgets)})


def main(folder: Path) -> None:
    paths = (DAY, saved(tenfold(load(DAY)), folder / "120.json"))
    small, large = medians(*([*PRODUCT, "solve", path, "--json", "--out", folder / "out"] for path in paths), repeats=3)
    for count, timed in ((12, small), (120, large)):
        found = json.loads(timed.output)
        print(
            f"{count} rides: {timed}, predicted {found['cost']:,.0f}, "
            f"simulated {found['simulated']['cost']:,.0f}, today {found['current_cost']:,.0f}"
        )
    print(f"120 rides take {large.seconds / small.seconds:.1f} times as long")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        main(Path(name))

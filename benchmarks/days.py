"""Whole `solve` and `replan` commands on a day, with simulation and report. Usage: python -m benchmarks.days"""

import json
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

from alloc_opt import Result, Scenario, load, load_result
from benchmarks.release import RELEASE, extracted
from benchmarks.timing import PRODUCT, medians, saved
from tests.support.parks import SCENARIOS
from tests.support.running import counts_after_breakdown

DAY = SCENARIOS / "magic_mountain_day.yaml"


def copies(scenario: Scenario, count: int) -> Scenario:
    """So many copies of each ride, each with a demand of its own, and the budgets and attendance to match."""
    generator = np.random.default_rng(0)
    rides = [
        ride.model_copy(
            update={
                "name": f"{ride.name} {copy}",
                "arrival_rate": round(ride.arrival_rate * generator.uniform(0.95, 1.05)),
            }
        )
        for copy in range(count)
        for ride in scenario.rides
    ]
    budgets = [budget.model_copy(update={"max": count * budget.max}) for budget in scenario.budgets]
    day = scenario.day.model_copy(update={"attendance": scenario.day.attendance and count * scenario.day.attendance})
    return scenario.model_copy(update={"rides": tuple(rides), "budgets": tuple(budgets), "day": day})


def main(folder: Path) -> None:
    paths = (DAY, saved(copies(load(DAY), 5), folder / "60.json"))
    commands = [[*PRODUCT, "solve", path, "--json", "--out", folder / "out"] for path in paths]
    (small,), (large,) = medians(commands[0], repeats=3), medians(commands[1], repeats=1)
    for count, timed in ((12, small), (60, large)):
        found = json.loads(timed.output)
        (today,) = (rival for rival in found["simulated"]["rivals"] if rival["plan"] == "current")
        print(
            f"{count} coupled rides: {timed}, predicted saving {found['current_cost'] - found['cost']:,.0f}, "
            f"simulated {today['cost_difference']:,.0f} ± {today['cost_difference_halfwidth']:,.0f}"
        )
    print(f"60 rides take {large.seconds / small.seconds:.1f} times as long")
    (folder / "plan.json").write_text(small.output)
    replanning(folder, load_result(folder / "plan.json"))


def without_plan() -> None:
    """With Tatsu on one train, its limit on the virtual wait cannot be kept."""
    command = [*PRODUCT, "solve", DAY, "--no-simulate", "--no-report"]
    (normal,) = medians(command, repeats=3)
    start, named = time.perf_counter(), None
    words = map(str, [*command, "--set", "rides.Tatsu.running=0.5"])
    with subprocess.Popen(list(words), stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True) as process:
        for line in process.stderr:
            if named is None and "max_offline_wait_minutes" in line:
                named = time.perf_counter() - start
    print(
        f"With no plan, the limit is named after {named:.1f} s, {named / normal.seconds:.1f} times a solve's {normal}. "
        f"Its value is refined after {time.perf_counter() - start:.0f} s."
    )


def fixed_demand(folder: Path) -> None:
    """Release 1's day, whose rides share only a budget."""
    twelve = extracted(RELEASE, folder / "release") / "scenarios" / DAY.name
    paths = (twelve, saved(copies(load(twelve), 10), folder / "120.json"))
    small, large = medians(*([*PRODUCT, "solve", path, "--out", folder / "out"] for path in paths), repeats=1)
    print(
        f"With fixed demand, 12 rides: {small}; 120 rides: {large}, {large.seconds / small.seconds:.1f} times as long"
    )


def replanning(folder: Path, plan: Result) -> None:
    """At 14:30, with the first ride down for 45 minutes."""
    counts = pd.DataFrame(counts_after_breakdown(plan, 5)).T.rename_axis("name")
    counts.drop(columns="alpha").to_csv(folder / "counts.csv")
    given = ["--at", "14:30", "--counts", folder / "counts.csv", "--plan", folder / "plan.json"]
    (timed,) = medians([*PRODUCT, "replan", DAY, *given, "--json", "--out", folder / "out"], repeats=3)
    print(f"replan on 12 coupled rides: {timed}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        main(Path(name))
        fixed_demand(Path(name))
    without_plan()

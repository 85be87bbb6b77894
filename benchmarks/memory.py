"""The memory that a day's search takes, against what its size limit reckons. Usage: python -m benchmarks.memory"""

import tempfile
from itertools import combinations
from pathlib import Path

from alloc_opt import Scenario, load
from alloc_opt.optimize.day.size import search_bytes
from alloc_opt.queueing.day.park import DayPark
from benchmarks.days import DAY, copies
from benchmarks.timing import PRODUCT, run, saved

FIXED = {"rides.*.tolerated_wait_minutes": None, "day.attendance": None, "day.retry_share": 0}
NO_LIMITS = dict.fromkeys(
    ("rides.*.max_inline_wait_minutes", "rides.*.max_offline_wait_minutes", "day.max_late_minutes")
)
HALF_HOURS = {"day.period_minutes": 30, "day.demand": [each for each in load(DAY).day.demand for _ in range(2)]}
UNALIKE = "No two rides closed in the same hours, no limits on waits"
KINDS = {
    "Fixed demand, no limits on waits": FIXED | NO_LIMITS,
    "Guests who respond, no limits on waits": NO_LIMITS,
    "The shipped day": {},
    "The shipped day in half hours": HALF_HOURS,
    UNALIKE: NO_LIMITS | {"day.max_overtime_minutes": None, "day.max_changes": None},
}


def each_in_its_own_form(scenario: Scenario) -> Scenario:
    closures = zip(scenario.rides, combinations(range(12), 2), strict=False)
    rides = (
        ride.model_copy(update={"running": tuple(float(hour not in two) for hour in range(12))})
        for ride, two in closures
    )
    return scenario.model_copy(update={"rides": tuple(rides)})


def measured_and_reckoned(scenario: Scenario, folder: Path) -> tuple[float, float]:
    """In megabytes."""
    timed = run([*PRODUCT, "solve", saved(scenario, folder / "day.json"), "--no-simulate", "--no-report"])
    if timed.code:
        raise SystemExit(f"solve failed with code {timed.code}")
    return timed.megabytes * 1.024**2, search_bytes(DayPark.of(scenario, scenario.day)) / 1e6


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        for kind, changes in KINDS.items():
            days = [copies(load(DAY, changes), count) for count in (1, 4)]
            days = list(map(each_in_its_own_form, days)) if kind == UNALIKE else days
            small, large = (measured_and_reckoned(day, Path(name)) for day in days)
            measured, reckoned = ((more - less) / 36 for less, more in zip(small, large, strict=True))
            print(f"{kind}: {measured:.1f} MB for each further ride, against {reckoned:.1f} reckoned", flush=True)

"""The memory that a day's search takes, against what its size limit reckons. Usage: python -m benchmarks.memory"""

import tempfile
from pathlib import Path

from alloc_opt import Scenario, load
from alloc_opt.optimize.day.size import model_bytes
from alloc_opt.queueing.day.park import DayPark
from benchmarks.days import DAY, copies
from benchmarks.timing import PRODUCT, run, saved

FIXED = {"rides.*.tolerated_wait_minutes": None, "day.attendance": None, "day.retry_share": 0}
NO_LIMITS = {"rides.*.max_offline_wait_minutes": None, "day.max_late_minutes": None}
HALF_HOURS = {"day.period_minutes": 30, "day.demand": [each for each in load(DAY).day.demand for _ in range(2)]}
KINDS = {
    "Fixed demand, no limits on waits": FIXED | NO_LIMITS,
    "Guests who respond, no limits on waits": NO_LIMITS,
    "The shipped day": {},
    "The shipped day in half hours": HALF_HOURS,
}


def measured_and_reckoned(scenario: Scenario, folder: Path) -> tuple[float, float]:
    """In megabytes."""
    timed = run([*PRODUCT, "solve", saved(scenario, folder / "day.json"), "--no-simulate", "--no-report"])
    if timed.code:
        raise SystemExit(f"solve failed with code {timed.code}")
    return timed.megabytes * 1.024**2, model_bytes(DayPark.of(scenario, scenario.day)) / 1e6


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        for kind, changes in KINDS.items():
            small, large = (measured_and_reckoned(copies(load(DAY, changes), count), Path(name)) for count in (1, 4))
            measured, reckoned = ((more - less) / 36 for less, more in zip(small, large, strict=True))
            print(f"{kind}: {measured:.1f} MB for each further ride, against {reckoned:.1f} reckoned")

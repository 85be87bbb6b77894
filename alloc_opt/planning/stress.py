"""Does a day plan's saving on today's split hold when an assumption is wrong?"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from alloc_opt.domain.plan import Plan
from alloc_opt.domain.prediction import Prediction
from alloc_opt.domain.rules import MOST_HALVINGS
from alloc_opt.queueing.day.park import DayPark
from alloc_opt.results.calibration import ASSUMED

ASSUMED_TOLERANCE = ASSUMED["tolerated_wait_minutes"]
_FACTORS = (0.5, 2.0)


class StressCase(NamedTuple):
    key: str  # the ride key that was multiplied, or "demand", "walking_on" or "breakdowns"
    factor: float
    saving: float
    halfwidth: float | None = None  # of a simulated saving


def predicted_cases(park: DayPark, spread: float, planned: Prediction, today: Prediction) -> Iterator[StressCase]:
    both = Plan(*np.stack([planned.plan, today.plan], axis=1))
    for key, factor, changed in _variants(park, spread, today):
        ours, todays = changed.rough_costs(both) if not np.array_equal(planned.plan, today.plan) else (0.0, 0.0)
        yield StressCase(key, factor, float(todays - ours))


def _variants(park: DayPark, spread: float, today: Prediction) -> Iterator[tuple[str, float, DayPark]]:
    # A missed ride that costs as much as a no-show by default must not follow that cost here.
    rides = park.rides._replace(missed_ride_cost=park.rides.cost_of_missing)
    tolerant = np.isfinite(rides.tolerated_wait_minutes)
    keys = ["tolerated_wait_minutes"] * bool(tolerant.any()) + ["abandonment_rate", "abandonment_cost"]
    for key in keys + ["missed_ride_cost"] * bool(tolerant.any() or park.coupled):
        for factor in _FACTORS:
            yield key, factor, replace(park, rides=rides._replace(**{key: factor * rides.column(key)}))
    if not tolerant.any():
        # The same guests join at today's waits, but would not at others.
        waits = np.minimum(today.rates.inline_wait_minutes, MOST_HALVINGS * ASSUMED_TOLERANCE)
        responding = rides._replace(tolerated_wait_minutes=np.full(len(tolerant), ASSUMED_TOLERANCE))
        joining = park.path(today.plan).means.joins / park.per_ride(rides.arrival_rate)
        joining, waits = np.where(park.timetable.open, joining, park.demand), waits * park.timetable.open
        yield (
            "walking_on",
            ASSUMED_TOLERANCE,
            replace(park, rides=responding, demand=joining, current_wait_minutes=waits),
        )
    for factor in (1 - spread, 1 + spread):
        yield "demand", factor, replace(park, busyness=factor)

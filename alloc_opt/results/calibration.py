"""A day fitted to a wait log."""

from alloc_opt.domain.record import Record
from alloc_opt.domain.schema import Scenario

# What a wait log cannot show, and what is assumed for it.
ASSUMED = {
    "abandonment_rate": 0.25,
    "abandonment_cost": 40.0,
    "inline_holding_cost": 2.0,
    "offline_holding_cost": -2.0,
    "inline_wait_cost": 1.0,
    "tolerated_wait_minutes": 60.0,
}


class FittedHour(Record):
    start: str
    readings: int
    median_wait_minutes: float | None
    fitted_wait_minutes: float
    arrival_rate: float
    explained: bool


class FittedDay(Record):
    scenario: Scenario
    log: str
    days: int
    hours: tuple[FittedHour, ...]
    mean_error: float  # of the fitted waits, as a share of the medians
    assumed: tuple[str, ...]  # the keys left at their default assumption
    warnings: tuple[str, ...]

"""A day's periods as an operator reads them. Times come from the periods, which may differ in length."""

from collections.abc import Iterator
from itertools import accumulate
from typing import NamedTuple

from alloc_opt.domain.measures import Line
from alloc_opt.domain.schema import minutes_of
from alloc_opt.results.plan import PeriodResult, Result, RideResult

LINES: dict[Line, str] = {"inline": "standby line", "offline": "virtual queue"}


class Worst(NamedTuple):
    minutes: float
    start: str  # of the period whose guests meet it


def length(period: PeriodResult, result: Result) -> float:
    """A period's length in minutes."""
    day = result.provenance.scenario.day
    assert day
    return day.period_minutes if period.minutes is None else period.minutes


def edges(ride: RideResult, result: Result) -> list[float]:
    """Minutes from the plan's start to the start of each period, and to the end of the last."""
    return list(accumulate((length(period, result) for period in ride.periods or ()), initial=0.0))


def clock_after(start: str, minutes: float) -> str:
    hours, rest = divmod(round(minutes_of(start) + minutes), 60)
    return f"{hours % 24:02d}:{rest:02d}"


def in_period(period: PeriodResult, result: Result, measure: str) -> float | None:
    """A measure that is stored per hour, as a count for the period."""
    hourly: float | None = getattr(period, measure)
    return None if hourly is None else hourly * length(period, result) / 60


def passes_to_issue(period: PeriodResult, result: Result) -> float | None:
    """The passes to issue in a period. None in a result of release 1."""
    return in_period(period, result, "offline_joins") if period.running else 0.0


def total_passes(result: Result, *rides: RideResult) -> float | None:
    """The passes to issue on these rides, or on all."""
    counts = [passes_to_issue(period, result) for ride in rides or result.rides for period in ride.periods or ()]
    return sum(filter(None, counts)) if counts and None not in counts else None


def passes_title(result: Result) -> str:
    """What the guests who take a pass are called. A timed pass is loaded whether or not anyone takes it."""
    return "Passes taken" if result.provenance.scenario.has_timed_passes else "Passes to issue"


def has_real_waits(result: Result) -> bool:
    return any(worst(ride, f"{line}_real_wait_minutes") for ride in result.rides for line in LINES)


def worst(ride: RideResult, measure: str) -> Worst | None:
    """The open period in which a measure is greatest."""
    values = ((getattr(period, measure), period.start) for period in ride.periods or () if period.running)
    return max((Worst(*each) for each in values if each[0] is not None), key=lambda each: each.minutes, default=None)


class WorstColumn(NamedTuple):
    title: str
    measure: str

    @property
    def is_lateness(self) -> bool:
        return self.measure.endswith("late_minutes")


def worst_columns(result: Result) -> Iterator[WorstColumn]:
    """What a table of rides says of each line's worst period. A result of release 1 has only posted waits."""
    real = has_real_waits(result)
    for line, name in (("inline", "standby"), ("offline", "virtual")):
        if real:
            yield WorstColumn(f"Longest real {name} wait", f"{line}_real_wait_minutes")
            yield WorstColumn(f"Worst {name} lateness", f"{line}_late_minutes")
        else:
            yield WorstColumn(f"Longest posted {name} wait", f"{line}_wait_minutes")

"""The rest of a day, from the counts in line at any minute."""

from dataclasses import replace

import numpy as np

from alloc_opt.domain.arrays import Array, Indices
from alloc_opt.domain.park import Counts, LoadedPasses
from alloc_opt.queueing.day.park import DayPark
from alloc_opt.queueing.day.timed.sold import sold_passes
from alloc_opt.queueing.day.timetable import Clock, CountedLines, Timetable, latest

_FEWEST_STEPS = 8


def rest_of_day(
    day: DayPark, minute: int, counts: Counts, late_limit_minutes: float, loaded: LoadedPasses | None = None
) -> tuple[DayPark, Indices]:
    """The park from this minute on, and the whole day's period for each of its own. A repair also ends a period."""
    ends = np.cumsum(day.clock.minutes)
    repairs = minute + np.ceil(counts.down_minutes).astype(np.int64)
    edges = np.unique([minute, *ends[ends > minute], *repairs[repairs < ends[-1]]])
    periods = np.searchsorted(ends, edges[:-1], side="right")
    whole, down = day.timetable, edges[:-1] < repairs[:, None]
    is_open = whole.open[:, periods] & ~down
    # Only the repaired ride has a new α to set at its repair.
    decides = is_open & (np.diff(periods, prepend=-1) > 0)
    decides[np.arange(len(decides)), is_open.argmax(axis=1)] = True
    pace = whole.pace[:, periods]
    lines = CountedLines(
        counts.inline,
        counts.offline,
        _promised_hours(counts, day.rides.capacity * pace[:, 0]),
        np.full(len(decides), late_limit_minutes),
    )
    clock = Clock.through(np.diff(edges).tolist(), _FEWEST_STEPS)
    table = Timetable(is_open, whole.stopped[:, periods] | down, pace, latest(is_open), latest(decides))
    if loaded is not None:
        left = loaded._replace(quotas=loaded.quotas[:, periods] * clock.hours / day.clock.hours[periods])
        promised = np.array([lines.promised_hours[0], np.where(counts.offline >= 1, 0.0, np.inf)])
        lines = lines._replace(promised_hours=promised, sold=sold_passes(day.rides, clock, table, counts, left))
    rest = replace(
        day,
        clock=clock,
        demand=day.demand[:, periods],
        given_attendance=day.given_attendance[periods],
        current_wait_minutes=day.current_wait_minutes[:, periods],
        current_alpha=day.current_alpha[:, periods],
        running=day.running[:, periods],
        timetable=table._replace(lines=lines),
        alpha_in_force=counts.alpha,
    )
    return rest, periods


def _promised_hours(counts: Counts, capacity: Array) -> Array:
    guests, rates = np.array([counts.inline, counts.offline]), capacity * np.array([counts.alpha, 1 - counts.alpha])
    return np.divide(guests, rates, out=np.full(guests.shape, np.inf), where=(rates > 0) & (guests >= 1))

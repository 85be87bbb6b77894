"""What a log may show besides posted waits: stoppages, timed waits and riders."""

from typing import NamedTuple

import numpy as np

from alloc_opt.domain.arrays import Indices, Mask
from alloc_opt.errors import InputError
from alloc_opt.inputs.logs.readings import Readings
from alloc_opt.planning.calibration.opening import Calendar, between

FEWEST_DAYS = 3  # from which stoppages are counted
FEWEST_PAIRS = 20  # for a ride to have a ratio of its own
_SAME_TIME = 15 * 60  # seconds from a posted wait to a timed one
_ALWAYS_RISING = 0.95
_MISSED_READINGS = 2.5  # intervals without a reading that make a stoppage


class Stoppages(NamedTuple):
    events: int
    minutes: float  # in all
    hours_watched: float


def stoppages(readings: Readings, calendar: Calendar, is_open: Mask, park_times: Indices | None) -> Stoppages:
    """Within the ride's hours, between a day's first posted wait and its last.

    A stoppage lasts from the first closed reading to the next posted wait. With `park_times`, which are those of
    all rides' readings, the log never says closed. A stoppage is then a gap during which the logger was running.
    """
    own = readings.only((readings.posted | readings.closed) & is_open[calendar.hour(readings.seconds)])
    # Each stretch of open hours stands alone, so that a closure at midday is no stoppage.
    stretch = 24 * calendar.day(own.seconds) + np.cumsum(~is_open)[calendar.hour(own.seconds)]
    inside = between(own.posted, stretch)
    own, same = own.only(inside), np.diff(stretch[inside]) == 0
    gaps = np.diff(own.seconds) * same
    if not gaps.any():
        return Stoppages(0, 0.0, 0.0)
    interval = np.median(gaps[gaps > 0])
    if park_times is None:
        gaps = np.minimum(gaps, max(3600, interval))  # beyond that, the logger was off
        stopped, starts = gaps * own.closed[:-1], own.posted[:-1] & own.closed[1:]
    else:
        seen = np.searchsorted(park_times, own.seconds[1:] - interval / 2) - np.searchsorted(
            park_times, own.seconds[:-1] + interval / 2
        )
        starts = (gaps > _MISSED_READINGS * interval) & (seen >= gaps / interval / 2)
        stopped = (gaps - interval) * starts
    return Stoppages(int(starts.sum()), float(stopped.sum() / 60), float(gaps.sum() / 3600))


def is_regular(readings: Readings) -> bool:
    """Whether a ride is logged by the clock, and not only when its wait changes."""
    gaps = np.diff(np.unique(readings.seconds))
    return len(gaps) > 0 and bool((np.abs(gaps / np.median(gaps) - 1) < 0.3).mean() > 0.8)


class TimedPairs(NamedTuple):
    """Timed waits, each with the wait that was posted at the time."""

    number: int
    timed: float  # their sums
    posted: float

    @property
    def ratio(self) -> float | None:
        return self.timed / self.posted if self.posted else None


def timed_pairs(readings: Readings) -> TimedPairs:
    timed, posted = readings.only(np.isfinite(readings.timed)), readings.only(readings.posted)
    before = np.searchsorted(posted.seconds, timed.seconds, "right") - 1
    paired = (before >= 0) & (timed.seconds - posted.seconds[before] <= _SAME_TIME)
    return TimedPairs(int(paired.sum()), float(timed.timed[paired].sum()), float(posted.minutes[before[paired]].sum()))


def riders_an_hour(readings: Readings, days: Indices, capacity: float, per: str | None) -> tuple[Readings, bool]:
    """With whether each count was taken to cover the time to the next, which is so if that is nearer the capacity."""
    counted = np.flatnonzero(np.isfinite(readings.riders) & ~readings.closed)
    counts, gaps = readings.riders[counted], np.diff(readings.seconds[counted])
    pairs, riders = (np.diff(days[counted]) == 0) & (gaps > 0), np.full(len(readings.riders), np.nan)
    if per == "total":
        riders[counted[:-1][pairs]] = np.maximum(3600 * np.diff(counts)[pairs] / gaps[pairs], 0)
        return readings._replace(riders=riders), False
    if per is None and pairs.sum() > 2 and (np.diff(counts)[pairs] > 0).mean() > _ALWAYS_RISING:
        raise InputError(
            "The riders counted rise all day, as a running total does. Give --riders-per total if they are one, or "
            "else --riders-per hour or reading."
        )
    in_hour = 3600 / min(float(np.median(gaps[pairs].astype(float))), 3600) if pairs.any() else 1.0
    by_reading = per == "reading" or (
        per is None and in_hour > 1 and np.quantile(counts, 0.9) * in_hour < 1.3 * capacity
    )
    riders[counted] = counts * (in_hour if by_reading else 1)
    return readings._replace(riders=riders), bool(by_reading)

"""A log's typical day: the median posted wait in each hour that the ride is usually open."""

import datetime as dt
from typing import NamedTuple

import numpy as np

from alloc_opt.domain.arrays import Array, Indices, Mask
from alloc_opt.errors import InputError, listed
from alloc_opt.inputs.logs.readings import DAY, Readings

_USUALLY = 0.5  # an hour is part of the day if it has readings on this share of the best hour's days
_FIRST_MINUTES = 10


class MedianDay(NamedTuple):
    first_hour: int
    minutes: Array  # NaN for an hour with no readings
    readings: Indices
    days: int
    at_opening: float  # the median wait in the first minutes; NaN if there is none


def _open_hours(day: Indices, hour: Indices, minutes: Array, notices: list[str]) -> Mask:
    days = np.bincount(np.unique(24 * day + hour) % 24, minlength=24)
    usual = days >= _USUALLY * days.max()
    if usual.sum() > 20:  # some feeds post 0 all night
        asleep = np.bincount(hour, minutes == 0, 24) >= 0.8 * np.bincount(hour, minlength=24)
        if (usual & asleep).any() and (usual & ~asleep).any():
            notices.append(
                "The log runs round the clock. The night hours, with nearly every wait 0, were taken as closed."
            )
            return usual & ~asleep
    return usual


def _span(open_hours: Mask, weights: Array) -> tuple[int, int]:
    """The first hour and the number of hours. The day starts after the longest closed stretch."""
    hours = np.flatnonzero(open_hours)
    if len(hours) == 24:
        return int(np.argmin(weights)), 24
    gaps = (hours - np.roll(hours, 1) - 1) % 24
    return int(hours[gaps.argmax()]), 24 - int(gaps.max())


def median_day(log: Readings, first: dt.date | None, last: dt.date | None) -> MedianDay:
    """Hours past midnight belong to the day before."""
    hour, notices = log.seconds // 3600 % 24, log.notices
    means = np.bincount(hour, log.minutes, 24) / np.maximum(np.bincount(hour, minlength=24), 1)
    opens, count = _span(_open_hours(log.seconds // DAY, hour, log.minutes, []), means)
    closes = opens + count
    dawn = 3600 * (max((closes - 24 + opens) // 2, closes - 24) if closes > 20 else 0)
    day = (log.seconds - max(dawn, 0)) // DAY
    chosen = (day >= (first or dt.date.min).toordinal()) & (day <= (last or dt.date.max).toordinal())
    if not chosen.any():
        ends = [dt.date.fromordinal(max(int(ordinal), 1)) for ordinal in (day.min(), day.max())]
        raise InputError(f"No reading lies between --from and --to; the log runs from {ends[0]} to {ends[1]}.")

    day, hour, minutes = day[chosen], hour[chosen], log.minutes[chosen]
    opens, count = _span(_open_hours(day, hour, minutes, notices), means)
    by_hour = [minutes[hour == (opens + offset) % 24] for offset in range(count)]
    if rare := sorted(set(np.unique(hour).tolist()) - {(opens + offset) % 24 for offset in range(count)}):
        notices.append(
            f"Left out, as the ride is not usually open then: {listed([f'{each:02d}:00' for each in rare], 8)}."
        )
    early = minutes[(hour == opens) & (log.seconds[chosen] % 3600 < 60 * _FIRST_MINUTES)]
    return MedianDay(
        opens,
        np.array([np.median(waits) if len(waits) else np.nan for waits in by_hour]),
        np.array([len(waits) for waits in by_hour]),
        len(np.unique(day)),
        float(np.median(early)) if len(early) else np.nan,
    )

"""When each ride runs, and what its lines hold when the plan begins."""

from typing import NamedTuple

import numpy as np

from alloc_opt.domain.arrays import Array, Indices, Mask


class Lines(NamedTuple):
    """The guests who are waiting when a plan begins in the middle of a day. Each has an item for every ride."""

    inline: Array
    offline: Array
    promised_hours: Array  # line by ride; infinite where nothing was promised
    late_limit_minutes: Array


class Timetable(NamedTuple):
    """The arrays are ride by period."""

    open: Mask  # to guests who want to join
    stopped: Mask  # closed with its lines waiting. A ride that has closed for good runs on instead.
    pace: Array  # the multiple of its capacity at which it runs, or at which it last ran or will first run
    last_open: Indices  # the period that gives it that pace
    decided_in: Indices  # the period whose α holds
    lines: Lines | None = None  # in place of the opening queue

    @classmethod
    def of(cls, running: Array) -> "Timetable":
        is_open = running > 0
        last_open = latest(is_open)
        stopped = ~is_open & np.logical_or.accumulate(is_open[:, ::-1], axis=1)[:, ::-1]
        return cls(is_open, stopped, np.take_along_axis(running, last_open, axis=1), last_open, last_open)

    def take(self, rides: Indices) -> "Timetable":
        lines = self.lines and Lines(*(column[..., rides] for column in self.lines))
        return Timetable._make([*(column[rides] for column in self[:-1]), lines])


def latest(chosen: Mask) -> Indices:
    """For each period, the last chosen one up to it, or else the first. With none chosen, it is period 0."""
    found = np.maximum.accumulate(np.where(chosen, np.arange(chosen.shape[1]), -1), axis=1)
    return np.where(found < 0, chosen.argmax(axis=1)[:, None], found)


def taken_from(values: Array, periods: Indices) -> Array:
    """Each ride's values in the given periods. There may be further axes in front."""
    return values[..., np.arange(len(periods))[:, None], periods]

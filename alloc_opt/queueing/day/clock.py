"""The time steps of a day."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from alloc_opt.domain.arrays import Array

_LONGEST_STEP_MINUTES = 10
_OPENING_STEP_MINUTES = 5  # an opening queue can be gone in ten
_FEWEST_STEPS = 24


class Clock(NamedTuple):
    """The rides have no say in it, so that no ride's figures depend on which others are in the park."""

    minutes: tuple[int, ...]  # of each period
    steps: tuple[int, ...]  # in each period

    @classmethod
    def of(cls, period_minutes: int, periods: int) -> "Clock":
        return cls.through([period_minutes] * periods)

    @classmethod
    def through(cls, minutes: Sequence[int], fewest: int = _FEWEST_STEPS) -> "Clock":
        steps = [math.ceil(max(each / _LONGEST_STEP_MINUTES, fewest * each / sum(minutes))) for each in minutes]
        steps[0] = max(steps[0], math.ceil(minutes[0] / _OPENING_STEP_MINUTES))
        return cls(tuple(minutes), tuple(steps))

    @property
    def hours(self) -> Array:
        """Of each period."""
        return np.array(self.minutes) / 60

    def steps_of(self, period: int) -> range:
        """The numbers of a period's steps, counted from opening."""
        first = sum(self.steps[:period])
        return range(first, first + self.steps[period])

"""The time steps of a day."""

import math
from typing import NamedTuple

_LONGEST_STEP_MINUTES = 10
_OPENING_STEP_MINUTES = 5  # an opening queue can be gone in ten
_FEWEST_STEPS = 24


class Clock(NamedTuple):
    """The rides have no say in it, so that no ride's figures depend on which others are in the park."""

    period_hours: float
    steps: tuple[int, ...]  # in each period

    @classmethod
    def of(cls, period_minutes: int, periods: int) -> "Clock":
        steps = math.ceil(max(period_minutes / _LONGEST_STEP_MINUTES, _FEWEST_STEPS / periods))
        opening = max(steps, math.ceil(period_minutes / _OPENING_STEP_MINUTES))
        return cls(period_minutes / 60, (opening, *[steps] * (periods - 1)))

    def steps_of(self, period: int) -> range:
        """The numbers of a period's steps, counted from opening."""
        first = sum(self.steps[:period])
        return range(first, first + self.steps[period])

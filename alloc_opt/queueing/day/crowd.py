"""What couples the rides: guests who stand in one line cannot wish for another, and some who walk on try again.

Each ride is tried at its fresh rate F times one number c for the whole park, which is settled in every step by

    c = 1 - standing/attendance + retry_share · (c·ΣF - joins)/ΣF.
"""

from typing import NamedTuple

import numpy as np

from alloc_opt.domain.arrays import Array, Numbers
from alloc_opt.queueing.day.algebra import nonzero

_LEAST_TRIES = 1e-3  # the width of the corner at which everyone in the park is standing in line


class Crowd(NamedTuple):
    """For one period, or with an item for each. Further axes in front hold many parks."""

    retry_share: Numbers
    attendance: Array  # infinite if it is not given
    wishes: Array  # ΣF

    def at(self, period: int) -> "Crowd":
        return Crowd(self.retry_share, self.attendance[..., period, None], self.wishes[..., period, None])

    def pressure(self, joins: Array, standing: Array) -> Array:
        """Each ride's part of the equation, which is then (1 - retry_share)·c + Σ pressure = 1."""
        retries = self.retry_share / np.where(nonzero(self.wishes), self.wishes, 1.0)
        return joins * retries + standing * (1 / self.attendance)


def never_negative(factor: Array) -> Array:
    """max(c, 0), which matters only if attendance falls below the guests in line."""
    return (factor + (factor**2 + _LEAST_TRIES**2) ** 0.5) / 2

"""What is decided, and between which bounds."""

from typing import NamedTuple

import numpy as np

from alloc_opt.domain.arrays import Array, Mask, Numbers
from alloc_opt.domain.tolerances import SEAT_ROUNDING


class Plan(NamedTuple):
    """Each ride's α and extra capacity. In a day plan, each has a column for every period."""

    alpha: Array
    extra: Array


class Box(NamedTuple):
    """All the plans between two."""

    low: Plan
    high: Plan

    @property
    def middle(self) -> Plan:
        return Plan((self.low.alpha + self.high.alpha) / 2, (self.low.extra + self.high.extra) / 2)

    def holds(self, plan: Plan) -> Mask:
        return np.asarray(((np.array(self.low) <= plan) & (np.array(plan) <= self.high)).all(axis=0))

    def copy(self) -> "Box":
        return Box(*(Plan(side.alpha.copy(), side.extra.copy()) for side in self))


def seats_for_standby(alpha: Numbers, seats: Numbers) -> Array:
    """⌊α·seats⌋: the standby line's seats on a real train."""
    return np.floor(np.multiply(alpha, seats) + SEAT_ROUNDING)


def seat_share(alpha: Numbers, seats: Numbers) -> Array:
    """The standby line's share of real trains; α itself where `seats` is 0."""
    return np.where(np.greater(seats, 0), seats_for_standby(alpha, seats) / np.maximum(seats, 1), alpha)

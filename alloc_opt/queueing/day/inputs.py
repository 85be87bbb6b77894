"""What holds through a period, and so is given to each of its steps."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from alloc_opt.domain.arrays import Array, Mask, Numbers
from alloc_opt.domain.rides import Rides
from alloc_opt.queueing.balance import blend, offline_share
from alloc_opt.queueing.day import corrections
from alloc_opt.queueing.day.algebra import Algebra
from alloc_opt.queueing.day.crowd import Crowd
from alloc_opt.queueing.day.smoothing import CLOSED_SHARE, CORNER, both_open, end_weight


class Decision(NamedTuple):
    """What the park does in one period."""

    alpha: Array
    extra: Array
    seat_share: Array  # the standby line's share of service, which whole seats can set apart from α


class Running(NamedTuple):
    """One period of a `Timetable`."""

    pace: Array
    stopped: Mask


class Inputs(NamedTuple):
    rides: Rides
    hours: float  # of one step
    wishes: Array  # fresh ones, per hour
    crowd: Crowd | None  # None if the rides do not affect each other
    capacity: Array
    stopped: Mask | None  # the rides whose lines stand still; None if there are none
    alpha: Array
    seat_share: Array
    offline_share: Array  # p, the virtual share of those waiting while the lines are in balance
    both_open: Array
    outflow: Array  # per busy hour: the riders, and the no-shows among guests who wait for nobody else
    exposure: Array  # γ times the step
    end_weight: Array  # of the virtual queue at the step's end, in its mean over the step
    deterrence: Array | None  # by how much each guest waiting lowers the logarithm of the share who join
    least_width: Array  # of a corner: that of a line that is as good as closed

    @classmethod
    def of(
        cls,
        rides: Rides,
        hours: float,
        wishes: Array,
        crowd: Crowd | None,
        decision: Decision,
        algebra: Algebra,
        running: Running | None = None,
    ) -> "Inputs":
        pace, stopped = running or (1.0, np.zeros(1, bool))
        capacity, exposure = rides.capacity * pace + decision.extra, rides.abandonment_rate * hours
        share = algebra.named("offline_share", offline_share(rides, decision.alpha))
        quitting = rides.abandonment_rate * corrections.passing_while_busy(rides) * share
        return cls(
            rides,
            hours,
            wishes,
            crowd,
            capacity,
            stopped if stopped.any() else None,
            decision.alpha,
            decision.seat_share,
            share,
            algebra.named("both_open", both_open(share)),
            algebra.named("outflow", capacity + quitting),
            exposure,
            end_weight(exposure),
            _deterrence(rides, decision.alpha, capacity, algebra),
            CORNER * CLOSED_SHARE * rides.capacity * hours,
        )

    def unless_stopped(self, values: Array, otherwise: Callable[[], Numbers]) -> Array:
        return values if self.stopped is None else np.where(self.stopped, otherwise(), values)


def _deterrence(rides: Rides, alpha: Array, capacity: Array, algebra: Algebra) -> Array | None:
    """ln 2/τ times the felt wait that one guest adds while the lines are in balance. None if nobody walks on."""
    if np.isinf(rides.tolerated_wait_minutes).all():
        return None
    per_hour = 60 * math.log(2) / rides.tolerated_wait_minutes
    return algebra.named("deterrence", per_hour * rides.offline_wait_cost / (blend(rides, alpha) * capacity))

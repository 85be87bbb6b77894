"""What holds through a period, and so is given to each of its steps."""

from typing import NamedTuple

import numpy as np

from alloc_opt.domain.arrays import Array
from alloc_opt.domain.rides import Rides
from alloc_opt.queueing.balance import offline_share
from alloc_opt.queueing.day import corrections
from alloc_opt.queueing.day.algebra import Algebra
from alloc_opt.queueing.day.smoothing import both_open, end_weight


class Decision(NamedTuple):
    """What the park does in one period."""

    alpha: Array
    extra: Array
    seat_share: Array  # the standby line's share of service, which whole seats can set apart from α


class Inputs(NamedTuple):
    rides: Rides
    hours: float  # of one step
    arrivals: Array  # per hour
    capacity: Array
    seat_share: Array
    offline_share: Array  # p, the virtual share of those waiting while the lines are in balance
    both_open: Array
    outflow: Array  # per busy hour: the riders, and the no-shows among guests who wait for nobody else
    exposure: Array  # γ times the step
    end_weight: Array  # of the virtual queue at the step's end, in its mean over the step

    @classmethod
    def of(cls, rides: Rides, hours: float, arrivals: Array, decision: Decision, algebra: Algebra) -> "Inputs":
        capacity, exposure = rides.capacity + decision.extra, rides.abandonment_rate * hours
        share = algebra.named("offline_share", offline_share(rides, decision.alpha))
        quitting = rides.abandonment_rate * corrections.passing_while_busy(rides) * share
        return cls(
            rides,
            hours,
            np.asarray(arrivals),
            capacity,
            decision.seat_share,
            share,
            algebra.named("both_open", both_open(share)),
            algebra.named("outflow", capacity + quitting),
            exposure,
            end_weight(exposure),
        )

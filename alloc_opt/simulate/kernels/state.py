"""What the simulation kernels take, keep between calls, and count. Times are in hours."""

import math
from typing import NamedTuple

from numpy.random import Generator

from alloc_opt.domain.arrays import Array, Indices

INLINE, OFFLINE = 0, 1

# The clocks run in units that survive a change of rates: mean gaps between arrivals, guest-hours
# in the virtual queue until someone gives up, headways, and mean service times.
NOW, NEXT_ARRIVAL, PATIENCE, NEXT_TRAIN, INLINE_WORK, OFFLINE_WORK = range(6)

# A line's count, and three places in its log: the first guest not yet tallied, the head, and the end.
WAITING, UNTALLIED, HEAD, TAIL = range(4)

# The log's columns. The quote of a guest who gave up is replaced by GONE, and that of a guest
# who was told no wait is not finite.
JOINED_AT, QUOTE, LEFT_AT = range(3)
GONE = -1.0

# A line's sums over one period. OFFERED counts the seats that were its own. WISHES and MISSED are the whole
# ride's, and are kept with the standby line. From RIDERS on, they belong to the period in which the guest joined.
# Only a day's periods have the last three: the riders' waits less their quotes, and the riders past each limit.
FIELDS = 15
AREA, SQUARE_AREA, JOINED, SERVED, GAVE_UP, OFFERED, WISHES, MISSED = range(8)
RIDERS, RIDER_HOURS, QUITTERS, QUITTER_HOURS, LATE_HOURS, OVER_LIMIT, TOO_LATE = range(8, FIELDS)


class System(NamedTuple):
    """What does not change about a ride."""

    seats: int  # 0 for continuous service
    abandonment_rate: float
    inline_wait_cost: float
    offline_wait_cost: float
    arrival_scv: float
    service_scv: float
    tolerated_hours: float = math.inf  # the posted wait at which half of the guests walk on


class Period(NamedTuple):
    """Conditions that hold for a stretch of time."""

    arrival_rate: float
    capacity: float
    alpha: float


class Lines(NamedTuple):
    """One copy of a ride at one moment."""

    clocks: Array
    counts: Indices  # by line
    gaps: Array  # between the coming arrivals, drawn ahead
    resolve: Array  # of those arrivals: each walks on if the deterrence is above it. Empty if nobody does.
    cursor: Indices  # how many of them are used


class Draws(NamedTuple):
    """A generator for each kind of chance, so that plans on one seed meet the same guests."""

    arrivals: Generator
    service: Generator
    patience: Generator
    choice: Generator  # of who gives up
    resolve: Generator

"""What the rules of a day are given: the conditions of a period, and the state of the rides after a time step."""

from collections.abc import Callable
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from alloc_opt.domain.arrays import Array, Mask, Numbers
from alloc_opt.domain.plan import Plan
from alloc_opt.domain.rides import Rides
from alloc_opt.queueing.day.algebra import Algebra
from alloc_opt.queueing.day.crowd import Crowd
from alloc_opt.queueing.day.smoothing import CLOSED_SHARE, CORNER
from alloc_opt.queueing.two_lines import offline_share

Value = TypeVar("Value")


class ByLine(NamedTuple, Generic[Value]):
    """One value for the standby line, and one for the virtual queue."""

    inline: Value
    offline: Value


class Conditions:
    """What holds through one period, and so through each of its time steps of `hours`.

    The `wishes` are fresh ones, per hour. There is no `crowd` if the rides do not affect each other. A ride runs at
    `pace` times its capacity, unless it is `stopped` with its lines waiting. `seat_share` is the standby line's share
    of service, where whole seats set that apart from α.
    """

    def __init__(
        self,
        rides: Rides,
        hours: float,
        wishes: Array,
        plan: Plan,
        algebra: Algebra,
        crowd: Crowd | None = None,
        pace: Numbers = 1.0,
        stopped: Mask | bool = False,
        seat_share: Array | None = None,
    ) -> None:
        self.rides, self.hours, self.wishes, self.plan, self.crowd = rides, hours, wishes, plan, crowd
        self.capacity, self._stopped = rides.capacity * pace + plan.extra, stopped if np.any(stopped) else None
        self.seat_share = plan.alpha if seat_share is None else seat_share
        # p, the virtual queue's share of those waiting while the lines are in balance.
        self.offline_share = algebra.named("offline_share", offline_share(rides, plan.alpha))
        self.balance = ByLine(1 - self.offline_share, self.offline_share)
        self.least_width = CORNER * CLOSED_SHARE * rides.capacity * hours  # of the corner of a line that is closed

    def unless_stopped(self, values: Array, otherwise: Callable[[], Numbers]) -> Array:
        """The values, and on a ride whose lines stand still the others."""
        return values if self._stopped is None else np.where(self._stopped, otherwise(), values)


class StepMeans(NamedTuple):
    """Each ride's means over one time step."""

    inline_queue: Array
    offline_queue: Array
    idle: Array  # the share of capacity that nobody uses
    joins: Array  # per hour, as are the rest
    offline_joins: Array  # to within the rounding of corners
    inline_service: Array  # at which each line moves while it has guests
    offline_service: Array


class State(NamedTuple):
    """Every ride at the end of a time step."""

    level: Array  # the diffusion's mean
    backlog: ByLine[Array]  # the guests who wait for others to go first
    owed: Array  # no-shows that the step counted too few of, which the next takes off the level
    means: StepMeans
    crowding: Array  # the park's one number: how many times its fresh wishes each ride was tried
    pressure: Array  # each ride's part in settling it

    @classmethod
    def at_start(cls, level: Array, backlog: ByLine[Array], guests: ByLine[Array], idle: Array) -> "State":
        none = np.zeros(level.shape[-1])
        return cls(level, backlog, none, StepMeans(*guests, idle, none, none, none, none), np.ones(1), none)


class Outflow(NamedTuple):
    """What would leave the lines in a time step if they stayed as they are at its start."""

    guests: Array  # riders and no-shows
    damping: Numbers  # 1, plus the further no-shows for each guest by whom the level rises
    busy: Array  # the share of capacity in use
    passing: Array  # the guests who only wait for the next train, or are being served


class Inflow(NamedTuple):
    """Those who join in a time step are `rate`·hours - `damping`·(the level's rise) + `rush`."""

    rate: Array  # per hour, at the step's start, were the lines in balance
    chance: Numbers = 1.0  # of joining then
    damping: Numbers = 0.0  # how many fewer join for each guest by whom the level rises
    rush: Numbers = 0.0  # those who join because one line is shorter than the balance would have it

"""What is to be simulated: a ride under a plan, in steady state or through a day."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from alloc_opt.domain.arrays import Array, Numbers
from alloc_opt.domain.plan import Plan
from alloc_opt.domain.schema import DAY_ONLY_KEYS, Ride

_LEAST_LOAD = 1e-5  # below this a service time is lost in the clock's rounding
_MOST_A_DAY = 2e7


class System(NamedTuple):
    """The ride keys that the rules read, each under its own name. A key that is not set takes the default here."""

    seats: int = 0  # 0 for continuous service
    abandonment_rate: float = 0.0
    inline_wait_cost: float = 1.0
    offline_wait_cost: float = 1.0
    arrival_scv: float = 1.0
    service_scv: float = 0.0
    tolerated_wait_minutes: float = math.inf


# A lone ride's kernels know the keys up to this one. A ride that sets a later one takes the park's.
_LONE_KEYS = System._fields.index("tolerated_wait_minutes") + 1


class Period(NamedTuple):
    """Conditions that hold for a stretch of time."""

    arrival_rate: float
    capacity: float
    alpha: float


class PassRules(NamedTuple):
    """What a guest's choice of a timed pass depends on, beside the waits. A key that is not set is infinite."""

    price: float
    pass_user_share: float
    passes_at_once: float
    hour_value: float
    choice_sharpness: float


class TimedPasses(NamedTuple):
    """The passes that a ride loads. The simulator is told nothing of the seats that they were planned for."""

    rules: PassRules
    quotas: tuple[int, ...]  # still to sell, by the period of their return time
    sold: tuple[int, ...]  # before the run begins
    boarding: float = 0.0  # holders an hour, until then
    overdue: int = 0  # further holders, who are at the ride from the start


class Coupling(NamedTuple):
    """What ties the rides of a day together."""

    retry_share: float
    attendance: tuple[float, ...]  # in each period; infinite if it is not given


class Breakdowns(NamedTuple):
    """How often one ride breaks down, and for how long, on average."""

    per_day: float
    hours: float


class RunOn(NamedTuple):
    """From when a ride lets nobody join for the rest of the day, and how it then empties its lines."""

    start: float
    capacity: float
    alpha: float


@dataclass(frozen=True)
class Run:
    """A ride under a plan: one period that lasts for ever, or the periods of a day."""

    system: System
    periods: tuple[Period, ...]
    period_hours: float | None = None  # None in steady state
    opening_queue: int = 0
    warm_up_hours: float = 0.0
    # The rest is for a day. A period with no capacity is closed.
    lengths: tuple[float, ...] = ()  # each period's hours, if they are not all `period_hours`
    counts: tuple[int, int] | None = None  # the guests in each line at the start, in place of an opening queue
    wait_limits: tuple[float, float] = (math.inf, math.inf)  # each line's, in hours
    late_limit: float = 0.25  # hours
    run_on_capacity: float | None = None  # that empties the lines after closing; by default the last open period's
    run_on_from: float | None = None  # in hours, for a ride that never opens; by default the day's end
    passes: TimedPasses | None = None  # in place of a virtual queue. Every period's α is then 0: holders board first.

    @classmethod
    def of(
        cls,
        ride: Ride,
        arrivals: Numbers,
        plan: Plan,
        period_hours: float | None = None,
        warm_up_hours: float = 0.0,
    ) -> "Run":
        """In a day, the arrivals are fresh wishes, and they and the plan have an item for each period."""
        known = System._fields if period_hours else set(System._fields).difference(DAY_ONLY_KEYS)
        system = System(**{key: value for key in known if (value := getattr(ride, key)) is not None})
        periods = tuple(
            Period(*row) for row in np.column_stack((arrivals, ride.capacity + plan.extra, plan.alpha)).tolist()
        )
        return cls(system, periods, period_hours, round(ride.opening_queue) if period_hours else 0, warm_up_hours)

    @property
    def guests_walk_on(self) -> bool:
        return self.system.tolerated_wait_minutes < math.inf

    @cached_property
    def hours(self) -> Array:
        """Each period's length in hours. The steady state counts as one hour."""
        return np.array(self.lengths or (self.period_hours or 1,) * len(self.periods), float)

    @property
    def ends(self) -> Array:
        """When each of a day's periods ends, in hours since its start."""
        if self.lengths:
            return np.cumsum(self.hours)
        return np.arange(1.0, len(self.periods) + 1) * self.period_hours if self.period_hours else np.empty(0)

    @cached_property
    def run_on(self) -> RunOn:
        opened = [index for index, period in enumerate(self.periods) if period.capacity > 0]
        last = opened[-1] if opened else -1
        capacity = self.run_on_capacity or self.periods[last].capacity
        if not capacity:
            raise ValueError("A ride that is closed in every period needs a run_on_capacity.")
        start = float(self.ends[last]) if opened or self.run_on_from is None else self.run_on_from
        return RunOn(start, capacity, self.periods[last].alpha)

    @property
    def scale(self) -> float:
        """The capacity in whose service times its waits are binned."""
        return self.periods[0].capacity or self.run_on.capacity

    @property
    def guests_at_start(self) -> int:
        return self.opening_queue if self.counts is None else sum(self.counts)

    @property
    def passes_loaded(self) -> int:
        return sum(self.passes.quotas) + sum(self.passes.sold) + self.passes.overdue if self.passes else 0

    @property
    def needs_park_clock(self) -> bool:
        """Whether it has anything that a lone ride's kernels do not know."""
        closes = any(period.capacity == 0 for period in self.periods) or self.run_on_capacity is not None
        further_keys = self.system[_LONE_KEYS:] != System()[_LONE_KEYS:]
        return closes or further_keys or bool(self.lengths) or self.counts is not None or self.passes is not None

    @property
    def is_feasible(self) -> bool:
        """Whether it has neither too few guests to simulate, nor too many."""
        if self.period_hours:
            return 0 < self.arrivals_per_unit <= _MOST_A_DAY
        return self.periods[0].arrival_rate >= _LEAST_LOAD * self.periods[0].capacity

    @cached_property
    def arrivals_per_unit(self) -> float:
        """Expected arrivals in an hour of steady state, or in a day."""
        return float(self.hours @ [period.arrival_rate for period in self.periods]) + self.guests_at_start


def generator(key: Sequence[int]) -> np.random.Generator:
    return np.random.Generator(np.random.SFC64(np.random.SeedSequence(key[0], spawn_key=key[1:])))

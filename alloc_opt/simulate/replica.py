"""One independent copy of a ride under one plan, with its own random numbers and figures."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from alloc_opt.domain.arrays import Array, Numbers
from alloc_opt.domain.plan import Plan
from alloc_opt.domain.schema import Ride
from alloc_opt.simulate.kernels import driver, period_waits, waits
from alloc_opt.simulate.kernels import state as at
from alloc_opt.simulate.kernels.state import Draws, Lines, Period, System

_DRAWN_AHEAD = 2048
_SLICE = 1_000_000  # arrivals between two looks at Ctrl-C and the progress bar
_LEAST_LOAD = 1e-5  # below this a service time is lost in the clock's rounding
_MOST_A_DAY = 2e7


class Crowd(NamedTuple):
    """What ties the rides of a day together."""

    retry_share: float
    attendance: tuple[float, ...]  # in each period; infinite if it is not given


class Breakdowns(NamedTuple):
    """Of one ride, on average."""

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
        system = System(
            ride.seats or 0,
            ride.abandonment_rate,
            ride.inline_wait_cost,
            ride.offline_wait_cost,
            ride.arrival_scv,
            ride.service_scv,
            ride.tolerated_wait_minutes / 60 if period_hours and ride.tolerated_wait_minutes else math.inf,
        )
        periods = tuple(
            Period(*row) for row in np.column_stack((arrivals, ride.capacity + plan.extra, plan.alpha)).tolist()
        )
        return cls(system, periods, period_hours, round(ride.opening_queue) if period_hours else 0, warm_up_hours)

    @property
    def guests_walk_on(self) -> bool:
        return self.system.tolerated_hours < math.inf

    @cached_property
    def hours(self) -> Array:
        """Of each period. The steady state counts as one hour."""
        return np.array(self.lengths or (self.period_hours or 1,) * len(self.periods), float)

    @property
    def ends(self) -> Array:
        """Of a day's periods, in hours since its start."""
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
    def needs_park_clock(self) -> bool:
        """Whether it has anything that a ride's own kernels do not know."""
        closes = any(period.capacity == 0 for period in self.periods)
        return closes or bool(self.lengths) or self.counts is not None or self.run_on_capacity is not None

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


class Replica:
    """Replicas with the same key meet the same arrivals, whatever their plans."""

    def __init__(self, run: Run, key: tuple[int, ...], follow_guests: bool = True) -> None:
        if run.needs_park_clock:
            raise ValueError("Closures, counts and periods of unequal length are simulated only on the park's clock.")
        self.run, self._key = run, key
        self.units = 0.0  # hours or days that the tally covers
        self._draws = Draws(*(generator((*key, kind)) for kind in (0, 1, 2, 3, 5)))  # 4 is for `forget`
        gaps, resolve = np.empty(_DRAWN_AHEAD), np.empty(_DRAWN_AHEAD * run.guests_walk_on)
        self.lines = Lines(np.zeros(6), np.zeros((2, 4), np.int64), gaps, resolve, np.array([_DRAWN_AHEAD]))
        self._log = np.empty((2, int(follow_guests), 3))
        self.book = waits.Book(
            np.zeros((len(run.periods) + 1, 2, at.FIELDS)),
            np.zeros((2, waits.BINS * follow_guests, 5)),
            period_waits.empty_histograms(len(run.ends) * follow_guests),
            run.ends,
            run.scale,
            (float(run.wait_limits[0]), float(run.wait_limits[1])),
            float(run.late_limit),
        )
        driver.open_empty(run.system, self.lines, self._draws)

    @property
    def tally(self) -> Array:
        return self.book.tally

    def extend(self, units: float) -> Iterator[float]:
        """Run for more hours or days, in slices. Yields the expected arrivals of each."""
        run, per_unit = self.run, self.run.arrivals_per_unit
        most = max(_SLICE // max(per_unit, len(run.periods)), 1) if run.period_hours else _SLICE / per_unit
        while units > 0:
            step, units = min(units, most), units - most
            moving = (self.lines, self._log, self._draws, self.book)
            if run.period_hours:
                self._log = driver.run_days(run.system, np.array(run.periods), run.opening_queue, int(step), *moving)
            else:
                self._log = driver.advance(run.system, run.periods[0], self.lines.clocks[at.NOW] + step, *moving, 0)
            self.units += step
            yield step * per_unit

    def forget(self) -> None:
        """End the warm-up. Plans used up the patience draws at different speeds, so those start anew."""
        self.book.tally[:] = self.book.bins[:] = self.units = 0.0
        self._draws = self._draws._replace(patience=generator((*self._key, 4)))

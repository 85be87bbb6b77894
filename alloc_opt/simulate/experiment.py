"""One ride's experiment: replicas of the plan, and of rival plans on the same random numbers."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from alloc_opt.domain.arrays import Array, Numbers
from alloc_opt.domain.schema import Ride
from alloc_opt.simulate.crew import Task
from alloc_opt.simulate.estimates import Estimate, mean_of
from alloc_opt.simulate.kernels import state as at
from alloc_opt.simulate.precision import (
    FEW_GUESTS,
    FEW_WISHES,
    TARGET,
    growth,
    line_shortfall,
    saving_shortfall,
    shortfall,
)
from alloc_opt.simulate.replica import Replica, Run
from alloc_opt.simulate.tallies import TALLIES, Sample


class Costs(NamedTuple):
    no_show: float
    inline_hour: float
    offline_hour: float
    missed_ride: float = 0.0

    @classmethod
    def of(cls, ride: Ride) -> "Costs":
        missed = ride.abandonment_cost if ride.missed_ride_cost is None else ride.missed_ride_cost
        return cls(ride.abandonment_cost, ride.inline_holding_cost, ride.offline_holding_cost, missed)

    def counted(self, tallies: Array) -> Array:
        """The cost in each tally. The last two axes are the line and the field."""
        return self._with(tallies[..., at.OFFLINE, at.GAVE_UP], tallies)

    def expected(self, tallies: Array, abandonment_rate: float) -> Array:
        """With the no-shows to be expected from the guest-hours, which have the same mean and less noise."""
        return self._with(abandonment_rate * tallies[..., at.OFFLINE, at.AREA], tallies)

    def _with(self, no_shows: Array, tallies: Array) -> Array:
        holding = tallies[..., at.AREA] @ np.array([self.inline_hour, self.offline_hour])
        return self.no_show * no_shows + holding + self.missed_ride * tallies[..., at.INLINE, at.MISSED]


@dataclass(frozen=True)
class Request:
    run: Run
    costs: Costs
    rivals: tuple[Run, ...] = ()
    follow_guests: bool = True

    @cached_property
    def weight(self) -> float:
        """The effort of one arrival, by how long its events take: a service of its own, walking on, or giving up."""
        arrivals, capacity = np.sum(self.run.periods, axis=0)[:2]
        beyond_service = 0.5 if self.run.guests_walk_on else 4 * float(1 - capacity / max(arrivals, capacity))
        return (1.0 if self.run.system.seats else 2.5) + beyond_service


@dataclass(frozen=True)
class Observed:
    """All that was seen of a ride."""

    request: Request
    units: float  # hours or days, in each replica
    tallies: Array  # replica by period by line by field
    bins: Array  # of all replicas together
    period_bins: Array  # likewise
    period_costs: Array  # replica by period, per unit
    differences: dict[int, Estimate]  # a rival's cost less the plan's, if its warm-up could be afforded
    warmed_up: bool

    @property
    def cost(self) -> Estimate:
        return mean_of(self.period_costs.sum(axis=1))

    @property
    def waiting_cost(self) -> Estimate:
        """The cost without the missed rides: of the guests waiting, and of no-shows."""
        return mean_of(self.request.costs._replace(missed_ride=0.0).counted(self.tallies).sum(axis=1) / self.units)

    @property
    def cost_shortfall(self) -> float:
        """Against the sizes of the cost's two parts, which cancel at a ride that gains guests from others."""
        cost, waiting = self.cost, self.waiting_cost.mean
        return shortfall(cost.halfwidth, max(TARGET * (abs(waiting) + abs(cost.mean - waiting)), self._negligible_cost))

    @property
    def _negligible_cost(self) -> float:
        """A half-width that will do where rides are missed: the cost of a guest in line all day, and a few wishes.

        A quiet ride's missed rides are a small difference of two large counts, so a share of them is no target.
        """
        day, costs = self.whole(), self.request.costs
        if not day.tally[..., at.MISSED].any():
            return 0.0
        guest_hours, riders = FEW_GUESTS * day.open_hours / day.units, TALLIES["riders"](day).mean
        return abs(costs.inline_hour) * guest_hours + costs.missed_ride * FEW_WISHES * riders

    def shortfall(self) -> float:
        """The worst of the cost's and both lines'. Missed rides can make the cost precise long before the lines are."""
        return max(self.cost_shortfall, *(line_shortfall(self.whole().queue(line)) for line in (at.INLINE, at.OFFLINE)))

    def whole(self) -> Sample:
        """Flows are per hour in steady state, and for the whole day otherwise."""
        run, costs = self.request.run, self.period_costs.sum(axis=1)
        hours = self.units * float(run.hours.sum())
        while_open = self.tallies[:, :-1].sum(axis=1)
        follow = self.request.follow_guests
        return Sample(self.tallies.sum(axis=1), while_open, hours, self.units, costs, follow, self._opening_passes)

    @property
    def _opening_passes(self) -> Numbers:
        """Guests who were counted in line at the start of a new plan hold their passes already."""
        return self.tallies[:, -1, at.OFFLINE, at.JOINED] if self.request.run.counts is None else 0.0

    def period(self, index: int) -> Sample:
        """Flows are per hour. Waits are those of the guests who arrived in the period."""
        run, tally = self.request.run, self.tallies[:, index]
        length, follow = float(run.hours[index]), self.request.follow_guests
        first_open = next((place for place, period in enumerate(run.periods) if period.capacity), None)
        opening_passes, hours = self._opening_passes if index == first_open else 0.0, self.units * length
        return Sample(tally, tally, hours, hours, self.period_costs[:, index] / length, follow, opening_passes)


def _whole_days(days: float) -> int:
    return max(math.ceil(days - 1e-9), 1)


class Experiment:
    def __init__(self, request: Request, key: tuple[int, ...], allowance: float) -> None:
        """The allowance is the effort that the ride can count on. Warm-ups take only part of it."""
        self.request, self._key = request, key
        run = request.run
        affordable = allowance / (request.weight * run.arrivals_per_unit)
        overhead = max(run.warm_up_hours, 50_000 / run.arrivals_per_unit, 1.0 if run.period_hours else 0.0)
        self.size = next((size for size in (16, 12, 8) if size * overhead <= affordable / 4), 4)
        # Paired differences vary so little that in steady state a few replicas do.
        self._pairs = self.size if run.period_hours else max(self.size // 3, 4)
        self._warm_up = min(run.warm_up_hours, affordable / 2 / self.size)
        self._rivals = {
            plan: rival
            for plan, rival in enumerate(request.rivals, 1)
            if self._pairs * (1 + len(request.rivals)) * max(rival.warm_up_hours, run.warm_up_hours) <= affordable / 2
        }
        self._paired_warm_up = max([self._warm_up, *(rival.warm_up_hours for rival in self._rivals.values())])
        self._replicas: dict[tuple[int, int], Replica] = {}
        self._differences: dict[int, Estimate] = {}
        self.units = 0.0

    @property
    def effort_per_unit(self) -> float:
        """Of the plan alone in steady state. A day's rivals always run along."""
        request = self.request
        plans = 1 + len(self._rivals) if request.run.period_hours else 1
        return plans * self.size * request.weight * request.run.arrivals_per_unit

    def extend_to(self, units: float, rivals: bool) -> tuple[list[Task], float]:
        """The tasks that bring each replica to this length, and their effort. Rivals that stop stay stopped."""
        run = self.request.run
        more = (_whole_days(units) if run.period_hours else units) - self.units
        if more <= 0:
            return [], 0.0
        copies = [(run, 0, index) for index in range(self.size)]
        if rivals or run.period_hours:
            copies += [(rival, plan, index) for plan, rival in self._rivals.items() for index in range(self._pairs)]
        length = sum(more + (0.0 if self.units else self._warm_up_of(index)) for *_, index in copies)
        self.units += more
        return [self._task(*copy, more) for copy in copies], length * self.request.weight * run.arrivals_per_unit

    def _warm_up_of(self, index: int) -> float:
        return self._paired_warm_up if index < self._pairs else self._warm_up

    def _task(self, run: Run, plan: int, index: int, units: float) -> Task:
        replica, weight = self._replicas.get((plan, index)), self.request.weight
        if replica is None:
            follow = self.request.follow_guests and plan == 0
            replica = self._replicas[plan, index] = Replica(run, (*self._key, index), follow)
            if hours := self._warm_up_of(index):
                yield from (weight * arrivals for arrivals in replica.extend(hours))
                replica.forget()
        yield from (weight * arrivals for arrivals in replica.extend(units))

    def _tallies(self, plan: int) -> Array:
        return np.array([self._replicas[plan, index].tally for index in range(self._pairs if plan else self.size)])

    def _period_costs(self, plan: int, counted: bool = True) -> Array:
        """With the no-shows that were counted, or those to be expected from the guest-hours."""
        tallies, costs = self._tallies(plan), self.request.costs
        total = costs.counted(tallies) if counted else costs.expected(tallies, self.request.run.system.abandonment_rate)
        return total / self._replicas[plan, 0].units

    def compare(self) -> None:
        """Note the differences from the rivals that have run as long as the plan."""
        # Neighbouring α, and plans for guests who walk on, differ so little that counted no-shows would drown it.
        counted = self.request.run.period_hours is not None and not self.request.run.guests_walk_on
        for plan in self._rivals:
            if self._replicas[plan, 0].units == self._replicas[0, 0].units:
                costs = self._period_costs(plan, counted) - self._period_costs(0, counted)[: self._pairs]
                self._differences[plan - 1] = mean_of(costs.sum(axis=1))

    def wanted_units(self) -> float:
        """The length at which the intervals should be narrow enough."""
        if self.request.run.guests_walk_on:
            seen = self.observed()
            savings = (saving_shortfall(each, seen.waiting_cost.mean) for each in seen.differences.values())
            return self.units * growth(max([seen.shortfall(), *savings]))
        cost, halfwidth = mean_of(self._period_costs(0).sum(axis=1))
        return self.units * growth(shortfall(halfwidth, TARGET * abs(cost)))

    def observed(self) -> Observed:
        books = [self._replicas[0, index].book for index in range(self.size)]
        return Observed(
            self.request,
            self.units,
            self._tallies(0),
            np.sum([book.bins for book in books], axis=0),
            np.sum([book.period_bins for book in books], axis=0, dtype=np.float32),
            self._period_costs(0),
            self._differences,
            self._warm_up >= 0.6 * self.request.run.warm_up_hours,
        )

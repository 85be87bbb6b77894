"""One ride's experiment: replicas of the plan, and of rival plans on the same random numbers."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from alloc_opt.simulate import state as at
from alloc_opt.simulate.estimates import Estimate, mean_of
from alloc_opt.simulate.replica import Replica, Run
from alloc_opt.simulate.state import Array

TARGET = 0.02  # the cost's half-width, as a share of the cost

Task = Iterator[float]  # does its work as it is iterated, and yields the effort of each slice


@dataclass(frozen=True)
class Request:
    run: Run
    costs: tuple[float, float, float]  # of a no-show, and of a guest-hour in each line
    rivals: tuple[Run, ...] = ()
    warm_up_hours: float = 0.0
    follow_guests: bool = True

    @property
    def weight(self) -> float:
        """The effort of one arrival. Continuous service has an event for every rider too."""
        return 1.0 if self.run.system.seats else 2.0


@dataclass(frozen=True)
class Observed:
    """All that was seen of a ride."""

    request: Request
    units: float  # hours or days, in each replica
    tallies: Array  # replica by period by line by field
    bins: Array  # of all replicas together
    period_costs: Array  # replica by period, per unit
    differences: tuple[Estimate, ...]  # each rival's cost less the plan's
    warmed_up: bool

    @property
    def cost(self) -> Estimate:
        return mean_of(self.period_costs.sum(axis=1))


class Experiment:
    def __init__(self, request: Request, key: tuple[int, ...], allowance: float) -> None:
        """The allowance is the effort that the ride can count on. Warm-up takes at most half of it."""
        self.request, self._key = request, key
        run, plans = request.run, 1 + len(request.rivals)
        affordable = allowance / (request.weight * plans * run.arrivals_per_unit)
        overhead = max(request.warm_up_hours, 20_000 / run.arrivals_per_unit, 1.0 if run.period_hours else 0.0)
        self.size = next((size for size in (16, 8) if size * overhead <= affordable / 3), 4)
        self._warm_up = min(request.warm_up_hours, affordable / 2 / self.size)
        self._replicas: dict[tuple[int, int], Replica] = {}
        self._paired = np.zeros((0, self.size))
        self.units = 0.0

    @property
    def effort_per_unit(self) -> float:
        """Of the plan alone in steady state. A day's rivals always run along."""
        request = self.request
        plans = 1 + len(request.rivals) if request.run.period_hours else 1
        return plans * self.size * request.weight * request.run.arrivals_per_unit

    def whole(self, units: float) -> float:
        return max(math.ceil(units - 1e-9), 1) if self.request.run.period_hours else units

    def extend_to(self, units: float, rivals: bool) -> tuple[list[Task], float]:
        """The tasks that bring each replica to this length, and their effort. Rivals that stop stay stopped."""
        request, more = self.request, self.whole(units) - self.units
        if more <= 0:
            return [], 0.0
        runs = (request.run, *request.rivals) if rivals or request.run.period_hours else (request.run,)
        length = more + (0.0 if self.units else self._warm_up)
        self.units += more
        tasks = [self._task(run, plan, index, more) for plan, run in enumerate(runs) for index in range(self.size)]
        return tasks, len(tasks) * length * request.weight * request.run.arrivals_per_unit

    def _task(self, run: Run, plan: int, index: int, units: float) -> Task:
        replica, weight = self._replicas.get((plan, index)), self.request.weight
        if replica is None:
            follow = self.request.follow_guests and plan == 0
            replica = self._replicas[plan, index] = Replica(run, (*self._key, index), follow)
            if self._warm_up:
                yield from (weight * arrivals for arrivals in replica.extend(self._warm_up))
                replica.forget()
        yield from (weight * arrivals for arrivals in replica.extend(units))

    def _tallies(self, plan: int) -> Array:
        return np.array([self._replicas[plan, index].tally for index in range(self.size)])

    def _period_costs(self, plan: int, counted: bool = True) -> Array:
        """With the no-shows that were counted, or those to be expected from the guest-hours."""
        tallies, (no_show, *holding) = self._tallies(plan), self.request.costs
        offline, rate = tallies[:, :, at.OFFLINE], self.request.run.system.abandonment_rate
        quitters = offline[:, :, at.GAVE_UP] if counted else rate * offline[:, :, at.AREA]
        total = no_show * quitters + tallies[:, :, :, at.AREA] @ np.array(holding)
        return total / self._replicas[plan, 0].units

    def compare(self) -> None:
        """Note every plan's costs, if all have run equally long."""
        plans = range(1 + len(self.request.rivals))
        if self._replicas[plans[-1], 0].units == self._replicas[0, 0].units:
            # Neighbouring α differ so little that the chance in counted no-shows would drown it.
            counted = self.request.run.period_hours is not None
            self._paired = np.array([self._period_costs(plan, counted).sum(axis=1) for plan in plans])

    def wanted_units(self) -> float:
        """The length at which the interval should be narrow enough, with a margin for chance."""
        cost, halfwidth = mean_of(self._period_costs(0).sum(axis=1))
        if halfwidth <= TARGET * abs(cost):
            return self.units
        return self.units * min(1.2 * (halfwidth / max(TARGET * abs(cost), 1e-6 * halfwidth)) ** 2, 1e4)

    def observed(self) -> Observed:
        plan, *rivals = self._paired
        return Observed(
            self.request,
            self.units,
            self._tallies(0),
            np.sum([self._replicas[0, index].book.bins for index in range(self.size)], axis=0),
            self._period_costs(0),
            tuple(mean_of(rival - plan) for rival in rivals),
            self._warm_up >= self.request.warm_up_hours / 2,
        )

"""A park's day as arrays. A plan has a row for each ride and a column for each period."""

from dataclasses import dataclass

import numpy as np

from alloc_opt.optimize.park import TOLERANCE, Park, Plan
from alloc_opt.queueing.day.clock import Clock
from alloc_opt.queueing.day.inputs import Decision
from alloc_opt.queueing.day.path import DayPath, day_path
from alloc_opt.queueing.rides import Array
from alloc_opt.scenario.schema import Scenario


@dataclass(frozen=True)
class DayPark:
    park: Park
    clock: Clock
    arrivals: Array  # ride by period, per hour
    max_step: float  # infinite if α may jump

    @classmethod
    def of(cls, scenario: Scenario) -> "DayPark":
        day, park = scenario.day, Park.of(scenario)
        assert day is not None
        demand = np.array([ride.demand or day.demand for ride in scenario.rides])
        return cls(
            park,
            Clock.of(day.period_minutes, len(day.demand)),
            demand * park.rides.arrival_rate[:, None],
            np.inf if day.max_alpha_step is None else day.max_alpha_step,
        )

    @property
    def periods(self) -> range:
        return range(self.arrivals.shape[1])

    def all_day(self, alpha: Array, extra: Array | float = 0.0) -> Plan:
        """The plan that holds each ride's values from opening to closing."""
        ones = np.ones(self.arrivals.shape)
        return Plan(alpha[:, None] * ones, np.reshape(extra, (-1, 1)) * ones)

    @property
    def bounds(self) -> tuple[Plan, Plan]:
        low, high = self.park.alpha_range
        return self.all_day(low), self.all_day(high, self.park.rides.extra_capacity_max)

    @property
    def step_limits(self) -> Array:
        """How far each ride's α may move between periods, in whole seats where it must be."""
        return self.park.on_lattice(np.full(len(self.arrivals), min(self.max_step, 1.0)), np.floor)

    def state(self, plan: Plan) -> DayPath:
        """The plan may have further axes in front, to hold many plans."""
        alpha, extra = np.broadcast_arrays(*plan)
        return day_path(self.park.rides, self.clock, self.arrivals, Decision(alpha, extra, alpha))

    def moves_too_far(self, plan: Plan) -> bool:
        return bool((np.abs(np.diff(plan.alpha)) > self.max_step + TOLERANCE).any())

    def keeps(self, plan: Plan) -> bool:
        return not self.moves_too_far(plan) and self.park.keeps(self.state(plan).means)

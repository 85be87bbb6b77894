"""A park in steady state. A plan has one α and one extra capacity for each ride."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from alloc_opt.domain.arrays import Array, Indices, Mask
from alloc_opt.domain.park import Budgets, Outlook, Park, has_whole_seats
from alloc_opt.domain.plan import Box, Plan
from alloc_opt.domain.rates import Totals
from alloc_opt.domain.rides import Rides
from alloc_opt.domain.schema import Scenario
from alloc_opt.queueing.steady.state import SteadyState

# Where demand is not below capacity, α = 1 has no steady state, and the search stops here.
OVERLOADED_ALPHA_MAX = 0.9999
# A ride counts as below capacity once it has this share of demand to spare.
SPARE = 1e-6


@dataclass(frozen=True)
class SteadyPark(Park):
    goal: int | None = None  # minimise what this budget uses, in place of the cost

    @classmethod
    def of(cls, scenario: Scenario) -> "SteadyPark":
        names = tuple(ride.name for ride in scenario.rides)
        return cls(names, Rides.of(scenario.rides), Budgets.of(scenario), has_whole_seats(scenario))

    @classmethod
    def apart(cls, rides: Rides, whole_seats: bool = False) -> "SteadyPark":
        """Rides that share no budget."""
        count = len(rides.capacity)
        budgets = Budgets((), (), np.zeros((0, count), bool), np.zeros(0))
        return cls(tuple(map(str, range(count))), rides, budgets, whole_seats)

    def repeated(self, rides: Indices) -> "SteadyPark":
        """The park with these rides, each as often as it is listed."""
        budgets = self.budgets._replace(members=self.budgets.members[:, rides])
        return replace(self, names=("",) * len(rides), rides=self.rides.take(rides), budgets=budgets)

    @property
    def shape(self) -> tuple[int, ...]:
        return (len(self.names),)

    @cached_property
    def relief(self) -> Array:
        """The extra capacity from which a ride is below capacity."""
        rides = self.rides
        return np.where(rides.arrival_rate < rides.capacity, 0.0, rides.arrival_rate * (1 + SPARE) - rides.capacity)

    @cached_property
    def overloaded_alpha_max(self) -> Array:
        """How high α may go short of `relief`; below 0 if no α has a steady state there."""
        rides = self.rides
        stop = np.where(rides.alpha_min < 1, np.maximum(rides.alpha_min, OVERLOADED_ALPHA_MAX), -1.0)
        highest = self.on_lattice(np.where(rides.alpha_max < 1, rides.alpha_max, stop), np.floor)
        return np.where(rides.abandonment_rate > 0, highest, -1.0)

    def settles(self, plan: Plan) -> Mask:
        """The rides that have a steady state within the search's reach."""
        return (plan.extra >= self.relief) | (plan.alpha <= self.overloaded_alpha_max)

    @cached_property
    def box(self) -> Box:
        low, high = self.alpha_range
        curable = self.relief <= self.rides.extra_capacity_max
        least_extra = np.where(curable & (self.overloaded_alpha_max < low), self.relief, 0.0)
        high = np.where(curable, high, self.overloaded_alpha_max)
        return Box(Plan.of(low, extra=least_extra), Plan.of(high, extra=self.rides.extra_capacity_max))

    @cached_property
    def _last_state(self) -> dict[tuple[tuple[int, ...], bytes], SteadyState]:
        return {}

    def state(self, plan: Plan) -> SteadyState:
        """The last one is kept, since a plan is checked, costed and reported in turn."""
        key, kept = (np.shape(plan.alpha), plan.stacked.tobytes()), self._last_state
        if (state := kept.get(key)) is None:
            kept.clear()
            with np.errstate(all="ignore"):  # a plan with no steady state has infinite queues
                state = kept[key] = SteadyState(self.rides, np.copy(plan.alpha), np.copy(plan.extra))
        return state

    def outlook(self, plan: Plan) -> Outlook:
        state = self.state(plan)
        return Outlook(state, state.measure("cost"))

    def moves_too_far(self, plan: Plan) -> Mask:
        return np.zeros(len(self.names), bool)

    def objective(self, totals: Totals) -> Array:
        """Each ride's part of what is minimised."""
        if self.goal is None:
            return totals.cost
        return np.where(self.budgets.members[self.goal], totals.measure(self.budgets.kinds[self.goal]), 0.0)

    def objective_size(self, totals: Totals) -> Array:
        """The objective with every term taken as positive, used as a scale for tolerances."""
        if self.goal is not None:
            return self.objective(totals)
        inline, offline = self.rides.inline_holding_cost, self.rides.offline_unit_cost
        return np.abs(inline * totals.inline_queue) + np.abs(offline * totals.offline_queue)

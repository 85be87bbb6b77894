"""A park's optimisation problem as arrays: what may be chosen, what it costs, and what it must keep to."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from alloc_opt.queueing.measures import SteadyState, Totals
from alloc_opt.queueing.rides import SEAT_ROUNDING, Array, Mask, Rides
from alloc_opt.scenario.schema import LIMIT_KEYS, Scenario

# Where demand is not below capacity, α = 1 has no steady state, and the search stops here.
OVERLOADED_ALPHA_MAX = 0.9999
# A ride counts as below capacity once it has this share of demand to spare.
SPARE = 1e-6
# A budget or limit is kept if it is exceeded by at most this share.
TOLERANCE = 1e-8


class Plan(NamedTuple):
    """Each ride's α and extra capacity. In a day plan, each has a column for every period."""

    alpha: Array
    extra: Array


@dataclass(frozen=True)
class Solution:
    """A plan that keeps every budget and limit, and what the solvers know about it."""

    plan: Plan
    cost: float
    prices: Array  # the budgets' multipliers
    limit_prices: dict[str, Array]  # of each ride's limits, by key
    slopes: Plan  # of the cost, with budgets and limits priced in
    shadow_prices: Array | None = None  # what one more unit saves, where the multipliers are not unique too
    lower_bound: float | None = None
    iterations: int = 0
    nodes: int = 0
    step_price: float = 0.0  # of max_alpha_step
    cut_short: bool = False  # by the time limit
    fractional: "Solution | None" = field(default=None, repr=False)  # the same park without whole seats


@dataclass(frozen=True)
class Park:
    names: tuple[str, ...]
    rides: Rides
    budget_names: tuple[str, ...]
    budget_kinds: tuple[str, ...]
    members: Mask  # budget by ride
    caps: Array
    whole_seats: bool = False
    goal: int | None = None  # minimise what this budget uses, in place of the cost

    @classmethod
    def of(cls, scenario: Scenario) -> "Park":
        names = tuple(ride.name for ride in scenario.rides)
        budgets = scenario.budgets
        chosen = [set(budget.rides or names) for budget in budgets]
        members = np.array([[name in some for name in names] for some in chosen], bool).reshape(-1, len(names))
        rides = Rides.of(scenario.rides)
        return cls(
            names,
            rides,
            tuple(budget.name for budget in budgets),
            tuple(budget.of for budget in budgets),
            members,
            np.array([budget.max for budget in budgets], float),
            scenario.whole_seats and bool(rides.seats.any()),
        )

    @classmethod
    def apart(cls, rides: Rides, whole_seats: bool = False) -> "Park":
        """Rides that share no budget."""
        count = len(rides.capacity)
        return cls(tuple(map(str, range(count))), rides, (), (), np.zeros((0, count), bool), np.zeros(0), whole_seats)

    def with_cap(self, budget: int, cap: float) -> "Park":
        return replace(self, caps=np.where(np.arange(len(self.caps)) == budget, cap, self.caps))

    @cached_property
    def lattice(self) -> Array:
        """The seats of each ride whose α must be k/seats, and 0 for the others."""
        return self.rides.seats * self.whole_seats

    @cached_property
    def alpha_range(self) -> tuple[Array, Array]:
        """α's bounds, drawn in to whole seats. They cross if no whole number of seats fits."""
        return self.on_lattice(self.rides.alpha_min, np.ceil), self.on_lattice(self.rides.alpha_max, np.floor)

    def on_lattice(self, alpha: Array, rounding: Any = np.round) -> Array:
        seats = self.lattice.reshape(-1, *[1] * (alpha.ndim - 1))
        counts = alpha * seats
        counts = np.where(np.abs(counts - np.round(counts)) < SEAT_ROUNDING, np.round(counts), rounding(counts))
        return np.where(seats > 0, counts / np.maximum(seats, 1), alpha)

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

    @cached_property
    def box(self) -> Array:
        """Per ride: the least and greatest α, and the least and greatest extra capacity."""
        low, high = self.alpha_range
        curable = self.relief <= self.rides.extra_capacity_max
        least_extra = np.where(curable & (self.overloaded_alpha_max < low), self.relief, 0.0)
        high = np.where(curable, high, self.overloaded_alpha_max)
        return np.column_stack([low, high, least_extra, self.rides.extra_capacity_max])

    def _unit_totals(self) -> Totals:
        return Totals(self.rides, *np.eye(4)[:, :, None] * np.ones(len(self.names)))

    @cached_property
    def budget_weights(self) -> Array:
        """Budget by quantity by ride: what one unit of each of the four `Totals` uses."""
        unit = self._unit_totals()
        weights = np.array([getattr(unit, kind) for kind in self.budget_kinds]).reshape(-1, 4, len(self.names))
        return weights * self.members[:, None, :]

    @cached_property
    def cost_weights(self) -> Array:
        return self._unit_totals().cost if self.goal is None else self.budget_weights[self.goal]

    @cached_property
    def budget_sizes(self) -> Array:
        """What a budget's tolerance is a share of: its cap, or for a cap near 0, a little of its reach."""
        typical = np.array([1.0, 1.0, 0, 0])[:, None] + np.array([0, 0, 1.0, 1.0])[:, None] * self.rides.capacity
        reach = (self.budget_weights * typical).sum(axis=(1, 2))
        return np.maximum(np.where(np.isfinite(self.caps), self.caps, 0), np.where(reach > 0, 1e-3 * reach, 1.0))

    @np.errstate(all="ignore")  # a plan with no steady state has infinite queues
    def state(self, plan: Plan) -> SteadyState:
        return SteadyState(self.rides, plan.alpha, plan.extra)

    def used(self, totals: Totals) -> Array:
        """What each budget uses; by period, for a day."""
        sums = [
            getattr(totals, kind)[some].sum(axis=0) for kind, some in zip(self.budget_kinds, self.members, strict=True)
        ]
        return np.array(sums).reshape(len(sums), *np.shape(totals.inline_queue)[1:])

    def over_budget(self, used: Array) -> Mask:
        return ~(self.caps + TOLERANCE * self.budget_sizes >= used.T).T

    def keeps(self, state: Any) -> bool:
        return not self.over_budget(self.used(state)).any() and not over_limits(state).any()


@np.errstate(all="ignore")  # with no steady state
def limit_measure(state: Any, key: str) -> Any:
    return getattr(state, key.removeprefix("max_"))


def over_limits(state: Any) -> Mask:
    """For each of `LIMIT_KEYS`, where the state breaks it."""
    return np.array([limit_measure(state, key) > getattr(state.rides, key) * (1 + TOLERANCE) for key in LIMIT_KEYS])


def quantities(totals: Totals) -> Array:
    """The four quantities that weights apply to, stacked."""
    four = (totals.inline_queue, totals.offline_queue, totals.offline_seats, totals.extra_capacity)
    return np.array(np.broadcast_arrays(*four))

"""The optimal cost's derivative in every input, from one solve.

By the envelope theorem it is the derivative of the Lagrangian with the plan held still. That is a sum
over rides, so nudging one key on all rides at once gives each ride's derivative.
"""

from dataclasses import replace

import numpy as np

from alloc_opt.domain.arrays import Array
from alloc_opt.domain.measures import key_of
from alloc_opt.domain.park import Park
from alloc_opt.domain.plan import DECISIONS, EXTRA, Decision, Plan
from alloc_opt.domain.rates import Rates
from alloc_opt.domain.rides import Rides
from alloc_opt.domain.tolerances import BINDING
from alloc_opt.optimize.solution import Solution
from alloc_opt.planning.horizons.base import Horizon

NUDGE = 1e-5


class Slopes:
    """The derivatives of the best cost in each input, at a plan with continuous α."""

    def __init__(self, horizon: Horizon, solution: Solution) -> None:
        self._park, self._solution = horizon.park, solution
        self._scale = np.minimum(horizon.demand_scale(solution.plan), 1.0)

    def _lagrangian(self, park: Park, plan: Plan) -> Array:
        """Each ride's part of the Lagrangian."""
        rates, costs = park.outlook(plan)
        return costs + self._priced(rates)

    def _priced(self, rates: Rates) -> Array:
        """What each ride's use of the budgets and of its limits comes to."""
        uses = np.moveaxis(self._park.ride_use(rates), 0, -1)
        priced = (uses * np.moveaxis(self._solution.prices, 0, -1)).sum(axis=-1)
        for key, prices in self._solution.limit_prices.items():
            if prices.any():
                priced = priced + np.where(prices > 0, prices * rates.limited(key), 0.0)
        return self._by_ride(priced)

    def _by_ride(self, values: Array) -> Array:
        return values

    def of_ride_key(self, key: str) -> Array:
        park, solution = self._park, self._solution
        rides = park.rides
        if key not in Rides._fields:
            return np.zeros(len(park.names))
        value = rides.column(key)
        if prices := [each for limit, each in solution.limit_prices.items() if key_of(limit) == key]:
            return -self._by_ride(np.sum(prices, axis=0))
        for decision in DECISIONS:
            if key in (decision.least_key, decision.most_key):
                slopes = self._of_bound(decision, value, 1 if key == decision.most_key else -1)
                return np.where(value > 0, slopes, self._first_extra()) if decision is EXTRA else slopes
        if key == "seats":
            step = NUDGE * value
        elif key in ("arrival_rate", "capacity"):
            step = NUDGE * self._scale * value
        else:
            step = NUDGE * np.where(value == 0, 1e-2, np.abs(value))
        step = np.where(np.isfinite(value), step, 0.0)  # a key that is not set
        ends = (value + step, np.where(value == 0, value, value - step))  # zero may be a key's least value
        high, low = (self._lagrangian(replace(park, rides=rides._replace(**{key: end})), solution.plan) for end in ends)
        return (high - low) / np.where(step > 0, ends[0] - ends[1], 1)

    def _of_bound(self, decision: Decision, bound: Array, outward: int) -> Array:
        """The cost's slope wherever the decision rests on this bound and presses against it."""
        values, pull = self._solution.plan.values(decision), self._solution.slopes.values(decision)
        bounds = self._park.per_ride(bound)
        rests = outward * (bounds - values) <= BINDING * np.maximum(bounds, 1)
        return self._by_ride(np.where(rests & (outward * pull < 0), pull, 0))

    def _first_extra(self) -> Array:
        """What the first unit of extra capacity would save."""
        park, plan = self._park, self._solution.plan
        step = NUDGE * self._scale * park.rides.capacity
        more = plan.changed(extra=plan.extra + step)
        return np.minimum((self._lagrangian(park, more) - self._lagrangian(park, plan)) / step, 0)

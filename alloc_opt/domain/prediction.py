"""One plan in one park: its figures, and what it breaks."""

import math
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from alloc_opt.domain.arrays import Array, Mask
from alloc_opt.domain.measures import LIMITS, REPORTED
from alloc_opt.domain.park import Park
from alloc_opt.domain.plan import Plan, seat_share
from alloc_opt.domain.tolerances import ON_BOUND, SAME_SHARE


class Breach(NamedTuple):
    kind: Literal["budget", "limit", "bounds", "whole_seats", "max_alpha_step", "steady_state"]
    names: tuple[str, ...] = ()  # of the budget or the rides
    key: str = ""  # of the limit
    value: float = math.nan
    limit: float = math.nan


class Prediction:
    @np.errstate(invalid="ignore")  # a plan may have no steady state, or lack some rides' α
    def __init__(self, park: Park, plan: Plan) -> None:
        self.park, self.plan = park, plan
        self.rates, self.costs = park.outlook(plan)

    @property
    def cost(self) -> float:
        return float(self.costs.sum())

    @cached_property
    def used(self) -> Array:
        """Of each budget; in a day, in the period that uses most."""
        return self.park.peak_use(self.rates)

    def reported(self, name: str) -> Array:
        """A measure within its range, and with a closed line's value where its line is closed."""
        measure, alpha = REPORTED[name], self.plan.alpha
        values = np.clip(self.rates.measure(name), measure.least, measure.most)
        closed = {"inline": alpha == 0, "offline": alpha == 1}.get(measure.over_day, False)
        return np.where(closed, measure.when_closed, values)

    @cached_property
    def offered(self) -> Array:
        """The passes an hour that real trains offer."""
        return (1 - seat_share(self.plan.alpha, self.rates.rides.seats)) * self.rates.capacity

    @cached_property
    def out_of_bounds(self) -> Mask:
        rides, (alpha, extra) = self.rates.rides, self.plan
        outside = (alpha < rides.alpha_min - ON_BOUND) | (alpha > rides.alpha_max + ON_BOUND)
        return self.park.anywhere(outside | (extra > rides.extra_capacity_max * (1 + ON_BOUND)))

    @cached_property
    def splits_seats(self) -> Mask:
        """The rides whose α should be whole seats, and is not."""
        return self.park.anywhere(np.abs(self.park.on_lattice(self.plan.alpha) - self.plan.alpha) > SAME_SHARE)

    def breaches(self) -> tuple[Breach, ...]:
        """Each budget, limit and bound that the plan breaks."""
        park, budgets = self.park, self.park.budgets
        found = [
            Breach("budget", (budgets.names[index],), "", float(self.used[index]), float(budgets.caps[index]))
            for index in np.flatnonzero(park.over_budget(self.used))
        ]
        for key in LIMITS:
            worst, caps = park.by_ride(self.rates.limited(key)).max(axis=1), park.rides.column(key)
            found += [
                Breach("limit", (park.names[index],), key, float(worst[index]), float(caps[index]))
                for index in np.flatnonzero(self.park.anywhere(self.rates.over_limit(key)))
            ]
        found += [Breach("bounds", (park.names[index],)) for index in np.flatnonzero(self.out_of_bounds)]
        if self.splits_seats.any():
            found.append(Breach("whole_seats", tuple(park.names[index] for index in np.flatnonzero(self.splits_seats))))
        return (*found, *[Breach("max_alpha_step")] * park.moves_too_far(self.plan))

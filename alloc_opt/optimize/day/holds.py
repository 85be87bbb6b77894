"""What holds each ride's α through a day, read from IPOPT's multipliers."""

import numpy as np

from alloc_opt.domain.arrays import Mask
from alloc_opt.domain.measures import key_of
from alloc_opt.domain.tolerances import BINDING, SAME_PLAN
from alloc_opt.optimize.interface import Holds
from alloc_opt.optimize.solution import Solution
from alloc_opt.queueing.day.park import DayPark

_ON_BOUND = 1e-4  # a day is solved less closely than a steady state
_PULL = 1e-5  # of a ride's cost: a gentler slope holds nothing


def day_holds(park: DayPark, solution: Solution) -> Holds:
    smooth = solution.fractional or solution
    rides, alpha, slopes, (low, high) = park.rides, smooth.plan.alpha, smooth.slopes.alpha, park.box
    rates, costs = park.outlook(smooth.plan)
    pull = _PULL * np.abs(costs)[:, None]
    holds: dict[str, Mask] = {
        "alpha_min": (rides.alpha_min > 0) & park.anywhere((alpha <= low.alpha + _ON_BOUND) & (slopes > pull)),
        "alpha_max": (rides.alpha_max < 1) & park.anywhere((alpha >= high.alpha - _ON_BOUND) & (slopes < -pull)),
    }
    for limit, prices in smooth.limit_prices.items():
        holds[key_of(limit)] = park.anywhere(prices > 0) | holds.get(key_of(limit), False)
    full_steps = np.abs(np.diff(alpha)) >= park.step_limits[:, None] - _ON_BOUND
    holds["max_alpha_step"] = park.anywhere(full_steps) & (park.max_step < 1)
    for name, use, prices in zip(park.budgets.names, park.ride_use(rates), smooth.prices, strict=True):
        holds[f"budgets.{name}"] = park.anywhere((use > BINDING) & (prices > 0))
    holds["whole_seats"] = park.anywhere(np.abs(solution.plan.alpha - alpha) > SAME_PLAN)
    return Holds(holds)

"""What holds each ride's α in steady state, found by letting the ride go free."""

import numpy as np

from alloc_opt.domain.measures import LIMITS
from alloc_opt.domain.tolerances import BINDING, SAME_SHARE
from alloc_opt.optimize.interface import Holds
from alloc_opt.optimize.solution import Solution
from alloc_opt.optimize.steady import single_rides
from alloc_opt.queueing.steady.park import SteadyPark

_MATERIAL = 1e-7  # of a ride's cost


def steady_holds(park: SteadyPark, solution: Solution) -> Holds:
    smooth = solution.fractional or solution
    alpha, rides = smooth.plan.alpha, park.rides
    built = single_rides.with_capacity(rides, smooth.plan.extra)
    best = single_rides.own_best_alpha(single_rides.unconstrained(built), alpha)
    state, free = park.state(smooth.plan), park.state(smooth.plan.changed(alpha=best))
    unbudgeted = park.state(smooth.plan.changed(alpha=single_rides.own_best_alpha(built, alpha)))
    material = _MATERIAL * park.objective_size(state)
    held, held_by_budgets = state.cost - free.cost > material, state.cost - unbudgeted.cost > material
    holds = {
        "alpha_min": held & (best < rides.alpha_min) & (alpha <= rides.alpha_min + SAME_SHARE),
        "alpha_max": held & (best > rides.alpha_max) & (alpha >= rides.alpha_max - SAME_SHARE),
    }
    for key in LIMITS:
        most = rides.column(key)
        reached = state.limited(key) >= most * (1 - 10 * BINDING)
        holds[key] = held & (free.limited(key) > most) & (reached | ~held_by_budgets)
    wants, spares = park.ride_use(unbudgeted) - park.ride_use(state), park.budgets.caps - park.used(state)
    for name, more, price, spare in zip(park.budgets.names, wants, smooth.prices, spares, strict=True):
        holds[f"budgets.{name}"] = held_by_budgets & (more > 0) & ((price > 0) | (more > spare))
    holds["whole_seats"] = np.abs(solution.plan.alpha - alpha) > SAME_SHARE
    return Holds(holds, best, park.state(solution.plan).cost - free.cost)

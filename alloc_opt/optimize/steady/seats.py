"""Whole seats in steady state: one α = k/seats is chosen for each ride."""

import math
import time

import numpy as np

from alloc_opt.domain.arrays import Indices
from alloc_opt.domain.plan import Plan
from alloc_opt.domain.tolerances import OPTIMAL_GAP, TOLERANCE
from alloc_opt.optimize.steady.certificate.search import Search
from alloc_opt.queueing.steady.park import SteadyPark
from alloc_opt.solvers.linear.choice import choose

_FIRST_OPTIONS = 600  # beyond one for each ride
_FIRST_FOR_EACH = 2  # instead, in a park so small that its plan is found exactly
_MOST_SEATS = 200  # a longer train's options are a sample, and branching does the rest


def all_listed(park: SteadyPark) -> bool:
    """Whether the options to choose from can cover every plan that there is."""
    return bool(park.lattice.all() and park.lattice.max() <= _MOST_SEATS and not park.rides.extra_capacity_max.any())


def choose_seats(search: Search, fractional: Plan | None, deadline: float) -> None:
    """Give the search the best choice of seats, and its bound too if the options were all that there are.

    Only options near each ride's best at the root's prices are offered. A plan with any other option
    costs at least the root's bound plus that option's excess, so the window widens until that is no rival.
    """
    park, prices = search.park, search.root.prices
    guides = [*search.root.plans, *([fractional] if fractional else [])]
    rides, plan = _options(park, guides)
    options = park.repeated(rides)
    state = options.state(plan)
    costs, uses = options.objective(state), options.ride_use(state)
    starts = np.flatnonzero(np.diff(rides, prepend=-1))
    priced = costs + prices @ uses
    floors = np.minimum.reduceat(priced, starts)
    excess = priced - floors[rides]
    base = floors.sum() - prices[prices > 0] @ park.budgets.caps[prices > 0]
    complete = all_listed(park)
    exact = complete and len(rides) <= len(starts) + _FIRST_OPTIONS
    gap = abs(base) * (1e-9 if exact else OPTIMAL_GAP / 10)

    ranked, room = np.sort(excess), _FIRST_FOR_EACH * len(starts) if exact else _FIRST_OPTIONS
    while True:
        inside = np.flatnonzero(excess <= ranked[min(len(starts) + room, len(ranked)) - 1])
        outside = base + ranked[len(inside)] if len(inside) < len(ranked) else math.inf
        rows = (
            (
                np.arange(len(inside)),
                use[inside] / size,
                cap / size + TOLERANCE / 2,
            )
            for use, size, cap in zip(uses, park.budget_sizes, park.budgets.caps, strict=True)
            if math.isfinite(cap)
        )
        seconds = max((deadline - time.monotonic()) / (1 if complete else 4), 2.0)
        choice = choose(rides[inside], costs[inside], rows, seconds, gap)
        if choice.chosen is not None:
            search.improve(plan.take(inside[choice.chosen]))
        if complete:
            search.lower_bound = max(search.lower_bound, min(choice.bound, outside))
        cost = search.best.cost if search.best else math.inf
        settled = cost - outside <= (gap if exact else OPTIMAL_GAP / 2 * abs(base)) or (search.best and not complete)
        if outside == math.inf or settled or time.monotonic() > deadline:
            return
        room *= 4


def _options(park: SteadyPark, guides: list[Plan]) -> tuple[Indices, Plan]:
    """Each option's ride, and its α and extra capacity. All keep their ride's limits."""
    rides, alphas, extras = [], [], []
    bounds = (park.box.low.alpha, park.box.high.alpha, park.box.low.extra, park.box.high.extra)
    for ride, (low, high, least, most, seats) in enumerate(np.column_stack([*bounds, park.lattice]).tolist()):
        alpha, extra = np.array([(guide.alpha[ride], guide.extra[ride]) for guide in guides]).T
        if seats:
            counts = np.arange(round(low * seats), round(high * seats) + 1)
            near = np.clip(np.round(alpha * seats)[:, None] + np.arange(-3, 4), counts[0], counts[-1])
            alpha = np.union1d(counts[:: math.ceil(seats / _MOST_SEATS)], near) / seats
        else:
            alpha = np.union1d(np.linspace(low, high, 21), alpha)
        extra = np.union1d(np.linspace(least, most, 5), extra) if most else np.zeros(1)
        alphas.append(np.repeat(alpha, len(extra)))
        extras.append(np.tile(extra, len(alpha)))
        rides.append(np.full(len(alphas[-1]), ride))
    owner, plan = np.concatenate(rides), Plan.of(np.concatenate(alphas), extra=np.concatenate(extras))
    options = park.repeated(owner)
    allowed = options.settles(plan) & ~options.state(plan).over_any_limit()
    return owner[allowed], plan.take(allowed)

"""Whole seats in steady state: HiGHS picks one α = k/seats for each ride."""

import math
import time

import numpy as np

from alloc_opt.optimize.choice import choose
from alloc_opt.optimize.park import TOLERANCE, Park, Plan, over_limits, quantities
from alloc_opt.optimize.search import OPTIMAL_GAP, Search
from alloc_opt.queueing.measures import SteadyState
from alloc_opt.queueing.rides import Array, Indices

_FIRST_OPTIONS = 600  # beyond one for each ride
_MOST_SEATS = 200  # a longer train's options are a sample, and branching does the rest


def choose_seats(search: Search, fractional: Plan | None, deadline: float) -> None:
    """Give the search HiGHS's plan, and its bound too if the options were all that there are.

    Only options near each ride's best at the root's prices go to HiGHS. A plan with any other option
    costs at least the root's bound plus that option's excess, so the window widens until that is no rival.
    """
    park, prices = search.park, search.root.prices
    guides = [*search.root.plans, *([fractional] if fractional else [])]
    rides, plan, amounts = _options(park, guides)
    starts = np.flatnonzero(np.diff(rides, prepend=-1))
    costs = (park.cost_weights[:, rides] * amounts).sum(axis=0)
    priced = costs + (np.tensordot(prices, park.budget_weights, 1)[:, rides] * amounts).sum(axis=0)
    floors = np.minimum.reduceat(priced, starts)
    excess = priced - floors[rides]
    base = floors.sum() - prices[prices > 0] @ park.caps[prices > 0]
    complete = park.lattice.all() and park.lattice.max() <= _MOST_SEATS and not park.rides.extra_capacity_max.any()
    small = len(rides) <= len(starts) + _FIRST_OPTIONS
    gap = abs(base) * (1e-9 if small and complete else OPTIMAL_GAP / 10)

    ranked, room = np.sort(excess), _FIRST_OPTIONS
    while True:
        inside = np.flatnonzero(excess <= ranked[min(len(starts) + room, len(ranked)) - 1])
        outside = base + ranked[len(inside)] if len(inside) < len(ranked) else math.inf
        rows = (
            (
                np.arange(len(inside)),
                (weights[:, rides[inside]] * amounts[:, inside]).sum(axis=0) / size,
                cap / size + TOLERANCE / 2,
            )
            for weights, size, cap in zip(park.budget_weights, park.budget_sizes, park.caps, strict=True)
            if math.isfinite(cap)
        )
        seconds = max((deadline - time.monotonic()) / (1 if complete else 4), 2.0)
        choice = choose(rides[inside], costs[inside], rows, seconds, gap)
        if choice.chosen is not None:
            search.improve(Plan(*(part[inside[choice.chosen]] for part in plan)))
        if complete:
            search.lower_bound = max(search.lower_bound, min(choice.bound, outside))
        cost = search.best.cost if search.best else math.inf
        settled = cost - outside <= OPTIMAL_GAP / 2 * abs(base) or (search.best and not complete)
        if outside == math.inf or settled or time.monotonic() > deadline:
            return
        room *= 4


def _options(park: Park, guides: list[Plan]) -> tuple[Indices, Plan, Array]:
    """Each option's ride, its α and extra capacity, and its four quantities. All keep their ride's limits."""
    rides, alphas, extras = [], [], []
    guided = np.array(guides).T.tolist()  # by ride: the guides' α, then their extra capacity
    for ride, ((low, high, least, most), seats) in enumerate(
        zip(park.box.tolist(), park.lattice.tolist(), strict=True)
    ):
        alpha, extra = guided[ride]
        if seats:
            counts = np.arange(round(low * seats), round(high * seats) + 1)
            near = np.clip(np.round(np.array(alpha) * seats)[:, None] + np.arange(-3, 4), counts[0], counts[-1])
            alpha = np.union1d(counts[:: math.ceil(seats / _MOST_SEATS)], near) / seats
        else:
            alpha = np.union1d(np.linspace(low, high, 21), alpha)
        extra = np.union1d(np.linspace(least, most, 5), extra) if most else np.zeros(1)
        alphas.append(np.repeat(alpha, len(extra)))
        extras.append(np.tile(extra, len(alpha)))
        rides.append(np.full(len(alphas[-1]), ride))
    owner, plan = np.concatenate(rides), Plan(np.concatenate(alphas), np.concatenate(extras))
    with np.errstate(all="ignore"):
        state = SteadyState(park.rides.take(owner), *plan)
    allowed = (plan.extra >= park.relief[owner]) | (plan.alpha <= park.overloaded_alpha_max[owner])
    allowed &= ~over_limits(state).any(axis=0)
    return owner[allowed], Plan(plan.alpha[allowed], plan.extra[allowed]), quantities(state)[:, allowed]

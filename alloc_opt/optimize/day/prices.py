"""Prices for timed passes: where the search for them starts, and their rounding to what a park would post."""

from collections.abc import Iterator

import numpy as np

from alloc_opt.domain.arrays import Array
from alloc_opt.domain.plan import Plan
from alloc_opt.optimize.day.paths import Surroundings, Tried, movable_cost, tried
from alloc_opt.queueing.day.park import DayPark

_LEVELS = np.array([0, 0.03, 0.06, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.65, 0.8, 1])  # of the range of prices
_MOST_HOURS = 4.0  # of standing: next to nobody pays more than that is worth, so no start is dearer
_SAME_PRICE = 1e-6
_NO_GAIN = 2e-5  # of the cost that a plan can move


def chooses_prices(day: DayPark) -> bool:
    return bool((day.box.low.price < day.box.high.price).any())


def posted(day: DayPark, price: Array) -> tuple[Array, Array]:
    """The next lower and higher prices to post: halves below 10, whole ones to 100, and then two digits; or a bound."""
    step = np.where(price < 10, 0.5, 10 ** np.floor(np.log10(np.maximum(price, 10)) - 1))
    lower, higher = np.floor(price / step + _SAME_PRICE) * step, np.ceil(price / step - _SAME_PRICE) * step
    low, high = day.box.low.price, day.box.high.price
    return np.clip(lower, low, high), np.clip(higher, low, high)


def _tried_at(day: DayPark, around: Surroundings, prices: Array) -> Tried:
    return tried(day, np.repeat(around.plan.alpha[None], len(prices), axis=0), around, prices)


def with_best_prices(day: DayPark, around: Surroundings) -> Plan:
    """The surroundings' plan, with each ride's best price from across its range. Far too high a price has no slope."""
    low, high = day.box.low.price, day.box.high.price
    reach = np.minimum(high - low, _MOST_HOURS * day.per_ride(day.rides.hour_value))
    prices = np.concatenate([around.plan.price[None], low + _LEVELS[:, None, None] * reach])
    best = _tried_at(day, around, prices).scores(around).argmin(axis=0)
    return around.plan.changed(price=prices[best, np.arange(len(best))])


def roundings(day: DayPark, around: Surroundings) -> Iterator[Plan]:
    """The surroundings' plan with prices to post: each ride's best, and then all rounded down and all rounded up.

    The best is the cheaper neighbour, or the nearer if a limit is in play, since mending that has a cost of its own.
    A ride keeps today's price where that makes no difference, so that one which sells no passes gets no odd price.
    """
    price, (low, high), rides = around.plan.price, day.box, np.arange(len(day.names))
    lower, higher = posted(day, price)
    prices = np.array([lower, higher, np.clip(day.per_ride(day.rides.pass_price), low.price, high.price)])
    found = _tried_at(day, around, prices)
    cost, excess = found.priced(around), found.excess
    best = np.where(excess[:2].any(axis=0), (price - lower > higher - price)[:, 0], cost[1] < cost[0]).astype(int)
    alike = np.abs(cost[2] - cost[best, rides]) < _NO_GAIN * movable_cost(day, around.plan)
    best = np.where(alike & (excess[2] <= excess[best, rides]), 2, best)
    yield from (around.plan.changed(price=each) for each in (prices[best, rides], lower, higher))

"""The optimal cost's derivative in every input, from one solve.

By the envelope theorem it is the derivative of the Lagrangian with the plan held still. That is a sum
over rides, so nudging one key on all rides at once gives each ride's derivative.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from alloc_opt.optimize.park import Plan, Solution, limit_measure, quantities
from alloc_opt.planning.figures import Figures, Setting
from alloc_opt.queueing.rides import Array, Rides
from alloc_opt.scenario.schema import LIMIT_KEYS

_NUDGE = 1e-5


def demand_scale(figures: Figures) -> Array:
    """The change in demand, as a share of it, over which a ride's queue changes its character."""
    rides, state = figures.setting.park.rides, figures.state
    if figures.setting.day:
        return np.full(len(rides.capacity), 0.05)
    return (np.abs(state.drift) + np.sqrt(state.variance * state.kappa)) / rides.arrival_rate


class Slopes:
    """For a plan with continuous α."""

    def __init__(self, setting: Setting, solution: Solution) -> None:
        self._setting, self._solution = setting, solution
        self._scale = np.minimum(demand_scale(Figures(setting, solution.plan)), 1.0)

    def _lagrangian(self, rides: Rides, plan: Plan, arrivals: Any = None) -> Array:
        setting, solution = self._setting, self._solution
        park = replace(setting.park, rides=rides)
        day = setting.day and replace(
            setting.day, park=park, arrivals=setting.day.arrivals if arrivals is None else arrivals
        )
        figures = Figures(replace(setting, park=park, day=day), plan)
        priced = (np.einsum("b...,bqr->qr...", solution.prices, park.budget_weights) * quantities(figures.state)).sum(
            axis=0
        )
        for key, prices in solution.limit_prices.items():
            priced = priced + np.where(prices > 0, prices * limit_measure(figures.state, key), 0.0)
        return figures.costs + self._by_ride(priced)

    @staticmethod
    def _by_ride(values: Array) -> Array:
        return values.reshape(len(values), -1).sum(axis=1)

    def of_ride_key(self, key: str) -> Array:
        setting, solution = self._setting, self._solution
        rides, (alpha, extra), pull = setting.park.rides, solution.plan, solution.slopes
        value = getattr(rides, key)
        if key in LIMIT_KEYS:
            return -self._by_ride(solution.limit_prices[key])
        if key == "alpha_min":
            return self._by_ride(np.where((value + 1e-6 >= alpha.T).T, np.maximum(pull.alpha, 0), 0))
        if key == "alpha_max":
            return self._by_ride(np.where((value - 1e-6 <= alpha.T).T, np.minimum(pull.alpha, 0), 0))
        if key == "extra_capacity_max":
            return np.where(
                value > 0,
                self._by_ride(np.where((value * (1 - 1e-6) <= extra.T).T, np.minimum(pull.extra, 0), 0)),
                self._first_extra(),
            )
        if key == "seats":
            step = _NUDGE * value
        elif key in ("arrival_rate", "capacity"):
            step = _NUDGE * self._scale * value
        else:
            step = _NUDGE * np.where(value == 0, 1e-2, np.abs(value))
        ends = (value + step, np.where(value == 0, value, value - step))  # zero may be a key's least value
        high, low = (
            self._lagrangian(rides._replace(**{key: end}), solution.plan, self._arrivals(key, end)) for end in ends
        )
        return (high - low) / np.where(step > 0, ends[0] - ends[1], 1)

    def _arrivals(self, key: str, values: Array) -> Array | None:
        day = self._setting.day
        return day.arrivals * (values / day.park.rides.arrival_rate)[:, None] if day and key == "arrival_rate" else None

    def _first_extra(self) -> Array:
        """What the first unit of extra capacity would save, in the periods where it would."""
        rides, (alpha, extra) = self._setting.park.rides, self._solution.plan
        step, base = _NUDGE * self._scale * rides.capacity, self._lagrangian(rides, self._solution.plan)
        units = np.eye(alpha.shape[1]) if self._setting.day else [1.0]
        changes = (self._lagrangian(rides, Plan(alpha, extra + np.multiply.outer(step, unit))) - base for unit in units)
        return np.sum([np.minimum(change / step, 0) for change in changes], axis=0)

    def of_period(self, period: int, on: Array) -> float:
        """The change in cost for a relative change of one period's demand on the given rides."""
        day, rides, plan = self._setting.day, self._setting.park.rides, self._solution.plan
        assert day
        nudge = _NUDGE * np.outer(on, np.arange(len(day.periods)) == period)
        high, low = (self._lagrangian(rides, plan, day.arrivals * (1 + sign * nudge)) for sign in (1, -1))
        return float((high - low).sum() / (2 * _NUDGE))

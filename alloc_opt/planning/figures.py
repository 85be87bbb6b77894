"""A plan's predicted figures, in steady state or through a day, as result records."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from alloc_opt.optimize.day_park import DayPark
from alloc_opt.optimize.park import Park, Plan, limit_measure, over_limits
from alloc_opt.planning.record import number
from alloc_opt.planning.result import BudgetResult, CostCurve, Measures, PeriodResult
from alloc_opt.planning.words import amount, exact, listed
from alloc_opt.queueing.closed_form import closed_form_alpha
from alloc_opt.queueing.measures import SteadyState, Totals
from alloc_opt.queueing.on_trains import on_trains
from alloc_opt.queueing.rides import Array, Mask, seats_for_standby
from alloc_opt.scenario.schema import LIMIT_KEYS, Scenario

CHARTED_RIDES = 24

Columns = dict[str, Any]  # a field's name, and its value for each ride


@dataclass(frozen=True)
class Setting:
    """A scenario as arrays."""

    scenario: Scenario
    park: Park
    day: DayPark | None

    @classmethod
    def of(cls, scenario: Scenario) -> "Setting":
        day = DayPark.of(scenario) if scenario.day else None
        return cls(scenario, day.park if day else Park.of(scenario), day)

    def constant(self, alpha: Array, extra: Array | None = None) -> Plan:
        extra = np.zeros(len(alpha)) if extra is None else extra
        return self.day.all_day(alpha, extra) if self.day else Plan(alpha, extra)

    @cached_property
    def current_alpha(self) -> Array:
        """NaN where a ride has none."""
        return np.array([ride.current_alpha for ride in self.scenario.rides], float)


class Figures:
    def __init__(self, setting: Setting, plan: Plan) -> None:
        self.setting, self.plan = setting, plan
        self.state: Any
        if setting.day:
            self.state, self._after_close, self.costs = setting.day.state(plan)
        else:
            self.state = setting.park.state(plan)
            with np.errstate(invalid="ignore"):  # with no steady state
                self.costs = self.state.cost

    @cached_property
    def used(self) -> Array:
        """Of each budget; in a day, in the period that uses most."""
        with np.errstate(invalid="ignore"):
            used = self.setting.park.used(self.state)
        return used.max(axis=1) if self.setting.day else used

    @cached_property
    def out_of_bounds(self) -> Mask:
        rides, alpha = self.setting.park.rides, self.plan.alpha.T
        outside = (alpha < rides.alpha_min - 1e-9) | (alpha > rides.alpha_max + 1e-9)
        outside |= rides.extra_capacity_max * (1 + 1e-9) < self.plan.extra.T
        return np.atleast_2d(outside).any(axis=0)

    @cached_property
    def splits_seats(self) -> Mask:
        """The rides whose α should be whole seats, and is not."""
        alpha = self.plan.alpha
        return (np.abs(self.setting.park.on_lattice(alpha) - alpha) > 1e-6).reshape(len(alpha), -1).any(axis=1)

    @cached_property
    def offered(self) -> Array:
        """The passes an hour that real trains offer."""
        seats, alpha = self.state.rides.seats, self.plan.alpha
        share = np.where(seats > 0, seats_for_standby(alpha, seats) / np.maximum(seats, 1), alpha)
        return (1 - share) * self.state.capacity

    def breaches(self) -> list[str]:
        """Each budget, limit and bound that the plan breaks."""
        park, day = self.setting.park, self.setting.day
        found = [
            f"the budget {park.budget_names[index]} ({amount(self.used[index])} against {exact(park.caps[index])})"
            for index in np.flatnonzero(park.over_budget(self.used))
        ]
        for key, broken in zip(LIMIT_KEYS, over_limits(self.state), strict=True):
            for index in np.flatnonzero(broken.reshape(len(park.names), -1).any(axis=1)):
                worst, most = np.max(limit_measure(self.state, key)[index]), getattr(park.rides, key)[index]
                found.append(f"{park.names[index]}'s {key} ({amount(worst)} against {exact(most)})")
        found += [
            f"{park.names[index]}'s bounds on alpha or extra capacity" for index in np.flatnonzero(self.out_of_bounds)
        ]
        if self.splits_seats.any():
            found.append(
                f"whole seats on {listed([park.names[index] for index in np.flatnonzero(self.splits_seats)], 3)}"
            )
        return found + (["max_alpha_step"] if day and day.moves_too_far(self.plan) else [])

    def budgets(self) -> list[dict[str, Any]]:
        park = self.setting.park
        by_period = park.used(self.state).tolist() if self.setting.day else [None] * len(park.caps)
        return [
            {"name": name, "of": kind, "max": cap, "used": used, "used_by_period": periods}
            for name, kind, cap, used, periods in zip(
                park.budget_names, park.budget_kinds, park.caps.tolist(), self.used.tolist(), by_period, strict=True
            )
        ]

    def _measures(self) -> Columns:
        """Per hour, by ride and, in a day, by period."""
        state, alpha = self.state, self.plan.alpha
        seats = state.rides.seats + 0 * alpha
        return {
            "alpha": alpha,
            "inline_seats": np.where(seats > 0, seats_for_standby(alpha, seats), np.nan),
            "extra_capacity": self.plan.extra,
            "cost": state.cost,
            "inline_queue": np.maximum(state.inline_queue, 0),
            "offline_queue": np.maximum(state.offline_queue, 0),
            "inline_wait_minutes": np.where(alpha > 0, state.inline_wait_minutes, np.nan),
            "offline_wait_minutes": np.where(alpha < 1, state.offline_wait_minutes, np.nan),
            "abandonments": np.maximum(state.abandonments, 0),
            "abandonment_probability": np.where(alpha < 1, np.clip(state.abandonment_probability, 0, 1), 0.0),
            "offline_seats": state.offline_seats,
        }

    def ride_columns(self) -> Columns:
        return self._day_columns(self.setting.day) if self.setting.day else self._steady_columns()

    def _steady_columns(self) -> Columns:
        state, columns = self.state, self._measures()
        inline_square, offline_square = state.second_moments()
        columns |= {"inline_queue_second_moment": inline_square, "offline_queue_second_moment": offline_square}
        for label, share in (("median", 0.5), ("p90", 0.9)):
            for line, waits in zip(("inline", "offline"), state.wait_quantiles(share), strict=True):
                columns[f"{line}_wait_{label}_minutes"] = waits + 0 * columns[f"{line}_wait_minutes"]
        closed_form = closed_form_alpha(state.rides, self.plan.extra)
        columns |= {"settling_hours": state.settling_hours, "closed_form_alpha": closed_form}
        return plain(columns) | {"cost_curve": self._curves(), "on_trains": list(self._on_trains())}

    def _on_trains(self) -> Iterator[Measures | None]:
        for ride, alpha, extra, passes in zip(self.setting.park.rides.each(), *self.plan, self.offered, strict=True):
            if not ride.seats:
                yield None
                continue
            found = on_trains(ride, float(alpha), float(extra))
            totals = Totals(ride, found.inline_queue, found.offline_queue, passes, extra)
            yield Measures(
                **{key: number(value) for key, value in found._asdict().items()},
                cost=totals.cost,
                abandonments=totals.abandonments,
                offline_seats=passes,
            )

    def _curves(self) -> list[CostCurve | None]:
        """For the rides that a report charts: all, or the dearest of a large park."""
        curves: list[CostCurve | None] = [None] * len(self.costs)
        for index in charted(self.costs):
            ride, own = self.setting.park.rides.take(index), self.plan.alpha[index]
            alpha = np.union1d(np.concatenate([np.linspace(0, 1, 41), [0.985, 0.995]]).round(3), own)
            with np.errstate(all="ignore"):
                cost = SteadyState(ride, alpha, self.plan.extra[index]).cost
            curves[index] = CostCurve(alpha=alpha[np.isfinite(cost)].tolist(), cost=cost[np.isfinite(cost)].tolist())
        return curves

    def _day_columns(self, day: DayPark) -> Columns:
        hourly, hours, after = self._measures(), day.clock.period_hours, self._after_close
        assert self.setting.scenario.day
        starts = self.setting.scenario.day.starts()
        by_period = hourly | {"arrival_rate": day.arrivals, "passes": hours * hourly["offline_seats"]}
        periods = [
            tuple(
                PeriodResult(start=start, **row)
                for start, row in zip(
                    starts, rows(plain({key: column[ride] for key, column in by_period.items()})), strict=True
                )
            )
            for ride in range(len(day.arrivals))
        ]
        alpha = self.plan.alpha
        constant, offline_used = (alpha == alpha[:, :1]).all(axis=1), (alpha < 1).any(axis=1)
        # A period counts for a line by its demand and by the line's share of seats.
        inline_weight, offline_weight = alpha * (day.arrivals + 1e-9), (1 - alpha) * (day.arrivals + 1e-9)
        columns = {key: hourly[key].mean(axis=1) for key in ("extra_capacity", "inline_queue", "offline_queue")} | {
            "alpha": np.where(constant, alpha[:, 0], alpha.mean(axis=1)),
            "inline_seats": np.where(constant, hourly["inline_seats"][:, 0], np.nan),
            "cost": self.costs,
            "after_close_cost": after.cost,
            "inline_wait_minutes": _weighted(hourly["inline_wait_minutes"], inline_weight),
            "offline_wait_minutes": _weighted(hourly["offline_wait_minutes"], offline_weight),
            "abandonments": hours * hourly["abandonments"].sum(axis=1)
            + np.where(offline_used, np.maximum(after.abandonments, 0), 0),
            "abandonment_probability": np.nan_to_num(_weighted(hourly["abandonment_probability"], offline_weight)),
            "offline_seats": hours * hourly["offline_seats"].sum(axis=1),
        }
        return plain(columns) | {"periods": periods}


@np.errstate(invalid="ignore")
def _weighted(values: Array, weights: Array) -> Array:
    return np.nansum(values * weights, axis=1) / weights.sum(axis=1)


def charted(costs: Array) -> list[int]:
    return sorted(np.argsort(-np.abs(costs), kind="stable")[:CHARTED_RIDES].tolist())


def plain(columns: Columns) -> Columns:
    """Arrays as lists, with None for NaN."""
    return {key: [number(value) for value in column.tolist()] for key, column in columns.items()}


def rows(columns: Columns) -> list[dict[str, Any]]:
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def unplanned_budgets(scenario: Scenario) -> tuple[BudgetResult, ...]:
    return tuple(
        BudgetResult(name=budget.name, of=budget.of, max=budget.max, used=None, shadow_price=None)
        for budget in scenario.budgets
    )

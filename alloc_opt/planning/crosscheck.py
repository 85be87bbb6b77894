"""Simulate a plan, beside its neighbours and the plans that it would replace."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from alloc_opt.optimize.park import TOLERANCE, Plan, over_limits, quantities
from alloc_opt.planning.figures import Figures
from alloc_opt.planning.observed import period_intervals, ride_fields
from alloc_opt.planning.result import RideResult, Rival, Simulated, SimulatedPark
from alloc_opt.planning.verdict import judged
from alloc_opt.progress import Progress
from alloc_opt.queueing.rides import Mask
from alloc_opt.simulate.experiment import Observed, Request
from alloc_opt.simulate.replica import Run
from alloc_opt.simulate.rounds import simulate
from alloc_opt.simulate.state import Period, System

_NEIGHBOUR = 0.05
_WARM_UP = 5  # settling times: under 1% of the empty start is then left, and it goes on fading
_MOST_FOLLOWED = 100_000  # guests in line; past this, waits come from Little's law
_LEAST_LOAD = 1e-5  # below this a service time is lost in the clock's rounding
_MOST_A_DAY = 2e7


@dataclass(frozen=True)
class Effort:
    seed: int
    arrivals: int | None
    jobs: int
    progress: Progress


class _Contender(NamedTuple):
    figures: Figures
    runs: Mask  # the rides that it is simulated on
    allowed: Mask


def _run(figures: Figures, index: int) -> Run:
    day, ride = figures.setting.day, figures.setting.scenario.rides[index]
    system = System(
        ride.seats or 0,
        ride.abandonment_rate,
        ride.inline_wait_cost,
        ride.offline_wait_cost,
        ride.arrival_scv,
        ride.service_scv,
    )
    columns = (
        day.arrivals[index] if day else ride.arrival_rate,
        ride.capacity + figures.plan.extra[index],
        figures.plan.alpha[index],
    )
    periods = tuple(Period(*row) for row in np.column_stack(columns).tolist())
    if day:
        return Run(system, periods, day.clock.period_hours, round(ride.opening_queue))
    settling = figures.state.settling_hours[index] + (ride.seats or 1) / ride.capacity
    return Run(system, periods, warm_up_hours=_WARM_UP * float(settling))


def _neighbours(figures: Figures) -> dict[str, Figures]:
    park, (alpha, extra) = figures.setting.park, figures.plan
    seats = np.maximum(park.lattice, 1)
    step = np.where(park.lattice > 0, np.maximum(np.round(_NEIGHBOUR * seats), 1) / seats, _NEIGHBOUR)
    highest = np.where(extra >= park.relief, 1.0, park.on_lattice((alpha + 1) / 2, np.floor))
    alphas = {"lower": np.maximum(alpha - step, 0), "higher": np.minimum(alpha + step, highest)}
    return {name: Figures(figures.setting, Plan(values, extra)) for name, values in alphas.items()}


@np.errstate(invalid="ignore")  # a rival may have no steady state
def _steady_contender(figures: Figures, rival: Figures) -> _Contender:
    """Allowed where that one ride could change to it with all others left as planned."""
    park = figures.setting.park
    change = np.einsum("bqr,qr->br", park.budget_weights, quantities(rival.state) - quantities(figures.state))
    fits = change <= np.maximum(park.caps - figures.used, 0)[:, None] + TOLERANCE * park.budget_sizes[:, None]
    allowed = fits.all(axis=0) & ~over_limits(rival.state).any(axis=0) & ~rival.out_of_bounds & ~rival.splits_seats
    differs = (np.abs(rival.plan.alpha - figures.plan.alpha) > 1e-3) | (rival.plan.extra != figures.plan.extra)
    return _Contender(rival, differs & np.isfinite(rival.costs), allowed)


def _request(figures: Figures, contenders: list[_Contender], index: int) -> Request:
    ride, run = figures.setting.scenario.rides[index], _run(figures, index)
    rivals = [each.figures for each in contenders if each.runs[index]]
    return Request(
        run,
        (ride.abandonment_cost, ride.inline_holding_cost, ride.offline_holding_cost),
        tuple(_run(rival, index) for rival in rivals),
        bool(np.max(figures.state.inline_queue[index] + figures.state.offline_queue[index]) < _MOST_FOLLOWED),
    )


def _feasible_to_run(run: Run) -> bool:
    if run.period_hours:
        return 0 < run.arrivals_per_unit <= _MOST_A_DAY
    return run.periods[0].arrival_rate >= _LEAST_LOAD * run.periods[0].capacity


def cross_check(
    figures: Figures, rides: list[RideResult], others: Mapping[str, Figures], effort: Effort
) -> tuple[list[RideResult], SimulatedPark | None]:
    """The rides with their simulated figures, and the park's sum if every ride has them."""
    contenders: dict[Any, _Contender]
    if figures.setting.day:
        contenders = {
            name: _Contender(other, np.isfinite(other.costs), np.full(len(rides), not other.breaches()))
            for name, other in others.items()
        }
    else:
        contenders = {
            name: _steady_contender(figures, other) for name, other in (_neighbours(figures) | dict(others)).items()
        }
    requests = {index: _request(figures, list(contenders.values()), index) for index in range(len(rides))}
    requests = {index: request for index, request in requests.items() if _feasible_to_run(request.run)}
    checked = list(rides)
    for index, seen in zip(
        requests,
        simulate(list(requests.values()), effort.seed, effort.arrivals, effort.jobs, effort.progress),
        strict=True,
    ):
        names = [name for name, each in contenders.items() if each.runs[index]]
        rivals = [
            Rival(
                plan=name,
                alpha=float(np.mean(contenders[name].figures.plan.alpha[index])),
                cost=seen.cost.mean + difference.mean,
                cost_difference=difference.mean,
                cost_difference_halfwidth=difference.halfwidth,
                allowed=bool(contenders[name].allowed[index]),
            )
            for name, difference in ((names[place], found) for place, found in seen.differences.items())
        ]
        checked[index] = _with_simulation(figures, index, rides[index], seen, rivals)
    return checked, _park_total(figures, checked, {name: contenders[name] for name in others})


def _with_simulation(figures: Figures, index: int, ride: RideResult, seen: Observed, rivals: list[Rival]) -> RideResult:
    simulated = Simulated(**ride_fields(seen), rivals=tuple(rivals))
    update: dict[str, Any] = {"simulated": judged(figures.setting.scenario.rides[index], ride, simulated)}
    if ride.periods:
        update["periods"] = tuple(
            period.model_copy(update={"simulated": period_intervals(seen, number)})
            for number, period in enumerate(ride.periods)
        )
    return ride.model_copy(update=update)


def _unchanged(figures: Figures, other: Figures) -> Mask:
    count = len(figures.costs)
    return np.isclose(other.plan, figures.plan, rtol=0, atol=1e-3).all(axis=0).reshape(count, -1).all(axis=1)


def _park_total(figures: Figures, rides: list[RideResult], others: Mapping[Any, _Contender]) -> SimulatedPark | None:
    """Rides are simulated independently, so their half-widths add in squares."""
    simulated = [ride.simulated for ride in rides if ride.simulated]
    if len(simulated) < len(rides) or not all(each.warmed_up for each in simulated):
        return None
    cost, rivals = sum(each.cost for each in simulated), []
    for name, other in others.items():
        parts = [rival for each in simulated for rival in each.rivals if rival.plan == name]
        if len(parts) == other.runs.sum() and (other.runs | _unchanged(figures, other.figures)).all():
            difference = sum(part.cost_difference for part in parts)
            rivals.append(
                Rival(
                    plan=name,
                    alpha=None,
                    cost=cost + difference,
                    cost_difference=difference,
                    cost_difference_halfwidth=math.hypot(*(part.cost_difference_halfwidth for part in parts)),
                    allowed=not other.figures.breaches(),
                )
            )
    return SimulatedPark(
        cost=cost, cost_halfwidth=math.hypot(*(each.cost_halfwidth for each in simulated)), rivals=tuple(rivals)
    )

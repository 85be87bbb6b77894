"""Simulate a plan, beside its neighbours and the plans that it would replace."""

import math
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from alloc_opt.domain.prediction import Prediction
from alloc_opt.planning.arguments import Effort
from alloc_opt.planning.crosscheck.observed import SeenLine, seen_lines, simulated_period, simulated_ride
from alloc_opt.planning.crosscheck.verdict import judged
from alloc_opt.planning.horizons.base import Horizon
from alloc_opt.planning.horizons.contenders import Contender, same_rides
from alloc_opt.planning.horizons.day_rides import clock_after
from alloc_opt.results.findings import Finding
from alloc_opt.results.plan import RideResult, Rival, RivalName, SimulatedPark
from alloc_opt.runtime.progress import phase
from alloc_opt.simulate.books.tallies import TALLIES
from alloc_opt.simulate.estimates import Estimate
from alloc_opt.simulate.lone.rounds import simulate
from alloc_opt.simulate.observed import Costs, Observed, Request

if TYPE_CHECKING:
    from alloc_opt.simulate.park.experiment import ObservedPark

_MOST_FOLLOWED = 100_000  # guests in line; past this, waits come from Little's law


class Checked(NamedTuple):
    rides: list[RideResult]  # with their simulated figures
    verdicts: dict[int, list[Finding]]
    park: SimulatedPark | None  # if every ride has them
    lines: list[SeenLine]  # of a day


@phase("Simulating")
def cross_check(
    horizon: Horizon,
    prediction: Prediction,
    rides: list[RideResult],
    others: Mapping[RivalName, Prediction],
    effort: Effort,
) -> Checked:
    contenders = horizon.contenders(prediction, others)
    if horizon.coupling:  # on one clock, a rival runs on every ride or on none
        contenders = {name: each._replace(runs=each.runs & each.runs.all()) for name, each in contenders.items()}
    requests = [_request(horizon, prediction, contenders.values(), index) for index in range(len(rides))]
    whole = None
    observations: Iterable[tuple[int, Observed]]
    if crowd := horizon.coupling:
        from alloc_opt.simulate.park.experiment import simulate_park

        whole = simulate_park(requests, crowd, effort.seed, effort.arrivals, effort.jobs, effort.progress, effort.share)
        observations = enumerate(whole.rides if whole else ())
    else:
        feasible = [index for index, request in enumerate(requests) if request.run.is_feasible]
        chosen = [requests[index] for index in feasible]
        observed = simulate(chosen, effort.seed, effort.arrivals, effort.jobs, effort.progress)
        observations = zip(feasible, observed, strict=True)
    checked, verdicts, lines = list(rides), {}, list[SeenLine]()
    for index, seen in observations:
        names = [name for name, each in contenders.items() if each.runs[index]]
        rivals = [
            Rival(
                plan=name,
                alpha=float(np.mean(contenders[name].prediction.plan.alpha[index])),
                cost=seen.cost.mean + difference.mean,
                cost_difference=difference.mean,
                cost_difference_halfwidth=difference.halfwidth,
                allowed=bool(contenders[name].allowed[index]),
            )
            for name, difference in ((names[place], found) for place, found in seen.differences.items())
        ]
        ride, simulated = rides[index], simulated_ride(seen, rivals)
        own_lines = list(seen_lines(ride, seen))
        lines += own_lines
        verdict, verdicts[index], comparisons = judged(
            horizon.scenario.rides[index], ride, simulated, seen.waiting_cost, horizon.judged_measures, own_lines
        )
        periods = ride.periods and tuple(
            period.model_copy(update={"simulated": simulated_period(seen, number)})
            for number, period in enumerate(ride.periods)
        )
        sold_out = clock_after(ride.periods[0].start, seen.sell_out_minute) if seen.sell_outs and ride.periods else None
        simulated = simulated.model_copy(
            update={"verdict": verdict, "comparisons": comparisons, "sells_out_at": sold_out}
        )
        checked[index] = ride.model_copy(update={"simulated": simulated, "periods": periods})
    if whole:
        return Checked(checked, verdicts, _one_clock_total(whole, contenders), lines)
    return Checked(
        checked, verdicts, _independent_total(prediction, checked, {name: contenders[name] for name in others}), lines
    )


def _request(horizon: Horizon, prediction: Prediction, contenders: Iterable[Contender], index: int) -> Request:
    ride, rates = horizon.scenario.rides[index], prediction.rates
    return Request(
        horizon.run(prediction.plan, index),
        Costs.of(ride),
        tuple(horizon.run(each.prediction.plan, index) for each in contenders if each.runs[index]),
        bool(np.max(rates.inline_queue[index] + rates.offline_queue[index]) < _MOST_FOLLOWED),
    )


def _independent_total(
    prediction: Prediction, rides: list[RideResult], others: Mapping[RivalName, Contender]
) -> SimulatedPark | None:
    """Rides are simulated independently, so their half-widths add in squares."""
    simulated = [ride.simulated for ride in rides if ride.simulated]
    if len(simulated) < len(rides) or not all(each.warmed_up for each in simulated):
        return None
    cost, rivals = sum(each.cost for each in simulated), []
    for name, other in others.items():
        parts = [rival for each in simulated for rival in each.rivals if rival.plan == name]
        if len(parts) == other.runs.sum() and (other.runs | same_rides(prediction, other.prediction)).all():
            difference = sum(part.cost_difference for part in parts)
            halfwidth = math.hypot(*(part.cost_difference_halfwidth for part in parts))
            rivals.append(_park_rival(name, other, cost, Estimate(difference, halfwidth)))
    return SimulatedPark(
        cost=cost, cost_halfwidth=math.hypot(*(each.cost_halfwidth for each in simulated)), rivals=tuple(rivals)
    )


def _one_clock_total(seen: "ObservedPark", contenders: Mapping[RivalName, Contender]) -> SimulatedPark:
    names = [name for name, each in contenders.items() if each.runs.all()]
    rivals = (
        _park_rival(name, contenders[name], seen.cost.mean, difference)
        for name, difference in zip(names, seen.differences, strict=True)
    )
    takings = [TALLIES["revenue"](ride.whole()).mean for ride in seen.rides if ride.request.run.passes]
    return SimulatedPark(
        cost=seen.cost.mean,
        cost_halfwidth=seen.cost.halfwidth,
        rivals=tuple(rivals),
        revenue=sum(takings) if takings else None,
    )


def _park_rival(name: RivalName, rival: Contender, cost: float, difference: Estimate) -> Rival:
    return Rival(
        plan=name,
        alpha=None,
        cost=cost + difference.mean,
        cost_difference=difference.mean,
        cost_difference_halfwidth=difference.halfwidth,
        allowed=not rival.prediction.breaches(),
    )

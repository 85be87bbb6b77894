"""Each ride's result in steady state."""

import numpy as np

from alloc_opt.domain.measures import REPORTED, STEADY_MEASURES, Measures
from alloc_opt.domain.plan import Plan
from alloc_opt.domain.prediction import Prediction
from alloc_opt.domain.rates import Totals
from alloc_opt.domain.record import number
from alloc_opt.domain.schema import Ride, Scenario
from alloc_opt.planning.horizons.columns import decisions_and_measures, rows
from alloc_opt.queueing.steady.closed_form import closed_form_alpha
from alloc_opt.queueing.steady.on_trains import on_trains
from alloc_opt.queueing.steady.park import SteadyPark
from alloc_opt.queueing.steady.state import SteadyState
from alloc_opt.results.plan import CHARTED_RIDES, ClosedFormCheck, CostCurve, RideResult

_AGREEMENT = 1e-5  # between IPOPT's α and the closed form's


def steady_rides(scenario: Scenario, park: SteadyPark, prediction: Prediction) -> list[RideResult]:
    plan, columns = prediction.plan, decisions_and_measures(prediction)
    state = park.state(plan)
    columns["inline_queue_second_moment"], columns["offline_queue_second_moment"] = state.second_moments()
    for label, share in (("median", 0.5), ("p90", 0.9)):
        for line, waits in zip(("inline", "offline"), state.wait_quantiles(share), strict=True):
            columns[f"{line}_wait_{label}_minutes"] = waits + 0 * columns[f"{line}_wait_minutes"]
    columns |= {"settling_hours": state.settling_hours, "closed_form_alpha": closed_form_alpha(park.rides, plan.extra)}
    charted = np.argsort(-np.abs(prediction.costs), kind="stable")[:CHARTED_RIDES].tolist()
    curves = {index: _cost_curve(prediction, index) for index in charted}
    return [
        RideResult.model_validate(
            {
                "name": ride.name,
                "cost_curve": curves.get(index),
                "on_trains": _on_trains(ride, prediction, index),
                **row,
            }
        )
        for index, (ride, row) in enumerate(zip(scenario.rides, rows(columns), strict=True))
    ]


def _on_trains(ride: Ride, prediction: Prediction, index: int) -> Measures | None:
    if not ride.seats:
        return None
    alpha, extra = float(prediction.plan.alpha[index]), float(prediction.plan.extra[index])
    found = on_trains(ride, alpha, extra)
    figures = np.array([found.inline_queue, found.offline_queue, prediction.offered[index], extra])
    totals = Totals(prediction.park.rides.take(index), *figures)
    known = found._asdict()
    return Measures.model_validate(
        {
            name: number(known[name] if name in known else float(totals.measure(name)))
            for name in REPORTED
            if name in STEADY_MEASURES
        }
    )


@np.errstate(all="ignore")  # α = 1 may have no steady state
def _cost_curve(prediction: Prediction, index: int) -> CostCurve:
    own = prediction.plan.take(index)
    alpha = np.union1d(np.concatenate([np.linspace(0, 1, 41), [0.985, 0.995]]).round(3), own.alpha)
    cost = SteadyState(prediction.park.rides.take(index), alpha, own.extra).cost
    return CostCurve(alpha=alpha[np.isfinite(cost)].tolist(), cost=cost[np.isfinite(cost)].tolist())


def closed_form_checks(prediction: Prediction) -> list[ClosedFormCheck | None]:
    """Where a constraint moves α off the closed form, IPOPT is checked on the ride without it."""
    from alloc_opt.optimize.steady import single_rides

    given, alpha, extra = prediction.park.rides, prediction.plan.alpha, prediction.plan.extra
    exact_alpha = closed_form_alpha(given, extra)
    checks: list[ClosedFormCheck | None] = [None] * len(alpha)
    known = np.flatnonzero(np.isfinite(exact_alpha))
    if not len(known):
        return checks
    rides = single_rides.unconstrained(single_rides.with_capacity(given, extra)).take(known)
    free, solved = SteadyPark.apart(rides), alpha[known].copy()
    reachable = np.minimum(exact_alpha[known], free.box.high.alpha)  # α* = 1 at λ = μ is only a limit
    moved = np.abs(solved - reachable) > _AGREEMENT
    if moved.any():
        solved[moved] = single_rides.ipopt_alpha(rides.take(moved))
    least = free.state(Plan.of(reachable)).cost
    for row, index in enumerate(known.tolist()):
        checks[index] = ClosedFormCheck(
            solver_alpha=solved[row],
            agrees=bool(abs(solved[row] - reachable[row]) <= _AGREEMENT),
            constraint_cost=max(prediction.costs[index] - least[row], 0.0) if moved[row] else 0.0,
        )
    return checks

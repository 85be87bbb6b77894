"""The cost against each budget."""

import numpy as np

from alloc_opt.domain.measures import MEASURES
from alloc_opt.domain.park import Park
from alloc_opt.domain.prediction import Prediction
from alloc_opt.domain.schema import LARGEST
from alloc_opt.inputs.keys import Change, Key
from alloc_opt.optimize.clash import rounded_outward
from alloc_opt.optimize.solution import Solution
from alloc_opt.planning.horizons.base import Horizon
from alloc_opt.planning.sensitivity.resolving.points import Answer, Point, mean_use
from alloc_opt.planning.sensitivity.resolving.runner import Runner
from alloc_opt.results.sensitivity import Frontier, FrontierPoint


def _at(park: Park, budget: int, cap: float) -> Point:
    return Point((Change(Key("budgets", park.budgets.names[budget], "max"), cap),), True, budget)


def frontiers(horizon: Horizon, solution: Solution, runner: Runner) -> tuple[Frontier, ...]:
    park, count = horizon.park, 17 if runner.effort < 200 else 6
    planned = Prediction(park, solution.plan)
    assert solution.shadow_prices is not None
    # Each budget is first solved without its cap, which decides the frontier's other points, and with it.
    budgets = range(len(park.budgets.caps))
    first = [_at(park, budget, cap) for budget in budgets for cap in (LARGEST, float(park.budgets.caps[budget]))]
    known = list(runner.answers("Budgets", first, len(first)))
    found = []
    for budget, free, as_given in zip(budgets, known[::2], known[1::2], strict=True):
        cap, least = float(park.budgets.caps[budget]), horizon.optimiser.least_use(budget, horizon.deadline(5))
        least = least and rounded_outward(least, up=True)
        enough = None if free.used is None else rounded_outward(free.used, up=True)
        top = 1.15 * (enough or cap) or 1.0
        start = (
            least
            if least is not None
            else 0.0
            if not MEASURES[park.budgets.kinds[budget]].left_to_chance
            else min(cap, top) / 2
        )
        grid = {float(f"{value:.4g}") for value in np.linspace(start, top, count)[1:]} | {start, enough or cap}
        rise = (0.1 if park.whole_seats else 0.02) * max((enough or 0) - cap, 0)
        caps = [*sorted(grid - {cap}), cap + rise]
        *others, more = runner.answers("Budgets", (_at(park, budget, value) for value in caps), len(caps))
        answers = dict(zip(caps, others, strict=False)) | {cap: as_given}
        found.append(
            Frontier(
                budget=park.budgets.names[budget],
                of=park.budgets.kinds[budget],
                max=cap,
                shadow_price=solution.shadow_prices[budget],
                least_feasible=least,
                worthless_from=enough,
                cost_without=free.cost,
                next_units=_shares(planned, budget, more) if rise > 1e-5 * cap else {},
                points=tuple(
                    FrontierPoint(
                        max=value,
                        status=answer.status,
                        cost=answer.cost,
                        shadow_price=answer.shadow_price,
                    )
                    for value, answer in sorted(answers.items())
                ),
            )
        )
    return tuple(found)


def _shares(planned: Prediction, budget: int, more: Answer) -> dict[str, float]:
    """Each ride's share of what rides gain, largest first."""
    if not more.use:
        return {}
    gains = np.maximum(np.array(more.use) - mean_use(planned, budget), 0)
    takers = [index for index in np.argsort(-gains, kind="stable") if gains[index] > 0.005 * gains.sum()]
    return {planned.park.names[index]: float(gains[index] / gains.sum()) for index in takers}

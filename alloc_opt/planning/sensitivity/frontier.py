"""The cost against each budget."""

import numpy as np

from alloc_opt.optimize.clash import rounded
from alloc_opt.optimize.park import Solution
from alloc_opt.optimize.steady import least_use
from alloc_opt.planning.best import deadline_for
from alloc_opt.planning.figures import Figures, Setting
from alloc_opt.planning.sensitivity.points import Answer, Point, ride_use
from alloc_opt.planning.sensitivity.result import Frontier, FrontierPoint
from alloc_opt.planning.sensitivity.runner import Runner
from alloc_opt.scenario.keys import Change, Key
from alloc_opt.scenario.schema import LARGEST


def _least_feasible(setting: Setting, budget: int) -> float | None:
    """Known only in steady state, where it can be proven."""
    least = None if setting.day else least_use(setting.park, budget, deadline_for(setting, 5))
    return rounded(least.cost, up=True) if least else None


def frontiers(setting: Setting, solution: Solution, runner: Runner) -> tuple[Frontier, ...]:
    park, count = setting.park, 17 if runner.effort < 200 else 6
    figures = Figures(setting, solution.plan)
    assert solution.shadow_prices is not None

    def at(budget: int, cap: float) -> Point:
        return Point((Change(Key("budgets", park.budget_names[budget], "max"), cap),), True, budget)

    budgets = range(len(park.caps))
    unlimited = list(runner.answers("Budgets", (at(budget, LARGEST) for budget in budgets), len(budgets)))
    found = []
    for budget, free in zip(budgets, unlimited, strict=True):
        cap, least = float(park.caps[budget]), _least_feasible(setting, budget)
        enough = None if free.used is None else rounded(free.used, up=True)
        top = 1.15 * (enough or cap) or 1.0
        start = (
            least
            if least is not None
            else 0.0
            if park.budget_kinds[budget] in ("offline_seats", "spend")
            else min(cap, top) / 2
        )
        grid = {float(f"{value:.4g}") for value in np.linspace(start, top, count)[1:]} | {start, cap, enough or cap}
        rise = (0.1 if park.whole_seats else 0.02) * max((enough or 0) - cap, 0)
        caps = [*sorted(grid), cap + rise]
        *answers, more = runner.answers("Budgets", (at(budget, value) for value in caps), len(caps))
        found.append(
            Frontier(
                budget=park.budget_names[budget],
                of=park.budget_kinds[budget],
                max=cap,
                shadow_price=solution.shadow_prices[budget],
                least_feasible=least,
                worthless_from=enough,
                cost_without=free.outcome.get("cost"),
                next_units=_shares(figures, budget, more) if rise > 1e-5 * cap else {},
                points=tuple(
                    FrontierPoint(
                        max=value,
                        status=answer.outcome["status"],
                        cost=answer.outcome.get("cost"),
                        shadow_price=answer.shadow_price,
                    )
                    for value, answer in zip(caps, answers, strict=False)
                ),
            )
        )
    return tuple(found)


def _shares(figures: Figures, budget: int, more: Answer) -> dict[str, float]:
    """Each ride's share of what rides gain, largest first."""
    if not more.use:
        return {}
    gains = np.maximum(np.array(more.use) - ride_use(figures, budget), 0)
    takers = [index for index in np.argsort(-gains, kind="stable") if gains[index] > 0.005 * gains.sum()]
    return {figures.setting.park.names[index]: float(gains[index] / gains.sum()) for index in takers}

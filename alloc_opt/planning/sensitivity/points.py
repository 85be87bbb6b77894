"""One re-solve: the unit of work that cores and clusters share."""

import threading
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from alloc_opt.errors import InputError, SolverError
from alloc_opt.optimize.park import Plan
from alloc_opt.planning.best import best_of, deadline_for
from alloc_opt.planning.figures import Figures, Setting
from alloc_opt.planning.record import number
from alloc_opt.planning.solve import certificate
from alloc_opt.scenario.keys import Change, changed
from alloc_opt.scenario.schema import Scenario
from alloc_opt.version import __version__

_ONE_AT_A_TIME = threading.Lock()  # IPOPT's linear solver is not safe in a worker's threads


class Job(NamedTuple):
    scenario: Scenario
    kept: Plan | None  # the base plan
    time_limit: float | None
    version: str = __version__


class Point(NamedTuple):
    changes: tuple[Change, ...]
    quick: bool = False  # for a day: start from the base plan only
    budget: int | None = None  # report this budget's price and each ride's use of it


class Answer(NamedTuple):
    """Plain data, so that it can be stored as JSON."""

    outcome: dict[str, Any]  # the fields of an `Outcome`
    alpha: Sequence[float] = ()
    shadow_price: float | None = None
    used: float | None = None
    use: Sequence[float] = ()


def answer_all(job: Job, points: Sequence[Point]) -> list[Answer]:
    if job.version != __version__:
        raise InputError(f"A worker runs alloc-opt {__version__}; expected {job.version}, as here.")
    with _ONE_AT_A_TIME:
        return [_answer(job, point) for point in points]


def mean_alpha(plan: Plan) -> list[float]:
    return plan.alpha.reshape(len(plan.alpha), -1).mean(axis=1).tolist()


def ride_use(figures: Figures, budget: int) -> list[float]:
    """Each ride's use of a budget; in a day, its mean."""
    park = figures.setting.park
    use = getattr(figures.state, park.budget_kinds[budget]).reshape(len(park.names), -1).mean(axis=1)
    return (use * park.members[budget]).tolist()


def _answer(job: Job, point: Point) -> Answer:
    try:
        setting = Setting.of(changed(job.scenario, point.changes))
    except InputError as error:
        return Answer({"status": "invalid", "message": " ".join(error.problems[:3])})
    outcome = _kept(setting, job.kept) if job.kept else {}
    try:
        solution = best_of(setting, deadline_for(setting, job.time_limit), (job.kept,), quick=point.quick)
    except (SolverError, InputError) as error:
        return Answer(outcome | {"status": "failed", "message": str(error)})
    if solution is None:
        return Answer(outcome | {"status": "infeasible", "message": "No plan keeps every budget and limit."})

    figures = Figures(setting, solution.plan)
    cost = float(figures.costs.sum())
    outcome |= {"status": certificate(solution, cost)["status"], "cost": cost}
    if outcome.get("kept_plan_cost") is not None and not outcome["kept_plan_breaks"]:
        outcome["regret"] = max(outcome["kept_plan_cost"] - cost, 0.0)
    if point.budget is None or solution.shadow_prices is None:
        return Answer(outcome, mean_alpha(solution.plan))
    price, used = solution.shadow_prices[point.budget], figures.used[point.budget]
    return Answer(outcome, mean_alpha(solution.plan), float(price), float(used), ride_use(figures, point.budget))


@np.errstate(invalid="ignore")  # the kept plan may have no steady state
def _kept(setting: Setting, plan: Plan) -> dict[str, Any]:
    figures = Figures(setting, plan)
    lost = [f"{setting.park.names[index]}'s steady state" for index in np.flatnonzero(~np.isfinite(figures.costs))]
    breaks = lost or figures.breaches()
    return {"kept_plan_cost": number(figures.costs.sum()), "kept_plan_breaks": breaks[:20]}

"""Optimise a scenario and check the plan."""

import time
from typing import Any

from alloc_opt.optimize.park import Solution
from alloc_opt.optimize.search import OPTIMAL_GAP, gap_of
from alloc_opt.planning import reasons
from alloc_opt.planning.assess import assessed, effort_of
from alloc_opt.planning.best import best_of, clashes_of, deadline_for, steady_rival
from alloc_opt.planning.figures import Figures, Setting, unplanned_budgets
from alloc_opt.planning.given import ScenarioLike, scenario_of
from alloc_opt.planning.record import Provenance, number
from alloc_opt.planning.result import BudgetResult, Conflict, Result, Solver
from alloc_opt.planning.words import amount, percent
from alloc_opt.progress import Progress, silent
from alloc_opt.solvers import ipopt


def solve(
    scenario: ScenarioLike,
    *,
    simulate: bool = True,
    seed: int = 0,
    arrivals: float | None = None,
    jobs: int | None = None,
    time_limit: float | None = None,
    progress: Progress = silent,
) -> Result:
    """The cheapest plan that keeps every budget and limit, with its bound and its cross-checks.

    If none exists, the status is `infeasible` and `conflicts` says why. `arrivals` fixes the length of
    each ride's simulation. After `time_limit` seconds (60, or 300 for a day) the search returns its best.
    Raises `InputError` for bad input and `SolverError` if the solver fails.
    """
    scenario = scenario_of(scenario)
    setting, effort = Setting.of(scenario), effort_of(simulate, seed, arrivals, jobs, progress)
    deadline = deadline_for(setting, time_limit)
    header: dict[str, Any] = {
        "name": scenario.name,
        "cost_per": "day" if setting.day else "hour",
        "provenance": Provenance.of(scenario, seed, simulate=simulate, arrivals=arrivals, time_limit=time_limit),
    }
    steady = steady_rival(setting, deadline) if setting.day else None
    solution = best_of(setting, deadline, (steady, setting.constant(setting.current_alpha)), progress)
    if solution is None:
        return Result(
            **header,
            status="infeasible",
            budgets=unplanned_budgets(scenario),
            conflicts=conflicts_of(setting, deadline),
            warnings=scenario.source.notices,
        )

    out_of_time = solution.cut_short or time.monotonic() > deadline
    figures = Figures(setting, solution.plan)
    columns = reasons.ride_reasons(figures, solution)
    if not setting.day:
        columns["closed_form_check"] = reasons.closed_form_checks(figures)
    fields = assessed(figures, columns, {"steady": Figures(setting, steady)} if steady else {}, effort)
    fields |= certificate(solution, fields["cost"])
    if solution.lower_bound is not None and not solution.lower_bound <= solution.cost:
        fields["warnings"] += (
            f"The lower bound, {amount(solution.lower_bound)}, is above the plan's cost. That is a fault in alloc-opt, "
            "so nothing is proven about this plan. Please report it.",
        )
    elif fields["status"] == "feasible" and (solution.cut_short or not setting.day):
        cause = "The time limit ended the search" if out_of_time else "The search could not close its gap"
        margin = f" It may be up to {percent(fields['gap'])} dearer than the best." if fields.get("gap") else ""
        fields["warnings"] += (f"{cause}, so this is the best plan found, not a proven optimum.{margin}",)
    if setting.day and effort and steady is None:
        fields["warnings"] += ("The scenario has no steady-state plan to compare the day plan with.",)
    return Result(**header, **fields, **_solver_fields(figures, solution))


def conflicts_of(setting: Setting, deadline: float) -> tuple[Conflict, ...]:
    clashes = clashes_of(setting, deadline)
    return tuple(reasons.conflict_of(clash, index == 0) for index, clash in enumerate(clashes))


def certificate(solution: Solution, cost: float) -> dict[str, Any]:
    if solution.lower_bound is None:
        return {"status": "feasible"}
    gap = gap_of(solution.cost, solution.lower_bound)
    if not gap >= 0:
        return {"status": "feasible"}
    bound = min(solution.lower_bound, cost)  # the two costs are sums in different orders
    return {"status": "optimal" if gap <= OPTIMAL_GAP else "feasible", "lower_bound": number(bound), "gap": number(gap)}


def _solver_fields(figures: Figures, solution: Solution) -> dict[str, Any]:
    whole = figures.setting.park.whole_seats
    prices = solution.prices if solution.shadow_prices is None else solution.shadow_prices
    budgets = [
        BudgetResult(**row, shadow_price=price, explanation=reasons.budget_reason(figures, index, price, whole))
        for index, (row, price) in enumerate(zip(figures.budgets(), prices.tolist(), strict=True))
    ]
    name = "ipopt+highs" if whole else "ipopt"
    return {
        "budgets": tuple(budgets),
        "solver": Solver(name=name, version=ipopt.VERSION, iterations=solution.iterations, nodes=solution.nodes),
        "whole_seats_cost": solution.fractional and max(solution.cost - solution.fractional.cost, 0.0),
    }

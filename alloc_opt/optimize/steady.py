"""The best plan for a park in steady state."""

import math
from dataclasses import replace

import numpy as np

from alloc_opt.errors import SolverError
from alloc_opt.optimize.park import Park, Plan, Solution
from alloc_opt.optimize.search import Search
from alloc_opt.queueing.rides import Array, Indices


def best_plan(park: Park, deadline: float, any_plan: bool = False) -> Solution | None:
    """The global optimum with its bound, or None if it is proven that no plan exists."""
    search = Search(park, deadline)
    if not park.whole_seats:
        solution = search.run(any_plan)
        return solution if solution is None or any_plan else search.with_shadow_prices(solution)
    if search.root.bound == math.inf:
        return None

    from alloc_opt.optimize.whole_seats import choose_seats

    wanted = park.goal is None and not any_plan
    fractional = best_plan(replace(park, whole_seats=False), deadline) if wanted else None
    if search.root.plans:
        choose_seats(search, fractional.plan if fractional else None, deadline)
    if search.lower_bound == math.inf and search.best is None:
        return None
    solution = search.run(any_plan)
    if solution is None or fractional is None:
        return solution
    # The cost falls in steps as a budget grows, so its price is that of the plan without whole seats.
    return replace(
        solution,
        shadow_prices=fractional.shadow_prices,
        iterations=solution.iterations + fractional.iterations,
        fractional=fractional,
    )


def unconstrained_alpha(park: Park, extra: Array, chosen: Indices) -> Array:
    """IPOPT's α for the chosen rides, each on its own with no bounds, limits or budgets.

    It starts from an even split, so that it owes nothing to the closed form that it is checked against.
    """
    from alloc_opt.optimize.local import LocalSolver
    from alloc_opt.optimize.model import steady_model

    rides, count = park.rides.take(chosen), len(chosen)
    nothing, unset = np.zeros(count), np.full(count, np.inf)
    start = Plan(nothing + 0.5, nothing)
    rides = rides._replace(capacity=rides.capacity + extra[chosen], alpha_min=nothing, alpha_max=nothing + 1)
    rides = rides._replace(extra_capacity_max=nothing, max_abandonment_probability=unset)
    rides = rides._replace(max_inline_wait_minutes=unset, max_offline_wait_minutes=unset)
    alone = Park(tuple(park.names[index] for index in chosen), rides, (), (), np.zeros((0, count), bool), np.zeros(0))
    # A ride's own α* does not depend on its currency, so each is given costs of the same size.
    size = np.abs(alone.cost_weights[:2]).max(axis=0) * alone.state(start).queue
    money = {key: getattr(rides, key) / size for key in ("abandonment_cost", "inline_holding_cost", "offline_holding_cost")}
    alone = replace(alone, rides=rides._replace(**money))
    solver = LocalSolver(alone, steady_model(alone, start), lambda plan: True, tol=1e-12)
    solution = solver.solve(start, Plan(*alone.box.T[::2]), Plan(*alone.box.T[1::2]), 1e-2)
    if solution is None:
        raise SolverError(f"IPOPT failed on the rides without their constraints: {solver.message}")
    return solution.plan.alpha

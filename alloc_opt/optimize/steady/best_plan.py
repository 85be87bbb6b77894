"""The best plan for a park in steady state."""

import math
from dataclasses import replace

from alloc_opt.errors import SolverError
from alloc_opt.optimize.solution import Solution
from alloc_opt.optimize.steady.certificate.search import Search
from alloc_opt.optimize.template import Recorded
from alloc_opt.queueing.steady.park import SteadyPark
from alloc_opt.runtime.progress import phase


@phase("Solving the steady state")
def best_plan(
    park: SteadyPark, deadline: float, any_plan: bool = False, recorded: Recorded | None = None, priced: bool = True
) -> Solution | None:
    """The global optimum with its bound, or None if it is proven that no plan exists."""
    search = Search(park, deadline, recorded)
    if not park.whole_seats:
        solution = search.run(any_plan)
        return solution if solution is None or any_plan or not priced else search.with_shadow_prices(solution)
    if search.root.bound == math.inf:
        return None

    from alloc_opt.optimize.steady.seats import all_listed, choose_seats

    # The plan without whole seats gives the prices, and guides the rides that have no seats or very many.
    wanted = park.goal is None and not any_plan and (priced or not all_listed(park))
    fractional = (
        best_plan(replace(park, whole_seats=False), deadline, recorded=recorded, priced=priced) if wanted else None
    )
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


def least_use(park: SteadyPark, budget: int, deadline: float) -> Solution | None:
    """The plan that takes least of one budget and keeps all else; its cost is that use. None if none is found."""
    try:
        return best_plan(replace(park.with_cap(budget, math.inf), goal=budget), deadline)
    except SolverError:
        return None

"""The steady state behind the `Optimiser` interface."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from pyomo.core import ConcreteModel

from alloc_opt.domain.measures import LIMITS
from alloc_opt.domain.plan import Plan
from alloc_opt.domain.tolerances import BINDING, SAME_SHARE
from alloc_opt.optimize.clash import Clash
from alloc_opt.optimize.interface import Holds
from alloc_opt.optimize.solution import Solution
from alloc_opt.optimize.steady import single_rides
from alloc_opt.optimize.steady.best_plan import best_plan, least_use
from alloc_opt.optimize.steady.certificate.search import Search
from alloc_opt.optimize.steady.conflicts import find_clashes
from alloc_opt.optimize.steady.model import steady_model, steady_template
from alloc_opt.optimize.template import Template
from alloc_opt.queueing.steady.park import SteadyPark
from alloc_opt.runtime.progress import Progress, silent

_MATERIAL = 1e-7  # of a ride's cost


@dataclass(frozen=True)
class SteadyOptimiser:
    park: SteadyPark

    def best(
        self, deadline: float, starts: Sequence[Plan] = (), progress: Progress = silent, quick: bool = False
    ) -> Solution | None:
        return best_plan(self.park, deadline)

    def template(self) -> Template[SteadyPark]:
        return steady_template(self.park)

    def again(
        self,
        deadline: float,
        starts: Sequence[Plan],
        template: Template[SteadyPark],
        quick: bool,
        priced: bool,
        last: Solution | None = None,
    ) -> Solution | None:
        park, recorded = self.park, template.set_to(self.park)
        search = Search(park, deadline, recorded)
        nearby: list[tuple[Plan, Solution | None]] = [(last.plan, last)] if last else []
        for start, like in [] if park.whole_seats else nearby + [(plan, None) for plan in starts[:1]]:
            if solution := search.proven_near(start, like):
                return search.with_shadow_prices(solution) if priced else solution
        return best_plan(park, deadline, recorded=recorded, priced=priced)

    def clashes(self, deadline: float) -> list[Clash]:
        return find_clashes(self.park, deadline)

    def least_use(self, budget: int, deadline: float) -> float | None:
        least = least_use(self.park, budget, deadline)
        return least.cost if least else None

    def holds(self, solution: Solution) -> Holds:
        """What holds each ride's α, found by letting the ride go free."""
        park, smooth = self.park, solution.fractional or solution
        alpha, rides = smooth.plan.alpha, park.rides
        built = single_rides.with_capacity(rides, smooth.plan.extra)
        best = single_rides.own_best_alpha(single_rides.unconstrained(built), alpha)
        state, free = park.state(smooth.plan), park.state(smooth.plan.changed(alpha=best))
        unbudgeted = park.state(smooth.plan.changed(alpha=single_rides.own_best_alpha(built, alpha)))
        material = _MATERIAL * park.objective_size(state)
        held, held_by_budgets = state.cost - free.cost > material, state.cost - unbudgeted.cost > material
        holds = {
            "alpha_min": held & (best < rides.alpha_min) & (alpha <= rides.alpha_min + SAME_SHARE),
            "alpha_max": held & (best > rides.alpha_max) & (alpha >= rides.alpha_max - SAME_SHARE),
        }
        for key in LIMITS:
            most = rides.column(key)
            reached = state.limited(key) >= most * (1 - 10 * BINDING)
            holds[key] = held & (free.limited(key) > most) & (reached | ~held_by_budgets)
        wants, spares = park.ride_use(unbudgeted) - park.ride_use(state), park.budgets.caps - park.used(state)
        for name, more, price, spare in zip(park.budgets.names, wants, smooth.prices, spares, strict=True):
            holds[f"budgets.{name}"] = held_by_budgets & (more > 0) & ((price > 0) | (more > spare))
        holds["whole_seats"] = np.abs(solution.plan.alpha - alpha) > SAME_SHARE
        return Holds(holds, best, park.state(solution.plan).cost - free.cost)

    def model(self, start: Plan) -> ConcreteModel:
        return steady_model(self.park, start, named_measures=True)

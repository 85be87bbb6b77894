"""The steady state behind the `Optimiser` interface."""

from collections.abc import Sequence
from dataclasses import dataclass

from pyomo.core import ConcreteModel

from alloc_opt.domain.plan import Plan
from alloc_opt.optimize.clash import Clash
from alloc_opt.optimize.interface import Holds
from alloc_opt.optimize.solution import Solution
from alloc_opt.optimize.steady.best_plan import best_plan, least_use
from alloc_opt.optimize.steady.certificate.search import Search
from alloc_opt.optimize.steady.conflicts import find_clashes
from alloc_opt.optimize.steady.holds import steady_holds
from alloc_opt.optimize.steady.model import steady_model, steady_template
from alloc_opt.optimize.template import Template
from alloc_opt.queueing.steady.park import SteadyPark
from alloc_opt.runtime.progress import Progress, silent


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
        return steady_holds(self.park, solution)

    def model(self, start: Plan) -> ConcreteModel:
        return steady_model(self.park, start, named_measures=True)

"""The best prices for the budgets, by column generation.

A linear program mixes the rides' responses seen so far to meet the budgets at least cost; its duals are
the next prices. It only proposes prices: each bound comes from `Pricer`, and holds for any of them.
"""

import math
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from alloc_opt.domain.arrays import Array
from alloc_opt.domain.plan import Box, Plan
from alloc_opt.domain.tolerances import TOLERANCE
from alloc_opt.errors import SolverError
from alloc_opt.optimize.steady.certificate.pricing import Pricer
from alloc_opt.queueing.steady.park import SteadyPark
from alloc_opt.solvers.linear.mixing import MixingProgram

_ROUNDS = 200
_ACCURACY = 1e-5  # of the bound, as a share of the cost


@dataclass(frozen=True)
class Relaxed:
    """A bound for a box, and the mix of plans that comes nearest to it. No plans: nothing was found."""

    bound: float  # infinite if the box is proven to hold no plan
    prices: Array
    plans: tuple[Plan, ...] = ()
    weights: Array | None = None  # plan by ride; each ride's add up to 1


class _Master:
    """The linear program. Rides are pooled in groups, so that its size does not grow with the park's."""

    def __init__(self, park: SteadyPark) -> None:
        self._park = park
        count, budgets = len(park.names), len(park.budgets.caps)
        self._group = np.arange(count) * min(count, 60 + 4 * budgets) // count
        self._starts = np.flatnonzero(np.diff(self._group, prepend=-1))
        self.program = MixingProgram(park.budgets.caps / park.budget_sizes, len(self._starts))

    def restart(self) -> None:
        self.plans: list[Plan] = []
        self.program.restart()

    def add(self, plan: Plan) -> None:
        park, state = self._park, self._park.state(plan)
        use = np.add.reduceat(park.ride_use(state), self._starts, axis=1)
        self.program.add(np.add.reduceat(park.objective(state), self._starts), use / park.budget_sizes[:, None])
        self.plans.append(plan)

    def solve(self) -> tuple[float, Array] | None:
        """The mix's cost, or at first its excess over the budgets, and the prices."""
        solved = self.program.solve()
        return solved and (solved[0], solved[1] / self._park.budget_sizes)

    def mix(self) -> tuple[tuple[Plan, ...], Array]:
        weights = self.program.weights()
        # Few groups mix at all, so a few plans can hold each group's heaviest points.
        order = np.argsort(-weights, axis=0, kind="stable")[: (weights > 0).sum(axis=0).max()]
        chosen, rides = order[:, self._group], np.arange(len(self._group))
        points = np.array([plan.stacked for plan in self.plans])[chosen, :, rides].transpose(0, 2, 1)
        return tuple(map(Plan.unstacked, points)), weights[chosen, self._group]


class BudgetPricing:
    def __init__(self, park: SteadyPark) -> None:
        self._park = park
        self.pricer = Pricer(park)

    @cached_property
    def _master(self) -> _Master:
        return _Master(self._park)

    def solve(self, box: Box, earlier: Relaxed | None = None, best: float = math.inf, gap: float = 0.0) -> Relaxed:
        """Bound the plans within the box. Stops once the bound is within `gap` of the cost `best`."""
        park, master = self._park, self._master
        prices = earlier.prices if earlier else np.zeros(len(park.budgets.caps))
        start = earlier.plans[0] if earlier else box.low.changed(alpha=box.middle.alpha)
        tolerance = 0.2 * _ACCURACY * abs(best) if math.isfinite(best) else None
        response = self.pricer.respond(prices, box, start, tolerance)
        bound = max(response.bound, earlier.bound) if earlier else response.bound
        if bound >= best - gap or not response.found.all():
            return Relaxed(bound, prices)

        master.restart()
        master.add(response.plan)
        for plan in earlier.plans if earlier else ():
            master.add(plan.map(partial(np.where, box.holds(plan)), response.plan))
        if not self._meet_budgets(box):
            return Relaxed(math.inf, prices)
        master.program.turn_to_cost()

        best_prices, mix, previous = prices, master.mix(), np.full(1, np.nan)
        for _ in range(_ROUNDS):
            if (solved := master.solve()) is None:
                break
            (cost, prices), mix = solved, master.mix()
            # Where the mix is well below the best plan, the box will be split whatever its exact bound.
            enough = max(
                _ACCURACY * abs(cost), 1e-9 * master.program.size(), 0.05 * (best - cost) if best < math.inf else 0
            )
            if cost - bound <= enough or np.array_equal(prices, previous):
                break
            response = self.pricer.respond(prices, box, response.plan, 0.2 * _ACCURACY * abs(cost))
            if response.bound > bound:
                bound, best_prices = response.bound, prices
            if bound >= best - gap:
                break
            master.add(response.plan)
            previous = prices
        return Relaxed(bound, best_prices, *mix)

    def _meet_budgets(self, box: Box) -> bool:
        """Find a mix within the budgets, or prove that there is none.

        The proof is a set of prices at which the least possible use costs more than the caps.
        """
        master = self._master
        for _ in range(_ROUNDS):
            if (solved := master.solve()) is None:
                break
            excess, prices = solved
            if excess <= TOLERANCE / 2:
                return True
            response = self.pricer.respond(prices, box, master.plans[-1], min(excess / 10, 1e-4), cost_weight=0.0)
            if response.bound > TOLERANCE / 100:
                return False
            master.add(response.plan)
        raise SolverError("The budgets could not be met, and could not be proven to clash.")

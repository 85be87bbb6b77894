"""The best prices for the budgets, by column generation.

A linear program mixes the rides' responses seen so far to meet the budgets at least cost; its duals are
the next prices. It only proposes prices: each bound comes from `Pricer`, and holds for any of them.
"""

import math
from dataclasses import dataclass

import highspy
import numpy as np

from alloc_opt.errors import SolverError
from alloc_opt.optimize.park import TOLERANCE, Park, Plan, quantities
from alloc_opt.optimize.pricing import Pricer
from alloc_opt.queueing.rides import Array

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

    def __init__(self, park: Park) -> None:
        self._park = park
        count, budgets = len(park.names), len(park.caps)
        self._group = np.arange(count) * min(count, 60 + 4 * budgets) // count
        self._starts = np.flatnonzero(np.diff(self._group, prepend=-1))
        self._ones = np.ones(len(self._starts))
        self._highs = highspy.Highs()
        for option, value in (
            ("output_flag", False),
            ("presolve", "off"),
            ("simplex_strategy", 4),  # primal, since new columns leave the old basis feasible
            ("primal_feasibility_tolerance", 1e-9),
            ("dual_feasibility_tolerance", 1e-9),
            ("small_matrix_value", 1e-12),
        ):
            self._highs.setOptionValue(option, value)

    def restart(self) -> None:
        park, budgets = self._park, len(self._park.caps)
        self.plans: list[Plan] = []
        self._costs: list[Array] = []
        self._unit = 0.0  # of cost; 0 while the program only looks for a mix within the budgets
        self._highs.clearModel()
        low = np.concatenate([np.full(budgets, -np.inf), self._ones])
        high = np.concatenate([park.caps / park.budget_sizes, self._ones])
        self._highs.addRows(len(low), low, high, 0, np.zeros(len(low), np.int32), np.zeros(0, np.int32), np.zeros(0))
        excess, ones = np.arange(budgets, dtype=np.int32), np.ones(budgets)
        self._highs.addCols(budgets, ones, 0 * ones, np.inf * ones, budgets, excess, excess, -ones)

    def add(self, plan: Plan) -> None:
        park, groups, budgets = self._park, len(self._starts), len(self._park.caps)
        amounts = quantities(park.state(plan))
        cost = np.add.reduceat((park.cost_weights * amounts).sum(axis=0), self._starts)
        use = np.add.reduceat(np.einsum("bqr,qr->br", park.budget_weights, amounts), self._starts, axis=1)
        entries = np.vstack([np.minimum(use / park.budget_sizes[:, None], 1e12), self._ones]).T.ravel()
        rows = np.column_stack([np.tile(np.arange(budgets), (groups, 1)), budgets + np.arange(groups)])
        self._highs.addCols(
            groups,
            cost / self._unit if self._unit else 0 * self._ones,
            0 * self._ones,
            np.inf * self._ones,
            len(entries),
            np.arange(groups, dtype=np.int32) * (budgets + 1),
            rows.ravel().astype(np.int32),
            entries,
        )
        self.plans.append(plan)
        self._costs.append(cost)

    def turn_to_cost(self, size: float) -> None:
        budgets = len(self._park.caps)
        self._unit = size / len(self._starts)
        costs = np.concatenate([np.zeros(budgets), *self._costs]) / self._unit
        self._highs.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs)
        allowed = np.maximum(self._columns[:budgets], 0) + 1e-10
        self._highs.changeColsBounds(budgets, np.arange(budgets, dtype=np.int32), np.zeros(budgets), allowed)

    def solve(self) -> tuple[float, Array] | None:
        """The mix's cost, or at first its excess over the budgets, and the prices."""
        self._highs.run()
        if self._highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            self._highs.clearSolver()
            self._highs.run()
            if self._highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
                return None
        solution, unit = self._highs.getSolution(), self._unit or 1.0
        self._columns = np.array(solution.col_value)
        duals = np.array(solution.row_dual[: len(self._park.caps)])
        return self._highs.getObjectiveValue() * unit, np.maximum(-duals, 0) * unit / self._park.budget_sizes

    def size(self) -> float:
        """The size of the mix's cost, whatever its sign."""
        return float(np.abs(np.concatenate(self._costs)) @ self._columns[len(self._park.caps) :]) or 1.0

    def mix(self) -> tuple[tuple[Plan, ...], Array]:
        weights = self._columns[len(self._park.caps) :].reshape(-1, len(self._starts))
        weights = np.where(weights > 1e-12, weights, 0.0)
        weights /= weights.sum(axis=0)
        # Few groups mix at all, so a few plans can hold each group's heaviest points.
        order = np.argsort(-weights, axis=0, kind="stable")[: (weights > 0).sum(axis=0).max()]
        chosen, rides = order[:, self._group], np.arange(len(self._group))
        alphas, extras = (np.array(part)[chosen, rides] for part in zip(*self.plans, strict=True))
        return tuple(map(Plan, alphas, extras)), weights[chosen, self._group]


class Relaxation:
    def __init__(self, park: Park) -> None:
        self._park = park
        self.pricer = Pricer(park)
        self._master = _Master(park)

    def solve(self, box: Array, earlier: Relaxed | None = None, best: float = math.inf, gap: float = 0.0) -> Relaxed:
        """Bound the plans within the box. Stops once the bound is within `gap` of the cost `best`."""
        park, master = self._park, self._master
        prices = earlier.prices if earlier else np.zeros(len(park.caps))
        start = earlier.plans[0] if earlier else Plan(box[:, :2].mean(axis=1), box[:, 2])
        tolerance = 0.2 * _ACCURACY * abs(best) if math.isfinite(best) else None
        response = self.pricer.respond(prices, box, start, tolerance)
        bound = max(response.bound, earlier.bound) if earlier else response.bound
        if bound >= best - gap or not response.found.all():
            return Relaxed(bound, prices)

        master.restart()
        master.add(response.plan)
        for plan in earlier.plans if earlier else ():
            inside = (box[:, ::2] <= np.column_stack(plan)).all(axis=1)
            inside &= (np.column_stack(plan) <= box[:, 1::2]).all(axis=1)
            master.add(Plan(*np.where(inside, plan, response.plan)))
        if not self._meet_budgets(box):
            return Relaxed(math.inf, prices)
        size = master.size()
        master.turn_to_cost(size)

        best_prices, mix, previous = prices, master.mix(), np.full(1, np.nan)
        for _ in range(_ROUNDS):
            if (solved := master.solve()) is None:
                break
            (cost, prices), mix = solved, master.mix()
            # Where the mix is well below the best plan, the box will be split whatever its exact bound.
            enough = max(_ACCURACY * abs(cost), 1e-9 * master.size(), 0.05 * (best - cost) if best < math.inf else 0)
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

    def _meet_budgets(self, box: Array) -> bool:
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

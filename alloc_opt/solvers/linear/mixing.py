"""A linear program that mixes columns, one unit for each group, under shared caps. HiGHS solves it.

It has two phases. The first looks for the mix that exceeds the caps least, and the second for the cheapest.
"""

import highspy
import numpy as np

from alloc_opt.domain.arrays import Array
from alloc_opt.solvers.linear.highs import run_highs

_OPTIONS = {
    "output_flag": False,
    "presolve": "off",
    "simplex_strategy": 4,  # primal, since new columns leave the old basis feasible
    "primal_feasibility_tolerance": 1e-9,
    "dual_feasibility_tolerance": 1e-9,
    "small_matrix_value": 1e-12,
}


class MixingProgram:
    """Caps and uses should be scaled to about 1."""

    def __init__(self, caps: Array, groups: int) -> None:
        self._caps, self._ones = caps, np.ones(groups)
        self._highs = highspy.Highs()
        for option, value in _OPTIONS.items():
            self._highs.setOptionValue(option, value)

    def restart(self) -> None:
        """Begin again with no columns, in the first phase."""
        count = len(self._caps)
        self._costs: list[Array] = []
        self._unit = 0.0  # of cost; 0 in the first phase
        self._highs.clearModel()
        low, high = np.concatenate([np.full(count, -np.inf), self._ones]), np.concatenate([self._caps, self._ones])
        self._highs.addRows(len(low), low, high, 0, np.zeros(len(low), np.int32), np.zeros(0, np.int32), np.zeros(0))
        excess, ones = np.arange(count, dtype=np.int32), np.ones(count)
        self._highs.addCols(count, ones, 0 * ones, np.inf * ones, count, excess, excess, -ones)

    def add(self, cost: Array, use: Array) -> None:
        """One more column for each group. `use` is cap by group."""
        groups, count = len(self._ones), len(self._caps)
        entries = np.vstack([np.minimum(use, 1e12), self._ones]).T.ravel()
        rows = np.column_stack([np.tile(np.arange(count), (groups, 1)), count + np.arange(groups)])
        self._highs.addCols(
            groups,
            cost / self._unit if self._unit else 0 * self._ones,
            0 * self._ones,
            np.inf * self._ones,
            len(entries),
            np.arange(groups, dtype=np.int32) * (count + 1),
            rows.ravel().astype(np.int32),
            entries,
        )
        self._costs.append(cost)

    def turn_to_cost(self) -> None:
        """Start the second phase."""
        count = len(self._caps)
        self._unit = self.size() / len(self._ones)
        costs = np.concatenate([np.zeros(count), *self._costs]) / self._unit
        self._highs.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs)
        allowed = np.maximum(self._columns[:count], 0) + 1e-10
        self._highs.changeColsBounds(count, np.arange(count, dtype=np.int32), np.zeros(count), allowed)

    def solve(self) -> tuple[float, Array] | None:
        """The mix's cost, or in the first phase its excess, and the caps' prices. None if HiGHS fails."""
        run_highs(self._highs)
        if self._highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            self._highs.clearSolver()
            run_highs(self._highs)
            if self._highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
                return None
        solution, unit = self._highs.getSolution(), self._unit or 1.0
        self._columns = np.array(solution.col_value)
        duals = np.array(solution.row_dual[: len(self._caps)])
        return self._highs.getObjectiveValue() * unit, np.maximum(-duals, 0) * unit

    def size(self) -> float:
        """The size of the mix's cost, whatever its sign."""
        return float(np.abs(np.concatenate(self._costs)) @ self._columns[len(self._caps) :]) or 1.0

    def weights(self) -> Array:
        """Column by group, as of the last solve."""
        weights = self._columns[len(self._caps) :].reshape(-1, len(self._ones))
        weights = np.where(weights > 1e-12, weights, 0.0)
        return weights / weights.sum(axis=0)

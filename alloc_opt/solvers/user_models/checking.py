"""An answer held against the Pyomo model itself. Nothing here relies on the tape or on IPOPT's scales."""

import math
import random
from collections.abc import Iterable
from functools import partial
from itertools import product
from typing import Any

import pyomo.environ as pyo

from alloc_opt.errors import SolverError, shown
from alloc_opt.solvers.expressions import Evaluation, leaf_value
from alloc_opt.solvers.reading import objective_of, range_of, row_of

_PLAY = 1e-7  # how far from the answer a point that keeps a constraint may lie, as a share of each variable
_GIVEN_PLAY = 1e-9  # the same for fixed variables and parameters
_ROUNDING = 1e-14
_TOUCHING = 10  # a square never crosses 0; it is there if the miss grows by this factor on both sides
_DIRECTIONS = 3


def checked_objective(model: Any, answer: Iterable[tuple[Any, float]], claimed: float) -> float:
    """Pyomo's value of the objective, were the variables to take the answer's values. The model is not changed.

    Raises `SolverError` if the answer breaks a bound or an active constraint, or the objective is not as claimed.
    """
    point = _Point(answer)
    for constraint in model.component_data_objects(pyo.Constraint, active=True):
        low, body, high = row_of(constraint)
        found = point.exact(body)
        if not math.isfinite(found):
            raise SolverError(f"The constraint {constraint.name} has no finite value at IPOPT's answer.")
        bound = min(max(found, low), high)
        if not point.nearly_reaches(body, bound):
            raise SolverError(
                f"IPOPT found no solution that keeps the constraint {constraint.name}: "
                f"its value is {shown(found)}, and its bound is {shown(float(bound))}."
            )
    objective, evaluation = objective_of(model), Evaluation(point.leaf)
    found = evaluation(objective)
    agrees = math.isclose(found, claimed, rel_tol=1e-9, abs_tol=_ROUNDING * evaluation.largest)
    if not math.isfinite(found) or not (agrees or point.nearly_reaches(objective, claimed)):
        raise SolverError(
            f"The objective {objective.name} is {shown(found)} at IPOPT's answer, where IPOPT took it "
            f"for {shown(claimed)}."
        )
    return found


class _Point:
    """The answer, and a few seeded points a hair away from it.

    Judging a miss by those makes the check the same whatever units a constraint is written in.
    """

    def __init__(self, answer: Iterable[tuple[Any, float]]) -> None:
        self._values: dict[int, float] = {}
        for variable, value in answer:
            low, high = range_of(variable)
            if not (math.isfinite(value) and low <= value <= high):
                raise SolverError(
                    f"IPOPT's answer gives the variable {variable.name} the value {shown(value)}; "
                    f"expected a finite one from {shown(low)} to {shown(high)}."
                )
            self._values[id(variable)] = value
        self.exact = Evaluation(self.leaf)
        self._generator = random.Random(0)
        self._shares: dict[tuple[int, int], float] = {}
        self._nearby = [
            [Evaluation(partial(self._moved, direction, sign, bounded), self.exact) for sign in (1, -1)]
            for bounded, direction in product((False, True), range(_DIRECTIONS))
        ]

    def leaf(self, leaf: Any) -> float:
        return self._values[id(leaf)] if id(leaf) in self._values else leaf_value(leaf)

    def nearly_reaches(self, expression: Any, target: float) -> bool:
        miss = self.exact(expression) - target
        if abs(miss) <= _ROUNDING * abs(target):
            return True
        for pair in self._nearby:
            one, other = ((nearby(expression) - target) / miss for nearby in pair)  # as shares of the miss
            # Beside a pole the miss shrinks on both sides, and crossing the target shows nothing.
            crosses = (one <= 0 and not other < 1) or (other <= 0 and not one < 1)
            if crosses or (one >= _TOUCHING and other >= _TOUCHING):
                return True
        return False

    def _moved(self, direction: int, sign: int, bounded: bool, leaf: Any) -> float:
        value = self.leaf(leaf)
        share = sign * self._shares.setdefault((direction, id(leaf)), self._generator.uniform(-1, 1))
        if id(leaf) not in self._values:  # a whole number was not rounded, and may be an exponent
            return value if value.is_integer() else value * (1 + share * _GIVEN_PLAY)
        low, high = range_of(leaf)
        moved = value + share * _PLAY * max(abs(value), min(high - low, 1.0))
        return min(max(moved, low), high) if bounded else moved

"""Walking and evaluating Pyomo expressions of any depth.

Pyomo's own walkers visit a shared subexpression once for each path to it, which never ends on a long
recurrence. These visit it once, and do not recurse.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from pyomo.common.numeric_types import native_types
from pyomo.core import value
from pyomo.core.expr import Expr_ifExpression

UNDEFINED = (ArithmeticError, ValueError, TypeError)  # from 1/0, log(-1), and float() of None or a complex power


def fold(
    root: Any,
    known: dict[int, Any],
    children: Callable[[Any, list[Any]], Iterable[Any]],
    combine: Callable[[Any, list[Any]], Any],
) -> Any:
    """`combine(node, results of its children)`, from the leaves up. A number is its own result.

    A node whose `id` is in `known` is not entered. `children` is handed the list in which their results
    will gather, so that a generator can choose a child by the earlier ones.
    """
    stack: list[tuple[Any, Iterator[Any], list[Any]]] = []
    results: list[Any] = []
    node, waiting = None, iter((root,))
    while True:
        for child in waiting:
            if type(child) in native_types:
                results.append(float(child))
            elif (result := known.get(id(child))) is not None:
                results.append(result)
            else:
                stack.append((node, waiting, results))
                node, results = child, []
                waiting = iter(children(child, results))
                break
        else:
            if not stack:
                return results[0]
            result = combine(node, results)
            node, waiting, results = stack.pop()
            results.append(result)


def chosen_branch(choice: Any, condition: float) -> Any:
    """The branch that an `Expr_if` takes. The other need not even be defined."""
    return choice.args[1 if condition else 2]


def leaf_value(leaf: Any) -> float:
    """The value of a variable or a parameter, or NaN if it has none."""
    try:
        return float(value(leaf, exception=False))
    except UNDEFINED:
        return math.nan


class Evaluation:
    """Values by Pyomo's own operations, with `leaf` giving those of variables and parameters.

    A value is NaN where Pyomo would raise an error. `conditions` decides each `Expr_if`, if given.
    """

    def __init__(self, leaf: Callable[[Any], float], conditions: "Evaluation | None" = None) -> None:
        self._leaf, self._conditions = leaf, conditions
        self._known: dict[int, float] = {}
        self._roots: list[Any] = []  # kept alive, so that no `id` is used twice

    def __call__(self, expression: Any) -> float:
        self._roots.append(expression)
        return fold(expression, self._known, self._children, self._combine)

    @property
    def largest(self) -> float:
        """The largest value met so far, in any subexpression."""
        return max(filter(math.isfinite, map(abs, self._known.values())), default=0.0)

    def _children(self, node: Any, results: list[float]) -> Iterator[Any]:
        if isinstance(node, Expr_ifExpression):
            yield self._conditions(node.args[0]) if self._conditions else node.args[0]
            yield chosen_branch(node, results[0])
        elif node.is_expression_type():
            yield from node.args

    def _combine(self, node: Any, results: list[float]) -> float:
        if not node.is_expression_type():
            result = self._leaf(node)
        elif any(map(math.isnan, results)):
            result = math.nan
        elif isinstance(node, Expr_ifExpression):
            result = results[1]
        else:
            try:
                result = float(node._apply_operation(results))
            except UNDEFINED:
                result = math.nan
        self._known[id(node)] = result
        return result

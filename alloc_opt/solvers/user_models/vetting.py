"""What a model holds that IPOPT cannot take, each part by its name."""

import math
from collections.abc import Iterable, Iterator
from typing import Any

import pyomo.environ as pyo
from pyomo.core.base.block import BlockData
from pyomo.core.base.piecewise import PiecewiseData
from pyomo.dae import ContinuousSet
from pyomo.network import Port

from alloc_opt.errors import InputError, shown
from alloc_opt.solvers.expressions import leaf_value
from alloc_opt.solvers.reading import range_of

_READ = {pyo.Block, pyo.Var, pyo.Param, pyo.Expression, pyo.Objective, pyo.Constraint, pyo.Suffix}
# These put no condition on the variables. Any kind that is in neither set might, and is refused.
_INERT = {pyo.Set, pyo.RangeSet, pyo.SetOf, pyo.BuildAction, pyo.BuildCheck, pyo.BooleanVar, Port}
_MOST_LISTED = 20
_FIXED_PLAY = 1e-9  # a fixed value may pass its bound by this share, as an earlier answer's rounding might


def vet_components(model: Any) -> None:
    if not isinstance(model, BlockData) or isinstance(model, pyo.AbstractModel):
        raise InputError(f"The model is of type {type(model).__name__}; expected a Pyomo ConcreteModel.")
    _refuse(
        f"{_place(component, component.ctype.__name__)} is not something that IPOPT can take; "
        "expected only continuous variables, one objective and algebraic constraints."
        for component in model.component_objects(active=True, descend_into=True)
        if not _is_allowed(component)
    )


def _is_allowed(component: Any) -> bool:
    if component.ctype is pyo.Suffix:  # one named sosno is the other way to declare special ordered sets
        return component.local_name != "sosno" or not len(component)
    if component.ctype is ContinuousSet:
        return bool(component.get_discretization_info())
    if component.ctype in _READ or component.ctype in _INERT:
        return True
    return component.is_indexed() and not any(getattr(each, "active", True) for each in component.values())


def vet_variables(declared: Iterable[Any], chosen: Iterable[Any]) -> None:
    """`chosen` are the variables whose values IPOPT is to find."""
    integers = (
        f"{_place(variable, 'variable')} is an integer, or takes only some values; "
        "IPOPT takes only continuous ones. Fix it, or give it a continuous domain."
        for variable in chosen
        if not variable.is_continuous()
    )
    _refuse([*integers, *(problem for variable in declared for problem in _range_problems(variable))])


def _range_problems(variable: Any) -> Iterator[str]:
    low, high = range_of(variable)
    if low > high:
        yield _crossed(f"The variable {variable.name}", low, high)
    elif variable.fixed and not math.isnan(held := leaf_value(variable)):
        play = _FIXED_PLAY * abs(held)
        if not low - play <= held <= high + play:
            yield (
                f"The variable {variable.name} is fixed at {shown(held)}, "
                f"outside its bounds of {shown(low)} and {shown(high)}."
            )
        elif not variable.is_continuous() and held not in variable.domain:
            yield f"The variable {variable.name} is fixed at {shown(held)}, outside its domain {variable.domain}."


def vet_rows(constraints: Iterable[Any], lows: Iterable[float], highs: Iterable[float]) -> None:
    _refuse(
        _crossed(f"The constraint {constraint.name}", low, high)
        for constraint, low, high in zip(constraints, lows, highs, strict=True)
        if low > high
    )


def _crossed(place: str, low: float, high: float) -> str:
    return f"{place} has a lower bound of {shown(low)}, above its upper bound of {shown(high)}."


def _place(component: Any, kind: str) -> str:
    block = component.parent_block()
    owner = f" of the Piecewise {block.name}" if isinstance(block, PiecewiseData) else ""
    return f"The {kind} {component.name}{owner}"


def _refuse(problems: Iterable[str]) -> None:
    if found := list(problems):
        more = len(found) - _MOST_LISTED
        raise InputError(*found[:_MOST_LISTED], *([f"There are {more:,} more such problems."] if more > 0 else []))

"""What counts as 1 in each variable and row, so that IPOPT's tolerances are relative."""

from typing import NamedTuple

import numpy as np

from alloc_opt.domain.arrays import Array
from alloc_opt.solvers.problem import Bounds, Functions


class Scales(NamedTuple):
    units: Array  # of the variables
    sizes: Array  # of the objective, then of each constraint


def by_bounds(functions: Functions, x: Array, bounds: Bounds, rugged: bool) -> Scales:
    """For a model whose bounds are meant as sizes: a constraint is then kept to a share of its cap."""
    width = bounds.high - bounds.low
    units = np.where((width > 0) & (width < 1e10), np.maximum(width, 1.0), np.maximum(np.abs(x), 1.0))
    slopes = _steepest(functions, x, units, len(bounds.row_high) + 1)
    caps = np.abs(np.where(np.isfinite(bounds.row_high), bounds.row_high, bounds.row_low))
    objective = _objective_size(functions, x, slopes[0], rugged)
    return Scales(units, _usable(np.concatenate([[objective], np.where(caps > 0, caps, slopes[1:])])))


def by_slopes(functions: Functions, x: Array, bounds: Bounds, rugged: bool) -> Scales:
    """For any model: a row's size is how far it moves with its variables near x.

    A bound of 1e12 or 1e-12 says nothing of that. These scales hold only near x.
    """
    units = units_at(x, bounds.low, bounds.high)
    values = functions.values(x)
    slopes = _steepest(functions, x, units, len(values))
    sizes = np.maximum(slopes, 1e-5 * np.abs(values))  # no tolerance may lie below a row's rounding
    bends = functions.hessian(x, np.eye(1, len(values))[0]) * units[functions.hessian_structure].prod(axis=0)
    reach = max(slopes[0], np.abs(bends[np.isfinite(bends)]).max(initial=0.0))  # at an optimum the slope is 0
    sizes[0] = np.clip(_objective_size(functions, x, slopes[0], rugged), 1e-6 * reach, 1e3 * reach)
    return Scales(units, _usable(sizes))


def units_at(x: Array, low: Array, high: Array) -> Array:
    """A variable's own size, but at least 1, or its range if that is narrower."""
    return _usable(np.maximum(np.abs(x), np.minimum(high - low, 1.0)))


def _steepest(functions: Functions, x: Array, units: Array, count: int) -> Array:
    slopes = np.zeros(count)
    entries = np.abs(functions.jacobian(x)) * units[functions.columns]
    np.maximum.at(slopes, functions.rows, np.nan_to_num(entries, posinf=0))
    return slopes


def _objective_size(functions: Functions, x: Array, slope: float, rugged: bool) -> float:
    terms = np.abs(functions.objective_terms(x))
    terms = terms[np.isfinite(terms) & (terms > 0)]
    if rugged:
        return terms.sum() / len(x)
    # Small terms must be solved as closely as large ones, as far as the large ones' rounding allows.
    return max(terms.min(), 1e-5 * terms.max(), 1e-7 * slope) if len(terms) else slope


def _usable(sizes: Array) -> Array:
    return np.where(np.isfinite(sizes) & (sizes > 0), sizes, 1.0)

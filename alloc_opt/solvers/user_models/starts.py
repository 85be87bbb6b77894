"""A starting point at which every function and derivative is finite."""

import numpy as np

from alloc_opt.domain.arrays import Array, Indices, Mask
from alloc_opt.solvers.problem import Bounds, Functions
from alloc_opt.solvers.scaling import units_at

_MARGIN = 1e-4  # of a variable's unit; IPOPT too starts this far inside the bounds
_DRAWS = 400
_DRAWS_PER_DECADE = 20


def inside(x: Array, bounds: Bounds) -> Array:
    x = np.clip(x, bounds.low, bounds.high)
    margin = _MARGIN * np.minimum(units_at(x, bounds.low, bounds.high), bounds.high - bounds.low)
    return np.clip(x, bounds.low + margin, bounds.high - margin)


def nudged(x: Array, bounds: Bounds) -> Array:
    """A point near x with nothing special about it, such as a slope of exactly 0 or two equal values."""
    x = np.clip(x, bounds.low, bounds.high)
    steps = np.random.default_rng(0).uniform(0.01, 0.02, len(x)) * units_at(x, bounds.low, bounds.high)
    return inside(np.where(x + steps < bounds.high, x + steps, x - steps), bounds)


def finite_start(functions: Functions, given: Array, bounds: Bounds) -> Array:
    """The given values, with a guess for each that is not finite.

    Variables that make a function undefined are drawn anew, ever further away. The last draw is
    returned if none helps, and `undefined_rows` then names the cause.
    """
    generator, known = np.random.default_rng(0), np.isfinite(given)
    x = first = inside(np.where(known, given, nudged(np.zeros(len(given)), bounds)), bounds)
    units, width = units_at(first, bounds.low, bounds.high), bounds.high - bounds.low
    for draw in range(_DRAWS):
        culprits = _culprits(functions, x, len(bounds.row_low) + 1)
        if not culprits.any():
            break
        reach = units * 10 ** generator.uniform(-1, draw / _DRAWS_PER_DECADE, len(x))
        drawn = first + np.minimum(reach, width) * generator.uniform(-1, 1, len(x))
        x = np.where(culprits, inside(drawn, bounds), x)
    return x


def undefined_rows(functions: Functions, x: Array) -> Indices:
    """The rows whose value at x is not finite, or else those whose gradient is not."""
    by_value = np.flatnonzero(~np.isfinite(functions.values(x)))
    return by_value if len(by_value) else np.unique(functions.rows[~np.isfinite(functions.jacobian(x))])


def _culprits(functions: Functions, x: Array, row_count: int) -> Mask:
    culprits = np.zeros(len(x), bool)
    culprits[functions.columns[~np.isfinite(functions.jacobian(x))]] = True
    if not culprits.any():
        culprits[functions.hessian_structure[:, ~np.isfinite(functions.hessian(x, np.ones(row_count)))]] = True
        culprits[functions.columns[np.isin(functions.rows, undefined_rows(functions, x))]] = True
    return culprits

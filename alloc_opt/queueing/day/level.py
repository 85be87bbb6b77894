"""The level: the mean of the paper's reflected diffusion (11) while it is still on its way to a steady state.

With f its density, the level m follows dm/dt = θ - γQ_O + σ²f(0)/2. The last term is the ride's idle capacity.
"""

import math

from alloc_opt.domain.arrays import Array, Numbers

# `nearness` has the cut-off normal's value and slope at z = 0, and the exponential's value at z = -1.
_SLOPE = 2 - math.pi / 2
_BEND = _SLOPE - (1 - 2 / math.pi)


def nearness(z: Array) -> Array:
    """m·f(0), by z = 2θm/σ²: 1 for a quiet ride, 2/π at capacity, and near 0 for a long line."""
    return (2 / math.pi) / (1 + z * (_SLOPE + _BEND * z))


def reflected(free: Array, push: Array) -> Array:
    """The m > 0 with m = free + push/m."""
    return (free + (free**2 + 4 * push) ** 0.5) / 2


def next_level(free: Array, drift: Array, variance: Array, hours: Numbers) -> Array:
    """One implicit step. `free` is where the level would go if the ride were never idle."""
    push = hours * variance / 2
    return reflected(free, push * nearness(2 * drift * reflected(free, push) / variance))

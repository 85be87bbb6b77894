"""Many small least-squares problems with bounds, solved side by side by Levenberg and Marquardt's method.

SciPy solves one at a time. Where the misses of hundreds cost little more than those of one, this is that much faster.
"""

from collections.abc import Callable

import numpy as np

from alloc_opt.domain.arrays import Array, Indices

_NUDGE = 1e-6
_ROUNDS = 80
_SETTLED = 1e-6  # of the sum of squares
_DAMPINGS = np.array([1e-2, 1, 1e2, 1e4])[:, None]  # multiples of the last that served, all tried in each round


def least_squares(misses: Callable[[Array, Indices], Array], start: Array, low: Array, high: Array) -> Array:
    """The arrays are problem by unknown. No problem's answer depends on the others.

    `misses` takes points that are try by problem by unknown, with the problems' numbers, and gives each one's misses.
    """
    x, active, unit = np.clip(start, low, high), np.arange(len(start)), np.eye(start.shape[1])
    damping = np.full(len(x), 1e-3)
    for _ in range(_ROUNDS):
        here = x[active]
        found = misses(np.concatenate([here[None], here + _NUDGE * unit[:, None]]), active)
        slopes = (found[1:] - found[0]).transpose(1, 0, 2) / _NUDGE
        gradient = np.einsum("pum,pm->pu", slopes, found[0])
        held = ((here <= low[active]) & (gradient > 0)) | ((here >= high[active]) & (gradient < 0))
        slopes[held], gradient[held] = 0.0, 0.0
        curvature, dampings = slopes @ slopes.transpose(0, 2, 1), _DAMPINGS * damping[active]
        damped = curvature + dampings[..., None, None] * unit * (curvature + 1)
        tries = np.clip(here - np.linalg.solve(damped, gradient[..., None])[..., 0], low[active], high[active])
        before = (found[0] ** 2).sum(axis=-1)
        sums = np.nan_to_num((misses(tries, active) ** 2).sum(axis=-1), nan=np.inf)
        best = sums.argmin(axis=0), np.arange(len(active))
        better = sums[best] < before
        x[active[better]], damping[active] = tries[best][better], np.maximum(dampings[best], 1e-9)
        active = active[before - sums[best] > _SETTLED * (before + 1)]
        if not len(active):
            break
    return x

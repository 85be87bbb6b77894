"""The callbacks that cyipopt takes, in scaled variables and rows."""

from collections.abc import Callable
from functools import cache

import numpy as np

from alloc_opt.domain.arrays import Array, Indices, Mask
from alloc_opt.solvers.problem import Functions

Enough = Callable[[Array], bool]  # is given a point at which the objective has settled, and says whether to stop there
_SETTLED_CHANGE, _SETTLED_ITERATIONS, _SETTLED_BARRIER = 2e-6, 4, 1e-4
_triangle = cache(np.tril_indices)


class _Merged:
    """The chosen entries of a sparse matrix, scaled, with those at the same place added up."""

    def __init__(self, rows: Indices, columns: Indices, chosen: Mask, scale: Array) -> None:
        stride = columns.max(initial=0) + 1
        self._chosen = np.flatnonzero(chosen)
        places, self._place = np.unique((rows * stride + columns)[chosen], return_inverse=True)
        self.structure, self._scale = np.divmod(places, stride), scale[chosen]

    def __call__(self, entries: Array) -> Array:
        return np.bincount(self._place, entries[self._chosen] * self._scale).astype(float, copy=False)


class Callbacks:
    """Given the variables' `box`, each block of the Hessian is made convex on its own.

    IPOPT would otherwise answer one block's negative curvature by damping the step of every block.
    IPOPT sees only the `kept` constraints, and each place in a matrix once, since repeats slow MUMPS down.
    """

    def __init__(
        self,
        functions: Functions,
        unit: Array,
        sizes: Array,
        kept: Mask,
        box: tuple[Array, Array] | None,
        enough: Enough | None = None,
    ) -> None:
        self._functions, self._unit, self._sizes, self._box = functions, unit, sizes, box
        self._barrier, self._enough = 0.0, enough
        self._point, self._objective, self._calm = unit, 0.0, 0  # of the last iterate; and how many hardly changed it
        self._kept = np.concatenate([[False], kept])
        rows, columns, pairs = functions.rows, functions.columns, functions.hessian_structure
        scale = unit[columns] / sizes[rows]
        self._gradient = _Merged(rows, columns, rows == 0, scale)
        self._jacobian = _Merged((np.cumsum(self._kept) - 1)[rows], columns, self._kept[rows], scale)
        self._hessian_scale = unit[pairs].prod(axis=0)
        self._hessian = _Merged(pairs[0], pairs[1], np.ones(pairs.shape[1], bool), np.ones(pairs.shape[1]))
        self.iterations = 0

    def objective(self, z: Array) -> float:
        return self._functions.values(z * self._unit)[0] / self._sizes[0]

    def constraints(self, z: Array) -> Array:
        return (self._functions.values(z * self._unit) / self._sizes)[self._kept]

    def gradient(self, z: Array) -> Array:
        gradient, self._point = np.zeros(len(z)), z * self._unit
        gradient[self._gradient.structure[1]] = self._gradient(self._functions.jacobian(self._point))
        return gradient

    def jacobianstructure(self) -> tuple[Indices, Indices]:
        return self._jacobian.structure

    def jacobian(self, z: Array) -> Array:
        return self._jacobian(self._functions.jacobian(z * self._unit))

    def hessianstructure(self) -> tuple[Indices, Indices]:
        return self._hessian.structure

    def hessian(self, z: Array, multipliers: Array, objective_weight: float) -> Array:
        weights = np.zeros(len(self._sizes))
        weights[0], weights[self._kept] = objective_weight, multipliers
        entries = self._functions.hessian(z * self._unit, weights / self._sizes) * self._hessian_scale
        if self._box and objective_weight:
            low, high = self._box
            walls = self._barrier * (np.maximum(z - low, 1e-12) ** -2 + np.maximum(high - z, 1e-12) ** -2)
            for variables, places in self._functions.blocks:
                entries[places] += _correction(entries[places], walls[variables])
        return self._hessian(entries)

    def intermediate(self, mode: int, iteration: int, *progress: float) -> bool:
        """False stops IPOPT. Mode 1 is its search for a feasible point."""
        objective, self.iterations, self._barrier = progress[0], iteration, progress[3]
        calm = (
            abs(objective - self._objective) <= _SETTLED_CHANGE * abs(objective) and self._barrier <= _SETTLED_BARRIER
        )
        self._objective, self._calm = objective, self._calm + 1 if calm and not mode else 0
        return not (self._enough and self._calm >= _SETTLED_ITERATIONS and self._enough(self._point))


def _correction(triangles: Array, walls: Array) -> Array:
    """What turns each block's negative curvature, with the bounds' barrier counted in, to positive."""
    width = walls.shape[1]
    rows, columns = _triangle(width)
    matrices = np.zeros((len(walls), width, width))
    matrices[:, rows, columns] = np.nan_to_num(triangles, posinf=0, neginf=0)
    matrices[:, np.arange(width), np.arange(width)] += walls
    scale = np.sqrt(walls + 1.0)[:, :, None]
    values, vectors = np.linalg.eigh(matrices / scale / scale.transpose(0, 2, 1))
    lifted = vectors * scale * np.sqrt(2 * np.maximum(-values, 0))[:, None, :]
    return (lifted @ lifted.transpose(0, 2, 1))[:, rows, columns]

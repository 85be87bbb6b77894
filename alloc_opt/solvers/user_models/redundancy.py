"""The equations that the others already imply.

IPOPT needs independent equations. It may crash on more of them than variables, and with just as many
it ignores the objective, even if some repeat others and so leave room to choose.
"""

import heapq

import numpy as np
from scipy.sparse import coo_array

from alloc_opt.domain.arrays import Array, Mask
from alloc_opt.solvers.problem import Bounds, Functions

_NEGLIGIBLE = 1e-8  # of a gradient's largest entry
_PIVOT_SHARE = 0.5  # a pivot is at least this share of its row's largest entry


def redundant_rows(functions: Functions, x: Array, bounds: Bounds, units: Array) -> Mask:
    """The constraints with no variable, and the equations whose gradient at x the earlier ones span.

    This is Gaussian elimination on sparse rows. SciPy's rank-revealing factorisations are all dense.
    """
    count = len(bounds.row_low)
    redundant = np.bincount(functions.rows, minlength=count + 1)[1:] == 0
    equations = np.flatnonzero(bounds.row_low == bounds.row_high)
    entries = np.nan_to_num(functions.jacobian(x) * units[functions.columns], posinf=0, neginf=0)
    gradients = coo_array((entries, (functions.rows, functions.columns)), (count + 1, len(x))).tocsr()[equations + 1]
    gradients.eliminate_zeros()
    basis = _Basis(np.bincount(gradients.indices, minlength=len(x)).tolist())
    for equation, start, end in zip(equations, gradients.indptr, gradients.indptr[1:], strict=False):
        slopes = gradients.data[start:end] / np.abs(gradients.data[start:end]).max(initial=0.0)
        redundant[equation] = not basis.add(dict(zip(gradients.indices[start:end].tolist(), slopes, strict=True)))
    return redundant


class _Basis:
    """Independent rows. Each has a pivot, a column that no later row has."""

    def __init__(self, uses: list[int]) -> None:
        self._uses = uses  # how many of the rows to come have each column
        self._rows: list[tuple[int, dict[int, float]]] = []
        self._place_of_pivot: dict[int, int] = {}

    def add(self, row: dict[int, float]) -> bool:
        """Whether the row is independent of those before it."""
        for column in row:
            self._uses[column] -= 1
        self._reduce(row)
        largest = max(map(abs, row.values()), default=0.0)
        if largest <= _NEGLIGIBLE:
            return False
        candidates = (column for column, entry in row.items() if abs(entry) >= _PIVOT_SHARE * largest)
        pivot = min(candidates, key=self._uses.__getitem__)  # a rare column keeps later rows sparse
        lead = row.pop(pivot)
        self._place_of_pivot[pivot] = len(self._rows)
        self._rows.append((pivot, {column: entry / lead for column, entry in row.items() if entry}))
        return True

    def _reduce(self, row: dict[int, float]) -> None:
        places = sorted(self._place_of_pivot[column] for column in row if column in self._place_of_pivot)
        while places:
            pivot, rest = self._rows[heapq.heappop(places)]
            factor = row.pop(pivot)
            for column, entry in rest.items():
                if column not in row and column in self._place_of_pivot:
                    heapq.heappush(places, self._place_of_pivot[column])
                row[column] = row.get(column, 0.0) - factor * entry

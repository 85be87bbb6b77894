"""A nonlinear programme as the IPOPT side sees it: functions with derivatives, and their bounds."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

from alloc_opt.domain.arrays import Array, Indices


class Functions(Protocol):
    """Row 0 is the objective, and the other rows are the constraints' bodies.

    Entries of the Jacobian and the Hessian may repeat; those that do are to be added.
    """

    rows: Indices  # of the Jacobian's entries
    columns: Indices
    hessian_structure: Indices  # the rows and the columns of the entries in the lower triangle

    @property
    def blocks(self) -> Sequence[tuple[Indices, Indices]]:
        """The Hessian's dense blocks, less the variables that they share with each other.

        For each size of block: its blocks' variables, and where their triangles lie among the entries.
        """

    def values(self, x: Array) -> Array:
        """Each row's value."""

    def objective_terms(self, x: Array) -> Array:
        """The objective's nonlinear summands."""

    def jacobian(self, x: Array) -> Array:
        """The entries at `rows` and `columns`."""

    def hessian(self, x: Array, row_weights: Array) -> Array:
        """The entries at `hessian_structure`, for the weighted sum of the rows."""


class Bounds(NamedTuple):
    """The bounds of the variables and of the constraints. A missing bound is infinite."""

    low: Array
    high: Array
    row_low: Array
    row_high: Array

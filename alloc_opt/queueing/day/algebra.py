"""What the day's formulas need beyond arithmetic."""

from typing import Protocol

from alloc_opt.domain.arrays import Array


class Algebra(Protocol):
    def at(self, axis: str, index: int) -> "Algebra":
        """The same for one `period`, `step` or `closing_step`."""

    def named(self, name: str, values: Array) -> Array:
        """The same values. In a Pyomo model they become the variables `name[ride, index]`."""


class PlainNumbers:
    """Plain NumPy, which has no use for names."""

    def at(self, axis: str, index: int) -> "PlainNumbers":
        return self

    def named(self, name: str, values: Array) -> Array:
        return values


NUMBERS = PlainNumbers()

"""What the day's formulas need beyond arithmetic."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Protocol, TypeVar

import numpy as np

from alloc_opt.domain.arrays import Array, Mask, Numbers

Settled = TypeVar("Settled")
Attempt = Callable[[Array], tuple[Settled, Array]]
CROWDING, PASSES_HELD = "crowding", "passes_per_guest"  # the numbers that a step may settle for the whole park

_MOST_TRIES = 60


def nonzero(values: Array) -> Mask:
    """An expression counts as not 0."""
    if values.dtype != object:
        return values != 0
    return np.array([not isinstance(each, int | float) or each != 0 for each in values])


def mean_of_all(values: Sequence[Array]) -> Array:
    """The mean of some arrays, added up in a way that suits Pyomo expressions too."""
    return sum(values[1:], values[0]) / len(values)


def side_by_side(values: Sequence[Array]) -> Array:
    """The arrays of successive periods or steps as one, with time as its last axis."""
    return np.stack(np.broadcast_arrays(*values), axis=-1)


class Algebra(Protocol):
    """How the formulas are carried out: on numbers to predict a plan, or on Pyomo expressions to build the model."""

    def at(self, axis: str, index: int) -> "Algebra":
        """The algebra that files its names under one `period`, `step`, `opening_group` or `closing_step`."""

    def apart(self, prefix: str) -> "Algebra":
        """The algebra whose names begin with this, for a formula that is used more than once in a step."""

    def named(self, name: str, values: Array) -> Array:
        """The values, unchanged. In a Pyomo model they become the variables `name[ride, index]`."""

    def shared(self, values: Array) -> Array:
        """The values, unchanged, which many later formulas use. Pyomo's writers then spell them out only once."""

    def exp(self, values: Array) -> Array: ...

    def expm1(self, values: Array) -> Array:
        """exp(x) - 1, without the loss of digits near 0 where the values are numbers."""

    def log(self, values: Array) -> Array: ...

    def settled(self, attempt: Attempt[Settled], guess: Array, least_slope: Numbers, name: str = CROWDING) -> Settled:
        """The outcome of `attempt` at the one number for the whole park that makes its second result zero.

        That result rises with the number, by `least_slope` at least.
        """


@dataclass(frozen=True)
class PlainNumbers:
    """NumPy, which has no use for names. `guesses` are laid out as a path's `crowding`; if `held`, they are final."""

    guesses: Array | None = None
    held: bool = False
    tolerance: float = 1e-11
    index: int = 0

    def at(self, axis: str, index: int) -> "PlainNumbers":
        return self if self.guesses is None else replace(self, index=index)

    def apart(self, prefix: str) -> "PlainNumbers":
        return self

    def named(self, name: str, values: Array) -> Array:
        return values

    def shared(self, values: Array) -> Array:
        return values

    def exp(self, values: Array) -> Array:
        return np.exp(values)

    def expm1(self, values: Array) -> Array:
        return np.expm1(values)

    def log(self, values: Array) -> Array:
        return np.log(values)

    @np.errstate(all="ignore")
    def settled(self, attempt: Attempt[Settled], guess: Array, least_slope: Numbers, name: str = CROWDING) -> Settled:
        """By the secant method, which falls back on halving if it leaves the range known to hold the answer."""
        if self.guesses is not None:
            guess = self.guesses[self.index + (name != CROWDING) * len(self.guesses) // 2, None]
        outcome, miss = attempt(guess)
        if self.held:
            return outcome
        far = guess - miss / least_slope
        low, high, slope = np.minimum(guess, far), np.maximum(guess, far), np.ones(miss.shape)
        for _ in range(_MOST_TRIES):
            unsettled = np.abs(miss) > self.tolerance
            if not unsettled.any():
                break
            better = guess - miss / np.maximum(slope, least_slope)
            better = np.where(unsettled, np.where((low <= better) & (better <= high), better, (low + high) / 2), guess)
            outcome, new_miss = attempt(better)
            slope = np.where(unsettled, (new_miss - miss) / (better - guess), slope)
            low, high = np.where(new_miss < 0, better, low), np.where(new_miss > 0, better, high)
            guess, miss = better, new_miss
        return outcome


NUMBERS = PlainNumbers()

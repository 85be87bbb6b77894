"""Rides' inputs as columns, so that one formula serves one ride or thousands."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from alloc_opt.scenario.schema import Ride

Array = NDArray[np.float64]
Indices = NDArray[np.int64]
Mask = Any  # an array of booleans, which NumPy's stubs cannot tell from a single one after `any`
# A float, a NumPy array or a Pyomo expression: the formulas use only arithmetic that all three have.
Value = Any

# α·seats this near a whole number is that number.
SEAT_ROUNDING = 1e-9


def seats_for_standby(alpha: Value, seats: Value) -> Array:
    """⌊α·seats⌋: the standby line's seats on a real train."""
    return np.floor(alpha * seats + SEAT_ROUNDING)


class Rides(NamedTuple):
    """Every numeric ride key. A limit that is not set is infinite, and `seats` is 0 without trains."""

    arrival_rate: Value
    capacity: Value
    abandonment_rate: Value
    abandonment_cost: Value
    inline_holding_cost: Value
    offline_holding_cost: Value
    inline_wait_cost: Value
    offline_wait_cost: Value
    arrival_scv: Value
    service_scv: Value
    seats: Value
    alpha_min: Value
    alpha_max: Value
    offline_seat_cost: Value
    extra_capacity_max: Value
    extra_capacity_cost: Value
    max_inline_wait_minutes: Value
    max_offline_wait_minutes: Value
    max_abandonment_probability: Value
    opening_queue: Value

    @classmethod
    def of(cls, rides: Sequence[Ride]) -> "Rides":
        def column(key: str) -> Array:
            unset = 0.0 if key == "seats" else np.inf
            return np.array([unset if (value := getattr(ride, key)) is None else value for ride in rides], float)

        return cls(*map(column, cls._fields))

    def take(self, index: Any) -> "Rides":
        """Each column indexed: a subset, a repetition, or `np.s_[:, None]` for an added axis."""
        return Rides(*(column[index] for column in self))

    def each(self) -> list["Rides"]:
        """One `Rides` of plain floats for each ride."""
        return [Rides(*row) for row in zip(*(column.tolist() for column in self), strict=True)]

"""Rides' inputs as columns, so that one formula serves one ride or thousands."""

from collections.abc import Sequence
from operator import itemgetter
from types import EllipsisType
from typing import NamedTuple

import numpy as np

from alloc_opt.domain.arrays import Array, Indices, Mask
from alloc_opt.domain.plan import Decision
from alloc_opt.domain.schema import Ride


class Rides(NamedTuple):
    """The numeric ride keys that formulas use. One that is not set is infinite, but `seats` is then 0."""

    arrival_rate: Array
    capacity: Array
    abandonment_rate: Array
    abandonment_cost: Array
    inline_holding_cost: Array
    offline_holding_cost: Array
    inline_wait_cost: Array
    offline_wait_cost: Array
    arrival_scv: Array
    service_scv: Array
    seats: Array
    alpha_min: Array
    alpha_max: Array
    offline_seat_cost: Array
    extra_capacity_max: Array
    extra_capacity_cost: Array
    max_inline_wait_minutes: Array
    max_offline_wait_minutes: Array
    max_abandonment_probability: Array
    opening_queue: Array
    tolerated_wait_minutes: Array
    missed_ride_cost: Array
    max_late_minutes: Array  # the day's

    @classmethod
    def of(cls, rides: Sequence[Ride], max_late_minutes: float | None = None) -> "Rides":
        """Raises KeyError if a column is no key of a ride."""
        values_of = itemgetter(*cls._fields)
        table = np.array([values_of(vars(ride) | {"max_late_minutes": max_late_minutes}) for ride in rides], float)
        unset = np.where(np.array(cls._fields) == "seats", 0.0, np.inf)
        return cls(*np.where(np.isnan(table), unset, table).T.copy())

    def column(self, key: str) -> Array:
        return getattr(self, key)

    def least(self, decision: Decision) -> Array:
        return self.column(decision.least_key) if decision.least_key else np.zeros(np.shape(self.capacity))

    def take(self, index: int | Indices | Mask | tuple[slice | EllipsisType, None]) -> "Rides":
        """Each column indexed: one ride, a subset, a repetition, or `np.s_[:, None]` for an added axis."""
        return Rides._make(column[index] for column in self)

    @property
    def offline_unit_cost(self) -> Array:
        """A = cγ + h_O: what one guest in the virtual queue costs per hour."""
        return self.abandonment_cost * self.abandonment_rate + self.offline_holding_cost

    @property
    def cost_of_missing(self) -> Array:
        """The cost of one missed ride: its own, or else that of a no-show."""
        return np.where(np.isfinite(self.missed_ride_cost), self.missed_ride_cost, self.abandonment_cost)

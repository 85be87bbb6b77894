"""A ride between one train and the next: who arrives, which line they choose, and who boards."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import exprel, gammainc

from alloc_opt.domain.arrays import Array
from alloc_opt.domain.plan import seats_for_standby
from alloc_opt.domain.rides import Rides
from alloc_opt.domain.schema import Ride
from alloc_opt.queueing.two_lines import offline_share

_DEVIATIONS = 7.0  # a count this far from its mean has a chance of about 1e-9 at most
_MOMENTS = 8  # in a headway, at which the arrivals so far are looked at
_MOST_VALUES = 4000  # a count that could take more values is so large that its mean stands for it
_TIE = 1e-9  # of a guest: rounding must not hide a tie between the lines


class CycleCounts(NamedTuple):
    """A random number of guests."""

    values: Array
    chances: Array

    @classmethod
    def around(cls, mean: float) -> "CycleCounts":
        """The two whole numbers next to the mean."""
        below = math.floor(mean)
        return cls(np.array([below, below + 1.0]), np.array([below + 1 - mean, mean - below]))


def arrival_counts(mean: float, scv: float) -> CycleCounts:
    """How many guests arrive in a given time, when the gaps between them are gamma; Poisson for an scv of 1.

    With S_n the time that n gaps take, and t the given time, both in mean gaps, the chance of exactly n
    arrivals is the second difference in n of E[max(t - S_n, 0)].
    """
    reach = _DEVIATIONS * (math.sqrt(scv * mean) + scv) + 1
    if scv < 1e-6 or 2 * reach > _MOST_VALUES:
        return CycleCounts.around(mean)
    counts = np.arange(max(math.floor(mean - reach), 0) - 1.0, math.ceil(mean + reach) + 2)
    shapes = np.maximum(counts, 1) / scv
    spare = mean * gammainc(shapes, mean / scv) - counts * gammainc(shapes + 1, mean / scv)
    chances = np.maximum(np.diff(np.where(counts > 0, spare, mean - counts), 2), 0)
    likely = np.flatnonzero(chances > 1e-9 * chances[counts[1:-1] > 0].max(initial=0))
    kept = slice(likely[0], likely[-1] + 1)
    return CycleCounts(counts[1:-1][kept], chances[kept] / chances[kept].sum())


def _still_there(exposure: float) -> tuple[float, float]:
    """On average over a headway, the shares still waiting of those there at its start, and of those who came since."""
    first = float(exprel(-exposure))
    return first, 2 * (1 - first) / exposure if exposure > 1e-5 else 1 - exposure / 3


class TrainCycle:
    """One ride, from just after a train leaves to just after the next.

    Its state is the backlog: the guests whom the train left behind. Arrivals keep the two lines in the
    balance of Theorem 1, so the backlog says how many stand in each.
    """

    def __init__(self, ride: Ride, alpha: float, extra: float) -> None:
        self.ride, self.seats, self._closed = ride, ride.seats or 1, alpha == 0
        self.capacity = ride.capacity + extra
        self.headway = self.seats / self.capacity
        self.inline_seats = float(seats_for_standby(alpha, self.seats))
        self.offline_share = float(offline_share(Rides.of([ride]), alpha)[0])
        self.arrivals = ride.arrival_rate * self.headway
        # The total thins out at the rate κ = γp. The virtual queue is at most what it would be if all joined it.
        exposure = ride.abandonment_rate * self.headway
        self.backlog_kept, self._arrivals_kept = _still_there(exposure * self.offline_share)
        self._all_kept = _still_there(exposure)

        moments = [arrival_counts((at + 0.5) / _MOMENTS * self.arrivals, ride.arrival_scv) for at in range(_MOMENTS)]
        values, place = np.unique(np.concatenate([each.values for each in moments]), return_inverse=True)
        self._so_far = CycleCounts(
            values, np.bincount(place, np.concatenate([each.chances for each in moments])) / _MOMENTS
        )

    def in_balance(self, total: Array) -> Array:
        """Of n guests who chose a line in turn, ⌈p(n-1)⌉ are in the virtual queue."""
        return total if self._closed else np.ceil(self.offline_share * np.maximum(total - 1, 0) - _TIE)

    def boarding(self, total: Array) -> tuple[Array, Array]:
        """The riders from the standby line and from the virtual queue, by equations (18) and (19)."""
        offline, seats = self.in_balance(total), self.seats
        from_inline = np.minimum(total - offline, np.maximum(self.inline_seats, seats - offline))
        return from_inline, np.minimum(offline, seats - from_inline)

    def mean_queues(self, backlog: Array) -> tuple[Array, Array]:
        """The standby line and the virtual queue, on average over the headway that starts with each backlog.

        Boarding leaves the lines out of balance, and every arrival joins the shorter until they are back in it.
        """
        before = backlog + self.seats
        left = self.in_balance(before) - self.boarding(before)[1]
        come = self._so_far.values
        path = np.clip(self.in_balance(backlog[:, None] + come), left[:, None], left[:, None] + come)
        patient = path @ self._so_far.chances  # if nobody gave up
        offline = left * self.backlog_kept + (patient - left) * self._arrivals_kept
        offline = np.minimum(offline, left * self._all_kept[0] + self.arrivals / 2 * self._all_kept[1])
        gone = (patient - offline) / self.offline_share if self.offline_share else 0.0
        return np.maximum(backlog + self.arrivals / 2 - gone - offline, 0), offline

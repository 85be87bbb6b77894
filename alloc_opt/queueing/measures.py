"""Each measure of a ride, defined once for NumPy and for Pyomo. Rates are per hour."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from alloc_opt.queueing import diffusion
from alloc_opt.queueing.rides import Array, Rides, Value

# With no variability at all, σ² = 0 would make 0/0 at λ = μ. This floor on arrival_scv does not.
LEAST_SCV = 1e-18


class Totals:
    """What is summed over rides: the cost and every kind of budget.

    All are linear in the four quantities given here, which is what lets a budget be priced.
    """

    def __init__(
        self, rides: Rides, inline_queue: Value, offline_queue: Value, offline_seats: Value, extra: Value
    ) -> None:
        self.rides = rides
        self.inline_queue = inline_queue
        self.offline_queue = offline_queue
        self.offline_seats = offline_seats
        self.extra_capacity = extra

    @property
    def abandonments(self) -> Value:
        return self.rides.abandonment_rate * self.offline_queue

    @property
    def cost(self) -> Value:
        """Objective (21): (cγ + h_O) Q_O + h_I Q_I."""
        return offline_unit_cost(self.rides) * self.offline_queue + (self.rides.inline_holding_cost * self.inline_queue)

    @property
    def spend(self) -> Value:
        rides = self.rides
        return rides.offline_seat_cost * self.offline_seats + rides.extra_capacity_cost * self.extra_capacity


def offline_unit_cost(rides: Rides) -> Value:
    """A = cγ + h_O: what one guest in the virtual queue costs per hour."""
    return rides.abandonment_cost * rides.abandonment_rate + rides.offline_holding_cost


def blend(rides: Rides, alpha: Value) -> Value:
    """(1-α) w_I + α w_O, the denominator of both shares in (13)."""
    return (1 - alpha) * rides.inline_wait_cost + alpha * rides.offline_wait_cost


def variance(rides: Rides, arrivals: Value, capacity: Value) -> Value:
    """σ² = λ·arrival_scv + μ·service_scv."""
    return arrivals * (rides.arrival_scv + LEAST_SCV) + capacity * rides.service_scv


class SteadyState(Totals):
    """Rides in steady state at inline share α, with extra capacity added.

    A closed line's wait is the formula's limit here, so that a limit on it stays smooth.
    """

    def __init__(
        self,
        rides: Rides,
        alpha: Value,
        extra: Value = 0.0,
        mean_queue: Callable[[Value, Value, Value], Value] = diffusion.mean,
    ) -> None:
        self.alpha = alpha
        self.capacity = rides.capacity + extra
        self._blend = blend(rides, alpha)
        self.offline_share = (1 - alpha) * rides.inline_wait_cost / self._blend  # p
        self.drift = rides.arrival_rate - self.capacity
        self.variance = variance(rides, rides.arrival_rate, self.capacity)
        self.kappa = rides.abandonment_rate * self.offline_share
        self.queue = mean_queue(self.drift, self.variance, self.kappa)
        self._per_blend = self.queue / self._blend
        super().__init__(
            rides,
            alpha * rides.offline_wait_cost * self._per_blend,
            self.offline_share * self.queue,
            (1 - alpha) * self.capacity,
            extra,
        )

    @cached_property
    def inline_wait_minutes(self) -> Value:
        """W_I = Q_I/(μα), with α cancelled."""
        return 60 * self.rides.offline_wait_cost * self._per_blend / self.capacity

    @cached_property
    def offline_wait_minutes(self) -> Value:
        """W_O = Q_O/(μ(1-α)), with 1-α cancelled."""
        return 60 * self.rides.inline_wait_cost * self._per_blend / self.capacity

    @cached_property
    def _lost(self) -> Value:
        """γQ_O/(1-α)."""
        return self.rides.abandonment_rate * self.rides.inline_wait_cost * self._per_blend

    @cached_property
    def abandonment_probability(self) -> Value:
        """γQ_O/(γQ_O + (1-α)(λ - γQ_O)): those who give up, of all who join the virtual queue."""
        return self._lost / (self.rides.arrival_rate + self.alpha * self._lost)

    @property
    def first_order_abandonment_probability(self) -> Value:
        """The paper's (17), γW_O. It can pass 1, so it serves only to reproduce the paper's tables."""
        return self.rides.abandonment_rate * self.offline_wait_minutes / 60

    def second_moments(self) -> tuple[Array, Array]:
        """E[Q_I²] and E[Q_O²], from (16)."""
        total = diffusion.second_moment(self.drift, self.variance, self.kappa)
        return (1 - self.offline_share) ** 2 * total, self.offline_share**2 * total

    def wait_quantiles(self, share: float) -> tuple[Array, Array]:
        """The waits in minutes that this share of guests stay under, in each line."""
        stretch = diffusion.quantile(share, self.drift, self.variance, self.kappa) / self.queue
        return stretch * self.inline_wait_minutes, stretch * self.offline_wait_minutes

    @cached_property
    def settling_hours(self) -> Array:
        """About 1/κ; a ride with spare capacity empties sooner, in about 2σ²/θ²."""
        with np.errstate(all="ignore"):
            return 1 / (self.kappa + np.minimum(self.drift, 0) ** 2 / (2 * self.variance))

"""Each measure of a ride in steady state, for NumPy and for Pyomo alike."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from alloc_opt.domain.arrays import Array, Numbers
from alloc_opt.domain.measures import STEADY_MEASURES
from alloc_opt.domain.rates import Rates
from alloc_opt.domain.rides import Rides
from alloc_opt.queueing.steady import diffusion
from alloc_opt.queueing.two_lines import blend

# With no variability at all, σ² = 0 would make 0/0 at λ = μ. This floor on arrival_scv does not.
LEAST_SCV = 1e-18


def variance(rides: Rides, arrivals: Array, capacity: Numbers) -> Array:
    """σ² = λ·arrival_scv + μ·service_scv."""
    return arrivals * (rides.arrival_scv + LEAST_SCV) + capacity * rides.service_scv


class SteadyState(Rates):
    """Rides in steady state at inline share α, with extra capacity added."""

    known = STEADY_MEASURES

    def __init__(
        self,
        rides: Rides,
        alpha: Array,
        extra: Array,
        mean_queue: Callable[[Array, Array, Array], Array] = diffusion.mean,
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

    @property
    def inline_wait_minutes(self) -> Array:
        """W_I = Q_I/(μα), with α cancelled."""
        return 60 * self.rides.offline_wait_cost * self._per_blend / self.capacity

    @property
    def offline_wait_minutes(self) -> Array:
        """W_O = Q_O/(μ(1-α)), with 1-α cancelled."""
        return 60 * self.rides.inline_wait_cost * self._per_blend / self.capacity

    @cached_property
    def _lost(self) -> Array:
        """γQ_O/(1-α)."""
        return self.rides.abandonment_rate * self.rides.inline_wait_cost * self._per_blend

    @property
    def abandonment_probability(self) -> Array:
        """γQ_O/(γQ_O + (1-α)(λ - γQ_O)): those who give up, of all who join the virtual queue."""
        return self._lost / (self.rides.arrival_rate + self.alpha * self._lost)

    @property
    def first_order_abandonment_probability(self) -> Array:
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

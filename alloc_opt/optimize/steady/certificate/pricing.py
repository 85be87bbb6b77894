"""With a price on each budget, the park splits into one small problem per ride."""

from dataclasses import dataclass

import numpy as np

from alloc_opt.domain.arrays import Array, Mask
from alloc_opt.domain.plan import Box, Plan
from alloc_opt.domain.rates import Totals
from alloc_opt.optimize.steady.certificate.ride_minimum import ALPHA, COST, EXTRA, minimise_each
from alloc_opt.queueing.steady.park import SteadyPark
from alloc_opt.queueing.steady.state import variance


@dataclass(frozen=True)
class Response:
    """What each ride does at the prices."""

    plan: Plan
    found: Mask  # False where no point keeps the ride's limits
    bound: float  # on the park's cost: the sum of the rides' bounds, less the caps' price; infinite if one has no point


class Pricer:
    def __init__(self, park: SteadyPark) -> None:
        self._park = park
        rides = park.rides
        # The cost and every budget are linear in the two queues, the passes and the extra capacity.
        units = Totals(rides, *np.eye(4)[:, :, None] * np.ones(len(park.names)))
        self._unit_cost, self._unit_use = park.objective(units), park.ride_use(units)
        self._queues = np.column_stack(
            [
                rides.arrival_rate,
                rides.capacity,
                rides.abandonment_rate,
                rides.inline_wait_cost,
                rides.offline_wait_cost,
                variance(rides, rides.arrival_rate, 0.0),
                rides.service_scv,
            ]
        )
        # With R = Q/((1-α)w_I + αw_O): W_I = w_O R/μ and W_O = w_I R/μ, and the share who give up is
        # at most P where γ w_I R (1 - Pα) ≤ Pλ.
        wait_cap = np.minimum(
            rides.max_inline_wait_minutes / rides.offline_wait_cost,
            rides.max_offline_wait_minutes / rides.inline_wait_cost,
        )
        limited = np.isfinite(rides.max_abandonment_probability) & (rides.abandonment_rate > 0)
        share = np.where(limited, rides.max_abandonment_probability, 0.0)
        loss_cap = np.divide(
            share * rides.arrival_rate,
            rides.abandonment_rate * rides.inline_wait_cost,
            out=np.full(len(share), np.inf),
            where=limited,
        )
        self._limits = (wait_cap / 60, loss_cap, share, park.lattice)

    def respond(
        self, prices: Array, box: Box, start: Plan, tolerance: float | None, cost_weight: float = 1.0
    ) -> Response:
        """Each ride's global minimum of cost_weight·cost + prices·use, within its box.

        The bound is within `tolerance` of what the plan achieves. None asks for a rough one.
        """
        park, rides = self._park, self._park.rides
        inline, offline, seat, extra = cost_weight * self._unit_cost + np.tensordot(prices, self._unit_use, 1)
        priced = np.column_stack(
            [inline * rides.offline_wait_cost, offline * rides.inline_wait_cost, seat, extra, *self._limits]
        )
        # Two cells cover the points with a steady state: α short of 1, and higher α below capacity.
        low, high, least, most, calm = box.low.alpha, box.high.alpha, box.low.extra, box.high.extra, park.relief == 0
        short = np.where(calm, high, np.minimum(high, park.overloaded_alpha_max))
        beyond = np.where(calm | (short == high), np.inf, np.maximum(low, short))  # an empty cell, if none is needed
        cells = [(low, short, least, most), (beyond, high, np.maximum(least, park.relief), most)]
        roots = np.stack([np.column_stack(cell) for cell in cells], axis=1)
        best = np.column_stack([start.alpha, start.extra] * 2)
        accuracy = (0.0, 1e-4) if tolerance is None else (tolerance / len(park.names), 1e-10)
        lower = minimise_each(self._queues, priced, roots, accuracy, best)
        paid = prices > 0
        bound = float(lower.sum() - prices[paid] @ park.budgets.caps[paid])
        return Response(Plan.of(best[:, ALPHA].copy(), extra=best[:, EXTRA].copy()), np.isfinite(best[:, COST]), bound)

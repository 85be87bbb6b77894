"""Where to split a box whose bound is too low."""

from functools import cached_property

import numpy as np

from alloc_opt.optimize.park import SEAT_ROUNDING, Park, Plan, over_limits, quantities
from alloc_opt.optimize.relaxation import Relaxed
from alloc_opt.queueing.rides import Array, Indices


def _average(relaxed: Relaxed) -> Plan:
    points = np.array(relaxed.plans)
    assert relaxed.weights is not None
    return Plan(*np.clip((points * relaxed.weights[:, None, :]).sum(axis=0), points.min(axis=0), points.max(axis=0)))


def blended(park: Park, relaxed: Relaxed) -> Plan:
    """The single plan nearest to the mix. A ride whose blend is not allowed takes its heaviest point."""
    alpha, extra = _average(relaxed)
    plan = Plan(park.on_lattice(alpha, np.ceil), extra)  # rounding up spares passes
    refused = over_limits(park.state(plan)).any(axis=0)
    refused |= (extra < park.relief) & (plan.alpha > park.overloaded_alpha_max)
    return Plan(*np.where(refused, relaxed.plans[0], plan))


class Brancher:
    def __init__(self, park: Park) -> None:
        self._park = park

    @cached_property
    def _kinds(self) -> Indices:
        """Equal for rides that could swap plans unnoticed."""
        park = self._park
        return np.unique(np.vstack([*park.rides, park.members]).T, axis=0, return_inverse=True)[1].ravel()

    def split(self, relaxed: Relaxed, box: Array) -> tuple[Array, ...]:
        """Two boxes that cover this one, parted at the ride that the mix flatters most."""
        park, weights = self._park, relaxed.weights
        assert weights is not None
        points = np.array(relaxed.plans)
        mixing = weights[:, None, :] > 0
        lowest, highest = (np.where(mixing, points, np.inf).min(axis=0), np.where(mixing, points, -np.inf).max(axis=0))
        spread = (highest - lowest) / np.array([np.ones(len(box)), np.maximum(park.box[:, 3], 1e-300)])
        if spread.max() < 1e-12:
            return ()

        state = park.state(blended(park, relaxed))
        mixed = sum(weight * quantities(park.state(plan)) for weight, plan in zip(weights, relaxed.plans, strict=True))
        error = quantities(state) - mixed
        size = np.abs(park.cost_weights * mixed).sum() or 1.0
        penalty = relaxed.prices + park.over_budget(park.used(state)) * size / park.budget_sizes
        overuse = np.maximum(np.einsum("bqr,qr->br", park.budget_weights, error), 0)
        regret = np.maximum((park.cost_weights * error).sum(axis=0), 0) + penalty @ overuse
        ride = int(np.argmax(np.where(spread.max(axis=0) >= 1e-12, regret + 1e-12 * size * spread.max(axis=0), -1)))

        axis = 0 if spread[0, ride] > 0 and (park.lattice[ride] or spread[0, ride] >= spread[1, ride]) else 1
        low, high = lowest[axis, ride], highest[axis, ride]
        average = _average(relaxed)[axis]
        below = above = float(np.clip(average[ride], 0.8 * low + 0.2 * high, 0.2 * low + 0.8 * high))
        left, right = box.copy(), box.copy()
        if axis == 1:
            left[ride, 3], right[ride, 2] = below, above
            return left, right
        if seats := park.lattice[ride]:
            count = np.floor(below * seats + SEAT_ROUNDING)
            below, above = count / seats, (count + 1) / seats

        # Among identical rides, let α fall from first to last; else each order would be searched anew.
        twins = np.flatnonzero(self._kinds == self._kinds[ride])
        open_twins = twins[(box[twins, 0] < above) & (box[twins, 1] > below)]
        expected_above = (weights[:, open_twins] * (points[:, 0, open_twins] > below)).sum()
        pivot = open_twins[min(int(expected_above), len(open_twins) - 1)]
        later, earlier = twins[twins >= pivot], twins[twins <= pivot]
        left[later, 1] = np.minimum(box[later, 1], below)
        right[earlier, 0] = np.maximum(box[earlier, 0], above)
        return left, right

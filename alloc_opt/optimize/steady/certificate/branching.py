"""Where to split a box whose bound is too low."""

from functools import cached_property, partial

import numpy as np

from alloc_opt.domain.arrays import Indices
from alloc_opt.domain.plan import ALPHA, EXTRA, Box, Plan
from alloc_opt.domain.tolerances import SEAT_ROUNDING
from alloc_opt.optimize.steady.certificate.relaxation import Relaxed
from alloc_opt.queueing.steady.park import SteadyPark


def _average(relaxed: Relaxed) -> Plan:
    points = np.array([plan.stacked for plan in relaxed.plans])
    assert relaxed.weights is not None
    mean = (points * relaxed.weights[:, None, :]).sum(axis=0)
    return Plan.unstacked(np.clip(mean, points.min(axis=0), points.max(axis=0)))


def blended(park: SteadyPark, relaxed: Relaxed) -> Plan:
    """The single plan nearest to the mix. A ride whose blend is not allowed takes its heaviest point."""
    mean = _average(relaxed)
    plan = mean.changed(alpha=park.on_lattice(mean.alpha, np.ceil))  # rounding up spares passes
    refused = park.state(plan).over_any_limit()
    refused |= ~park.settles(plan)
    return relaxed.plans[0].map(partial(np.where, refused), plan)


class Brancher:
    def __init__(self, park: SteadyPark) -> None:
        self._park = park

    @cached_property
    def _kinds(self) -> Indices:
        """Equal for rides that could swap plans unnoticed."""
        park = self._park
        return np.unique(np.vstack([*park.rides, park.budgets.members]).T, axis=0, return_inverse=True)[1].ravel()

    def split(self, relaxed: Relaxed, box: Box) -> tuple[Box, ...]:
        """Two boxes that cover this one, parted at the ride that the mix flatters most."""
        park, weights = self._park, relaxed.weights
        assert weights is not None
        points = np.array([plan.stacked for plan in relaxed.plans])
        mixing = weights[:, None, :] > 0
        lowest = Plan.unstacked(np.where(mixing, points, np.inf).min(axis=0))
        highest = Plan.unstacked(np.where(mixing, points, -np.inf).max(axis=0))
        in_alpha = highest.alpha - lowest.alpha
        spread = np.maximum(in_alpha, (highest.extra - lowest.extra) / np.maximum(park.box.high.extra, 1e-300))
        if spread.max() < 1e-12:
            return ()

        state = park.state(blended(park, relaxed))
        mixed = Plan.unstacked(points.transpose(1, 0, 2))
        parts = park.state(mixed)
        size = (weights * park.objective_size(parts)).sum() or 1.0
        penalty = relaxed.prices + park.over_budget(park.used(state)) * size / park.budget_sizes
        overuse = np.maximum(park.ride_use(state) - (weights * park.ride_use(parts)).sum(axis=1), 0)
        regret = (
            np.maximum(park.objective(state) - (weights * park.objective(parts)).sum(axis=0), 0) + penalty @ overuse
        )
        ride = int(np.argmax(np.where(spread >= 1e-12, regret + 1e-12 * size * spread, -1)))

        split = ALPHA if in_alpha[ride] > 0 and (park.lattice[ride] or in_alpha[ride] == spread[ride]) else EXTRA
        low, high, mean = (plan.values(split)[ride] for plan in (lowest, highest, _average(relaxed)))
        below = above = float(np.clip(mean, 0.8 * low + 0.2 * high, 0.2 * low + 0.8 * high))
        left, right = box.copy(), box.copy()
        if split is EXTRA:
            left.high.extra[ride], right.low.extra[ride] = below, above
            return left, right
        if seats := park.lattice[ride]:
            count = np.floor(below * seats + SEAT_ROUNDING)
            below, above = count / seats, (count + 1) / seats

        # Among identical rides, let α fall from first to last; else each order would be searched anew.
        twins = np.flatnonzero(self._kinds == self._kinds[ride])
        open_twins = twins[(box.low.alpha[twins] < above) & (box.high.alpha[twins] > below)]
        expected_above = (weights[:, open_twins] * (mixed.alpha[:, open_twins] > below)).sum()
        pivot = open_twins[min(int(expected_above), len(open_twins) - 1)]
        later, earlier = twins[twins >= pivot], twins[twins <= pivot]
        left.high.alpha[later] = np.minimum(box.high.alpha[later], below)
        right.low.alpha[earlier] = np.maximum(box.low.alpha[earlier], above)
        return left, right

"""One ride's global minimum at given prices, with a proof: branch and bound over cells of (α, extra).

On a cell, the mean value theorem puts the priced cost and each limit between two planes. The least of
the lower plane, over the polygon that the limits' lower planes leave, bounds the whole cell, with an
error that shrinks as the square of the cell's size.
"""

import heapq
import math
from typing import NamedTuple

import numpy as np

from alloc_opt.domain.arrays import Array
from alloc_opt.optimize.steady.certificate.enclosure import Interval, Queue, enclose, line, plus, scaled, times, value
from alloc_opt.runtime.compiled import helper, kernel

_MOST_CELLS = 20_000  # a search that stops here still returns a true bound
_ROUNDING = 1e-11  # taken off each bound, as a share of the terms that it sums
_KEPT = 1e-9  # a point may exceed a limit by this share

# The best point so far is a row of these. SIZE is that of the terms of its cost.
COST, SIZE, ALPHA, EXTRA = range(4)


class Priced(NamedTuple):
    """Minimise R·(α·inline + (1-α)·offline) + seat·(1-α)μ + extra_price·extra, within the limits."""

    inline: float
    offline: float
    seat: float
    extra_price: float
    wait_cap: float  # R ≤ wait_cap·μ
    loss_cap: float  # R·(1 - loss_share·α) ≤ loss_cap
    loss_share: float
    seats: float  # α must be k/seats, unless this is 0


Plane = tuple[float, float, float, float]  # value at the centre, two slopes, and the error either way


@helper
def _cost(queue: Queue, priced: Priced, alpha: float, extra: float, ratio: float) -> tuple[float, float]:
    """The priced cost, and the size of its terms."""
    inline, offline = ratio * alpha * priced.inline, ratio * (1 - alpha) * priced.offline
    rest = priced.seat * (1 - alpha) * (queue.capacity + extra) + priced.extra_price * extra
    return inline + offline + rest, abs(inline) + abs(offline) + abs(rest)


@helper
def _better(queue: Queue, priced: Priced, alpha: float, extra: float, best: Array) -> None:
    """Keep the point in `best` if it keeps the limits and costs less."""
    if priced.seats > 0:
        alpha = math.floor(alpha * priced.seats + 0.5) / priced.seats
    ratio = value(queue, alpha, extra)
    kept = ratio <= priced.wait_cap * (queue.capacity + extra) * (1 + _KEPT)
    if kept and ratio * (1 - priced.loss_share * alpha) <= priced.loss_cap * (1 + _KEPT):
        cost, size = _cost(queue, priced, alpha, extra, ratio)
        if cost < best[COST]:
            best[COST], best[SIZE], best[ALPHA], best[EXTRA] = cost, size, alpha, extra


@helper
def _plane(centre: float, by_alpha: Interval, by_extra: Interval, half: Interval) -> Plane:
    """A function's plane on a cell, in coordinates that run from -1 to 1 across the cell."""
    error = ((by_alpha[1] - by_alpha[0]) * half[0] + (by_extra[1] - by_extra[0]) * half[1]) / 2
    return centre, (by_alpha[0] + by_alpha[1]) * half[0] / 2, (by_extra[0] + by_extra[1]) * half[1] / 2, error


@helper
def _clip(source: Array, count: int, plane: Plane, shift: float, target: Array) -> int:
    """The part of a polygon where the shifted plane is not positive."""
    kept = 0
    for i in range(count):
        j = (i + 1) % count
        here = plane[0] + shift + plane[1] * source[i, 0] + plane[2] * source[i, 1]
        there = plane[0] + shift + plane[1] * source[j, 0] + plane[2] * source[j, 1]
        if not here > 0:
            target[kept, 0], target[kept, 1] = source[i, 0], source[i, 1]
            kept += 1
        if (here > 0 and there < 0) or (here < 0 and there > 0):
            along = here / (here - there)
            for axis in range(2):
                target[kept, axis] = source[i, axis] + along * (source[j, axis] - source[i, axis])
            kept += 1
    return kept


@helper
def _lowest(cost: Plane, wait: Plane, loss: Plane, side: float, room: Array) -> tuple[float, float, float]:
    """The cost plane's least value and where, within the limits' lower (-1) or upper (+1) planes."""
    polygon = room[0]
    for i in range(4):
        polygon[i, 0], polygon[i, 1] = (-1.0 if i in (0, 3) else 1.0), (-1.0 if i < 2 else 1.0)
    count = 4
    if wait[0] > -math.inf or loss[0] > -math.inf:
        count = _clip(room[1], _clip(polygon, 4, wait, side * wait[3], room[1]), loss, side * loss[3], polygon)
    least, x, y = math.inf, 0.0, 0.0
    for i in range(count):
        height = cost[0] + cost[1] * polygon[i, 0] + cost[2] * polygon[i, 1]
        if height < least:
            least, x, y = height, polygon[i, 0], polygon[i, 1]
    return least, x, y


@helper
def _between(ends: Interval, position: float) -> float:
    return min(max((ends[0] * (1 - position) + ends[1] * (1 + position)) / 2, ends[0]), ends[1])


@helper
def _bound(
    queue: Queue, priced: Priced, alpha: Interval, extra: Interval, best: Array, room: Array
) -> tuple[float, bool]:
    """A lower bound on the cell, and whether to split it across α. Tries its most promising point."""
    half = ((alpha[1] - alpha[0]) / 2, (extra[1] - extra[0]) / 2)
    middle, added = _between(alpha, 0.0), _between(extra, 0.0)
    centre = value(queue, middle, added)
    ratio, by_alpha, by_extra = enclose(queue, alpha, extra)
    capacity, offline = (queue.capacity + extra[0], queue.capacity + extra[1]), (1 - alpha[1], 1 - alpha[0])

    weight = line(priced.offline, priced.inline, alpha)
    cost_by_alpha = plus(
        plus(times(by_alpha, weight), scaled(ratio, priced.inline - priced.offline)), scaled(capacity, -priced.seat)
    )
    cost_by_extra = plus(
        plus(times(by_extra, weight), scaled(offline, priced.seat)), (priced.extra_price, priced.extra_price)
    )
    at_centre, size = _cost(queue, priced, middle, added, centre)
    cost = _plane(at_centre, cost_by_alpha, cost_by_extra, half)

    wait = loss = (-math.inf, 0.0, 0.0, 0.0)
    slack, remaining = 1 + _ROUNDING, line(1.0, 1 - priced.loss_share, alpha)
    wait_cap, loss_cap = priced.wait_cap * slack, priced.loss_cap * slack
    if ratio[0] > wait_cap * capacity[1] or ratio[0] * remaining[0] > loss_cap:
        return math.inf, True
    if ratio[1] > wait_cap * capacity[0]:
        excess = centre - wait_cap * (queue.capacity + added)
        wait = _plane(excess, by_alpha, plus(by_extra, (-wait_cap, -wait_cap)), half)
    if ratio[1] * remaining[1] > loss_cap:
        excess = centre * (1 - priced.loss_share * middle) - loss_cap
        loss_by_alpha = plus(times(by_alpha, remaining), scaled(ratio, -priced.loss_share))
        loss = _plane(excess, loss_by_alpha, times(by_extra, remaining), half)

    least, x, y = _lowest(cost, wait, loss, -1.0, room)
    limited = wait[0] > -math.inf or loss[0] > -math.inf
    if least == math.inf and limited:
        return math.inf, True
    planar = least - cost[3] - _ROUNDING * (size + cost[3] + abs(cost[1]) + abs(cost[2]))
    queues = times(ratio, weight)[0]
    plain = queues + times(scaled(offline, priced.seat), capacity)[0] + priced.extra_price * extra[0]
    plain -= _ROUNDING * (abs(plain) + abs(queues))
    lower = planar if math.isfinite(planar) and planar > plain else plain
    if lower < best[COST]:
        if limited:
            _better(queue, priced, _between(alpha, x), _between(extra, y), best)
            _, x, y = _lowest(cost, wait, loss, 1.0, room)
        _better(queue, priced, _between(alpha, x), _between(extra, y), best)

    # Split where the planes are least sure.
    doubt = (size + 1e-300) / centre if limited else 0.0
    across = (cost_by_alpha[1] - cost_by_alpha[0] + doubt * (by_alpha[1] - by_alpha[0])) * half[0]
    along = (cost_by_extra[1] - cost_by_extra[0] + doubt * (by_extra[1] - by_extra[0])) * half[1]
    few_seats = 0 < half[0] * priced.seats <= 32
    return lower, half[0] > 0 and (half[1] == 0 or few_seats or across >= along)


@helper
def minimise(queue: Queue, priced: Priced, roots: Array, tolerance: Interval, best: Array, room: Array) -> float:
    """A lower bound over the root cells (rows of the least and greatest α, then extra),
    within the (absolute, relative) tolerance of `best`.

    `best` comes in with a point to try first, and leaves with the best one; its cost is infinite if none
    keeps the limits.
    """
    first_alpha, first_extra = best[ALPHA], best[EXTRA]
    best[COST], best[SIZE] = math.inf, 0.0
    heap = [(math.inf, 0.0, 0.0, 0.0, 0.0, True)]
    for root in roots:
        if root[0] <= root[1] and root[2] <= root[3]:
            alpha, extra = (root[0], root[1]), (root[2], root[3])
            _better(
                queue, priced, min(max(first_alpha, root[0]), root[1]), min(max(first_extra, root[2]), root[3]), best
            )
            lower, across = _bound(queue, priced, alpha, extra, best, room)
            heapq.heappush(heap, (lower, *alpha, *extra, across))
    set_aside = math.inf  # the least bound of the cells that are too small to split
    for _ in range(_MOST_CELLS):
        lower, low, high, least, most, across = heap[0]
        if lower >= best[COST] - max(tolerance[0], tolerance[1] * best[SIZE]):
            break
        heapq.heappop(heap)
        if high - low <= 1e-15 and most - least <= 1e-15 * most:
            set_aside = min(set_aside, lower)
            continue
        if not across:
            halves = ((low, high, least, (least + most) / 2), (low, high, (least + most) / 2, most))
        elif priced.seats > 0:
            below = math.floor((low + high) / 2 * priced.seats + 0.25)
            halves = ((low, below / priced.seats, least, most), ((below + 1) / priced.seats, high, least, most))
        else:
            halves = ((low, (low + high) / 2, least, most), ((low + high) / 2, high, least, most))
        for cell in halves:
            bound, across = _bound(queue, priced, (cell[0], cell[1]), (cell[2], cell[3]), best, room)
            if bound < best[COST]:
                heapq.heappush(heap, (max(bound, lower), *cell, across))
    return min(heap[0][0], set_aside, best[COST])


@kernel
def minimise_each(queues: Array, prices: Array, roots: Array, tolerance: Interval, best: Array) -> Array:
    """`minimise` for each row."""
    lower, room = np.empty(len(queues)), np.empty((2, 12, 2))
    for index in range(len(queues)):
        q, p = queues[index], prices[index]
        queue = Queue(q[0], q[1], q[2], q[3], q[4], q[5], q[6])
        priced = Priced(p[0], p[1], p[2], p[3], p[4], p[5], p[6], p[7])
        lower[index] = minimise(queue, priced, roots[index], tolerance, best[index], room)
    return lower

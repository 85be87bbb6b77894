"""How the backlog divides between the lines.

Arrivals restore the balance of Theorem 1, but no line shrinks faster than it is served. So after a change of
α, or when demand falls, one line can be stuck above its balanced length.
"""

from alloc_opt.domain.arrays import Array
from alloc_opt.queueing.day.algebra import Algebra
from alloc_opt.queueing.day.inputs import Inputs
from alloc_opt.queueing.day.smoothing import CORNER, positive_part, rounded


def offline_backlog(
    inline: Array, offline: Array, backlog: Array, idle: Array, arrivals: Array, inputs: Inputs, algebra: Algebra
) -> Array:
    """The virtual queue's part of the backlog at a step's end, from both lines at its start."""
    seats, share = inputs.capacity * inputs.hours, inputs.seat_share
    inline_service = algebra.named("inline_service", (share + (1 - share) * idle) * seats)
    offline_service = algebra.named("offline_service", (1 + idle) * seats - inline_service)
    late = inputs.exposure * inputs.end_weight
    least_offline = (offline * (1 - inputs.exposure + late) - offline_service) / (1 + late)

    # A line in balance is above its least length by those who joined it, so the corner must be narrower than that.
    corner = 2 * CORNER * arrivals / (arrivals + inputs.rides.capacity)

    def stuck(line: str, least: Array, balanced: Array, service: Array) -> Array:
        """max(min(least, backlog) - balanced, 0), with both corners rounded."""
        ease = corner * service
        reach, width = least + ease, ease + inputs.least_width
        above = algebra.named(f"{line}_above_balance", positive_part(reach - balanced))
        beyond = algebra.named(f"{line}_above_backlog", positive_part(reach - backlog))
        return rounded(above, width) - rounded(beyond, width)

    balanced = inputs.offline_share * backlog
    return (
        balanced
        + stuck("offline", least_offline, balanced, offline_service)
        - stuck("inline", inline - inline_service, backlog - balanced, inline_service)
    )

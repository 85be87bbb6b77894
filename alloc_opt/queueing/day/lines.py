"""How the backlog divides between the lines.

Arrivals restore the balance of Theorem 1, but no line shrinks faster than it is served. So after a change of
α, or when demand falls, one line can be stuck above its balanced length. All who join then go to the other,
which is a queue in its own right, and which chance keeps from being quite empty.
"""

from typing import NamedTuple

from alloc_opt.domain.arrays import Array
from alloc_opt.queueing.day.algebra import Algebra
from alloc_opt.queueing.day.inputs import Inputs
from alloc_opt.queueing.day.level import next_level
from alloc_opt.queueing.day.smoothing import CLOSED_SHARE, CORNER, positive_part, rounded


class Flow(NamedTuple):
    """What a step found for the ride as a whole."""

    backlog: Array  # at its end
    idle: Array
    joins: Array  # per hour
    variance: Array
    overshoot: Array  # what trains take off a level; next to 0 without them


class Division(NamedTuple):
    offline: Array  # the virtual queue's part of the backlog at the step's end
    inline_seats: Array  # that each line can fill in the step: its own, and those that the other leaves
    offline_seats: Array
    offline_riders: Array


def divided(inline: Array, offline: Array, flow: Flow, inputs: Inputs, algebra: Algebra) -> Division:
    """From both lines at the step's start."""
    seats, seat_share, share = inputs.capacity * inputs.hours, inputs.seat_share, inputs.offline_share
    inline_service = algebra.named("inline_service", (seat_share + (1 - seat_share) * flow.idle) * seats)
    offline_service = algebra.named("offline_service", (1 + flow.idle) * seats - inline_service)
    late = inputs.exposure * inputs.end_weight
    least_offline = (offline * (1 - inputs.exposure + late) - offline_service) / (1 + late)
    # A line in balance is above its least length by those who joined it, so the corner must be narrower than that.
    corner = 2 * CORNER * flow.joins / (flow.joins + inputs.rides.capacity)

    def short(
        line: str, was: Array, own_share: Array, service: Array, other_least: Array, other_service: Array
    ) -> tuple[Array, Array]:
        """By how much a line falls short of its balanced length because the other is stuck, and its spare seats."""
        at_empty = flow.joins
        if inputs.deterrence is not None:
            at_empty = flow.joins * (1 + inputs.deterrence * was / (own_share + CLOSED_SHARE))
        free = flow.backlog - other_least + flow.overshoot
        level = next_level(free, at_empty - service / inputs.hours, flow.variance, inputs.hours)
        level = algebra.named(f"{line}_level_alone", level)
        alone = rounded(level, flow.overshoot)
        ease = corner * other_service
        lack = algebra.named(f"{line}_below_balance", positive_part(own_share * flow.backlog - alone + ease))
        return rounded(lack, ease + inputs.least_width), level - free

    inline_short, inline_spare = short(
        "inline", inline, 1 - share, inline_service, least_offline, offline_service / (1 + late)
    )
    offline_short, offline_spare = short(
        "offline", offline, share, offline_service, inline - inline_service, inline_service
    )
    return Division(
        share * flow.backlog + inline_short - offline_short,
        inline_service + offline_spare,
        offline_service + inline_spare,
        offline_service + inline_spare - offline_spare - flow.idle * seats,
    )

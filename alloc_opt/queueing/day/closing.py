"""After closing nobody arrives, and the ride runs on at its last split until both lines are empty."""

import numpy as np

from alloc_opt.domain.arrays import Array
from alloc_opt.queueing.day.algebra import Algebra
from alloc_opt.queueing.day.inputs import Inputs
from alloc_opt.queueing.day.smoothing import CORNER, positive_part, rounded
from alloc_opt.queueing.day.step import State

STEPS = 8  # each takes an equal part of the time that is left
_FEW_GUESTS = 0.01  # the width of a closed line's corner


def _left_in_line(name: str, guests: Array, served: Array, algebra: Algebra) -> Array:
    """max(guests, 0), with its corner rounded over a part of the step's service."""
    ease = CORNER * served
    return rounded(algebra.named(name, positive_part(guests + ease)), ease + _FEW_GUESTS)


def hours_after_closing(state: State, inputs: Inputs, algebra: Algebra) -> tuple[Array, Array, Array]:
    """The guest-hours in the standby line and in the virtual queue, and the hours until both are empty."""
    rate, inline, offline = inputs.rides.abandonment_rate, state.inline, state.offline
    inline_hours = offline_hours = overtime = nobody = np.zeros(len(inputs.rides.capacity))
    for index in range(STEPS):
        now, left = algebra.at("closing_step", index), STEPS - index
        mean_offline = offline * (1 - 0.5 / left)
        hours = now.named("closing_hours", (inline + offline) / (inputs.capacity + rate * mean_offline) / left)
        inline_then = offline_then = nobody
        if left > 1:
            # The standby line takes its own seats, the virtual queue the rest, and the standby line what is then spare.
            own, seats, exposure = (
                inputs.seat_share * inputs.capacity * hours,
                inputs.capacity * hours,
                rate * hours / 2,
            )
            standing = now.named("closing_standing", _left_in_line("closing_inline_reach", inline - own, own, now))
            roaming = (offline * (1 - exposure) - seats + inline - standing) / (1 + exposure)
            offline_then = now.named(
                "closing_offline", _left_in_line("closing_offline_reach", roaming, seats - own, now)
            )
            inline_then = now.named("closing_inline", standing + roaming - offline_then)
        inline_hours = inline_hours + hours * (inline + inline_then) / 2
        offline_hours = offline_hours + hours * (offline + offline_then) / 2
        inline, offline, overtime = inline_then, offline_then, overtime + hours
    return inline_hours, offline_hours, overtime

"""Guests who respond to the wait: of those who try a ride, the share 2^(-V/τ) join it.

V is the wait that they feel: the shorter of the two posted waits, with the virtual one weighted by w_O/w_I.
"""

from typing import NamedTuple

from alloc_opt.domain.arrays import Array, Numbers
from alloc_opt.queueing.day.algebra import Algebra
from alloc_opt.queueing.day.inputs import Inputs
from alloc_opt.queueing.day.smoothing import CORNER, end_weight, positive_part, rounded

_NO_SHARE = 1e-9  # keeps a closed line with no guests from giving 0/0


class Joining(NamedTuple):
    """Those who join in a step are `rate`·hours - `damping`·(the level's rise) + `rush`."""

    rate: Array  # per hour, at the step's start, were the lines in balance
    chance: Numbers  # of joining then
    damping: Numbers
    rush: Numbers  # those who join because one line is shorter than the balance would have it


def joining(
    tries: Array,
    inline: Array,
    offline: Array,
    passing: Array,
    busy: Array,
    outflow: Array,
    no_show_damping: Array,
    inputs: Inputs,
    algebra: Algebra,
) -> Joining:
    """From the lines at the step's start. `outflow` is what would leave them in the step if they stayed as they are."""
    if inputs.deterrence is None:
        return Joining(tries, 1.0, 0.0, 0.0)
    deterrence, hours, named = inputs.deterrence, inputs.hours, algebra.named
    chance = named("join_chance", algebra.exp(-deterrence * (inline + offline + passing)))
    rate = named("join_rate", tries * chance)
    # Each guest more in line turns this many away in a step. That settles the line, as no-shows do.
    decay = rate * deterrence * hours
    weight = named("join_weight", end_weight(decay))
    damping = weight * decay
    rise = (rate * hours - outflow) / (no_show_damping + damping)
    balanced = named("balanced_joins", rate * hours - damping * rise)
    boost = _boost(
        offline - inputs.offline_share * (inline + offline), offline, busy, balanced, weight, inputs, algebra
    )
    return Joining(rate, chance, damping, named("rush", balanced * (algebra.exp(boost) - 1)))


def _boost(
    excess: Array, offline: Array, busy: Array, joins: Array, weight: Array, inputs: Inputs, algebra: Algebra
) -> Array:
    """The logarithm of how many times more join, because they see the shorter line and not the balanced wait.

    `excess` is the virtual queue's over its balanced length. It is followed to the step's middle, with all who
    would join in balance going to the shorter line.
    """
    assert inputs.deterrence is not None
    share, seats, seat_share = inputs.offline_share, inputs.capacity * inputs.hours, inputs.seat_share
    unjoined = excess + weight * ((seat_share + share - 1) * seats * busy - (1 - share) * inputs.exposure * offline)
    early = weight * joins
    lines = (
        ("inline", unjoined - share * early, 1 - share, 1 - seat_share),
        ("offline", -unjoined - (1 - share) * early, share, seat_share),
    )
    boosts = []
    for line, short, own_share, margin in lines:
        ease = CORNER * early * margin  # in balance, a line is `early`·`margin` above being short
        shortfall = rounded(algebra.named(f"{line}_shortfall", positive_part(short + ease)), ease + inputs.least_width)
        boosts.append(filling(inputs.deterrence * shortfall, inputs.deterrence * early, own_share))
    return boosts[0] + boosts[1]


def filling(relief: Array, feedback: Array, share: Array) -> Array:
    """The u with share·u + feedback·(exp(u) - 1) = relief: those whom a short line draws also fill it.

    This Padé form is exact to second order in the relief, and for any relief if there is no feedback.
    """
    both = share + feedback + _NO_SHARE
    return 2 * relief * both / (2 * both**2 + feedback * relief)

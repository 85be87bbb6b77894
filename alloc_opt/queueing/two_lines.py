"""What the steady state and the day share: the waits to post (section 2.1), and the balance of Theorem 1.

Guests choose their line so that the two weighted waits stay equal.
"""

import numpy as np

from alloc_opt.domain.arrays import AnyNumbers, Array, Numbers
from alloc_opt.domain.rides import Rides

# A Gaussian random walk overshoots a distant level by -ζ(1/2)/√(2π) of a step's deviation (Siegmund, 1979).
OVERSHOOT = 0.5825971579


def blend(rides: Rides, alpha: Numbers) -> Array:
    """(1-α) w_I + α w_O, the denominator of both shares in (13)."""
    return rides.inline_wait_cost * (1 - alpha) + rides.offline_wait_cost * alpha


def offline_share(rides: Rides, alpha: Numbers) -> Array:
    """p: the virtual queue's share of those waiting."""
    return rides.inline_wait_cost * (1 - alpha) / blend(rides, alpha)


def plain_wait(count: float, rate: float) -> float:
    """Hours to serve `count` guests at a line's own rate: Q/(μα) or Q/(μ(1-α))."""
    return count / rate


def refined_wait(plain: AnyNumbers, abandonment_rate: float) -> AnyNumbers:
    """Hours until those ahead are gone when each may also give up, from the plain wait.

    They thin out as dn/dt = -(rate + γn), which reaches zero at ln(1 + γn/rate)/γ.
    """
    return np.log1p(abandonment_rate * plain) / abandonment_rate if abandonment_rate else plain


def joins_inline(inline: int, offline: int, alpha: float, inline_weight: float, offline_weight: float) -> bool:
    """w_I Q_I/α ≤ w_O Q_O/(1-α). Ties go inline, also where rounding would hide the tie."""
    if alpha in (0, 1):
        return alpha == 1
    return inline_weight * inline * (1 - alpha) <= offline_weight * offline * alpha * (1 + 1e-12)

"""The waits to post, from the counts in line (section 2.1)."""

from typing import TypeVar

import numpy as np

from alloc_opt.domain.arrays import Array

Hours = TypeVar("Hours", float, Array)


def plain_wait(count: float, rate: float) -> float:
    """Hours to serve `count` guests at a line's own rate: Q/(μα) or Q/(μ(1-α))."""
    return count / rate


def refined_wait(plain: Hours, abandonment_rate: float) -> Hours:
    """Hours until those ahead are gone when each may also give up, from the plain wait.

    They thin out as dn/dt = -(rate + γn), which reaches zero at ln(1 + γn/rate)/γ.
    """
    return np.log1p(abandonment_rate * plain) / abandonment_rate if abandonment_rate else plain


def joins_inline(inline: int, offline: int, alpha: float, inline_weight: float, offline_weight: float) -> bool:
    """w_I Q_I/α ≤ w_O Q_O/(1-α). Ties go inline, also where rounding would hide the tie."""
    if alpha in (0, 1):
        return alpha == 1
    return inline_weight * inline * (1 - alpha) <= offline_weight * offline * alpha * (1 + 1e-12)

"""From the guests whom a planner can count, who join, to the wishes behind them."""

import numpy as np

from alloc_opt.domain.arrays import Array


def fresh_wishes(
    joins: Array, wait_minutes: Array, tolerated_minutes: Array, standing: Array, retry_share: float, attendance: Array
) -> Array:
    """The fresh wishes an hour at which `joins` an hour join behind these posted waits. All are ride by period.

    The tries are T = J·2^(W/τ). Of those, the retries are taken off, and the wishes of the guests who were
    standing in line are put back: F = T·(1 - s·Σ(T - J)/ΣT)/(1 - standing/N).
    """
    tries = joins * np.exp2(wait_minutes / tolerated_minutes)
    total = tries.sum(axis=0)
    walked_on = np.divide((tries - joins).sum(axis=0), total, out=np.zeros(len(total)), where=total > 0)
    return tries * (1 - retry_share * walked_on) / (1 - standing.sum(axis=0) / attendance)

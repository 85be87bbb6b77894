"""Means with 95% intervals.

Successive guests' waits are strongly correlated, so each interval comes from independent replicas,
each of which gives one figure.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from alloc_opt.domain.arrays import Array


class Estimate(NamedTuple):
    mean: float
    halfwidth: float


def mean_of(samples: Array) -> Estimate:
    """Student's interval."""
    count = len(samples)
    return Estimate(float(samples.mean()), float(stdtrit(count - 1, 0.975) * samples.std(ddof=1) / np.sqrt(count)))


def ratio_of(tops: Array, bottoms: Array) -> Estimate:
    """The ratio of two sums, with the delta method's interval. NaN if nothing was counted."""
    if not bottoms.any():
        return Estimate(math.nan, math.nan)
    ratio = float(tops.sum() / bottoms.sum())
    return Estimate(ratio, mean_of(tops - ratio * bottoms).halfwidth / float(bottoms.mean()))

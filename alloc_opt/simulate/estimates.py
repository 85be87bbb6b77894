"""Means with 95% intervals.

Successive guests' waits are strongly correlated, so each interval comes from independent replicas,
each of which gives one figure.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy.special import stdtrit

from alloc_opt.simulate.state import Array


class Estimate(NamedTuple):
    mean: Any  # a number, or an array of them
    halfwidth: Any


def mean_of(samples: Array) -> Estimate:
    """Student's interval over the first axis."""
    count = len(samples)
    return Estimate(samples.mean(axis=0), stdtrit(count - 1, 0.975) * samples.std(axis=0, ddof=1) / np.sqrt(count))


@np.errstate(all="ignore")
def ratio_of(tops: Array, bottoms: Array) -> Estimate:
    """The ratio of two sums, with the delta method's interval. NaN where nothing was counted."""
    ratio = np.where(bottoms.any(axis=0), tops.sum(axis=0) / bottoms.sum(axis=0), np.nan)
    return Estimate(ratio, mean_of(tops - ratio * bottoms).halfwidth / bottoms.mean(axis=0))

"""The cheapest choice of one option from each group under a single cap, by dynamic programming.

For a dozen rides this takes a twentieth of HiGHS's time, which is most of a sweep's.
"""

import numpy as np

from alloc_opt.domain.arrays import Array, Indices

_MOST_COMBINATIONS = 20_000  # beyond this, HiGHS is the faster


def cheapest_under_cap(starts: Indices, costs: Array, uses: Array, cap: float) -> Indices | None:
    """One option for each group, whose first options are at `starts`. None if there is no such choice, or too many.

    Groups are added one at a time. A partial choice is kept only if it costs less than all that use less of the cap.
    """
    groups, least = np.split(np.arange(len(costs)), starts[1:]), np.minimum.reduceat(uses, starts)
    still_needed = np.append(np.cumsum(least[:0:-1])[::-1], 0.0)
    used = cost = np.zeros(1)
    kept: list[Indices] = []
    for options, needed in zip(groups, still_needed, strict=True):
        if len(used) * len(options) > _MOST_COMBINATIONS:
            return None
        used, cost = np.add.outer(used, uses[options]).ravel(), np.add.outer(cost, costs[options]).ravel()
        order = np.argsort(used, kind="stable")
        order = order[used[order] + needed <= cap]
        if not len(order):
            return None
        kept.append(order[np.diff(np.minimum.accumulate(cost[order]), prepend=np.inf) < 0])
        used, cost = used[kept[-1]], cost[kept[-1]]

    chosen, place = [], len(cost) - 1
    for options, combinations in zip(groups[::-1], kept[::-1], strict=True):
        place, option = divmod(combinations[place], len(options))
        chosen.append(options[option])
    return np.array(chosen[::-1])

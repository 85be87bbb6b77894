"""A park's quotas as the slots that its kernels sell."""

import math
from collections.abc import Sequence

import numpy as np

from alloc_opt.simulate.park.kernels import state
from alloc_opt.simulate.park.kernels.state import Passes, Structs
from alloc_opt.simulate.run import PassRules, Run


def slots_of(run: Run) -> Structs:
    """A ride's passes in order of return time. Each period's are evenly spaced, as are the sold ones among them."""
    assert run.passes
    found = [np.full(run.passes.overdue, np.array((0.0, np.inf, 0.0, 1), state.SLOT))]
    for quota, sold, hours, end in zip(run.passes.quotas, run.passes.sold, run.hours, run.ends, strict=True):
        slots, places = np.zeros(quota + sold, state.SLOT), np.arange(quota + sold)
        if len(slots):
            slots["time"] = end - hours + (places + 0.5) * (hours / len(slots))
            slots["presold"] = (places + 1) * sold // len(slots) - places * sold // len(slots)
        slots["sold_at"] = np.inf
        found.append(slots)
    return np.concatenate(found)


def loaded(runs: Sequence[Run]) -> Passes:
    """Every ride's passes before the first day."""
    offices, slots = np.zeros(len(runs), state.OFFICE), list(map(slots_of, runs))
    given = [run.passes for run in runs if run.passes]
    for key in PassRules._fields:
        offices[key] = [getattr(each.rules, key) for each in given]
    for key in state.KEYS_OF_OFFICE:
        offices[key] = [getattr(run.system, key) for run in runs]
    offices["end"] = np.cumsum(list(map(len, slots)))
    offices["first"] = offices["end"] - list(map(len, slots))
    offices["opening_queue"] = [run.opening_queue for run in runs]
    offices["has_presold"] = [any(each.sold) or each.overdue > 0 for each in given]
    offices["first_boarding"] = [each.boarding for each in given]
    offices["first_open"] = [np.argmax([period.capacity > 0 for period in run.periods]) for run in runs]
    offices["first_capacity"] = [
        run.periods[first].capacity or run.scale for run, first in zip(runs, offices["first_open"], strict=True)
    ]
    hours = float(runs[0].ends[-1])
    released = np.zeros(math.ceil(hours * state.TICKS_AN_HOUR) + 2, np.int64)
    sell_outs = np.zeros((len(runs), math.ceil(60 * hours) + 1), np.int64)
    return Passes(offices, np.concatenate(slots), np.zeros(2, np.int64), released, sell_outs)

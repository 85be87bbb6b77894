"""How the log's days differ from the fitted one: the error on unseen days, and the spread of demand."""

import numpy as np

from alloc_opt.domain.arrays import Array, Indices
from alloc_opt.planning.calibration.demand import Fitter
from alloc_opt.results.calibration import UnseenError

_HELD_BACK = 0.25
FEWEST_DAYS = 5  # for a spread
_BUSYNESS = np.geomspace(0.25, 4, 41)
_MOST_SPREAD = 0.9


def held_back(days: Indices) -> Indices:
    """The last quarter, since a plan is made for days that are still to come. None of a single day."""
    return days[len(days) - max(round(_HELD_BACK * len(days)), 1) :] if len(days) > 1 else days[:0]


def misses(fitted: Array, seen: Array, floor: Array) -> Array:
    """How far the waits are apart, in minutes. Waits below the sign's lowest value count as that value."""
    return np.abs(np.maximum(fitted, floor) - np.maximum(seen, floor))


def unseen_error(fitted: Array, seen: Array, floor: Array) -> UnseenError | None:
    """`seen` are the medians of each hour of each day held back, with the days along the first axis."""
    known = np.isfinite(seen) & np.isfinite(fitted)
    if not known.any():
        return None
    missed = misses(fitted, seen, floor)[known]
    return UnseenError(
        days=int(known.reshape(len(known), -1).any(axis=1).sum()),
        minutes=float(missed.mean()),
        share=float(missed.sum() / np.maximum(seen, floor)[known].sum()),
    )


def demand_spread(fitter: Fitter, daily: Array, typical: Array) -> float | None:
    """Half the distance between the multiples of the guests at which the model has a quiet and a busy day's waits.

    Those days are the 10th and the 90th percentile of the park's waits. `daily` is day by ride by hour.
    """
    floor, usual = fitter.floor, np.isfinite(typical)
    known = np.isfinite(daily) & usual
    whole = known.sum(axis=(1, 2)) >= usual.sum() / 2
    if whole.sum() < FEWEST_DAYS:
        return None
    seen, expected = (np.where(known, np.maximum(each, floor), 0).sum(axis=(1, 2)) for each in (daily, typical))
    quiet, busy = np.quantile(seen[whole] / expected[whole], [0.1, 0.9])
    waits = np.maximum(fitter.at(_BUSYNESS), floor)[:, usual].sum(axis=1)
    waits /= waits[len(waits) // 2]
    if waits[len(waits) // 2 - 1] == 1:  # there is no line, so nothing tells the days apart
        return None
    low, high = np.interp([quiet, busy], waits, _BUSYNESS)
    return round(min((high - low) / 2, _MOST_SPREAD), 3)

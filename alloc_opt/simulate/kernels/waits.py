"""Every guest's wait, moved from the log into sums and histograms of a fixed size."""

from typing import NamedTuple

import numpy as np

from alloc_opt.domain.arrays import Array, Indices
from alloc_opt.runtime.compiled import inlined, lean_helper, unsigned
from alloc_opt.simulate.kernels import state as at
from alloc_opt.simulate.kernels.period_waits import tally_period
from alloc_opt.simulate.kernels.rules import first_waiting

# A double's exponent and first six bits name one of 64 bins in each doubling, 0.8% to 1.6% wide.
# Times are binned in service times, from 2^-6 up.
_SHIFT = 52 - 6
_FIRST = (1023 - 6) << 6
BINS = 32 << 6

# A bin's columns. Riders and quitters are binned by their wait, the other three by the quote.
RIDER_WAITS, QUITTER_WAITS, QUOTED, MISS, SQUARE_MISS = range(5)


class Book(NamedTuple):
    """Where a copy's figures go."""

    tally: Array  # period by line by field; the last period stands for before opening and after closing
    bins: Array  # line by bin by column
    period_bins: Array  # period by line by bin: a day's riders
    ends: Array  # of a day's periods; empty in steady state
    scale: float  # service times per hour
    wait_limits: tuple[float, float]
    late_limit: float


@inlined
def _bin(time: float) -> int:
    bits = int(np.float64(time).view(np.int64))
    return unsigned(min(max((bits >> _SHIFT) - _FIRST, 0), BINS - 1))


@lean_helper
def tally_waits(log: Array, counts: Indices, book: Book) -> None:
    """Book the guests who have passed the head of their line."""
    last = len(book.tally) - 2
    for line in range(2):
        bins, guests = book.bins[line], log[line]
        place = counts[line, at.UNTALLIED]
        head = counts[line, at.HEAD] = first_waiting(log, line, counts[line, at.HEAD], counts[line, at.TAIL])
        while place < head:
            joined = guests[unsigned(place), at.JOINED_AT]
            period = 0 if joined >= 0 else -1
            while 0 <= period < last and book.ends[period] <= joined:
                period += 1
            riders, rider_hours, tally = 0, 0.0, book.tally[period, line]
            ends = 0.0 if period < 0 else book.ends[period] if period < last else np.inf
            first = place
            while place < head and guests[unsigned(place), at.JOINED_AT] < ends:
                wait, quote = (
                    guests[unsigned(place), at.LEFT_AT] - guests[unsigned(place), at.JOINED_AT],
                    guests[unsigned(place), at.QUOTE],
                )
                if quote == at.GONE:
                    tally[at.QUITTERS] += 1
                    tally[at.QUITTER_HOURS] += wait
                    bins[_bin(wait * book.scale), QUITTER_WAITS] += 1
                else:
                    riders += 1
                    rider_hours += wait
                    bins[_bin(wait * book.scale), RIDER_WAITS] += 1
                    if quote < np.inf:
                        quoted, miss = _bin(quote * book.scale), quote - wait
                        bins[quoted, QUOTED] += 1
                        bins[quoted, MISS] += miss
                        bins[quoted, SQUARE_MISS] += miss * miss
                place += 1
            tally[at.RIDERS] += riders
            tally[at.RIDER_HOURS] += rider_hours
            if period >= 0 and len(book.ends):
                histogram = book.period_bins[period, line]
                tally_period(guests, first, place, book.wait_limits[line], book.late_limit, tally, histogram)
        counts[line, at.UNTALLIED] = head


def edges(scale: float) -> Array:
    """The bins' edges in hours. The first bin reaches down to zero."""
    found = ((np.arange(BINS + 1) + _FIRST) << _SHIFT).view(np.float64) / scale
    found[0] = 0.0
    return found


def quantile(counts: Array, bin_edges: Array, share: float) -> float | None:
    """The wait in hours that this share of the counted guests stayed under. None if it is past the last edge."""
    below = np.concatenate([[0.0], np.cumsum(counts, dtype=float)])
    if not below[-1]:
        return None
    upper = int(np.searchsorted(below, share * below[-1]))
    if bin_edges[upper] == np.inf:
        return None
    return float(np.interp(share * below[-1], below[upper - 1 : upper + 1], bin_edges[upper - 1 : upper + 1]))

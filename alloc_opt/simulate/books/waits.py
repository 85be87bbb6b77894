"""Every guest's wait, moved from the log into sums and histograms of a fixed size: for the whole run, and by period."""

from typing import NamedTuple

import numpy as np

from alloc_opt.domain.arrays import Array, Indices
from alloc_opt.runtime.compiled import inlined, lean_helper, unsigned
from alloc_opt.simulate.books import layout as at
from alloc_opt.simulate.books.log import first_waiting

# A double's exponent and first six bits name one of 64 bins in each doubling, 0.8% to 1.6% wide.
# Times are binned in service times, from 2^-6 up.
_SHIFT = 52 - 6
_FIRST = (1023 - 6) << 6
BINS = 32 << 6

# A bin's columns. Riders and quitters are binned by their wait, the other three by the quote.
RIDER_WAITS, QUITTER_WAITS, QUOTED, MISS, SQUARE_MISS = range(5)
# A period's bins are named in the same way, by fewer bits. They run from 2^-9 hours, or 7 seconds, to 2^7.
_LOWEST, _DOUBLINGS = 1023 - 9, 16
_MOST_BITS, _FEWEST_BITS = 6, 3
_MOST_BINS = 1 << 14  # of all a line's periods together, which then take 64 kB
_ROUNDING = 1e-9  # hours: a wait that equals a limit keeps it


class RideBook(NamedTuple):
    """Where the figures of one simulated ride go."""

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
def tally_waits(log: Array, counts: Indices, book: RideBook) -> None:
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
            begins, first = -np.inf if period < 0 else book.ends[period - 1] if period else 0.0, place
            while place < head and begins <= guests[unsigned(place), at.JOINED_AT] < ends:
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


def empty_histograms(periods: int, *rides: int) -> Array:
    """Period by line by bin, for one ride or for so many. The more periods there are, the wider their bins."""
    bits = _MOST_BITS
    while bits > _FEWEST_BITS and periods * (_DOUBLINGS << bits) > _MOST_BINS:
        bits -= 1
    return np.zeros((*rides, periods, 2, _DOUBLINGS << bits), np.uint32)


@lean_helper
def _bits(bins: int) -> int:
    bits = _FEWEST_BITS
    while _DOUBLINGS << bits < bins:
        bits += 1
    return bits


@lean_helper
def tally_period(
    guests: Array, first: int, end: int, wait_limit: float, late_limit: float, tally: Array, histogram: Array
) -> None:
    """Book these rows of one line's log, which all joined in the same period."""
    bits, last = _bits(len(histogram)), len(histogram) - 1
    late_hours, over_limit, late = 0.0, 0, 0
    for place in range(first, end):
        row = unsigned(place)
        wait, quote = guests[row, at.LEFT_AT] - guests[row, at.JOINED_AT], guests[row, at.QUOTE]
        if quote != at.GONE:
            late_hours += wait - quote
            over_limit += wait > wait_limit + _ROUNDING
            late += wait - quote > late_limit + _ROUNDING
            found = (int(np.float64(wait).view(np.int64)) >> (52 - bits)) - (_LOWEST << bits)
            histogram[unsigned(min(max(found, 0), last))] += 1
    tally[at.LATE_HOURS] += late_hours
    tally[at.OVER_LIMIT] += over_limit
    tally[at.TOO_LATE] += late


def period_edges(bins: int) -> Array:
    """The edges of a period's bins, in hours. The first bin reaches down to zero, and the last has no end."""
    bits = (bins // _DOUBLINGS).bit_length() - 1
    found = ((np.arange(bins + 1) + (_LOWEST << bits)) << (52 - bits)).view(np.float64)
    found[0], found[-1] = 0.0, np.inf
    return found

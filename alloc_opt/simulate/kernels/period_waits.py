"""What the riders who joined in one period of a day were told, and how long they waited."""

import numpy as np

from alloc_opt.domain.arrays import Array
from alloc_opt.runtime.compiled import lean_helper, unsigned
from alloc_opt.simulate.kernels import state as at

# A double's exponent and first few bits name its bin. The bins run from 2^-9 hours, or 7 seconds, to 2^7.
_LOWEST, _DOUBLINGS = 1023 - 9, 16
_MOST_BITS, _FEWEST_BITS = 6, 3
_MOST_BINS = 1 << 14  # of all a line's periods together, which then take 64 kB
_ROUNDING = 1e-9  # hours: a wait that equals a limit keeps it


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


def edges(bins: int) -> Array:
    """In hours. The first bin reaches down to zero, and the last has no end."""
    bits = (bins // _DOUBLINGS).bit_length() - 1
    found = ((np.arange(bins + 1) + (_LOWEST << bits)) << (52 - bits)).view(np.float64)
    found[0], found[-1] = 0.0, np.inf
    return found

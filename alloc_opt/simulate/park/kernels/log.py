"""The park has one log of guests, of which each ride has a part. A park that follows no guests has an empty one."""

import numpy as np

from alloc_opt.domain.arrays import Array
from alloc_opt.runtime.compiled import helper, lean_helper
from alloc_opt.simulate.books.layout import HEAD, TAIL, UNTALLIED
from alloc_opt.simulate.books.waits import RideBook, tally_waits
from alloc_opt.simulate.park.kernels.state import BATCH, ParkBooks, Structs


@lean_helper
def book_waits(rides: Structs, index: int, log: Array, books: ParkBooks, ends: Array) -> None:
    ride = rides[index]
    tally, bins, period_bins = books.tally[index], books.bins[index], books.period_bins[index]
    limits = (ride.wait_limits[0], ride.wait_limits[1])
    tally_waits(log, ride.counts, RideBook(tally, bins, period_bins, ends, ride.scale, limits, ride.late_limit))


@lean_helper
def _copy(source: Array, line: int, start: int, end: int, target: Array, to: int) -> None:
    for place in range(start, end):
        for column in range(3):
            target[line, to + place - start, column] = source[line, place, column]


@helper
def with_room(rides: Structs, log: Array, books: ParkBooks, ends: Array) -> Array:
    """The log, with room at every ride for a batch. A ride that has outgrown its part gets a new one at the end."""
    for index in range(len(rides) if log.shape[1] else 0):
        ride = rides[index]
        counts = ride.counts
        if max(counts[0, TAIL], counts[1, TAIL]) + BATCH + ride.log_reserve <= ride.log_end:
            continue
        book_waits(rides, index, log, books, ends)
        needed = max(counts[0, TAIL] - counts[0, HEAD], counts[1, TAIL] - counts[1, HEAD])
        needed += BATCH + ride.log_reserve
        target = log
        if 2 * needed > ride.log_end - ride.log_start:
            for other in range(len(rides)):
                ride.log_start = max(ride.log_start, rides[other].log_end)
            ride.log_end = ride.log_start + 4 * needed
            if ride.log_end > log.shape[1]:
                target = np.empty((2, 2 * ride.log_end, 3))
                for other in range(len(rides)):
                    for line in range(2):
                        first, end = rides[other].counts[line, UNTALLIED], rides[other].counts[line, TAIL]
                        _copy(log, line, first, end, target, first)
        for line in range(2):
            _copy(log, line, counts[line, HEAD], counts[line, TAIL], target, ride.log_start)
            counts[line, TAIL] += ride.log_start - counts[line, HEAD]
            counts[line, HEAD] = counts[line, UNTALLIED] = ride.log_start
        log = target
    return log

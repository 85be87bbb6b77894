"""What a lone ride's kernels keep between calls, and the bookkeeping that they share."""

import math
from typing import NamedTuple

from numpy.random import Generator

from alloc_opt.domain.arrays import Array, Indices
from alloc_opt.runtime.compiled import inlined, lean_helper, unsigned
from alloc_opt.simulate.books import layout as at
from alloc_opt.simulate.books.layout import OFFLINE, QUOTE
from alloc_opt.simulate.books.log import strike_out
from alloc_opt.simulate.rules import giving_up
from alloc_opt.simulate.run import System

# The clocks run in units that survive a change of rates: mean gaps between arrivals, guest-hours
# in the virtual queue until someone gives up, headways, and mean service times.
NOW, NEXT_ARRIVAL, PATIENCE, NEXT_TRAIN, INLINE_WORK, OFFLINE_WORK = range(6)


class Lines(NamedTuple):
    """One copy of a ride at one moment."""

    clocks: Array
    counts: Indices  # by line
    gaps: Array  # between the coming arrivals, drawn ahead
    resolve: Array  # of those arrivals: each walks on if the deterrence is above it. Empty if nobody does.
    cursor: Indices  # how many of them are used


class Draws(NamedTuple):
    """A generator for each kind of chance, so that plans on one seed meet the same guests."""

    arrivals: Generator
    service: Generator
    patience: Generator
    choice: Generator  # of who gives up
    resolve: Generator


@lean_helper
def duration(generator: Generator, scv: float) -> float:
    """A time with mean 1: fixed, exponential or gamma."""
    if scv == 1:
        return generator.standard_exponential()
    return scv * generator.standard_gamma(1 / scv) if scv > 1e-12 else 1.0


@inlined
def log_joining(
    log: Array, inline_tail: int, offline_tail: int, now: float, inline_quote: float, offline_quote: float
) -> None:
    """Both lines' next rows are written, which is faster than a branch. The line not joined writes over its own."""
    inline, offline = unsigned(inline_tail), unsigned(offline_tail)
    log[at.INLINE, inline, at.JOINED_AT], log[at.INLINE, inline, QUOTE] = now, inline_quote
    log[OFFLINE, offline, at.JOINED_AT], log[OFFLINE, offline, QUOTE] = now, offline_quote


@lean_helper
def count_wishes(lines: Lines, cursor: int, walked_on: int, tally: Array) -> None:
    tally[at.INLINE, at.WISHES] += cursor - lines.cursor[0]
    tally[at.INLINE, at.MISSED] += walked_on
    lines.cursor[0] = cursor


@lean_helper
def close_books(
    counts: Indices, tally: Array, waiting: int, tail: int, area: float, square: float, riders: int, quitters: int
) -> None:
    """Store what a kernel kept in registers for one line."""
    tally[at.AREA] += area
    tally[at.SQUARE_AREA] += square
    tally[at.JOINED] += tail - counts[at.TAIL]
    tally[at.SERVED] += riders
    tally[at.GAVE_UP] += quitters
    counts[at.WAITING], counts[at.TAIL] = waiting, tail


@lean_helper
def patience(generator: Generator, system: System) -> float:
    """Guest-hours in the virtual queue until the next guest gives up: the process N of (2)."""
    rate = giving_up(system, 0.0, 1.0)
    return generator.standard_exponential() / rate if rate > 0 else math.inf


@lean_helper
def log_no_show(log: Array, counts: Indices, tail: int, now: float, generator: Generator) -> None:
    while not strike_out(log, counts, OFFLINE, tail, now, generator.random()):
        pass

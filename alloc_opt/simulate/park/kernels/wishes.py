"""Fresh wishes in order of time, each with a stream of its own. No plan and no breakdown changes them."""

import math

from alloc_opt.runtime.compiled import lean_helper, unsigned
from alloc_opt.simulate.park.kernels.chance import Stream, duration, exponential, spawn, uniform
from alloc_opt.simulate.park.kernels.choosing import FIRST, drawn_ride, enter, write_guide
from alloc_opt.simulate.park.kernels.state import Struct, Structs, Wishes


@lean_helper
def open_sources(wishes: Wishes, stream: Stream) -> None:
    for index in range(len(wishes.sources)):
        source = wishes.sources[index]
        stream, own = spawn(stream)
        source.stream, source.due = duration(own, source.scv)
        source.rate = source.expected = 0.0


@lean_helper
def _next_time(source: Struct, start: float) -> float:
    return start + (source.due - source.expected) / source.rate if source.rate > 0 else math.inf


@lean_helper
def set_rates(wishes: Wishes, periods: Structs, start: float, hours: float) -> None:
    """Begin a period, `hours` after the last one began. Poisson rides are pooled, as their sum is Poisson too."""
    sources, pooled_rate = wishes.sources, 0.0
    for index in range(len(sources)):
        source = sources[index]
        source.expected = min(source.expected + source.rate * hours, source.due)
        if index == len(periods):
            source.rate = pooled_rate
        else:
            rate = periods[index].arrival_rate
            source.rate = 0.0 if source.scv == 1 else rate
            pooled_rate += rate - source.rate
            wishes.pooled.cumulative[index] = pooled_rate
            enter(wishes.agenda, index, _next_time(source, start))
    write_guide(wishes.pooled)


@lean_helper
def draw_batch(wishes: Wishes, start: float, until: float) -> int:
    """The next wishes before `until`, in the period that began at `start`. Returns how many there are."""
    sources, agenda, pooled, batch = wishes
    pool, count = sources[len(sources) - 1], 0
    stream, time = pool.stream, _next_time(pool, start)
    while count < len(batch) and min(time, agenda.times[FIRST]) < until:
        wish = batch[unsigned(count)]
        if time <= agenda.times[FIRST]:
            stream, share = uniform(stream)
            stream, wish.stream = spawn(stream)
            stream, gap = exponential(stream, 1.0)
            wish.time, wish.ride = time, drawn_ride(pooled, share)
            pool.due += gap
            time = _next_time(pool, start)
        else:
            wish.time, wish.ride = agenda.times[FIRST], agenda.rides[FIRST]
            source = sources[wish.ride]
            source.stream, wish.stream = spawn(source.stream)
            source.stream, gap = duration(source.stream, source.scv)
            source.due += gap
            enter(agenda, wish.ride, _next_time(source, start))
        count += 1
    pool.stream = stream
    return count

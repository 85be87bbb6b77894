"""What becomes of a wish: it is lost, or its guest joins, walks on, or tries another ride."""

import math

from alloc_opt.domain.arrays import Array
from alloc_opt.runtime.compiled import lean_helper, unsigned
from alloc_opt.simulate.books.layout import INLINE, MISSED, WISHES
from alloc_opt.simulate.park.kernels.chance import uniform
from alloc_opt.simulate.park.kernels.choosing import FIRST, drawn_ride, enter
from alloc_opt.simulate.park.kernels.ride import due, join, next_event
from alloc_opt.simulate.park.kernels.state import ParkState, Structs


@lean_helper
def run_rides(park: ParkState, until: float, log: Array) -> None:
    """All that is due before a time, in order."""
    agenda = park.agenda
    while agenda.times[FIRST] < until:
        index = agenda.rides[FIRST]
        ride = park.rides[unsigned(index)]
        park.standing[0] -= next_event(ride, log)
        enter(agenda, index, due(ride))


@lean_helper
def run_wishes(park: ParkState, batch: Structs, count: int, attendance: float, retry_share: float, log: Array) -> None:
    """Each step of a wish takes the next number of its own stream, and so the same number under every plan."""
    rides, agenda, retries, standing = park
    for place in range(count):
        wish = batch[unsigned(place)]
        now, index = wish.time, wish.ride
        if agenda.times[FIRST] < now:
            run_rides(park, now, log)
        ride = rides[unsigned(index)]
        ride.sums[INLINE, WISHES] += 1
        stream, share = uniform(wish.stream)
        if share * attendance < standing[0]:  # this guest is standing in a line
            ride.sums[INLINE, MISSED] += 1
            continue
        while True:
            while ride.quit_at < now:
                next_event(ride, log)
                if ride.service_at == math.inf:  # the last guest gave up, so no train is due any more
                    enter(agenda, index, due(ride))
            stream, share = uniform(stream)
            if share < ride.chance:
                standing[0] += ride.line == INLINE
                if join(ride, now, log):
                    enter(agenda, index, due(ride))
                break
            ride.sums[INLINE, MISSED] += 1
            stream, share = uniform(stream)
            if share >= retry_share:
                break
            stream, share = uniform(stream)
            index = drawn_ride(retries, share)
            ride = rides[unsigned(index)]
            ride.sums[INLINE, MISSED] -= 1

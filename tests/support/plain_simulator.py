"""The train system in plain Python, with a patience clock for each guest. It shares no code with the product."""

import math
import random
from fractions import Fraction


def run_trains(arrival_rate, capacity, seats, alpha, abandonment_rate, hours, seed, inline_weight=1):
    """Each guest who left: their line, arrival time, wait, whether they rode, and the count ahead of them."""
    chance, share = random.Random(seed), Fraction(str(alpha))
    own, headway = math.floor(share * seats), seats / capacity
    inline, offline, guests = [], [], []
    now, train = 0.0, headway

    def drop_quitters(time):
        for guest in [guest for guest in offline if guest[1] <= time]:
            offline.remove(guest)
            guests.append(("offline", guest[0], guest[1] - guest[0], False, guest[2]))

    while now < hours:
        now += chance.expovariate(arrival_rate)
        while train <= now:
            drop_quitters(train)
            from_offline = min(len(offline), seats - min(own, len(inline)))
            for name, line, count in (("offline", offline, from_offline), ("inline", inline, seats - from_offline)):
                guests += [(name, guest[0], train - guest[0], True, guest[2]) for guest in line[:count]]
                del line[:count]
            train += headway
        drop_quitters(now)
        if share > 0 and inline_weight * len(inline) * (1 - share) <= len(offline) * share:
            inline.append((now, math.inf, len(inline)))
        else:
            offline.append((now, now + chance.expovariate(abandonment_rate), len(offline)))
    return guests

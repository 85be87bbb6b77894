"""A ride and a park in plain Python, with a patience clock for each guest. They share no code with the product."""

import math
import random
from collections import Counter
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


def _gap(chance, scv):
    return chance.gammavariate(1 / scv, scv) if scv else 1.0


class _PlainRide:
    def __init__(self, given, chance, closing, breakdowns):
        self.given, self.chance, self.seen = given, chance, Counter()
        self.lines = {"inline": [], "offline": []}  # each guest's times of giving up and joining, quote and period
        # What is left until the next wish, train or service, in mean gaps.
        self.left = {"wish": _gap(chance, given.arrival_scv), "train": 1.0}
        self.left |= {line: _gap(chance, given.service_scv) for line in self.lines}
        self.outages, time = [], 0.0
        while breakdowns and (time := time + chance.expovariate(given.breakdowns_per_day / closing)) < closing:
            self.outages.append((time, min(time + chance.expovariate(60 / given.breakdown_minutes), closing)))

    def speeds(self):
        capacity = 0 if self.down else self.given.capacity
        if self.given.seats:
            return {"wish": self.rate, "train": capacity / self.given.seats}
        shares = {"inline": self.alpha, "offline": 1 - self.alpha}
        busy = [line for line, guests in self.lines.items() if guests]
        return {"wish": self.rate} | {line: capacity * (shares[line] if len(busy) == 2 else 1) for line in busy}

    def felt_waits(self):
        """In hours, for each open line."""
        given = self.given
        weights = {"inline": 1, "offline": Fraction(given.offline_wait_cost) / Fraction(given.inline_wait_cost)}
        shares = {"inline": Fraction(self.alpha), "offline": 1 - Fraction(self.alpha)}
        return {
            line: float(weights[line] * len(self.lines[line]) / share) / given.capacity
            for line, share in shares.items()
            if share
        }

    def admit(self, now, may_walk_on=True):
        waits = self.felt_waits()
        line, tolerated = min(waits, key=waits.get), self.given.tolerated_wait_minutes or math.inf
        if may_walk_on and (self.down or self.closed or self.chance.random() > 2 ** (-60 * waits[line] / tolerated)):
            return False
        patience = self.chance.expovariate(self.given.abandonment_rate) if line == "offline" else math.inf
        share = self.alpha if line == "inline" else 1 - self.alpha
        told = len(self.lines[line]) / (share * self.given.capacity) if may_walk_on else None
        self.lines[line].append((now + patience, now, told, self.period))
        self.seen[f"{line} joins"] += 1
        self.seen["missed"] -= may_walk_on
        return True

    def leave(self, line, guests, now, how):
        for guest in guests:
            self.lines[line].remove(guest)
            self.seen[f"{line} {how}"] += 1
            self.seen[f"{line} {how}' hours"] += now - guest[1]
            if how == "riders" and guest[2] is not None:
                self.seen[line, guest[3], "riders"] += 1
                self.seen[line, guest[3], "hours"] += now - guest[1]
                self.seen[line, guest[3], "late hours"] += now - guest[1] - guest[2]
                self.seen[line, guest[3], "late riders"] += now - guest[1] - guest[2] > 0.25

    def serve(self, event, now):
        inline, offline = self.lines.values()
        if event == "train":
            seats = self.given.seats
            called = offline[: seats - min(math.floor(self.alpha * seats), len(inline))]
            self.leave("inline", inline[: seats - len(called)], now, "riders")
            self.leave("offline", called, now, "riders")
            self.left["train"] = 1.0
        else:
            self.leave(event, self.lines[event][:1], now, "riders")
            self.left[event] = _gap(self.chance, self.given.service_scv)


def run_park_day(scenario, alpha, seed, breakdowns=False, closed=()):
    """Each ride's counts for one day, with `alpha` by ride and period. Demand is taken as fresh wishes.

    `closed` has pairs of a ride's name and a period.
    """
    chance, day = random.Random(seed), scenario.day
    hours, count = day.period_minutes / 60, len(day.demand)
    rides = [_PlainRide(given, chance, count * hours, breakdowns) for given in scenario.rides]
    changes = {time for ride in rides for outage in ride.outages for time in outage}
    changes = sorted(changes | {hours * period for period in range(count + 1)})

    for now, until in zip(changes, [*changes[1:], math.inf], strict=True):
        period = min(int(now / hours + 1e-9), count - 1)
        for ride, shares in zip(rides, alpha, strict=True):
            ride.alpha, ride.down = shares[period], any(start <= now < end for start, end in ride.outages)
            opens = [each for each in range(count) if (ride.given.name, each) not in closed]
            ride.period, ride.closed = period, period not in opens
            if period > opens[-1]:
                ride.alpha, ride.down = shares[opens[-1]], False
            else:
                ride.down |= ride.closed
            ride.rate = ride.given.arrival_rate * (ride.given.demand or day.demand)[period] * (until < math.inf)
            for _ in range(round(ride.given.opening_queue) if now == 0 else 0):
                ride.admit(now, may_walk_on=False)
        while until < math.inf or any(guests for ride in rides for guests in ride.lines.values()):
            clocks = [(ride, event, speed) for ride in rides for event, speed in ride.speeds().items() if speed]
            events = [(ride.left[event] / speed, ride, event) for ride, event, speed in clocks]
            events += [(min(ride.lines["offline"])[0] - now, ride, "quit") for ride in rides if ride.lines["offline"]]
            step, ride, event = min([*events, (until - now, None, "change")], key=lambda each: each[0])
            now += step
            for running, clock, speed in clocks:
                running.left[clock] -= speed * step
            if event == "change":
                break
            if event == "quit":
                ride.leave("offline", [min(ride.lines["offline"])], now, "quitters")
            elif event == "wish":
                ride.left["wish"] = _gap(chance, ride.given.arrival_scv)
                ride.seen["missed"] += 1
                attendance = day.attendance[period] if isinstance(day.attendance, tuple) else day.attendance or math.inf
                if chance.random() >= sum(len(each.lines["inline"]) for each in rides) / attendance:
                    while not ride.admit(now) and chance.random() < day.retry_share:
                        (ride,) = chance.choices(rides, [each.rate for each in rides])
            else:
                ride.serve(event, now)
    return [ride.seen for ride in rides]

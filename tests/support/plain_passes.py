"""A day of timed passes in plain Python, guest by guest. It was written from the rules and shares no code with the
product. Times are hours since opening, and a period is one hour."""

import heapq
import itertools
import math
import random
from collections import Counter, deque
from dataclasses import dataclass

BOOKING_HOURS = 5 / 60  # the bother of taking a pass
SMOOTHING_HOURS = 15 / 60  # of the rate at which holders have been boarding
LEAST_STANDBY_SHARE = 0.05  # of the capacity, as the sign reckons it


@dataclass(frozen=True)
class Ride:
    """A ride's keys as a scenario names them, and three lists with an item for each period."""

    capacity: float
    seats: int | None
    opening_queue: float
    pass_price: float
    tolerated_wait_minutes: float
    inline_wait_cost: float
    offline_wait_cost: float
    abandonment_rate: float
    abandonment_cost: float
    missed_ride_cost: float
    inline_holding_cost: float
    offline_holding_cost: float
    wishes: list[float]
    running: list[float]  # the last must be above 0: the ride runs on at it after closing
    quotas: list[int]


@dataclass(frozen=True)
class Park:
    rides: list[Ride]
    attendance: float
    retry_share: float
    pass_user_share: float
    passes_at_once: int | None
    hour_value: float | None
    choice_sharpness: float


@dataclass(slots=True)
class Guest:
    kind: str  # "with_pass" if they can take one, or "without_pass"
    joined: float
    line: str  # "inline" or "offline"
    service_left: float = 1.0  # on a ride without trains


class Station:
    """One ride during one day."""

    def __init__(self, ride):
        self.ride = ride
        self.capacity = 0.0
        self.standby = deque()
        self.returned = deque()  # holders who have come back and wait to board
        self.unsold = deque(hour + (j + 0.5) / n for hour, n in enumerate(ride.quotas) for j in range(n))
        self.holder_rate, self.holder_rate_at = 0.0, 0.0
        self.train_left = ride.seats  # the next train leaves once the ride has run for this many seats
        self.worked_until = 0.0
        self.alarm = None  # the number of the one boarding event that still holds
        self.sells_out_at = math.inf
        self.totals = Counter()

    def holders_boarding(self, now):
        return self.holder_rate * math.exp((self.holder_rate_at - now) / SMOOTHING_HOURS)

    def sign(self, now):
        return len(self.standby) / max(self.capacity - self.holders_boarding(now), LEAST_STANDBY_SHARE * self.capacity)

    def pass_on_offer(self, now):
        """The earliest unsold return time that has not gone by, or None."""
        while self.unsold and self.unsold[0] < now:
            self.unsold.popleft()
        return self.unsold[0] if self.unsold else None

    def first_line(self):
        return self.returned or self.standby

    def work(self, now):
        """Run until now. Without trains, a holder takes over from a standby guest, who later carries on."""
        done, self.worked_until = self.capacity * (now - self.worked_until), now
        if self.ride.seats:
            self.train_left -= done
        elif self.first_line():
            self.first_line()[0].service_left -= done

    def work_to_next_boarding(self):
        if self.ride.seats:
            return self.train_left
        return self.first_line()[0].service_left if self.first_line() else None


class Day:
    """The whole park on one clock."""

    def __init__(self, park, chance):
        self.park, self.chance = park, chance
        self.stations = [Station(ride) for ride in park.rides]
        self.closes = len(park.rides[0].wishes)
        self.now, self.period = 0.0, 0
        self.events, self.numbers = [], itertools.count()
        self.standing = self.passes_held = 0
        self.kinds = Counter()

    def run(self):
        for period in range(1, self.closes):
            self.at(period, self.start_period, period)
        self.start_period(0)
        for station in self.stations:
            for _ in range(round(station.ride.opening_queue)):
                self.choose(station, may_walk_on=False)
        while self.events and (self.now < self.closes or self.standing or self.passes_held):
            self.now, number, action, arguments = heapq.heappop(self.events)
            if action != self.board or number == arguments[0].alarm:
                action(*arguments)
        return self

    def at(self, time, action, *arguments):
        number = next(self.numbers)
        heapq.heappush(self.events, (time, number, action, arguments))
        return number

    def start_period(self, period):
        self.period = period
        for station in self.stations:
            station.work(self.now)
            station.capacity = station.ride.capacity * station.ride.running[period]
            self.set_alarm(station)
            self.await_wish(station)

    # Guests

    def await_wish(self, station):
        time = self.now + self.chance.expovariate(station.ride.wishes[self.period])
        if time < self.period + 1:
            self.at(time, self.wish, station)

    def wish(self, station):
        self.await_wish(station)
        station.totals["missed_rides"] += 1
        if self.chance.random() < self.standing / self.park.attendance:
            return
        while not self.try_ride(station):
            if self.chance.random() >= self.park.retry_share:
                return
            [station] = self.chance.choices(self.stations, [ride.wishes[self.period] for ride in self.park.rides])
        station.totals["missed_rides"] -= 1

    def try_ride(self, station):
        if not station.capacity:
            return False
        station.totals["tries", self.period] += 1
        station.totals["sign_minutes", self.period] += 60 * station.sign(self.now)
        return self.choose(station, may_walk_on=True)

    def is_offered(self):
        """Whether a guest who can take a pass has room for one more."""
        park = self.park
        if park.passes_at_once is None:
            return True
        room = park.attendance * park.passes_at_once * park.pass_user_share
        redeemed = sum(len(station.returned) for station in self.stations)  # by holders who now wait at the ride
        return self.chance.random() < 1 - (self.passes_held - redeemed) / room

    def choose(self, station, may_walk_on):
        """A guest stands in line, takes a pass or walks on. Returns whether they joined."""
        park, ride = self.park, station.ride
        kind = "with_pass" if self.chance.random() < park.pass_user_share else "without_pass"
        sign, return_time, odds = station.sign(self.now), station.pass_on_offer(self.now), 0.0
        if kind == "with_pass" and return_time is not None and self.is_offered():
            feels_like = BOOKING_HOURS + (return_time - self.now) * ride.offline_wait_cost / ride.inline_wait_cost
            if ride.pass_price:
                feels_like += ride.pass_price / park.hour_value
            odds = (sign / feels_like) ** park.choice_sharpness
        felt = sign / (1 + odds) ** (1 / park.choice_sharpness)
        if may_walk_on and self.chance.random() >= 2 ** (-60 * felt / ride.tolerated_wait_minutes):
            return False
        if self.chance.random() < odds / (1 + odds):
            self.take_pass(station, Guest(kind, self.now, "offline"))
        else:
            self.standing += 1
            self.line_up(station, station.standby, Guest(kind, self.now, "inline"))
        return True

    def take_pass(self, station, guest):
        return_time = station.unsold.popleft()
        if not station.unsold:
            station.sells_out_at = self.now
        self.passes_held += 1
        station.totals["offline_joins"] += 1
        gives_up = self.now + self.chance.expovariate(station.ride.abandonment_rate)
        if gives_up < return_time:
            self.at(gives_up, self.give_up, station, guest)
        else:
            self.at(return_time, self.line_up, station, station.returned, guest)

    def give_up(self, station, guest):
        station.totals["abandonments"] += 1
        self.leave(station, guest)

    def line_up(self, station, line, guest):
        station.work(self.now)
        line.append(guest)
        if not station.ride.seats and station.first_line()[0] is guest:
            self.set_alarm(station)

    def leave(self, station, guest):
        station.totals[guest.line, "hours"] += self.now - guest.joined
        station.totals[guest.line, "hours_before_closing"] += min(self.now, self.closes) - guest.joined
        if guest.line == "inline":
            self.standing -= 1
            self.kinds[guest.kind, "inline_minutes"] += 60 * (self.now - guest.joined)
        else:
            self.passes_held -= 1

    # Rides

    def set_alarm(self, station):
        work, station.alarm = station.work_to_next_boarding(), None
        if station.capacity and work is not None:
            station.alarm = self.at(self.now + max(work, 0) / station.capacity, self.board, station)

    def board(self, station):
        """A train leaves, or one guest's service ends. Holders go first."""
        station.work(self.now)
        for _ in range(min(station.ride.seats or 1, len(station.returned) + len(station.standby))):
            guest = station.first_line().popleft()
            if guest.line == "offline":
                station.holder_rate = station.holders_boarding(self.now) + 1 / SMOOTHING_HOURS
                station.holder_rate_at = self.now
            station.totals["riders"] += 1
            self.kinds[guest.kind, "rides"] += 1
            self.leave(station, guest)
        station.train_left = station.ride.seats
        self.set_alarm(station)

    # The day's figures

    def ride_figures(self, number):
        station = self.stations[number]
        ride, totals = station.ride, station.totals
        revenue = ride.pass_price * totals["offline_joins"]
        cost = (
            ride.inline_holding_cost * totals["inline", "hours"]
            + ride.offline_holding_cost * totals["offline", "hours"]
            + ride.abandonment_cost * totals["abandonments"]
            + ride.missed_ride_cost * totals["missed_rides"]
        )
        return {
            "cost": cost - revenue,
            "revenue": revenue,
            "inline_queue": totals["inline", "hours_before_closing"] / self.closes,
            "offline_queue": totals["offline", "hours_before_closing"] / self.closes,
        } | {name: totals[name] for name in ("riders", "offline_joins", "abandonments", "missed_rides")}

    def signs(self, number, period):
        """The sum of the minutes that the sign showed to those who tried a ride, and how many tried."""
        totals = self.stations[number].totals
        return totals["sign_minutes", period], totals["tries", period]

    def guest_figures(self, kind):
        """The day of one guest of a kind."""
        share = self.park.pass_user_share if kind == "with_pass" else 1 - self.park.pass_user_share
        guests = self.park.attendance * share
        return {"share": share} | {name: self.kinds[kind, name] / guests for name in ("inline_minutes", "rides")}


def run_days(park, days, seed):
    chance = random.Random(seed)
    return [Day(park, chance).run() for _ in range(days)]

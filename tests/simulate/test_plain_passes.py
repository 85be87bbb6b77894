"""Timed passes in the product against a plain simulator that was written from the rules alone."""

import math
from dataclasses import fields, replace
from functools import cache
from statistics import fmean, median, stdev

import pytest
from pytest import approx

from alloc_opt import Scenario, evaluate
from tests.support.plain_passes import Park, Ride, run_days
from tests.support.timed import GUESTS

DAYS, PRODUCT_DAYS = 20, 160
MOST_ERRORS = 4  # standard errors of the difference; about 70 figures are compared
DEMAND = [0.9, 1.2, 1.1, 0.8]
USUAL = GUESTS | {"current_alpha": None, "abandonment_rate": 0.25, "offline_holding_cost": 1}


def park_of(day, *rides):
    usual = {"opens": "09:00", "scheme": "timed_passes", "demand": DEMAND, "retry_share": 0.5, "attendance": 1200}
    return Scenario(rides=[USUAL | ride for ride in rides], day=usual | day)


CASES = {
    "paid": park_of(
        {"hour_value": 20, "pass_user_share": 0.6, "choice_sharpness": 2},
        {"name": "Comet", "capacity": 310, "seats": 6, "arrival_rate": 600, "pass_price": 4, "opening_queue": 80},
        {"name": "Slide", "capacity": 200, "arrival_rate": 320, "pass_price": 8},
    ),
    "limited": park_of(
        {"pass_user_share": 0.4, "passes_at_once": 1, "attendance": 800},
        {"name": "Comet", "capacity": 310, "seats": 6, "arrival_rate": 550},
        {"name": "Slide", "capacity": 200, "arrival_rate": 340, "opening_queue": 60},
    ),
    "closure": park_of(
        {"pass_user_share": 0.8, "passes_at_once": 2, "choice_sharpness": 6},
        {"name": "Comet", "capacity": 310, "seats": 6, "arrival_rate": 550, "running": [1, 0, 1, 1]},
        {"name": "Kite", "capacity": 250, "seats": 4, "arrival_rate": 230},
    ),
}
# Holders who wait for a large, rare train are a good part of all the passes that this park's guests may hold.
FEW_GUESTS = park_of(
    {"pass_user_share": 1, "passes_at_once": 1, "attendance": 120},
    {"name": "Wheel", "capacity": 310, "seats": 40, "arrival_rate": 900, "tolerated_wait_minutes": 15},
)
PARKS = CASES | {"few guests": FEW_GUESTS}


@cache
def product(case):
    rides = PARKS[case].rides
    wishes = sum(DEMAND) * fmean(ride.arrival_rate for ride in rides)
    return evaluate(PARKS[case], 0.5, arrivals=PRODUCT_DAYS * wishes, seed=1, jobs=1)


def copied(kind, source, **given):
    """A plain ride or park, with the scenario's values for the keys that are not given."""
    return kind(**{key.name: getattr(source, key.name) for key in fields(kind) if key.name not in given}, **given)


def plain_park(case):
    """The scenario, with the quotas and prices of the product's plan."""
    rides = [
        copied(
            Ride,
            ride,
            wishes=[ride.arrival_rate * demand for demand in DEMAND],
            running=[period.running for period in planned.periods],
            quotas=[period.quota for period in planned.periods],
            pass_price=planned.pass_price,
        )
        for ride, planned in zip(PARKS[case].rides, product(case).rides, strict=True)
    ]
    day = PARKS[case].day
    return copied(Park, day, rides=rides, choice_sharpness=day.choice_sharpness or 4)


@cache
def plain_days(case):
    return run_days(plain_park(case), DAYS, seed=1)


def hours_since_opening(clock):
    hour, minute = map(int, clock.split(":"))
    return hour - 9 + minute / 60


def comparisons(result, days):
    """Each figure's name, the product's value, the plain value, and the standard error of their difference."""
    both = math.sqrt(1 / len(days) + 1 / PRODUCT_DAYS)  # where the product gives no interval, its days vary as ours do
    for number, ride in enumerate(result.rides):
        figures = [day.ride_figures(number) for day in days]
        for name in figures[0]:
            values = [figure[name] for figure in figures]
            halfwidth = getattr(ride.simulated, f"{name}_halfwidth")
            error = math.hypot(stdev(values) / math.sqrt(len(days)), halfwidth / 2)
            yield f"{ride.name} {name}", getattr(ride.simulated, name), fmean(values), error

        for index, period in enumerate(ride.periods):
            if period.running:
                signs = [day.signs(number, index) for day in days]
                tries = fmean(count for _, count in signs)
                mean = fmean(total for total, _ in signs) / tries
                spread = stdev(total - mean * count for total, count in signs) / tries
                yield f"{ride.name} sign at {period.start}", period.simulated.inline_sign_minutes, mean, spread * both


def disagreements(result, days):
    return {
        name: (theirs, ours)
        for name, theirs, ours, error in comparisons(result, days)
        if abs(theirs - ours) > MOST_ERRORS * error
    }


@pytest.mark.parametrize("case", CASES)
def test_the_two_simulators_agree(case):
    assert disagreements(product(case), plain_days(case)) == {}


def test_a_pass_counts_against_the_limit_until_its_holder_comes_back():
    assert disagreements(product("few guests"), run_days(plain_park("few guests"), 5, seed=1)) == {}


def test_the_comparison_fails_with_the_price_left_out():
    park = plain_park("paid")
    free = replace(park, rides=[replace(ride, pass_price=0) for ride in park.rides])
    found = disagreements(product("paid"), run_days(free, 5, seed=1))
    assert {"Comet offline_queue", "Slide offline_queue", "Slide offline_joins"} <= found.keys()


@pytest.mark.parametrize("case", ["paid", "closure"])
def test_the_busy_ride_sells_out_at_the_same_time(case):
    times = [day.stations[0].sells_out_at for day in plain_days(case)]
    error = math.sqrt(math.pi / 2) * stdev(times) * math.sqrt(1 / DAYS + 1 / PRODUCT_DAYS)  # of two medians
    theirs = hours_since_opening(product(case).rides[0].simulated.sells_out_at)
    assert theirs == approx(median(times), abs=MOST_ERRORS * error + 1 / 60)  # a clock time has whole minutes


def test_the_quiet_ride_does_not_sell_out_on_the_median_day():
    assert median(day.stations[1].sells_out_at for day in plain_days("closure")) == math.inf
    assert product("closure").rides[1].simulated.sells_out_at is None


@pytest.mark.parametrize("name", ["share", "inline_minutes", "rides"])
@pytest.mark.parametrize("kind", ["with_pass", "without_pass"])
@pytest.mark.parametrize("case", CASES)
def test_the_predicted_day_of_each_kind_of_guest(case, kind, name):
    predicted = getattr(getattr(product(case).guests, kind), name)
    seen = fmean(day.guest_figures(kind)[name] for day in plain_days(case))
    # Where guests with a pass seldom stand, their minutes come out up to two too high, as the guide says.
    assert predicted == approx(
        seen, rel=0.05, abs=2 * ((case, kind, name) == ("limited", "with_pass", "inline_minutes"))
    )

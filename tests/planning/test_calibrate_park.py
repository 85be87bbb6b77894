"""A whole park from its log: hours, demand, and what else a log can show."""

import datetime as dt

import numpy as np
import pytest
from pytest import approx

from alloc_opt import InputError, calibrate, evaluate, load
from tests.support.logs import MAY_4, known_park, simulated_ride, text_table

# The first hour, the wishes in each hour, the capacity, the standby share, the seats and the opening queue
PARK = {
    "Comet": (9, (2200, 2700, 2900, 2900, 2700, 2500, 2200, 1900), 1440, 0.5, 16, 300),
    "Kite": (11, (1300, 1600, 1700, 1600, 1400, 1300), 1000, 0.75, 20, 0),
    "Flume": (9, (450, 600, 1100, 1300, 1200, 1000), 800, 1.0, 8, 0),
}
RIDES = text_table(
    [("name", "capacity", "current_alpha", "seats"), *((name, *each[2:5]) for name, each in PARK.items())]
)


@pytest.fixture(scope="module")
def logged():
    """Rows with waits rounded to five minutes, and each ride's true joins an hour."""
    rows, joins = [], {}
    for seed, (name, (opens, *ride)) in enumerate(PARK.items()):
        waits, joined, rode = simulated_ride(*ride, 20, seed)
        joins[name] = joined.mean(axis=0).reshape(-1, 12).mean(axis=1)
        for day, step in np.ndindex(waits.shape):
            time = MAY_4 + dt.timedelta(day, hours=opens, minutes=5 * step + 2)
            rows.append((time, name, max(5 * round(waits[day, step] / 5), 5), round(rode[day, step] / 12)))
    return rows, joins


def test_a_simulated_park_is_recovered(logged, write):
    rows, joins = logged
    log = write("log.csv", text_table([("time", "ride", "wait"), *(row[:3] for row in rows)]))
    found = calibrate(log, rides=write("rides.csv", RIDES))
    assert (found.scenario.day.opens, load(write("park.yaml", found.to_yaml()))) == ("09:00", found.scenario)
    assert [ride.running for ride in found.scenario.rides] == [1, (0, 0, *[1] * 6), (*[1] * 6, 0, 0)]
    for ride in found.rides:
        busy = [hour.median_wait_minutes > 5 for hour in ride.hours]
        assert sum(busy) >= 4
        assert np.array([hour.arrival_rate for hour in ride.hours])[busy] == approx(joins[ride.name][busy], rel=0.05)
    assert [hour.assumed for hour in found.rides[2].hours[:2]] == [True, True]
    for fitted, run in zip(found.rides, evaluate(found.scenario, arrivals=3e5).rides, strict=True):
        waits = [max(period.simulated.inline_wait_minutes, 5) for period in run.periods if period.running]
        assert waits == approx([hour.median_wait_minutes for hour in fitted.hours], abs=4)


def test_counted_riders_settle_the_quiet_hours(logged, write):
    rows, joins = logged
    found = calibrate(
        write("log.csv", text_table([("time", "ride", "wait", "riders"), *rows])), rides=write("rides.csv", RIDES)
    )
    quiet = found.rides[2].hours[:2]
    assert [hour.arrival_rate for hour in quiet] == approx(joins["Flume"][:2], rel=0.05)
    assert not any(hour.assumed for hour in quiet)
    assert not any("far from the capacity" in warning for warning in found.warnings)
    wrong = calibrate("log.csv", 1300, 0.75, ride="Kite")
    assert any("far from the capacity" in warning for warning in wrong.warnings)


def hourly(waits, days=1):
    rows = (
        (MAY_4 + dt.timedelta(day, hours=10.5 + hour), wait) for day in range(days) for hour, wait in enumerate(waits)
    )
    return text_table([("time", "wait"), *rows])


@pytest.mark.parametrize(
    ("waits", "doubted"), [(["10 min or less"] * 5, True), ([10, 10, 20, 10, 10], False), ([45] * 5, False)]
)
def test_a_sign_that_never_moves_from_a_short_wait_is_doubted(write, waits, doubted):
    fit = calibrate(write("Kite.csv", hourly(waits)), capacity=800, alpha=0.5)
    assert any("Kite (up to 10 minutes): the same short wait" in each for each in fit.warnings) == doubted


def test_rounded_waits_give_smooth_demand_within_capacity_where_there_is_no_line(write):
    def demand(waits):
        return np.array([hour.arrival_rate for hour in calibrate(write("log.csv", hourly(waits)), 1000, 0.7).hours])

    found = demand([10, 20, 30, 30, 25, 15, 10, 5, 5])
    assert found[-2:].max() <= 1000 and np.abs(np.diff(found, 2)).max() < 100
    assert np.ptp(demand([20, 25, 20, 25, 20, 25, 20])[1:-1]) < 50
    assert demand([5] * 6).max() < 800


@pytest.mark.parametrize("marked", [True, False])
def test_stoppages_are_counted_and_timed(write, marked):
    """Comet stops for 40 minutes on every second day. Its log says so, or just lacks the rows."""
    rows = []
    for day, step in np.ndindex(10, 96):
        time, down = MAY_4 + dt.timedelta(day, hours=10, minutes=5 * step), day % 2 and 30 + day <= step < 38 + day
        rows += [(time, "Kite", 20), *[(time, "Comet", "Down" if down else 30)] * (marked or not down)]
    log = write("log.csv", text_table([("time", "ride", "wait"), *rows]))
    comet, kite = calibrate(log, 1000, 0.7, rides=write("rides.csv", "name,seats\nComet,20\nKite,20\n")).scenario.rides
    assert (comet.breakdowns_per_day, comet.breakdown_minutes, kite.breakdowns_per_day) == (
        approx(0.5, abs=0.02),
        40,
        0,
    )


def test_the_spread_between_days_is_recovered_and_unseen_days_show_it(write):
    factors, rows = np.random.default_rng(0).permutation(np.linspace(0.75, 1.25, 21)), []
    for day, factor in enumerate(factors):
        waits = simulated_ride(factor * np.array(PARK["Comet"][1]), 1440, 0.5, 16, 0, 1, day)[0][0]
        rows += [
            (MAY_4 + dt.timedelta(day, hours=9, minutes=5 * step + 2), round(wait)) for step, wait in enumerate(waits)
        ]
    found = calibrate(write("log.csv", text_table([("time", "wait"), *rows])), 1440, 0.5, seats=16)
    assert found.scenario.day.demand_spread == approx(0.2, abs=0.03)  # the 10th and 90th percentile are 0.8 and 1.2
    days = np.median(np.reshape([wait for _, wait in rows], (21, 8, 12)), axis=2)
    assert found.unseen.days == 5
    assert found.unseen.minutes == approx(np.abs(days[16:] - np.median(days[:16], axis=0)).mean(), rel=0.15)


def test_the_ratio_of_timed_waits_is_reported_and_can_be_applied(write):
    rows = [
        (MAY_4 + dt.timedelta(hours=10, minutes=minute), *cells)
        for minute, cells in enumerate([(40, ""), ("", 30)] * 120)
    ]
    log = write("log.csv", text_table([("time", "posted wait", "actual wait"), *rows]))
    plain, corrected, given = (calibrate(log, 1000, 0.7, wait_ratio=ratio) for ratio in (None, "log", 0.5))
    assert plain.rides[0].timed_ratio == 0.75 and any("0.750 of the posted" in each for each in plain.warnings)
    for found, minutes in ((plain, 40), (corrected, 30), (given, 20)):
        assert evaluate(found.scenario, simulate=False).rides[0].periods[2].inline_wait_minutes == approx(
            minutes, rel=0.02
        )
        assert found.hours[2].fitted_wait_minutes == approx(40, rel=0.02)
    with pytest.raises(InputError, match="no timed waits"):
        calibrate(write("log.csv", hourly([20, 30])), 1000, 0.7, wait_ratio="log")


@pytest.fixture
def park_log(write):
    return write(
        "log.csv", text_table([("time", "ride", "wait"), *(row._replace(wait=row.wait or "") for row in known_park())])
    )


def test_names_are_matched_aloud_and_the_rest_are_listed(park_log, write):
    table = "Ride,THRC,Express %,max_inline_wait_minutes\nCAFE OLE,900,25,50\nComett,1000,10,\n"
    found = calibrate(park_log, rides=write("rides.csv", table))
    ((ride,), said) = found.scenario.rides, " ".join(found.warnings)
    assert (ride.name, ride.capacity, ride.current_offline_share, ride.max_inline_wait_minutes) == (
        "CAFE OLE",
        900,
        0.25,
        50,
    )
    assert (found.only_in_table, set(found.only_in_log)) == (("Comett",), {"Comet", "Kite, the Ride"})
    assert "'Café Olé™' = 'CAFE OLE'" in said and "It does have 'Comet'" in said
    with pytest.raises(InputError, match="none of its rides is in the log"):
        calibrate(park_log, rides=write("rides.csv", "name,capacity\nMeteor,900\n"))


def test_a_share_that_is_not_given_is_assumed_aloud(park_log):
    found = calibrate(park_log, 1000, ride="comet")
    assert "current_alpha" in found.assumed and any("all seats are assumed" in each for each in found.warnings)

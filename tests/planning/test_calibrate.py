"""The logs here are made by the simulator, so their demand is known."""

import datetime as dt
from functools import cache

import numpy as np
import pytest
from pytest import approx

from alloc_opt import InputError, calibrate, evaluate, load
from alloc_opt.simulate.books import layout as at
from alloc_opt.simulate.lone.replica import Replica
from alloc_opt.simulate.run import Period, Run, System
from tests.inputs.test_tables import workbook

DEMAND = (1900, 2000, 1850, 1700, 1750, 1600, 1400, 1200)
FIRST = dt.datetime(2026, 3, 1, 9)


@cache
def readings(alpha=0.25, seats=16, opening=400, days=20, first=FIRST):
    """The posted wait, every five minutes."""
    periods = tuple(Period(float(rate), 1440.0, alpha) for rate in DEMAND for _ in range(12))
    share, found = int(alpha * seats) / seats if seats else alpha, []
    for day in range(days):
        replica = Replica(Run(System(seats, 0.25, 1.0, 1.0, 1.0, 0.0), periods, 1 / 12, opening), (day,), False)
        list(replica.extend(1))
        for index, area in enumerate(replica.tally[:-1, at.INLINE, at.AREA]):
            found.append(
                (first + dt.timedelta(days=day, minutes=5 * index + 2), round(60 * 12 * area / (1440 * share)))
            )
    return found


def table(header, line, rows=None):
    return "\n".join([header, *(line(time, wait) for time, wait in rows or readings())]) + "\n"


def clean():
    return table("datetime,wait", lambda time, wait: f"{time},{wait}")


@pytest.fixture
def fit(write):
    def fitted(content, alpha=0.25, seats=16, **options):
        return calibrate(write("log.csv", content), 1440, alpha, seats=seats, **options)

    return fitted


def demand_of(found):
    return [hour.arrival_rate for hour in found.hours]


@pytest.mark.parametrize(("alpha", "seats", "opening"), [(0.25, 16, 400), (0.2, 18, 800), (0.6, 0, 0), (1.0, 16, 100)])
def test_known_demand_is_recovered_and_the_waits_reproduced(fit, write, alpha, seats, opening):
    found = fit(
        table("datetime,wait", lambda time, wait: f"{time},{wait}", readings(alpha, seats, opening)),
        alpha,
        seats or None,
    )
    assert demand_of(found) == approx(DEMAND, rel=0.06)
    assert found.scenario.rides[0].opening_queue == approx(opening, abs=40)
    written = load(write("fitted.yaml", found.to_yaml()))
    assert written == found.scenario
    assert (written.rides[0].current_alpha, written.day.opens) == (alpha, "09:00")
    waits = [period.simulated.inline_wait_minutes for period in evaluate(written, arrivals=1e6).rides[0].periods]
    assert np.mean(np.abs(np.array(waits) / [hour.median_wait_minutes for hour in found.hours] - 1)) < 0.05


def utc(time):
    """New York's clocks went forward on 8 March 2026."""
    return time + dt.timedelta(hours=5 if time < dt.datetime(2026, 3, 8) else 4)


FORMS = {
    "sentinels and blanks": lambda: (
        table(
            "date,datetime,SACTMIN,SPOSTMIN",
            lambda t, w: f"{t:%m/%d/%Y},{t},,{w}\n{t:%m/%d/%Y},{t},5,\n{t:%m/%d/%Y},{t},,-999",
        ),
        {},
    ),
    "unsorted": lambda: (
        table("Timestamp;Posted wait (min)", lambda t, w: f"{t:%d.%m.%Y %H:%M};{w},0", readings()[::-1]).encode(
            "utf-16"
        ),
        {},
    ),
    "closed rows": lambda: (
        table("time,wait_time,is_open", lambda t, w: f"{t:%Y-%m-%dT%H:%M},{w},True\n{t},0,False\n{t},Closed,True"),
        {},
    ),
    "two columns": lambda: (table("Date,Time,Wait", lambda t, w: f'"{t:%b %d, %Y}",{t:%I:%M %p},{w} min'), {}),
    "several rides": lambda: (table("ride,time,wait", lambda t, w: f"Other,{t},5\nTatsu,{t},{w}"), {"ride": "tatsu"}),
    "local offsets": lambda: (
        table("time,wait", lambda t, w: f"{t:%Y-%m-%dT%H:%M:%S}-0{(utc(t) - t).seconds // 3600}:00,{w}"),
        {},
    ),
    "UTC": lambda: (
        table("time,wait", lambda t, w: f"{utc(t):%Y-%m-%dT%H:%M:%S}.000Z,{w}"),
        {"timezone": "America/New_York"},
    ),
    "epoch": lambda: (
        table("ts,wait", lambda t, w: f"{utc(t).replace(tzinfo=dt.UTC).timestamp():.0f},{w}"),
        {"timezone": "America/New_York"},
    ),
    "named columns": lambda: (table("a,b", lambda t, w: f"{t},{w}"), {"time_column": "a", "wait_column": "B"}),
    "workbook": lambda: (workbook([["Our log"], ["Time", "Wait"], *readings()]), {}),
}


@pytest.mark.parametrize("form", FORMS.values(), ids=FORMS)
def test_ordinary_logs_give_the_same_fit(fit, form):
    content, options = form()
    assert fit(content, **options).hours == fit(clean()).hours


def test_hours_past_midnight_belong_to_the_evening_before(fit):
    late = table("datetime,wait", lambda time, wait: f"{time},{wait}", readings(first=FIRST.replace(hour=19)))
    found = fit(late, from_date="2026-03-02", to_date="2026-03-03")
    assert [hour.start for hour in found.hours][::7] == ["19:00", "02:00"]
    assert (found.days, {hour.readings for hour in found.hours}) == (2, {24})
    assert demand_of(fit(late)) == demand_of(fit(clean()))


def test_an_ambiguous_date_matters_only_with_a_filter(fit):
    early = table("time,wait", lambda time, wait: f"{time:%d/%m/%Y %H:%M},{wait}", readings()[: 96 * 5])
    assert fit(early).days == 5
    with pytest.raises(InputError, match=r"row 2.*--date-order"):
        fit(early, to_date="2026-03-02")
    assert fit(early, to_date="2026-03-02", date_order="dmy").days == 2


def test_a_fall_that_no_demand_explains_is_reported(fit):
    found = fit(table("time,wait", lambda time, wait: f"{time},{5 if time.hour == 13 else 200}"))
    assert "13:00" in [hour.start for hour in found.hours if not hour.explained]
    assert any("No demand explains" in warning for warning in found.warnings)


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("ride,time,wait\nA,2026-01-01 10:00,5\nB,2026-01-01 10:00,5\n", {}, "2 rides.*--ride"),
        ("ride,time,wait\nTatsu,2026-01-01 10:00,5\n", {"ride": "Tatso"}, "Did you mean 'Tatsu'"),
        ("time,wait\n2026-01-01 10:00,long\n", {}, "cell B2: The wait is 'long'"),
        ("time,wait\nnoon,5\n", {}, "cell A2: The time is 'noon'"),
        ("time,wait\n2026-01-01,5\n", {}, "expected a date and a time"),
        ("time,wait\n2026-01-01 10:00,-999\n", {}, "no usable wait"),
        ("time,wait\n2026-01-01 10:00,1800\n", {}, "hardly minutes.*--wait-unit"),
        ("time,wait A,wait B\n2026-01-01 10:00,5,5\n", {}, "--wait-column"),
        ("time,wait\n13/01/2026 10:00,5\n01/13/2026 10:00,5\n", {}, "one order"),
        ("time,wait\n2026-01-01 10:00,5\n", {"from_date": "2027-01-01"}, "runs from 2026-01-01"),
        ("time,wait\n2026-01-01 10:00,5\n", {"alpha": 0}, "next to no seats"),
        ("time,wait\n2026-01-01 10:00,5\n", {"timezone": "Mars"}, "America/New_York"),
    ],
)
def test_a_doubtful_log_is_refused(fit, content, options, message):
    with pytest.raises(InputError, match=message):
        fit(content, **options)


def test_the_command_marks_assumptions_and_spares_an_edited_file(write, cli, folder):
    command = ("calibrate", write("log.csv", clean()), "--capacity", 1440, "--alpha", 0.25, "--out", "day.yaml")
    cli(*command)
    cli(*command, "--abandonment-cost", 55)
    text = (folder / "day.yaml").read_text()
    assert "abandonment_cost: 55  # assumption\n" in text
    assert "abandonment_rate: 0.25  # assumption, not measured" in text
    write("day.yaml", text.replace("cost: 55", "cost: 60"))
    cli(*command, code=2)
    assert load("day.yaml").rides[0].abandonment_cost == 60


@pytest.mark.parametrize(("logged", "other", "tolerated"), [(0.25, 0.75, 60), (0.75, 0.25, 30), (0.5, 1, 120)])
def test_a_fit_at_one_split_predicts_the_waits_at_another(fit, logged, other, tolerated):
    def waits(alpha, day):
        """In each five minutes of a ride whose guests walk on."""
        periods = tuple(Period(1.6 * rate, 1440.0, alpha) for rate in DEMAND for _ in range(12))
        replica = Replica(
            Run(System(16, 0.25, 1.0, 1.0, 1.0, 0.0, float(tolerated)), periods, 1 / 12, 300), (day,), False
        )
        list(replica.extend(1))
        return 60 * 12 * replica.tally[:-1, at.INLINE, at.AREA] / (1440 * alpha)

    rows = [
        (FIRST + dt.timedelta(days=day, minutes=5 * index + 2), round(wait))
        for day in range(20)
        for index, wait in enumerate(waits(logged, day))
    ]
    log = table("datetime,wait", lambda time, wait: f"{time},{wait}", rows)
    scenario = fit(log, logged, assumptions={"tolerated_wait_minutes": tolerated}).scenario
    predicted = [period.inline_wait_minutes for period in evaluate(scenario, other, simulate=False).rides[0].periods]
    seen = np.mean([waits(other, day) for day in range(100, 140)], axis=0).reshape(-1, 12).mean(axis=1)
    assert predicted == approx(seen, rel=0.1)

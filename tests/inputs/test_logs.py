"""Each layout of a log is read as what it says, or refused with the cause."""

import datetime as dt
import json
from zoneinfo import ZoneInfo

import pandas as pd
import pytest
from pytest import approx

from alloc_opt import InputError, calibrate
from alloc_opt.inputs.logs.cells import CLOSED, UNREADABLE, wait_minutes
from tests.inputs.test_tables import workbook
from tests.support.logs import MAY_4, NAMES, hourly_medians, known_park, text_table, themeparks_reply, write_randomly

SIX = {10: 15, 11: 30, 12: 45, 13: 45, 14: 35, 15: 20}
ALL_DAY = dict.fromkeys(range(6, 24), 0) | SIX


def log(header, line, waits=SIX):
    return (
        "\n".join(
            [*filter(None, [header]), *(line.format(h=hour, w=wait, open=wait > 0) for hour, wait in waits.items())]
        )
        + "\n"
    )


def medians(ride):
    return {int(hour.start[:2]): hour.median_wait_minutes for hour in ride.hours}


@pytest.fixture
def fit(write):
    return lambda content, name="log.csv", **options: calibrate(write(name, content), 1000, 0.7, **options)


RECORDS = [{"time": f"2026-05-04T{hour}:00:00", "wait": wait} for hour, wait in SIX.items()]
THREE = "2026-05-04 {h}:00,Comet,{w}\n2026-05-04 {h}:00,Kite,10\n2026-05-04 {h}:00,Teacups,5"
COMET = {"ride": "Comet"}
CASES = {
    "unknown ride column": (log("datetime,unit_description,wait", THREE), COMET),
    "zeros when closed": (log("Ride,Date/Time,Wait Time", "Comet,2026-05-04 {h}:00,{w}", ALL_DAY), {}),
    "date and interval": (
        workbook([["Date", "Interval start", "Wait"], *([MAY_4, dt.time(h), w] for h, w in SIX.items())]),
        {},
    ),
    "Spanish status": (
        log("timestamp,atraccion,abierta,espera_min", "2026-05-04 {h}:00,Cometa,{open},{w}", ALL_DAY),
        {},
    ),
    "UTC in the header": (
        log("timestamp_utc,wait", "2026-05-04 {h}:00,{w}", {h + 4: w for h, w in SIX.items()}),
        {"timezone": "America/New_York"},
    ),
    "wide": (log(",Comet,Kite", "2026-05-04 {h}:00,{w},10"), COMET),
    "rides in rows": (
        "ride,10:00,11:00,12:00,13:00,14:00,15:00\nComet,15,30,45,45,35,20\nKite,10,10,10,10,10,10\n",
        COMET,
    ),
    "bare hours across": ("ride,10,11,12,13,14,15\nComet,15,30,45,45,35,20\n", {}),
    "JSON": (json.dumps(RECORDS), {}),
    "JSON Lines": ("\n".join(map(json.dumps, RECORDS)), {}),
    "JSON by ride": (json.dumps({"Comet": RECORDS, "Kite": [each | {"wait": 5} for each in RECORDS]}), COMET),
    "no header": (log("", "2026-05-04,{h}:00,Comet,{w},True"), {}),
    "no header, and closed rows": (log("", "2026-05-04,{h}:00,Comet,{w},{open}", {9: 0} | SIX), {}),
    "split time": (log("year,month,day_of_month,hour_of_day,minute,wait", "2026,5,4,{h},0,{w}"), {}),
    "hours and minutes": (log("timestamp,wait", "2026-05-04 {h}:00,0時間{w}分"), {}),
    "a column for AM and PM": (
        text_table(
            [
                ("Date", "Time", "AM/PM", "Wait"),
                *(("2026-05-04", f"{(h - 1) % 12 + 1}:00", "AP"[h > 11] + "M", w) for h, w in SIX.items()),
            ]
        ),
        {},
    ),
    "a twelve-hour clock": ("ride,10:00,11:00,12:00,1:00,2:00,3:00\nComet,15,30,45,45,35,20\n", {}),
    "minutes and seconds": (log("time,Wait (mm:ss)", "2026-05-04 {h}:00,{w}:00"), {}),
    "hours that end": (log("Date,Hour ending,Wait", "2026-05-04,{h}:00,{w}", {h + 1: w for h, w in SIX.items()}), {}),
    "a target beside the sign": (log("time,Target wait,Guests waiting,Sign", "2026-05-04 {h}:00,30,700,{w}"), {}),
    "a stale sign": (log("time,Running?,wait", "2026-05-04 {h}:00,Y,{w}") + "2026-05-04 16:00,N,20\n", {}),
    "a park's status": (
        log("time,Park status,Comet,Kite", "2026-05-04 {h}:00,Open,{w},5") + "2026-05-04 16:00,Closed,20,5\n",
        COMET,
    ),
    "German times": (log("Datum;Uhrzeit;Wartezeit", "24.05.2026;{h}.30 Uhr;{w}"), {}),
    "times with a point": (log("Datum;Uhrzeit;Wartezeit", "24.05.2026;{h}.30;{w}"), {}),
    "Japanese times": (log("日時,待ち時間", "2026年5月4日{h}時00分,{w}"), {}),
    "written once": (log("date,ride,time,wait\n2026-05-04,Comet,9:00,closed", ",,{h}:00,{w}"), COMET),
    "another line's wait": (
        log("time,ride,wait,single rider", "2026-05-04 {h}:00,Comet,{w},{w}\n2026-05-04 {h}:30,Comet,{w},5")
        + "".join(f"2026-05-04 20:00,R{n},5,5\n" for n in range(3)),
        COMET,
    ),
    "no date": (log("time,wait", "{h}:00,{w}"), {}),
    "a clock that looks like a wait": (log("time,wait", "2026-05-04 {h}:00,0:{w}"), {}),
    "an index and an id": (log(",ride_id,when,value", "{h},7,2026-05-04 {h}:00,{w}"), {}),
}


@pytest.mark.parametrize(("content", "options"), CASES.values(), ids=CASES)
def test_each_case_gives_the_six_hours(fit, content, options):
    assert medians(fit(content, **options)) == SIX


def test_rides_under_an_unknown_header_are_never_pooled(fit):
    content = log("datetime,unit_description,wait", THREE)
    with pytest.raises(InputError, match="holds 3 rides"):
        fit(content)
    with pytest.raises(InputError, match="no ride named 'Meteor'"):
        fit(content, ride="Meteor")
    assert "several waits for one time" in " ".join(fit(content, ride_column="none").warnings)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (log("time,wait", "2026-05-04 {h}:00,{w}:00"), "too long for hours and minutes"),
        (log("time,wait", "2026-05-04 {h}:00,0.0{w}"), "hardly minutes"),
        (log("Timestamp,Time of reading,wait", "2026-05-04 19:00,{h}:00,{w}"), "give different times"),
        (log("time,Comet,Comet", "2026-05-04 {h}:00,{w},5"), "several columns are headed 'Comet'"),
        (log("time,wait", "2026-05-04 {h}:30,{w}\n2026-05-04 {h}:30,5"), "as if it held several rides"),
        (log("time,wait,riders", "2026-05-04 {h}:00,5,{h}00"), "running total"),
        (log("time,2026-05-04,2026-05-05", "{h}:00,{w},5"), "its columns are days"),
    ],
)
def test_a_log_that_would_be_misread_is_refused(fit, content, message):
    with pytest.raises(InputError, match=message):
        fit(content)


def test_a_running_total_and_a_night_under_one_date(fit):
    times = [f"{hour % 24}:00" for hour in range(21, 26)]
    rows = [(f"2026-07-0{day}", time, 5, 300 * step) for day in (3, 4) for step, time in enumerate(times)]
    found = fit(text_table([("date", "time", "wait", "riders"), *rows]), riders_per="total", days="sat")
    assert (found.days, list(medians(found))) == (1, [21, 22, 23, 0, 1])
    assert [hour.riders for hour in found.hours] == [300, 300, 300, 300, None]


@pytest.mark.parametrize("minute", ["00", "02"])
def test_two_rides_of_one_name_are_told_apart(fit, minute):
    content = log("time,park,ride,wait", "2026-05-04 {h}:00,East,Comet,{w}\n2026-05-04 {h}:" + minute + ",West,Comet,5")
    assert medians(fit(content, ride="Comet (East)")) == SIX


def test_the_unit_is_stated_and_can_be_set(fit):
    content = log("Date,Speed of Answer", "2026-05-04 {h}:10,{w}")
    assert any("read as minutes" in note for note in fit(content, wait_column="Speed of Answer").notes)
    assert medians(fit(content, wait_unit="seconds")) == approx({hour: wait / 60 for hour, wait in SIX.items()})


def test_hours_that_the_logger_missed_are_not_closed(fit):
    rows = [
        (MAY_4 + dt.timedelta(day, hours=hour), "OPERATING", 30)
        for day in range(5)
        for hour in range(11, 21 if day < 2 else 14)
    ]
    found = fit(text_table([("datetime", "status", "wait"), *rows]))
    assert list(medians(found)) == list(range(11, 21))
    assert any("under half of the days" in warning for warning in found.warnings)
    closing = [(MAY_4 + dt.timedelta(day, hours=14), "CLOSED", 0) for day in range(2, 5)]
    assert list(medians(fit(text_table([("datetime", "status", "wait"), *rows, *closing])))) == [11, 12, 13]


def test_a_few_bad_rows_are_skipped_and_many_are_an_error_within_a_screen(fit):
    content = log("timestamp,ride,wait", "2026-05-04 {h}:00,Comet,{w}")
    found = fit(content + "2026-05-04 15:30,Kite,5,2026-05-04 15:45,Kite,10\n")
    assert (medians(found), found.left_out.unreadable) == (SIX, 1)
    assert any("row 8" in note for note in found.notes)
    with pytest.raises(InputError, match="2,000 of 2,006 readings") as raised:
        fit(content + "2026-05-04 16:00,Comet,soon\n" * 2000)
    assert len(raised.value.problems) < 12


def test_a_broken_line_of_json_spoils_only_itself_and_a_broken_list_is_refused(fit):
    lines = list(map(json.dumps, RECORDS))
    assert medians(fit("\n".join([lines[0], lines[1][:20], *lines[1:]]), "log.jsonl")) == SIX
    with pytest.raises(InputError, match="line 2: this is not JSON"):
        fit("[" + ",\n".join([lines[0], "{oops}", *lines[1:]]) + "]", "log.json")


def test_a_reply_names_its_own_zone_and_its_shows_and_forgotten_rides_are_left_out(fit):
    replies = [themeparks_reply(row.time, [row]) for row in known_park(1) if row.ride == "Comet"]
    for reply in replies:
        reply["liveData"].append(reply["liveData"][0] | {"name": "Old", "lastUpdated": "2026-01-01T12:00:00Z"})
    found = fit("\n".join(map(json.dumps, replies)), "log.jsonl")
    assert (found.scenario.name, list(medians(found))) == ("Comet", list(SIX))


def test_files_that_name_no_ride_are_days_or_else_rides(write, folder):
    days = [write(f"day{day}.csv", log("time,wait", f"2026-05-0{day} {{h}}:00,{{w}}")) for day in (4, 5)]
    assert calibrate(days, 1000, 0.7).days == 2
    other = write("Kite.csv", log("time,wait", "2026-05-04 {h}:00,10"))
    with pytest.raises(InputError, match="'day4' and 'Kite'"):
        calibrate([days[0], other], 1000, 0.7)
    assert medians(calibrate([days[0], other], 1000, 0.7, ride="day4")) == SIX


@pytest.mark.parametrize(
    ("cell", "minutes"),
    [
        *(("1h 15m", 75), ("1h15", 75), ("1 hour and 5 minutes", 65), ("1,5 Std.", 90), ("90 s", 1.5), ("PT20M", 20)),
        *(
            ("30-45 min", 37.5),
            ("<5", 5),
            ("120+", 120),
            ("Walk on", 0),
            (dt.timedelta(minutes=25), 25),
            ("１５分", 15),
        ),
        *(
            (-999, CLOSED),
            (999, CLOSED),
            ("Geschlossen", CLOSED),
            ("休止中", CLOSED),
            ("soon", UNREADABLE),
            ("5 kg", UNREADABLE),
        ),
    ],
)
def test_a_wait_is_read_with_its_unit(cell, minutes):
    assert wait_minutes(cell) == minutes


@pytest.mark.parametrize("seed", range(48))
def test_one_park_in_any_layout_gives_the_same_waits(seed, folder):
    rows = known_park()
    write_randomly(rows, folder / "logs", seed)
    frame = pd.DataFrame(rows).dropna()
    expected = frame.groupby(["ride", frame.time.dt.hour]).wait.median()
    for name in NAMES:
        found = hourly_medians(folder / "logs", name, timezone=ZoneInfo("America/New_York"))[0]
        # Some layouts post 0 for a closed ride, which only the fit tells apart.
        assert {hour: wait for hour, wait in found.items() if wait} == dict(expected[name])


@pytest.mark.parametrize("seed", range(4))
def test_one_park_in_any_layout_gives_the_same_fit(seed, write, folder):
    rows, rides = (
        known_park(),
        write("rides.csv", text_table([("name", "capacity"), *((name, 1000) for name in NAMES)])),
    )
    write_randomly(rows, folder / "logs", seed)
    found = calibrate(folder / "logs", alpha=0.7, rides=rides, timezone="America/New_York")
    frame = pd.DataFrame(rows).dropna()
    expected = frame.groupby(["ride", frame.time.dt.hour]).wait.median()
    assert {ride.name: medians(ride) for ride in found.rides} == {name: dict(expected[name]) for name in NAMES}
    plain = write(
        "logs.csv", text_table([("time", "ride", "wait"), *(row._replace(wait=row.wait or "") for row in rows)])
    )
    assert found.scenario == calibrate(plain, alpha=0.7, rides=rides).scenario

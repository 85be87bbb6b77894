"""Of a log's several times, the one is read that tells when a reading was taken, on the park's clock."""

import datetime as dt
import json
from zoneinfo import ZoneInfo

import pytest

from alloc_opt import InputError, load
from alloc_opt.inputs.logs.options import LogOptions
from alloc_opt.inputs.logs.readings import read_log
from tests.support.logs import COMET, hourly_medians, json_lines, readings, text_table

NEW_YORK = ZoneInfo("America/New_York")
STEADY = {10: 10, 11: 20} | dict.fromkeys(range(12, 18), 45)


def ahead(time, hours):
    return time + dt.timedelta(hours=hours)


def utc(time):
    return f"{ahead(time, 4):%Y-%m-%dT%H:%M:%S}Z"


def polls(waits=STEADY):
    """The time of fetching, the wait, and the time at which that last changed."""
    changes = {}
    for time, wait in readings(waits):
        yield time, wait, changes.setdefault((time.date(), wait, time.hour > 14 and waits is COMET), time)


def themeparks(wait, changed, **more):
    ride = {"id": "a1", "name": "Comet", "status": "OPERATING", "queue": {"STANDBY": {"waitTime": wait}}}
    return {"liveData": [ride | {"lastUpdated": changed} | more]}


def queue_times(wait, changed):
    return {"rides": [{"id": 1, "name": "Comet", "is_open": True, "wait_time": wait, "last_updated": changed}]}


@pytest.mark.parametrize(
    "saved",
    [
        lambda time, *state: {"fetched_at": time, "data": themeparks(*state)},
        lambda time, *state: {"meta": {"scrapedAt": time}, "status": 200, "replies": [themeparks(*state)]},
        lambda time, *state: {"time": time} | queue_times(*state),
        lambda time, *state: {"abgerufen": time} | queue_times(*state),
        lambda time, *state: themeparks(*state, polled=time),
        lambda time, *state: {str(time): themeparks(*state)},
        lambda time, wait, changed: {"timestamp": changed, "collected": time, "wait": wait},
    ],
)
def test_the_time_of_fetching_comes_first(write, saved):
    found, said = hourly_medians(write("log.jsonl", json_lines(saved(*each) for each in polls())))
    assert found == STEADY and "no time of fetching" not in said


@pytest.mark.parametrize("name", ["park_{:%Y%m%d_%H%M}.json", "{:%Y-%m-%dT%H-%M-%S}.json"])
def test_a_reply_may_have_its_time_in_the_file_name(write, folder, name):
    for time, wait, changed in polls():
        write(name.format(time), json.dumps(themeparks(wait, utc(changed))))
    assert hourly_medians(folder)[0] == STEADY


def test_without_a_time_of_fetching_the_assumption_is_stated(write):
    found, said = hourly_medians(write("log.jsonl", json_lines(themeparks(*each[1:]) for each in polls())))
    assert found == {10: 10, 11: 20, 12: 45}
    assert "no time of fetching" in said and "--hours" in said


def test_a_table_is_read_by_its_time_of_fetching_but_not_of_export(write):
    header = ("scraped_at", "wait", "last_updated")
    assert hourly_medians(write("log.csv", text_table([header, *polls(COMET)])))[0] == COMET
    exported = [("2026-07-01 09:00", wait, time) for time, wait in readings()]
    assert hourly_medians(write("log.csv", text_table([header, *exported])))[0] == COMET


def test_the_feeds_stamps_show_the_zone_of_the_scrapers_clock(write):
    def saved(hours):
        zone = {"timezone": NEW_YORK.key}
        replies = ({"fetched": ahead(time, hours), "data": zone | themeparks(w, utc(at))} for time, w, at in polls())
        return write("log.jsonl", json_lines(replies))

    assert hourly_medians(saved(0))[0] == hourly_medians(saved(4))[0] == STEADY
    found, said = hourly_medians(saved(6))
    assert found == {10: 10, 11: 20, 12: 45} and "--log-timezone names its zone" in said
    assert hourly_medians(saved(6), log_timezone=ZoneInfo("Europe/Berlin"))[0] == STEADY


PAIRS = {
    "timestamp,time_local": lambda time: (utc(time), time),
    "timestamp,local_time": lambda time: (ahead(time, 4), time),
    "timestamp_utc,observed": lambda time: (ahead(time, 4), time),
    "datetime,park_time": lambda time: (utc(time), f"{time:%I:%M %p}"),
    "timestamp,local_clock": lambda time: (ahead(time, 6), time.time()),
    "time_utc,local": lambda time: (ahead(time, 4), time.time()),
    "timestamp,time": lambda time: (utc(time), f"{time:%Y-%m-%dT%H:%M}-04:00"),
    "timestamp,date,time": lambda time: (round(time.replace(tzinfo=NEW_YORK).timestamp()), time.date(), time.time()),
    "date,time_utc,time_local": lambda time: (time.date(), ahead(time, 4).time(), time.time()),
    "scraped_utc,scraped_local": lambda time: (ahead(time, 4), time),
    "timestamp,timezone": lambda time: (utc(time), NEW_YORK.key),
}


@pytest.mark.parametrize("zone", [None, NEW_YORK])
@pytest.mark.parametrize("header", PAIRS)
def test_local_time_comes_before_utc(write, header, zone):
    rows = [(*PAIRS[header](time), "Comet", wait) for time, wait in readings()]
    path = write("log.csv", f"{header},ride,wait\n{text_table(rows)}")
    assert hourly_medians(path, timezone=zone)[0] == COMET


@pytest.mark.parametrize("form", ["%d/%m/%Y %H:%M", "%m/%d/%Y %H:%M"])
def test_a_column_in_utc_settles_the_order_of_day_and_month(write, form):
    days = [dt.date(2026, month, 4) for month in (5, 6, 7)]
    times = [dt.datetime.combine(day, dt.time(hour)) for day in days for hour in (10, 11, 12)]
    path = write("log.csv", "utc,local,wait\n" + text_table([(utc(time), f"{time:{form}}", 30) for time in times]))
    log = read_log([path], LogOptions())
    assert sorted({dt.date.fromordinal(each // 86400) for each in log.rides[""].seconds}) == days
    assert not any("--date-order" in notice for notice in log.notices)


def test_two_clocks_or_zones_with_nothing_to_choose_by_are_refused(write):
    rows = [(ahead(time, 4), time, wait) for time, wait in readings()]
    with pytest.raises(InputError, match=r"give different times.*--time-column"):
        hourly_medians(write("log.csv", text_table([("timestamp", "time", "wait"), *rows])))
    rows = [(utc(time), zone, zone, wait) for time, wait in readings() for zone in (NEW_YORK.key, "Asia/Tokyo")]
    with pytest.raises(InputError, match=r"America/New_York and Asia/Tokyo.*--timezone"):
        hourly_medians(write("log.csv", text_table([("time", "timezone", "ride", "wait"), *rows])))


def test_the_end_of_an_hour_is_not_another_zone(write):
    rows = [(time, ahead(time, 1), wait) for time, wait in readings()]
    assert hourly_medians(write("log.csv", text_table([("start", "end", "wait"), *rows])))[0] == COMET


def test_a_feeds_stamp_can_be_named_as_the_column_time(cli, write):
    log = write("log.jsonl", json_lines(queue_times(wait, time) for time, wait in readings(COMET)))
    cli("calibrate", log, "--ride", "Comet", "--capacity", 1200, "--time-column", "time", "--out", "fit.yaml")
    assert load("fit.yaml").day.starts() == [f"{hour}:00" for hour in COMET]

"""Rides that share a name are told apart, or pointed out. They never stand in the way of another ride."""

import datetime as dt

import pytest

from alloc_opt import InputError
from tests.support.logs import COMET, RAPIDS, hourly_medians, json_lines, readings, text_table

NEARLY_COMET = COMET | {13: 50}


def rows(waits, *labels, late=0, days=2):
    return [(time + dt.timedelta(minutes=late), *labels, wait) for time, wait in readings(waits, days)]


@pytest.mark.parametrize(
    "table",
    [
        [("time", "ride", "wait"), *rows(COMET, "Comet"), *rows(RAPIDS, "Rapids"), *rows(COMET, "Rapids")],
        [("time", "Comet", "Rapids", "Rapids"), *((time, wait, 15, 5) for time, wait in readings())],
    ],
    ids=["long", "wide"],
)
def test_twins_stop_only_their_own_fit(write, table):
    path = write("log.csv", text_table(table))
    assert hourly_medians(path)[0] == COMET
    with pytest.raises(InputError, match="'Rapids'"):
        hourly_medians(path, "Rapids")


@pytest.mark.parametrize(
    ("header", "name", "late"),
    [("id", "Comet", 0), ("rideId", "COMET", 2), ("attraction_id", "Comet", 2), ("Park", "Comet", 0)],
)
def test_an_id_or_a_park_tells_twins_apart_however_alike_their_waits(write, header, name, late):
    first, second = ("East", "West") if header == "Park" else (7, 8)
    table = [
        ("time", "ride", header, "wait"),
        *rows(COMET, "Comet", first),
        *rows(NEARLY_COMET, name, second, late=late),
    ]
    path = write("log.csv", text_table(table))
    assert [hourly_medians(path, f"Comet ({each})")[0] for each in (first, second)] == [COMET, NEARLY_COMET]
    with pytest.raises(InputError, match=rf"'Comet \({first}\)' and 'Comet \({second}\)'"):
        hourly_medians(path)


def test_twins_in_a_feed_and_in_rows_of_times_are_told_apart(write):
    def ride(number, waits, time):
        return {"id": number, "name": "Comet", "is_open": True, "wait_time": waits[time.hour], "last_updated": time}

    replies = ({"rides": [ride(7, COMET, time), ride(8, RAPIDS, time)]} for time, _ in readings())
    across = [("ride", "id", *(f"{hour}:00" for hour in COMET)), ("Comet", 7, *COMET.values())]
    for content in (json_lines(replies), text_table([*across, ("Comet", 8, *RAPIDS.values())])):
        assert hourly_medians(write("log", content), "Comet (7)")[0] == COMET


def test_a_twin_that_never_opens_leaves_its_name_to_the_other(write):
    table = [
        ("time", "ride", "id", "wait"),
        *rows(COMET, "Comet", 7),
        *rows(dict.fromkeys(COMET, "closed"), "Comet", 8),
    ]
    assert hourly_medians(write("log.csv", text_table(table)))[0] == COMET


def test_a_row_number_or_an_observer_is_no_ride(write):
    both = [*rows(COMET, "Comet", 1), *rows(COMET, "Comet", 2, late=5)]
    table = [("id", "time", "ride", "observer_id", "wait"), *((number, *row) for number, row in enumerate(both))]
    assert hourly_medians(write("log.csv", text_table(table)))[0] == COMET


@pytest.mark.parametrize(
    ("table", "notice"),
    [
        ([*rows(COMET, "Comet", ""), *rows(RAPIDS, "Comet", "", late=2)], "long and short waits in turn"),
        ([*rows(COMET, "Comet", ""), *rows(NEARLY_COMET, "Comet", "")], "different waits at 12% of its times"),
        ([*rows(COMET, "Comet", 7, days=1), *rows(RAPIDS, "Comet", 8)[16:]], "'7' and '8' at different times"),
        ([(f"{hour}:10", "Comet", "", each[hour]) for each in (COMET, RAPIDS) for hour in each], "were pooled"),
    ],
    ids=["in turn", "nearly alike", "one after the other", "no dates"],
)
def test_possible_twins_are_never_merged_in_silence(write, table, notice):
    assert notice in hourly_medians(write("log.csv", text_table([("time", "ride", "id", "wait"), *table])))[1]
